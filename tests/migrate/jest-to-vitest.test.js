// The cases named to-vitest-* in tests/cases/applications/ run the result with the real tools.

import { expect, test } from 'vitest';

import { examplesIn, planFor } from '../support/plan.js';

const TEST = 'test/a.test.js';
const SOURCES = {
  'src/a.js': 'exports.a = () => 1;\n',
  [TEST]: "const { a } = require('../src/a');\n\ntest('a', () => a());\n",
};

function plan(files = {}, { script = 'jest', manifest = {}, ...options } = {}) {
  const packageJson = { private: true, scripts: { test: script }, devDependencies: { jest: '^29.7.0' }, ...manifest };
  return planFor({ ...SOURCES, 'package.json': packageJson, ...files }, { testRunner: 'vitest', ...options });
}

const manifestOf = ({ textOf }, name = 'package.json') => JSON.parse(textOf(name));
const config = (settings) => ({ 'jest.config.json': settings });

test.each([
  ['jest --watch --no-cache', 'vitest watch --no-cache'],
  ['cross-env NODE_OPTIONS=--experimental-vm-modules jest -u', 'vitest run --update'],
  [
    'cross-env NODE_OPTIONS="--no-deprecation --experimental-vm-modules" jest',
    'cross-env NODE_OPTIONS="--no-deprecation" vitest run',
  ],
  ['cross-env TZ=UTC jest --bail 2 -t "a b" test/', 'cross-env TZ=UTC vitest run test/ --bail=2 -t "a b"'],
  ['jest --findRelatedTests src/a.js --passWithNoTests', 'vitest related --run src/a.js --passWithNoTests'],
  ['node --expose-gc ./node_modules/.bin/jest --maxWorkers=50%', 'vitest run --maxWorkers=50% --execArgv=--expose-gc'],
  ['jest --coverage=false --silent && echo jest', 'vitest run --no-coverage --silent=true && echo jest'],
])('rewrites `%s`', async (script, after) => {
  expect(manifestOf(await plan({}, { script })).scripts.test).toBe(after);
});

test.each([
  ['20.19', { vitest: '^4.1.0' }],
  ['20.10', { vite: '^6.4.1', vitest: '^4.1.0' }],
  ['18', { vite: '^6.4.1', vitest: '^3.2.4' }],
  ['16', { jest: '^29.7.0' }],
])('chooses a runner for Node %s', async (targetNode, devDependencies) => {
  expect(manifestOf(await plan({}, { targetNode })).devDependencies).toEqual(devDependencies);
});

test.each([
  ['a computed config', 'stays-on-jest', { 'jest.config.js': 'module.exports = async () => ({});\n' }, /computed/],
  ['a computed setting', 'stays-on-jest', { 'jest.config.js': 'module.exports = { roots: find() };\n' }, /`roots`/],
  [
    'a changed config',
    'stays-on-jest',
    { 'jest.config.js': 'module.exports = {};\nmodule.exports.bail = 1;\n' },
    /runs code/,
  ],
  ['a preset of its own', 'stays-on-jest', config({ preset: 'react-native' }), /preset react-native/],
  ['an environment of its own', 'stays-on-jest', config({ testEnvironment: './env.js' }), /environment/],
  ['automatic mocks', 'stays-on-jest', config({ automock: true }), /`automock`/],
  ['a setup that needs Jest', 'stays-on-jest', config({ setupFiles: ['jest-canvas-mock'] }), /needs Jest/],
  ['a Babel plugin', 'stays-on-jest', { '.babelrc': { plugins: ['macros'] } }, /plugin macros/],
  ['JSX in a script', 'stays-on-jest', { 'src/a.js': 'exports.a = () => <b />;\n' }, /JSX/],
  ['sloppy code', 'stays-on-jest', { 'src/a.js': 'with (Math) exports.a = () => PI;\n' }, /strict mode/],
  ['legacy timers', 'stays-on-jest', { [TEST]: "jest.useFakeTimers('legacy');\n" }, /legacy/],
  ['an unknown method', 'stays-on-jest', { [TEST]: 'jest.getSeed();\n' }, /`jest.getSeed`/],
  [
    'a count of listeners',
    'stays-on-jest',
    { [TEST]: "expect(process.listenerCount('uncaughtException')).toBe(0);\n" },
    /listeners/,
  ],
  [
    'a require of a mocked module',
    'stays-on-jest',
    {
      'src/b.js': "console.log('b');\n",
      'src/a.js': "exports.a = () => require('./b');\n",
      [TEST]: "require('../src/a');\njest.mock('../src/b');\n",
    },
    /pass by the mock/,
  ],
  [
    'a title that Vitest words differently',
    'stays-on-jest',
    {
      [TEST]: "test.each([{ a: 'x' }])('is $a', () => {});\n",
      'test/__snapshots__/a.test.js.snap': 'exports[`is x 1`] = `1`;\n',
    },
    /titles/,
  ],
  [
    'a reporter of its own',
    'vitest-difference',
    config({ reporters: ['default', 'jest-html-reporter'] }),
    /jest-html-reporter/,
  ],
  ['a project without Jest', 'no-jest', { 'package.json': { scripts: { test: 'mocha' } } }, /No package uses Jest/],
])('%s is noted as %s', async (_, code, files, message) => {
  const result = await plan(files);
  expect(result.notes).toContainEqual(expect.objectContaining({ code, message: expect.stringMatching(message) }));
  expect(result.textOf('package.json').includes('vitest')).toBe(code === 'vitest-difference');
});

