// Under "Wrong" and "Right" in a rule's page, each code block is a file of one small project. A first line like
// `// lib/a.js` names the file. Blocks under "Given" are part of both projects, and are not linted.

import fs from 'node:fs';

import { describe, expect, test } from 'vitest';

import { generatedDocs } from '../scripts/rule-docs.js';
import { toolDocs, toolIndex } from '../scripts/tool-docs.js';
import esmith from '../src/index.js';
import { TOOLS } from '../src/tools/index.js';

import { createLinter, createProject, reportsIn } from './support/lint-project.js';

const read = (name) => fs.readFileSync(new URL(`../${name}`, import.meta.url), 'utf8');

/** What the examples import without showing it. */
const SURROUNDINGS = {
  'package.json': { type: 'module', private: true, imports: { '#db': './db.js' } },
  'db.js': '',
  'math.js': '',
  'widgets/index.js': '',
  'node_modules/lodash/package.json': { main: 'index.js' },
  'node_modules/lodash/index.js': 'module.exports = (() => ({ chunk() {} }))();',
  'node_modules/lodash/chunk.js': '',
};

function filesUnder(page, heading) {
  const [, section = ''] = new RegExp(`^## ${heading}\n([^]*?)(?=^## |$(?![^]))`, 'm').exec(page) ?? [];
  const blocks = [...section.matchAll(/^```(\w+)\n([^]*?)^```/gm)];
  return Object.fromEntries(
    blocks.map(([, language, code], index) => [
      /^\/\/ (\S+\.\w+)\n/.exec(code)?.[1] ?? `${heading}${index}.${language}`,
      code,
    ]),
  );
}

test.each([...generatedDocs(esmith), toolIndex(), toolDocs(TOOLS)])(
  '$name is up to date (if not, run `npm run docs`)',
  ({ name, text }) => {
    expect(read(name)).toBe(text);
  },
);

describe.each(Object.keys(esmith.rules))('the page of %s', (rule) => {
  const page = read(`docs/rules/${rule}.md`);
  const [given, wrong, right] = ['Given', 'Wrong', 'Right'].map((heading) => filesUnder(page, heading));

  async function reportedAmong(files, others) {
    expect(Object.keys(files)).not.toEqual([]);
    const dir = createProject({ ...SURROUNDINGS, ...given, ...others, ...files });
    const reports = reportsIn(dir, await createLinter(dir, [rule]).lintFiles(Object.keys(files)));
    return new Set(reports.map(({ file }) => file));
  }

  test('has wrong examples that are each reported', async () => {
    expect(await reportedAmong(wrong)).toEqual(new Set(Object.keys(wrong)));
  });

  test('has right examples that are not', async () => {
    expect(await reportedAmong(right, wrong)).toEqual(new Set());
  });
});

test.each(['docs/switching.md', ...Object.keys(esmith.rules).map((rule) => `docs/rules/${rule}.md`)])(
  'the configs in %s are accepted',
  async (name) => {
    const configs = [...read(name).matchAll(/^```js\n('esmith\/[^]*?)^```/gm)];
    const dir = createProject({});
    for (const [, entries] of configs) {
      const linter = createLinter(dir, [], { configs: [{ rules: new Function(`return { ${entries} }`)() }] });
      expect(reportsIn(dir, await linter.lintText(''))).toEqual([]);
    }
    const rule = esmith.rules[/([\w-]+)\.md$/.exec(name)[1]];
    expect(configs.length > 0).toBe(rule?.meta.schema.length !== 0);
  },
);
