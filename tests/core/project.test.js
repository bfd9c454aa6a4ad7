import fs from 'node:fs';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import v8 from 'node:v8';
import vm from 'node:vm';

import { Linter } from 'eslint';
import { describe, expect, test } from 'vitest';

import esmith from '../../src/index.js';
import { createLinter, createProject, reportsIn, writeFiles } from '../support/lint-project.js';

const ALL_RULES = Object.keys(esmith.rules);
const rulesIn = (dir, results) => reportsIn(dir, results).map(({ ruleId }) => ruleId.replace('esmith/', ''));

describe('in a long-lived process', () => {
  const aliases = (folder) => ({ compilerOptions: { paths: { '@/*': [`./${folder}/*`] } } });
  const closed = { 'src/a.js': "import '@/b.js';", 'src/b.js': "import './a.js';" };

  test.each([
    ['a file is edited', { 'src/a.js': "import './b.js';", 'src/b.js': '' }, { 'src/b.js': "import './a.js';" }],
    [
      'a file is added',
      { 'src/a.js': "import './b.js';", 'src/b.js': "import '../lib/c.js';" },
      { 'lib/c.js': "import '../src/a.js';" },
    ],
    ['a jsconfig is added', closed, { 'jsconfig.json': aliases('src') }],
    ['a jsconfig is mended', { ...closed, 'jsconfig.json': '{' }, { 'jsconfig.json': aliases('src') }],
    [
      'a base config is edited',
      { ...closed, 'jsconfig.json': { extends: './base.json' }, 'base.json': aliases('lib2') },
      { 'base.json': aliases('src') },
    ],
    [
      'an import map is added',
      { ...closed, 'src/a.js': "import 'b';" },
      { 'index.html': '<script type="importmap">{ "imports": { "b": "./src/b.js" } }</script>' },
    ],
    [
      'a nearer file is added',
      { 'src/a.js': "import './b';", 'src/b/index.js': '' },
      { 'src/b.js': "import './a.js';" },
    ],
    [
      'package.json is edited',
      { ...closed, 'src/a.js': "import '#b';", 'package.json': {} },
      { 'package.json': { imports: { '#b': './src/b.js' } } },
    ],
  ])('a cycle appears and clears when %s', async (_, before, change) => {
    const dir = createProject(before);
    const linter = createLinter(dir, ['no-cycles']);
    const lint = async () => rulesIn(dir, await linter.lintFiles('src/a.js'));
    expect(await lint()).toEqual([]);

    writeFiles(dir, change);
    expect(await lint()).toEqual(['no-cycles']);

    for (const name of Object.keys(change)) fs.rmSync(path.join(dir, name));
    writeFiles(dir, before);
    expect(await lint()).toEqual([]);
  });

  test('in a project too large to check before every file, a change shows when a file is linted again', async () => {
    const chain = Array.from({ length: 200 }, (_, index) => [`${index}.js`, `import './${index + 1}.js';`]);
    const dir = createProject({ ...Object.fromEntries(chain), '200.js': '' });
    const linter = createLinter(dir, ['no-cycles']);
    const lint = async () => rulesIn(dir, await linter.lintFiles('0.js'));
    expect(await lint()).toEqual([]);

    writeFiles(dir, { 'saved.tmp': "import './0.js';" });
    fs.renameSync(path.join(dir, 'saved.tmp'), path.join(dir, '200.js'));
    expect(await lint()).toEqual(['no-cycles']);
    fs.rmSync(path.join(dir, '100.js'));
    expect(await lint()).toEqual([]);
  });

  test('a package is noticed when it is installed, and when it is upgraded', async () => {
    const dir = createProject({ 'a.js': "import 'kit/tool';" });
    const linter = createLinter(dir, ['extensions']);
    const lint = async () => rulesIn(dir, await linter.lintFiles('a.js'));
    expect(await lint()).toEqual([]);
    writeFiles(dir, { 'node_modules/kit/package.json': {}, 'node_modules/kit/tool.js': '' });
    expect(await lint()).toEqual(['extensions']);
    writeFiles(dir, { 'node_modules/kit/package.json': { exports: { './tool': './tool.js' } } });
    expect(await lint()).toEqual([]);
  });

  test('a missing file and a missing export are each reported until they are written', async () => {
    const dir = createProject({ 'a.js': "import { c } from './lib/b.js';" });
    const linter = createLinter(dir, ['no-unresolved', 'no-missing-exports']);
    const lintAfter = async (files) => {
      writeFiles(dir, files);
      return rulesIn(dir, await linter.lintFiles('a.js'));
    };
    expect(await lintAfter({})).toEqual(['no-unresolved']);
    expect(await lintAfter({ 'lib/b.js': "export * from './c.js';", 'lib/c.js': '' })).toEqual(['no-missing-exports']);
    expect(await lintAfter({ 'lib/c.js': 'export const c = 1;' })).toEqual([]);
  });

  test('no syntax tree outlives its file', async () => {
    v8.setFlagsFromString('--expose-gc');
    const collectGarbage = vm.runInNewContext('gc');
    const trees = [];
    const watch = { create: () => ({ Program: (node) => trees.push(new WeakRef(node)) }) };
    const code = (next) => `import b from './${next}';\nimport a from 'a';\nexport var c = a(b);\nexport default c;`;
    const dir = createProject({ 'a.js': code('b'), 'b.js': code('c'), 'c.js': code('a') });
    const configs = [{ plugins: { test: { rules: { watch } } }, rules: { 'test/watch': 'error' } }];
    const linter = createLinter(dir, ALL_RULES, { configs });
    await linter.lintFiles('.');
    // ESLint itself holds on to the last file.
    await linter.lintText('');

    await setTimeout();
    collectGarbage();
    expect(trees.slice(0, -1).map((tree) => tree.deref())).toEqual([undefined, undefined, undefined]);
  });

  test('unsaved text counts while it is linted, and not afterwards', async () => {
    const dir = createProject({ 'a.js': "import './b.js';", 'b.js': "import './a.js';" });
    const linter = createLinter(dir, ['no-cycles']);
    expect(rulesIn(dir, await linter.lintText('', { filePath: 'a.js' }))).toEqual([]);
    expect(rulesIn(dir, await linter.lintFiles('b.js'))).toEqual(['no-cycles']);
  });
});