test.each([
  ['an unknown flag', { script: 'jest --listTests' }, /--listTests/],
  ['a pattern for paths', { script: 'jest "a|b"' }, /a\|b/],
  ['Create React App', { script: 'react-scripts test' }, /Create React App/],
  ['a part of the package', { paths: ['src'] }, /part of the package/],
  ['an excluded test', { exclude: [TEST] }, /stay as it is/],
])('stays on Jest for %s', async (_, options, message) => {
  const { notes } = await plan({ [TEST]: "test('a', () => jest.fn());\n" }, options);
  expect(notes.find(({ code }) => code === 'stays-on-jest')?.message).toMatch(message);
});

test('moves the packages of a workspace that can move', async () => {
  const member = (name, jest) => ({
    [`packages/${name}/package.json`]: { scripts: { test: 'jest' }, devDependencies: { jest: '^29.7.0' }, jest },
    [`packages/${name}/a.test.js`]: "test('a', () => {});\n",
  });
  const result = await plan({
    'package.json': { workspaces: ['packages/*'] },
    ...member('a', {}),
    ...member('b', { automock: true }),
  });
  expect(manifestOf(result, 'packages/a/package.json').scripts.test).toBe('vitest run');
  expect(manifestOf(result, 'packages/b/package.json').devDependencies).toEqual({ jest: '^29.7.0' });
});

test('keeps eslint-plugin-jest working, also with retries', async () => {
  const devDependencies = { eslint: '^8.57.0', 'eslint-plugin-jest': '^28.0.0', jest: '^29.7.0' };
  const files = {
    '.eslintrc.json': { extends: ['plugin:jest/recommended'] },
    [TEST]: "jest.retryTimes(2);\n\ndescribe('a', () => {});\n",
  };
  const { textOf } = await plan(files, { manifest: { devDependencies } });
  expect(JSON.parse(textOf('.eslintrc.json')).settings).toEqual({ jest: { version: 29 } });
  expect(textOf(TEST)).toBe("import { describe } from 'vitest';\n\ndescribe('a', { retry: 2 }, () => {});\n");
});

test('moves tests that Jest ran as ES modules', async () => {
  const files = {
    'src/a.js': 'export const a = () => 1;\n',
    [TEST]:
      "import { jest as j } from '@jest/globals';\n\nj.mock('fs');\nj.unstable_mockModule('../src/a.js', () => ({ a: j.fn() }));\n",
  };
  const { textOf } = await plan(files, {
    script: 'NODE_OPTIONS=--experimental-vm-modules jest',
    manifest: { type: 'module' },
  });
  expect(textOf(TEST)).toBe("import { vi } from 'vitest';\n\nvi.doMock('../src/a.js', () => ({ a: vi.fn() }));\n");
});

test('rewrites `done` in a test that goes by another name', async () => {
  const { textOf } = await plan({
    [TEST]: "const maybe = process.env.CI ? test.skip : test;\n\nmaybe('a', (done) => done());\n",
  });
  expect(textOf(TEST)).toContain("maybe('a', () => new Promise((done) => done()));");
});

test('takes aliases from the paths of a tsconfig', async () => {
  const { textOf } = await plan({
    'tsconfig.json': { compilerOptions: { paths: { '@src/*': ['src/*'] } } },
    'jest.config.js': `const { pathsToModuleNameMapper } = require('ts-jest');
      const { compilerOptions } = require('./tsconfig.json');
      module.exports = { moduleNameMapper: pathsToModuleNameMapper(compilerOptions.paths, { prefix: '<rootDir>/' }) };`,
  });
  expect(textOf('vitest.config.js')).toContain("'@src': fileURLToPath(new URL('./src', import.meta.url)),");
});

test('refuses another runner', async () => {
  await expect(plan({}, { testRunner: 'mocha' })).rejects.toThrow('--test-runner takes vitest, not "mocha".');
});

test('the example in the docs is true', async () => {
  const [[before, after]] = examplesIn('jest-to-vitest.md');
  const { textOf } = await plan({
    'src/clock.js': 'module.exports = () => Date.now();\n',
    'src/notify.js': "const clock = require('./clock');\n\nexports.notify = (send) => send(clock());\n",
    [TEST]: before,
  });
  expect(textOf(TEST)).toBe(after);
});
