// Runs the real jscodeshift command on transforms from the packed package.

import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

import { afterAll, beforeAll, expect, test } from 'vitest';

import { changedFiles, readTree } from '../support/file-bytes.js';
import { createProject } from '../support/lint-project.js';

const root = fileURLToPath(new URL('../..', import.meta.url));
const runner = createRequire(import.meta.url).resolve('jscodeshift/bin/jscodeshift.js');
const home = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'esmith-packed-')));
const installed = path.join(home, 'node_modules/eslint-plugin-esmith');

beforeAll(() => {
  const packing = ['pack', '--ignore-scripts', '--json', '--pack-destination', home];
  const [{ filename }] = JSON.parse(
    execFileSync('npm', packing, { cwd: root, encoding: 'utf8', shell: process.platform === 'win32' }),
  );
  fs.mkdirSync(installed, { recursive: true });
  execFileSync('tar', ['-xzf', path.join(home, filename), '--strip-components=1', '-C', installed]);
  fs.symlinkSync(path.join(root, 'node_modules'), path.join(installed, 'node_modules'), 'junction');
});
afterAll(() => fs.rmSync(home, { recursive: true, force: true }));

function shift(name, cwd, ...args) {
  const transform = path.join(installed, 'dist/codemods/jscodeshift', `${name}.js`);
  const env = { ...process.env, NO_COLOR: '1', BABEL_DISABLE_CACHE: '1' };
  const { status, stdout, stderr } = spawnSync(process.execPath, [runner, '-t', transform, ...args], {
    cwd,
    env,
    encoding: 'utf8',
  });
  expect(status, stdout + stderr).toBe(0);
  expect(stdout).toContain('0 errors');
  return stdout;
}

const run = (cwd, ...args) => execFileSync(process.execPath, ['--no-warnings', ...args], { cwd, encoding: 'utf8' });

const SHOP = {
  'package.json': { private: true },
  'main.js':
    "const { total } = require('./lib/cart');\nconst rates = require('./lib/rates');\n\nrates.vat = 2;\nconsole.log(total([1, 2]), require('./lib/later')());\n",
  'lib/cart.js':
    "const rates = require('./rates');\nconst sum = require('./sum');\n\nexports.total = (prices) => sum(prices) * rates.vat;\n",
  'lib/rates.js': 'module.exports = { vat: 1 };\n',
  'lib/sum.js': "'use strict';\r\n\r\nmodule.exports = (list) => list.reduce((a, b) => a + b);\r\n",
  'lib/later.js': "const { vat } = require('./rates');\n\nmodule.exports = () => vat + require('./sum')([1]);\n",
};

test('commonjs gives one result in any order and with any number of workers, and the program runs at every step', () => {
  const [together, stepwise] = [createProject(SHOP), createProject(SHOP)];
  const printed = run(together, 'main.js');
  expect(shift('commonjs', together, '--cpus', '2', '.')).toContain('5 ok');
  for (const files of [['lib/rates.js', 'main.js'], ['lib']]) {
    shift('commonjs', stepwise, '--run-in-band', ...files);
    expect(run(stepwise, 'main.js')).toBe(printed);
  }
  expect(readTree(stepwise)).toEqual(readTree(together));
  expect(readTree(together).get('lib/sum.js')).toMatch(/^const sum = .*;\r\n\r\nexport default sum;\r\n/);
});

test('with --dry and --print it writes nothing, reports what it declines, and counts', () => {
  const cwd = createProject({
    ...SHOP,
    'cycle/a.js': "exports.b = require('./b');\n",
    'cycle/b.js': "exports.a = require('./a');\n",
    'typed.js': "// @flow\nconst os = require('os');\nconst end: string = os.EOL;\n",
  });
  fs.writeFileSync(path.join(cwd, 'old.js'), "exports.word = 'caf\xE9';\n", 'latin1');
  const before = readTree(cwd);
  const output = shift('commonjs', cwd, '--dry', '--print', '--parser', 'flow', '--run-in-band', '.');
  expect(changedFiles(before, readTree(cwd))).toEqual([]);
  expect(output).toContain("import os from 'os';");
  expect(output).toMatch(/cycle.a\.js 1:1 kept \(load-cycle\)/);
  expect(output).toMatch(/old\.js 1:20 kept \(script-encoding\)/);
  expect(output).toMatch(/kept: 3\b/);
});

test('iife takes the wrapper off, and keeps the global', () => {
  const cwd = createProject({
    'package.json': { type: 'module' },
    'log.js':
      'var Log = (function () {\n  var lines = [];\n  return { add: function (line) { return lines.push(line); } };\n})();\n',
    'plain.js': 'var untouched = 1;\n',
  });
  expect(shift('iife', cwd, '--run-in-band', '.')).toMatch(/1 unmodified[^]*1 ok/);
  const use =
    "globalThis.window = globalThis; const { Log } = await import('./log.js'); console.log(Log.add('a'), window.Log.add('b'), typeof lines);";
  expect(run(cwd, '--input-type=module', '-e', use)).toBe('1 2 undefined\n');
});

test('amd gives modules that import each other', () => {
  const cwd = createProject({
    'package.json': { type: 'module' },
    'main.js': "require(['./shop/cart'], function (cart) {\n  console.log(cart.total(10));\n});\n",
    'shop/cart.js':
      "define(function (require) {\n  var rates = require('./rates');\n  return { total: (net) => net * rates.vat };\n});\n",
    'shop/rates.js': 'define({ vat: 2 });\n',
    'config.js': "require.config({ baseUrl: '.' });\nrequire(['main']);\n",
  });
  expect(shift('amd', cwd, '--run-in-band', '.')).toMatch(/config\.js 1:1 kept \(loader-feature\)/);
  expect(run(cwd, 'main.js')).toBe('20\n');
});

test('umd gives the value that `require` gave', () => {
  const cwd = createProject({
    'package.json': { private: true },
    'slug.js': `(function (root, factory) {
  if (typeof define === 'function' && define.amd) define([], factory);
  else if (typeof module === 'object') module.exports = factory();
  else root.slug = factory();
})(this, function () {
  return (text) => text.toLowerCase();
});
`,
  });
  shift('umd', cwd, '--run-in-band', '.');
  expect(readTree(cwd).get('slug.js')).not.toContain('define');
  expect(
    run(cwd, '-e', "import('./slug.js').then((slug) => console.log(slug.default('A'), require('./slug')('B')))"),
  ).toBe('a b\n');
});