describe('on odd input', () => {
  const code = "import './b';\nimport b from 'os';\nimport a from 'fs';\nexport var c = a(b);\nexport default c;";
  const expected = ['extensions', 'import-order', 'no-mutable-exports', 'named-exports'];

  test.each([undefined, 'unsaved.js'])('text is linted under the name %s', async (filePath) => {
    const dir = createProject({ 'b.js': '' });
    expect(rulesIn(dir, await createLinter(dir, ALL_RULES).lintText(code, { filePath }))).toEqual(expected);
  });

  test.each([String.raw`C:\Users\me\app\a.js`, String.raw`\\server\share\a.js`, 'gone/deep/a.js', 'b.js/a.js'])(
    'the path %s does not crash a rule',
    (filename) => {
      const code = String.raw`import z from '.\\z'; import y from 'C:\\y.js'; import x from '\0'; export default z(y, x);`;
      const config = { plugins: { esmith }, rules: Object.fromEntries(ALL_RULES.map((rule) => [`esmith/${rule}`, 2])) };
      const messages = new Linter({ cwd: createProject({ 'b.js': '' }) }).verify(code, [config], { filename });
      expect(messages.map(({ ruleId }) => ruleId)).toContain('esmith/named-exports');
    },
  );

  test.each(['import { a, from', "import './a.js'; function f( {", 'export const s = `${', '\0\uFFFD'])(
    'the half-typed neighbour %j hides no report',
    async (text) => {
      const dir = createProject({ 'a.js': code, 'b.js': text });
      expect(rulesIn(dir, await createLinter(dir, ALL_RULES).lintFiles('a.js'))).toEqual(
        expect.arrayContaining(expected),
      );
    },
  );

  test("a processor's block is resolved from the file that holds it, and closes no cycle", async () => {
    const dir = createProject({ 'b.js': "import './guide.md';", 'guide.md': code });
    const processor = {
      preprocess: (text) => [{ text, filename: '0.js' }],
      postprocess: (messages) => messages.flat(),
    };
    const linter = createLinter(dir, ALL_RULES, { configs: [{ files: ['*.md'], processor }] });
    expect(rulesIn(dir, await linter.lintFiles('guide.md'))).toEqual(expected);
  });

  test.each([
    ['tsconfig.json', '{ "compilerOptions": '],
    ['tsconfig.json', { extends: './tsconfig.json' }],
    ['tsconfig.json', { extends: 'not-installed', compilerOptions: { paths: { '*': 1 }, rootDir: 1 } }],
    ['package.json', { name: 'a', workspaces: ['', '[', 1, '../*'], exports: 1, imports: [], dependencies: null }],
    ['pnpm-workspace.yaml', 'packages: [: ['],
  ])('a broken %s hides no report', async (name, content) => {
    const dir = createProject({ [name]: content, 'a.js': code, 'b.js': '' });
    expect(rulesIn(dir, await createLinter(dir, ALL_RULES).lintFiles('a.js'))).toEqual(expected);
  });

  test('a package.json that is not JSON hides no report', async () => {
    const dir = createProject({ 'package.json': '{', 'a.js': code, 'b.js': '' });
    expect(rulesIn(dir, await createLinter(dir, ALL_RULES).lintFiles('a.js'))).toEqual(expected);
  });

  test('a cycle is found in a project that is opened through a link', async () => {
    const link = path.join(createProject({}), 'link');
    fs.symlinkSync(createProject({ 'a.js': "import './b.js';", 'b.js': "import './a.js';" }), link, 'junction');
    expect(rulesIn(link, await createLinter(link, ALL_RULES).lintFiles('a.js'))).toEqual(['no-cycles']);
  });
});

test('an alias that is defined by itself does not hang the search for uses', async () => {
  const dir = createProject({ 'a.ts': "import b from './b.js';\nimport b = b.c;", 'b.ts': "import './a.js';" });
  expect(rulesIn(dir, await createLinter(dir, ['no-cycles']).lintFiles('.'))).toEqual([]);
});
