import fs from 'node:fs';
import path from 'node:path';

import { expect, test } from 'vitest';

import { planMigration } from '../../codemods/index.js';
import esmith from '../../src/index.js';
import { createLinter, createProject } from '../support/lint-project.js';

const NESTINGS = {
  brackets: (depth) => `exports.a = ${'['.repeat(depth)}${']'.repeat(depth)};`,
  sums: (depth) => `exports.a = ${'a + '.repeat(depth)}1;`,
  calls: (depth) => `exports.a = b${'.c()'.repeat(depth)};`,
  branches: (depth) => `if (a) {}\n${'else if (a) exports.a = 1;\n'.repeat(depth)}`,
  conditions: (depth) => `exports.a = ${'a ? b : '.repeat(depth)}1;`,
  functions: (depth) => `exports.a = ${'function () { return '.repeat(depth)}1${' }'.repeat(depth)};`,
  arrows: (depth) => `exports.a = ${'a => '.repeat(depth)}1;`,
};

async function outcomes(files) {
  const cwd = createProject({ 'package.json': { private: true }, ...files });
  const { files: results } = await planMigration({ cwd, paths: ['.'] });
  return Object.fromEntries(results.map(({ path: name, outcome, reasons }) => [name, reasons[0]?.message ?? outcome]));
}

// Without the limit, the largest of these kill the process in the native parser.
test.for(Object.keys(NESTINGS))('%s are converted when deep, and kept when too deep', async (kind) => {
  const code = (depth) => `${NESTINGS[kind](depth).replaceAll(/[[\]:+>{}]|\(\)/g, '$&\n')}\n`;
  expect(await outcomes({ 'fine.js': code(200), 'deep.js': code(1500), 'deepest.js': code(60_000) })).toEqual({
    'fine.js': 'native',
    'deep.js': expect.stringContaining('nested more than 1,000 levels'),
    'deepest.js': expect.stringContaining('nested more than 1,000 levels'),
  });
});

test('long flat code is no nesting, with or without semicolons', async () => {
  const lines = Array.from(
    { length: 3000 },
    (_, index) => `exports.a${index} = [1, 2].join('(') + /[(]/.source + \`{\``,
  );
  expect(await outcomes({ 'bare.js': lines.join('\n'), 'ended.js': lines.join(';\n') })).toEqual({
    'bare.js': 'native',
    'ended.js': 'native',
  });
});

test('compiled code, with thousands of calls through one table, is followed', async () => {
  const body = Array.from({ length: 4000 }, (_, index) => `heap[at + ${index}] = at = table[at & 1](heap[at]);`);
  const files = {
    'main.js': "console.log('first');\nrequire('./compiled');\n",
    'compiled.js': `let at = 0;\nconst heap = [];\nconst table = [Number, Number];\n${body.join('\n')}\nexports.at = at;\n`,
  };
  expect(await outcomes(files)).toEqual({ 'main.js': 'native', 'compiled.js': 'native' });
});

test('a file past the size limit is kept', async () => {
  expect(await outcomes({ 'huge.js': `exports.a = [\n${'1234567,\n'.repeat(1_000_000)}];\n` })).toEqual({
    'huge.js': expect.stringContaining('larger than 8 MB'),
  });
});

test('the rules go past an imported file that is too deep', async () => {
  const deep = `import './main.js';\nexport const a = ${'['.repeat(60_000)}${']'.repeat(60_000)};\nrequire('os');`;
  const cwd = createProject({ 'main.js': "import { a } from './deep.js';\n\nconsole.log(a);\n", 'deep.js': deep });
  const [{ messages }] = await createLinter(cwd, Object.keys(esmith.rules)).lintFiles(['main.js']);
  expect(messages.filter(({ ruleId }) => ruleId !== 'esmith/no-cycles')).toEqual([]);
});

test('links that loop are not followed', async () => {
  const cwd = createProject({
    'package.json': { private: true },
    'lib/a.js': "require('./round');\nrequire('./up/lib/b');\n",
    'lib/b.js': 'exports.b = 1;\n',
  });
  fs.symlinkSync('..', path.join(cwd, 'lib/up'));
  fs.symlinkSync('round.js', path.join(cwd, 'lib/round.js'));
  const { files } = await planMigration({ cwd, paths: ['.'] });
  expect(files.map(({ path: name, outcome }) => [name, outcome])).toEqual([
    ['lib/a.js', 'bridged'],
    ['lib/b.js', 'native'],
  ]);
});

test('a chain of 10,000 files is converted', async () => {
  const links = Array.from({ length: 9999 }, (_, index) => [
    `m${index}.js`,
    `exports.n = require('./m${index + 1}').n + 1;\n`,
  ]);
  const results = Object.values(await outcomes({ ...Object.fromEntries(links), 'm9999.js': 'exports.n = 0;\n' }));
  expect(results.filter((outcome) => outcome === 'native')).toHaveLength(10_000);
});
