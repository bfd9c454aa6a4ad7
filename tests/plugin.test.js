import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

import { ESLint } from 'eslint';
import { expect, test } from 'vitest';

import esmith from '../src/index.js';

import { createProject } from './support/lint-project.js';

const require = createRequire(import.meta.url);
const root = fileURLToPath(new URL('..', import.meta.url));

/** Runs Node in a project that has the built package and ESLint installed. */
function runAsUser(files, args) {
  const cwd = createProject(files);
  fs.mkdirSync(path.join(cwd, 'node_modules'));
  fs.symlinkSync(root, path.join(cwd, 'node_modules/eslint-plugin-esmith'), 'junction');
  fs.symlinkSync(path.join(root, 'node_modules/eslint'), path.join(cwd, 'node_modules/eslint'), 'junction');
  const { status, stdout } = spawnSync(process.execPath, args, { cwd, encoding: 'utf8' });
  return { status, stdout };
}

test('names itself as the package does', () => {
  const { name, version } = require('../package.json');
  expect(esmith.meta).toEqual({ name, version, namespace: 'esmith' });
});

test.each(Object.entries(esmith.rules))('%s is recommended, and links to its page', (name, rule) => {
  expect(esmith.configs.recommended.rules[`esmith/${name}`]).toBe('error');
  expect(fs.readFileSync(new URL(rule.meta.docs.url), 'utf8')).toContain(`# ${name}\n\n${rule.meta.docs.description}.`);
});

test('the fixes of the recommended preset settle in one run', async () => {
  const cwd = createProject({ 'a.js': '', 'b/index.js': '' });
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
    const heavy = Object.keys(require.cache).filter((file) => /node_modules.(oxc-parser|jscodeshift|typescript|yaml)\\b/.test(file));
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
