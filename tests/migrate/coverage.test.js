import { expect, test } from 'vitest';

import { examplesIn, planFor } from '../support/plan.js';

const SOURCES = { 'lib/a.js': 'exports.a = 1;\n', 'test/a.js': "require('../lib/a');\n" };

function plan(script, files = {}, manifest = {}, options = {}) {
  const devDependencies = { mocha: '^11.0.0', nyc: '^15.1.0' };
  const packageJson = { private: true, scripts: { test: script }, devDependencies, ...manifest };
  return planFor({ ...SOURCES, 'package.json': packageJson, ...files }, options);
}

const manifestOf = ({ textOf }) => JSON.parse(textOf('package.json'));
const messagesOf = ({ notes }, code) => notes.filter((note) => note.code === code).map(({ message }) => message);

test.each([
  ['nyc --reporter lcov -x "a b/**" mocha -t 500', 'c8 --reporter lcov -x "a b/**" mocha -t 500'],
  ['cross-env A=1 nyc -a -t .tmp --no-clean ava', 'cross-env A=1 c8 --all --temp-directory .tmp --no-clean ava'],
  ['nyc --silent --reporter=text mocha && nyc report', 'c8 --reporter=none mocha && c8 report'],
  ['nyc --cache false -i ./env.cjs mocha test', 'c8 mocha --require=./env.cjs test'],
  ['nyc -e .jsx mocha', 'c8 --extension=.js -e .jsx mocha'],
  ['node node_modules/nyc/bin/nyc.js mocha', 'node node_modules/c8/bin/c8.js mocha'],
])('rewrites `%s`', async (before, after) => {
  expect(manifestOf(await plan(before)).scripts.test).toBe(after);
});

test.each([
  ['20.19', '^12.0.0'],
  ['18', '^10.1.3'],
  ['16', '^9.1.0'],
])('chooses a c8 that runs on Node %s', async (targetNode, c8) => {
  expect(manifestOf(await plan('nyc mocha', {}, {}, { targetNode })).devDependencies).toEqual({ c8, mocha: '^11.0.0' });
});

test('moves the key of package.json, and reports what c8 lacks', async () => {
  const nyc = { extends: ['@istanbuljs/nyc-config-typescript'], tempDir: '.tmp', lines: 95, 'skip-empty': true };
  const result = await plan('nyc --show-process-tree mocha', {}, { nyc });
  expect(manifestOf(result).c8).toEqual({ 'temp-directory': '.tmp', lines: 95 });
  expect(manifestOf(result)).not.toHaveProperty('nyc');
  expect(messagesOf(result, 'coverage-setting').join()).toMatch(/show-process-tree.*skip-empty/);
});

test('turns YAML into JSON, and edits a config that a flag names', async () => {
  const files = { '.nycrc.yml': 'lines: 80\ninclude:\n  - lib\n', 'ci.json': '{ "cache": false, "lines": 70 }' };
  const result = await plan('nyc mocha && nyc --nycrc-path=ci.json mocha', files);
  expect(JSON.parse(result.textOf('.c8rc.json'))).toEqual({ lines: 80, include: ['lib'] });
  expect(result.changes).toContainEqual(expect.objectContaining({ kind: 'delete', path: '.nycrc.yml' }));
  expect(result.textOf('ci.json')).toBe('{ "lines": 70 }');
  expect(manifestOf(result).scripts.test).toBe('c8 mocha && c8 --config=ci.json mocha');
});

test('serves the packages of a workspace from the root', async () => {
  const member = { 'packages/a/package.json': { scripts: { test: 'nyc mocha' } }, 'packages/a/test/a.js': '' };
  const result = await plan('mocha', member, { workspaces: ['packages/*'] });
  expect(JSON.parse(result.textOf('packages/a/package.json')).scripts.test).toBe('c8 mocha');
  expect(manifestOf(result).devDependencies).toHaveProperty('c8');
});

test.each([
  ['nyc mocha && nyc merge a b.json', {}, 'nyc merge'],
  ['nyc mocha', { 'nyc.config.js': 'module.exports = { lines: process.env.CI ? 90 : 0 };\n' }, 'computes'],
  ['nyc npm run unit', { '.nycrc': '{ "require": ["dotenv/config"] }' }, 'dotenv/config'],
])('leaves `%s`, and says why', async (script, files, why) => {
  const result = await plan(script, files);
  expect(manifestOf(result).scripts.test).toBe(script);
  expect(messagesOf(result, 'commonjs-tool')).toEqual([expect.stringContaining(why)]);
});

test('keeps nyc installed for a command that cannot be read', async () => {
  const result = await plan('nyc mocha', { Makefile: 'NYC = nyc\ncover:\n\t$(NYC) mocha\n' });
  expect(Object.keys(manifestOf(result).devDependencies)).toEqual(['c8', 'mocha', 'nyc']);
  expect(result.notes).toContainEqual(expect.objectContaining({ code: 'commonjs-tool', path: 'Makefile' }));
});

test.each([
  ['nothing runs it', 'mocha', {}],
  ['it only reports what another tool has measured', 'cypress run && nyc report', {}],
  ['the tested code stays CommonJS', 'nyc mocha', { 'lib/a.js': 'with (Math) exports.a = PI;\n' }],
])('leaves nyc alone where %s', async (_, script, files) => {
  const result = await plan(script, files);
  expect(manifestOf(result)).toMatchObject({ type: 'module', scripts: { test: script } });
  expect(manifestOf(result).devDependencies).not.toHaveProperty('c8');
});

test.each([
  ...examplesIn('coverage.md'),
  [
    'run(/* istanbul ignore next */ () => {\n  stop();\n}, 1);\n',
    'run(/* c8 ignore start */ () => {\n  stop();\n} /* c8 ignore stop */, 1);\n',
  ],
  ['/* istanbul ignore else: always set */\nif (a) b();\n', '/* always set */\nif (a) b();\n'],
  ["run('/* istanbul ignore next */');\n", "run('/* istanbul ignore next */');\n"],
])('rewrites ignore comments: %j', async (before, after) => {
  expect((await plan('nyc mocha', { 'lib/a.js': before })).textOf('lib/a.js')).toBe(after);
});
