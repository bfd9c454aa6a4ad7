import fs from 'node:fs';
import path from 'node:path';

import { Linter } from 'eslint';
import { expect, test } from 'vitest';

import config from '../eslint.config.js';
import { TOOLS } from '../src/tools/index.js';

const root = path.dirname(import.meta.dirname);

test.for([
  ['codemods/read/a.ts', '../decide/decide.js', 1],
  ['codemods/decide/a.ts', '../tools/jest/index.js', 1],
  ['codemods/rewrite/a.ts', '../typescript/types.js', 1],
  ['codemods/browser/read/a.ts', '../decide/classic.js', 1],
  ['src/core/text/a.ts', '../../tools/index.js', 1],
  ['rules/a.ts', '../codemods/index.js', 1],
  ['codemods/decide/a.ts', '../read/module.js', 0],
  ['rules/a.ts', '../src/tools/index.js', 0],
])('in %s, an import of %s gets %i reports', ([file, specifier, count]) => {
  const layers = config.filter(({ plugins }) => plugins?.layers);
  const messages = new Linter({ cwd: root }).verify(`import '${specifier}';`, layers, path.join(root, file));
  expect(messages.map(({ ruleId }) => ruleId)).toEqual(Array(count).fill('layers/one-way-imports'));
});

test('no phase names a test runner, a bundler or a framework', () => {
  const isOfSuchKind = (tool) => tool.tests ?? tool.bundles ?? tool.builds ?? tool.defaultExports ?? tool.requireHooks;
  // These are plain words too.
  const names = TOOLS.filter(isOfSuchKind)
    .map(({ name }) => name)
    .filter((name) => !/^(?:Node|esm|tsx|pkg)$/.test(name));
  const pattern = new RegExp(String.raw`\b(?:${names.join('|').replaceAll('.', String.raw`\.`)})\b`, 'i');
  const files = ['read', 'analyze', 'decide', 'rewrite'].flatMap((phase) =>
    fs
      .readdirSync(path.join(root, 'codemods', phase), { recursive: true })
      .map((name) => path.join('codemods', phase, name)),
  );
  const found = files
    .filter((file) => file.endsWith('.ts'))
    .flatMap(
      (file) => pattern.exec(fs.readFileSync(path.join(root, file), 'utf8'))?.map((name) => `${file}: ${name}`) ?? [],
    );

  expect(pattern.test('jest.mock')).toBe(true);
  expect(found).toEqual([]);
});
