import { expect, test } from 'vitest';

import { noAmd } from '../../rules/no-amd.js';
import { lintPaired } from '../support/paired-rule.js';
import { testWithBothParsers } from '../support/rule-tester.js';

testWithBothParsers(noAmd, {
  valid: [
    "customElements.define('a-b', A); define('DEBUG', true);",
    "import { define } from 'orm'; define(['a'], f);",
    'const System = {}; System.register([], f);',
    "const a = require('a'); module.exports = a;",
    "const isNode = typeof module === 'object';",
    "export const a = 1; if (typeof module === 'object') module.exports = a;",
  ],
  invalid: [],
});

const UMD = `(function (root, factory) {
  if (typeof define === 'function' && define.amd) define([], factory);
  else if (typeof module === 'object') module.exports = factory();
  else root.answer = factory();
})(this, function () {
  return 42;
});
`;

test.each([
  [
    'define',
    'define',
    "define(['./b'], function (b) {\n  return b + 1;\n});\n",
    /^import b from '\.\/b\.js';[^]*export default b \+ 1;/,
  ],
  ['require', 'require', "require(['./b'], function (b) {\n  alert(b);\n});\n", /^import b from '\.\/b\.js';/],
  ['umd', 'typeof define', UMD, /export (?:default|\{)/],
  [
    'system',
    'System.register',
    "System.register([], function (exported) {\n  return { setters: [], execute: function () {\n    exported('a', 1);\n  } };\n});\n",
    /export (?:const a|\{.* a)/,
  ],
])('reports %s, and suggests a module', async (kind, span, code, output) => {
  expect(await lintPaired('no-amd', { 'a.js': code })).toMatchObject({
    kinds: [kind],
    spans: [span],
    suggested: expect.stringMatching(output),
    fixed: undefined,
  });
});

test('suggests a module for UMD in a package of ES modules too', async () => {
  const { suggested } = await lintPaired('no-amd', { 'a.js': UMD, 'package.json': { type: 'module' } });
  expect(suggested).toBe((await lintPaired('no-amd', { 'a.js': UMD })).suggested);
});

test('gives the reason where the loader’s settings decide', async () => {
  expect(await lintPaired('no-amd', { 'a.js': "define(['i18n!labels'], function (labels) {});" })).toMatchObject({
    message: expect.stringMatching(/'i18n!labels'.* Run `esmith migrate`/),
    suggested: undefined,
  });
});
