import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

import { ESLint } from 'eslint';
import { expect, test } from 'vitest';

import esmith from '../src/index.js';

import { createProject, writeFiles } from './support/lint-project.js';

const require = createRequire(import.meta.url);
const root = fileURLToPath(new URL('..', import.meta.url));

/** Gives a function that runs Node in a project that has the built package and ESLint installed. */
function userProject(files) {
  const cwd = createProject(files);
  fs.mkdirSync(path.join(cwd, 'node_modules'));
  fs.symlinkSync(root, path.join(cwd, 'node_modules/eslint-plugin-esmith'), 'junction');
  fs.symlinkSync(path.join(root, 'node_modules/eslint'), path.join(cwd, 'node_modules/eslint'), 'junction');
  const run = (args) => {
    const { status, stdout } = spawnSync(process.execPath, args, { cwd, encoding: 'utf8' });
    return { status, stdout };
  };
  return Object.assign(run, { cwd });
}

const runAsUser = (files, args) => userProject(files)(args);

test('names itself as the package does', () => {
  const { name, version } = require('../package.json');
  expect(esmith.meta).toEqual({ name, version, namespace: 'esmith' });
});

test.each(Object.entries(esmith.rules))('%s links to its page', (name, rule) => {
  expect(fs.readFileSync(new URL(rule.meta.docs.url), 'utf8')).toContain(`# ${name}\n\n${rule.meta.docs.description}.`);
});

const optionsOf = ([name, { meta }]) => Object.keys(meta.schema[0]?.properties ?? {}).map((option) => [name, option]);
const lintWith = (name, options) =>
  new ESLint({
    overrideConfigFile: true,
    overrideConfig: { plugins: { esmith }, rules: { [`esmith/${name}`]: ['error', options] } },
  }).lintText('');

test.each(Object.entries(esmith.rules).flatMap(optionsOf))('%s names %s when it is wrong', async (name, option) => {
  await expect(lintWith(name, { [option]: 1 })).rejects.toThrow(`${option}, with a valid value`);
  await expect(lintWith(name, { [`${option}x`]: true })).rejects.toThrow(`Unexpected property "${option}x"`);
});

const CONFIG = `import esmith from 'eslint-plugin-esmith';\nexport default [esmith.configs.recommended];`;
const ESLINT = 'node_modules/eslint/bin/eslint.js';

test('--concurrency gives the same reports', () => {
  const code = (index) =>
    `import b from './${(index * 7 + 1) % 40}';\nimport a from './${(index + 1) % 40}.js';\nexport var c = ${index % 3 ? '() => a' : 'b'};\nexport default c;`;
  const files = Object.fromEntries(Array.from({ length: 40 }, (_, index) => [`src/${index}.js`, code(index)]));
  const run = userProject({ ...files, 'eslint.config.js': CONFIG });
  const [alone, shared] = ['off', '3'].map((threads) => run([ESLINT, 'src', '-f', 'json', '--concurrency', threads]));
  expect(alone.stdout).toContain('can fail at load');
  expect(shared).toEqual(alone);
});

test('bulk suppressions accept the known cycles, and a new one still fails', () => {
  const run = userProject({ 'eslint.config.js': CONFIG, 'a.js': "import './b.js';", 'b.js': "import './a.js';" });
  expect(run([ESLINT]).status).toBe(1);
  expect(run([ESLINT, '--suppress-rule', 'esmith/no-cycles']).status).toBe(0);
  expect(run([ESLINT]).status).toBe(0);

  writeFiles(run.cwd, { 'b.js': "import './a.js';\nimport './c.js';", 'c.js': "import './b.js';" });
  expect(run([ESLINT])).toEqual({ status: 1, stdout: expect.stringContaining('c.js → b.js → c.js') });
});

test('strict has every rule, and recommended leaves out those that sound code may break', () => {
  const namesIn = (preset) => Object.keys(esmith.configs[preset].rules).map((id) => id.replace('esmith/', ''));
  expect(namesIn('strict')).toEqual(Object.keys(esmith.rules));
  expect(namesIn('strict').filter((name) => !namesIn('recommended').includes(name))).toEqual([
    'no-amd',
    'no-commonjs',
    'no-global-assignments',
    'no-iife-modules',
    'no-import-mutation',
    'no-unsafe-dynamic-import',
  ]);
});

test('migration warns, and loads the codemods but not their heavy parsers, in a built install', () => {
  const script = `
    const { ESLint } = require('eslint');
    const overrideConfig = require('eslint-plugin-esmith').configs.migration;
    new ESLint({ overrideConfigFile: true, overrideConfig }).lintFiles('lib').then((results) => {
      const reports = results.map(({ messages: [{ ruleId, severity, suggestions }] }) => [ruleId, severity, suggestions.length]);
      console.log(reports.join(' '), Object.keys(require.cache).some((file) => /ts-morph|jscodeshift/.test(file)));
    });`;
  const files = {
    'lib/a.js': 'define(function () { return 1; });',
    'lib/b.js': 'exports.b = 1;',
    'lib/c.js': '(function () { var c = 1; alert(c); })();',
    'check.cjs': script,
  };
  expect(runAsUser(files, ['check.cjs']).stdout).toBe(
    'esmith/no-amd,1,1 esmith/no-commonjs,1,1 esmith/no-iife-modules,1,1 false\n',
  );
});

test('the fixes of the recommended preset settle in one run', async () => {
  const cwd = createProject({ 'a.js': 'export default 1;', 'b/index.js': 'export default 2;' });
  const eslint = new ESLint({ cwd, fix: true, overrideConfigFile: true, overrideConfig: esmith.configs.recommended });
  const [{ output, messages }] = await eslint.lintText(
    "import b from './b';\nimport a from './a';\nexport let c = a + b;",
  );
  expect(output).toBe("import a from './a.js';\nimport b from './b/index.js';\nexport const c = a + b;");
  expect(messages).toEqual([]);
});

test('require gives the same plugin as import, and loads no parser', () => {
  const script = `
    const plugin = require('eslint-plugin-esmith');
    const heavy = Object.keys(require.cache).filter((file) => /node_modules.(oxc-parser|@typescript-eslint.scope-manager|ts-morph|jscodeshift|typescript|yaml)\\b/.test(file));
    import('eslint-plugin-esmith').then((module) => console.log(module.default === plugin, heavy.length));`;
  expect(runAsUser({ 'check.cjs': script }, ['check.cjs'])).toEqual({ status: 0, stdout: 'true 0\n' });
});

test('fits defineConfig by type', () => {
  const files = {
    'tsconfig.json': {
      compilerOptions: { module: 'nodenext', strict: true, noEmit: true, skipLibCheck: true, types: [] },
    },
    'eslint.config.ts': `
      import { defineConfig } from 'eslint/config';
      import esmith from 'eslint-plugin-esmith';

      export default defineConfig(esmith.configs.recommended, { plugins: { esmith }, extends: [esmith.configs.recommended] });
      // @ts-expect-error Shows that the plugin has real types.
      esmith.configs.unknown;`,
  };
  expect(runAsUser(files, [require.resolve('typescript/bin/tsc')])).toEqual({ status: 0, stdout: '' });
});
