import globals from 'globals';
import { expect, test } from 'vitest';

import { noCommonjs } from '../../rules/no-commonjs.js';
import { lintPaired } from '../support/paired-rule.js';
import { testTypeScript, testWithBothParsers } from '../support/rule-tester.js';

const lint = (files, languageOptions) => lintPaired('no-commonjs', files, languageOptions);

testWithBothParsers(noCommonjs, {
  valid: [
    { filename: 'a.cjs', code: "module.exports = require('a');" },
    "import { createRequire } from 'node:module'; const require = createRequire(import.meta.url); require('a');",
    "function f(require, exports, module) { exports.a = module.exports = require('a'); }",
    'const __dirname = import.meta.dirname; use(__dirname);',
    'loader.require(); use({ exports: 1 }.exports);',
    "const isNode = typeof require === 'function'; module.hot?.accept();",
    "require(['a'], start);",
  ],
  invalid: [],
});

testTypeScript(noCommonjs, {
  valid: [
    { filename: 'a.cts', code: "import a = require('a'); export = a;" },
    { filename: 'a.d.ts', code: 'export = a;' },
    "declare module 'a' { import b = require('b'); export = b; }",
    "import type A = require('a'); import B = Space.B; let load: typeof require;",
  ],
  invalid: [],
});

test.each([{ sourceType: 'module' }, { sourceType: 'commonjs' }, { sourceType: 'script', globals: globals.node }])(
  'reports each use in a $sourceType',
  async (languageOptions) => {
    const code = "require.resolve('a');\nmodule.exports.a = __dirname;\nexports.b = __filename;\nmodule.parent;";
    const { spans, fixed } = await lint({ 'a.js': code }, languageOptions);
    expect(spans).toEqual(['require', 'module.exports', '__dirname', 'exports', '__filename', 'module.parent']);
    expect(fixed).toBeUndefined();
  },
);

test('suggests the conversion of the whole file', async () => {
  const code = "const { b } = require('./b');\n\nexports.twice = function () {\n  return b * 2;\n};\n";
  expect(await lint({ 'a.js': code, 'b.js': 'exports.b = 1;' })).toMatchObject({
    suggestion: 'convert',
    suggested: expect.stringMatching(/^import .* from '\.\/b\.js';\n[^]*export function twice\(\)/),
  });
});

test('says when the suggestion keeps createRequire', async () => {
  expect(await lint({ 'a.js': "try {\n  require('extra');\n} catch {}\n" })).toMatchObject({
    suggestion: 'convertWithBridge',
    suggested: expect.stringContaining('createRequire(import.meta.url)'),
  });
});

test('gives the reason and names the command where one file is not enough', async () => {
  expect(await lint({ 'a.js': "exports.a = require('./b');", 'b.js': "require('./a');" })).toMatchObject({
    message: expect.stringMatching(/lies on a cycle.* Run `esmith migrate`/),
    suggested: undefined,
  });
  expect(await lint({ 'a.ts': "import a = require('a');\nexport = a;" })).toMatchObject({
    spans: ["import a = require('a');", 'export = a;'],
    message: expect.stringMatching(/depends on its tsconfig\. Run `esmith migrate`/),
    suggested: undefined,
  });
});
