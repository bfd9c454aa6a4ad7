import fs from 'node:fs';
import path from 'node:path';

import { expect, test } from 'vitest';

import { planMigration } from '../../codemods/index.js';
import { runProgram } from '../../src/cli/program.js';
import { readTree } from '../support/file-bytes.js';
import { createProject } from '../support/lint-project.js';
import { examplesIn, planFor } from '../support/plan.js';

const plan = (files, options) => planFor(files, { from: [], namedExports: true, ...options });
const outcomes = ({ defaultExports }) =>
  Object.fromEntries(defaultExports.map((each) => [each.path, each.reasons[0]?.code ?? each.names.join()]));

test.for(examplesIn('named-exports.md'))(
  'example %# in the docs is what the codemod gives',
  async ([before, after]) => {
    const filesIn = (text) => [...text.matchAll(/^\/\/ (\S+)\n((?:.+\n)+)/gm)].map((match) => match.slice(1));
    const { textOf } = await plan(Object.fromEntries(filesIn(before)));
    expect(filesIn(before).map(([name]) => [name, textOf(name)])).toEqual(filesIn(after));
  },
);

test.for([
  ['export default async () => {}\n', 'export const thing = async () => {}\n'],
  ['export default (function named() {});\n', 'export const named = (function named() {});\n'],
  ['export default function() {}\n', 'export function thing() {}\n'],
  ['export default class{}\n', 'export class thing {}\n'],
  ['export const thing = 1;\nexport default 2;\n', 'export const thing = 1;\nexport const part = 2;\n'],
  ['let a, b;\nexport default b;\n', 'let a, b;\nexport { b };\n'],
  ['export default function run() {}\nexport { run };\n', 'function run() {}\nexport { run };\n'],
  ["import fs from 'node:fs';\nexport default fs;\n", "import fs from 'node:fs';\nexport { fs };\n"],
  ["export { default } from 'package';\n", "export { default as thing } from 'package';\n"],
  ["export * as default from 'package';\n", "export * as thing from 'package';\n"],
  ['export default /* why */ [1];\n', 'export const thing = /* why */ [1];\n'],
  [
    '// @flow\nexport default (a: number): number => a;\n',
    '// @flow\nexport const thing = (a: number): number => a;\n',
  ],
])('%j', async ([before, after]) => {
  const { textOf } = await plan({ 'part.js': before, 'main.js': "import thing from './part.js';\nuse(thing);\n" });
  expect(textOf('part.js')).toBe(after);
});

test('a name that many defaults share gives way to their importers’', async () => {
  const names = ['users', 'posts', 'tags'];
  const result = await plan({
    ...Object.fromEntries(names.map((name) => [`${name}.js`, 'const router = make();\nexport default router;\n'])),
    'main.js': names.map((name) => `import ${name}Router from './${name}.js';\n`).join(''),
  });
  expect(result.textOf('users.js')).toBe('const router = make();\nexport { router as usersRouter };\n');
});

test('JSX tags and bundler aliases follow', async () => {
  const { textOf } = await plan({
    'vite.config.js': "export default { resolve: { alias: { '@ui': `${import.meta.dirname}/src/ui` } } };\n",
    'src/ui/card.jsx': 'export default () => <p />;\n',
    'src/app.jsx': "import * as card from '@ui/card';\nexport const app = <card.default>a</card.default>;\n",
  });
  expect(textOf('src/app.jsx')).toContain('<card.Card>a</card.Card>');
});

test('paths choose the exports, and importers are updated everywhere', async () => {
  const files = {
    'lib/a.js': 'export default 1;\n',
    'lib/b.js': 'export default 2;\n',
    'other.js': 'export default 3;\n',
    'main.js': "import a from './lib/a.js';\n",
    'old.js': "import b from './lib/b.js';\n",
  };
  const result = await plan(files, { paths: ['lib'], exclude: ['old.js'] });
  expect(outcomes(result)).toEqual({ 'lib/a.js': 'a', 'lib/b.js': 'unread-importer' });
  expect(result.changes.map((change) => change.path)).toEqual(['lib/a.js', 'main.js']);
});

test.for([
  ['the source of a built entry point', 'public-default', { 'package.json': { name: 'p', main: 'dist/part.js' } }],
  ['a pattern in "exports"', 'public-default', { 'package.json': { name: 'p', exports: { './*': './src/*.js' } } }],
  ['a published file that nothing imports', 'public-default', { 'package.json': { name: 'p', main: 'main.js' } }],
  [
    'code in a string',
    'unread-importer',
    {
      'package.json': { name: 'p', exports: { './src/*': './src/*' } },
      'main.js': 'emit(\'require("p/src/part.js").default\');\n',
    },
  ],
  ['a manual mock', 'mock-factory', { 'src/__mocks__/part.js': 'export default 0;\n' }],
  ['require.context', 'glob-import', { 'main.js': "require.context('./src');\n" }],
  ['a name from outside', 'computed-import', { 'main.js': 'await import(process.argv[2]);\n' }],
  ['a page', 'unread-importer', { 'index.html': '<script type="module">import a from "/src/part.js"</script>' }],
  ['a file that does not parse', 'unread-importer', { 'main.js': "import a from './src/part.js';\n)" }],
  ['a worker’s settings', 'loaded-by-tool', { 'wrangler.toml': 'main = "src/part.js"\n' }],
  [
    'a namespace that is spread',
    'namespace-escapes',
    { 'main.js': "import * as a from './src/part.js';\nuse({ ...a });" },
  ],
  [
    'a barrel that cannot be a list',
    'star-export',
    { 'index.js': "export * from './src/part.js';\n", 'src/part.js': "export * from 'package';\nexport default 1;\n" },
  ],
])('%s keeps the default', async ([, code, files]) => {
  const result = await plan({ 'src/part.js': 'export default 1;\n', ...files });
  expect(outcomes(result)['src/part.js']).toBe(code);
  expect(result.changes).toEqual([]);
});

test('with a migration it is one step to undo, and reports both', async () => {
  const cwd = createProject({
    'package.json': { private: true },
    'main.js': "const Cart = require('./cart');\nnew Cart();\n",
    'cart.js': 'module.exports = class {};\n',
  });
  const before = readTree(cwd);
  let output = '';
  const stream = { write: (chunk) => (output += chunk) };
  const host = { cwd: () => cwd, env: { ESMITH_STATE_DIR: createProject({}) }, stdout: stream, stderr: stream };
  const run = (...args) => runProgram(args, host, async () => planMigration);

  expect(await run('migrate', '--named-exports')).toBe(0);
  expect(output).toContain('Finished: 2 of 2 files native.');
  expect(output).toContain('1 default export named, 0 left in place\n');
  expect(fs.readFileSync(path.join(cwd, 'main.js'), 'utf8')).toContain("import { Cart } from './cart.js';");
  expect(await run('undo')).toBe(0);
  expect(readTree(cwd)).toEqual(before);
});
