import fs from 'node:fs';
import path from 'node:path';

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

  test('unsaved text counts while it is linted, and not afterwards', async () => {
    const dir = createProject({ 'a.js': "import './b.js';", 'b.js': "import './a.js';" });
    const linter = createLinter(dir, ['no-cycles']);
    expect(rulesIn(dir, await linter.lintText('', { filePath: 'a.js' }))).toEqual([]);
    expect(rulesIn(dir, await linter.lintFiles('b.js'))).toEqual(['no-cycles']);
  });
});

describe('on odd input', () => {
  const code = "import b from './b';\nimport a from 'a';\nexport var c = a(b);\nexport default c;";
  const expected = ['extensions', 'import-order', 'no-mutable-exports', 'named-exports'];

  test.each([undefined, 'unsaved.js'])('text is linted under the name %s', async (filePath) => {
    const dir = createProject({ 'b.js': '' });
    expect(rulesIn(dir, await createLinter(dir, ALL_RULES).lintText(code, { filePath }))).toEqual(expected);
  });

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

  test('a package.json that is not JSON hides only what needs resolving', async () => {
    const dir = createProject({ 'package.json': '{', 'a.js': code, 'b.js': '' });
    expect(rulesIn(dir, await createLinter(dir, ALL_RULES).lintFiles('a.js'))).toEqual(expected.slice(1));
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
