import { expect, test } from 'vitest';

import { noIifeModules } from '../../rules/no-iife-modules.js';
import { lintPaired } from '../support/paired-rule.js';
import { testWithBothParsers } from '../support/rule-tester.js';

const lint = (code) =>
  lintPaired('no-iife-modules', { 'a.js': code }, { sourceType: /^export/.test(code) ? 'module' : 'script' });

testWithBothParsers(noIifeModules, {
  valid: [
    'const size = (() => { const width = measure(); return { width, height: width / 2 }; })();',
    'const next = (() => { let count = 0; return () => count++; })();',
    'var Shape = (function () { function Shape() {} Shape.prototype.area = function () {}; return Shape; })();',
    '(async function main() { await start(); })();',
    '(function tick() { requestAnimationFrame(tick); })();',
    "var Kind; (function (Kind) { Kind[(Kind.A = 0)] = 'A'; })(Kind || (Kind = {}));",
    'function f() { (function () { window.a = function () {}; })(); }',
    'export {}; (function () { const a = 1; use(a); window.onload = function () {}; })();',
    'export {}; const handlers = {}; handlers.click = function () {};',
    'const api = {}; api.get = function () {}; module.exports = api;',
    'var counts = {}; counts.a = 1;',
    "(function (f) { if (typeof define === 'function') define(f); else window.a = f(); })(function () {});",
  ],
  invalid: [],
});

test.each([
  ['wrapper', '(function () { var a = 1; use(a); })();', '(function () '],
  ['wrapper', '!function ($) { $.fn.tabs = function () {}; }(jQuery);', '!function ($) '],
  ['wrapper', '(function () { this.run = function () {}; }).call(this);', '(function () '],
  ['wrapper', 'window.Shape = (function () { function Shape() {} return Shape; })();', 'window.Shape = (function () '],
  ['wrapper', 'export {}; (() => { window.run = () => {}; })();', '(() => '],
  ['revealing', 'var Cart = (function () { function add() {} return { add: add }; })();', 'var Cart = (function () '],
  [
    'revealing',
    'var Cart = (function () { var api = {}; api.add = function () {}; return api; })();',
    'var Cart = (function () ',
  ],
  [
    'revealing',
    'var Cart = (function (my) { my.add = function () {}; return my; })(Cart || {});',
    'var Cart = (function (my) ',
  ],
  ['revealing', 'export {}; const cart = (() => { return Object.freeze({ add() {} }); })();', 'const cart = (() => '],
  ['namespace', 'window.Shop = window.Shop || {};', 'window.Shop = window.Shop || {};'],
  ['namespace', 'var Shop = {}; Shop.total = function () {};', 'var Shop = {};'],
])('reports a %s in %s', async (kind, code, span) => {
  expect(await lint(code)).toMatchObject({ kinds: [kind], spans: [span], fixed: undefined });
});

test('suggests unwrapping, and keeps the global for the scripts that use it', async () => {
  const { suggested } = await lint('var Cart = (function () {\n  function add() {}\n  return { add: add };\n})();\n');
  expect(suggested).toMatch(/^(?:export )?function add\(\) \{\}/);
  expect(suggested).toContain('window.Cart = ');
});

test('in an ES module, says that the change is for the author to make', async () => {
  expect(
    await lint('export var Maths; (function (Maths) { Maths.add = () => {}; })(Maths || (Maths = {}));'),
  ).toMatchObject({
    message: expect.stringContaining('already an ES module'),
    suggested: undefined,
  });
});

test('gives the reason where a module would behave differently', async () => {
  expect(await lint("(function () {\n  document.write('<p>');\n})();\n")).toMatchObject({
    message: expect.stringMatching(
      /cannot be converted by itself \(line 2\): .*document\.write.* Run `esmith migrate`/,
    ),
    suggested: undefined,
  });
});
