import { expect, test } from 'vitest';

import { noMutableExports } from '../../rules/no-mutable-exports.js';
import { createLinter, createProject } from '../support/lint-project.js';
import { spanOf, testTypeScript, testWithBothParsers } from '../support/rule-tester.js';

// In each case the export is called `X`.
const errorAt = (code, messageId) => {
  const declared = code.replaceAll(/(?<!(?:let|var) )X/g, '_');
  return { messageId, ...spanOf(declared, /X(?:: \w+)?/.exec(declared)[0]) };
};
const fixed = (code) => ({
  code,
  output: code.replace(/(?:let|var) X/, 'const X'),
  errors: [errorAt(code, 'useConst')],
});
const unfixed = (messageId) => (code) => ({ code, output: null, errors: [errorAt(code, messageId)] });

testWithBothParsers(noMutableExports, {
  valid: [
    'export const X = 1;',
    'let X = 1; X++; export const get = () => X;',
    'let X = 1; export default X;',
    "let X = 1; export { X } from 'a';",
    "import { X } from 'a'; export { X };",
    'export function X(a) { let b = a; }',
  ],
  invalid: [
    ...[
      'export let X = 1;',
      'export /* a */ var X = 1;',
      'export { X, X as Y }; var X = 1;',
      'let X = 1; export { X as default };',
      'export let X = {}; X.a = 1; function f(X) { X = 2; }',
      'export function f() { return X; } export var X = 1; f();',
      'const f = () => X; export var X = 1; f();',
      'class A { m() { return X; } } export var X = 1; new A().m();',
      'export var X = { self() { return X; } };',
      'export var X = function () { return X(); };',
    ].map(fixed),
    ...[
      'export let X = 1; X++;',
      'export let X; X = 1;',
      'export var X = 1; var X = 2;',
      'export let X = 1; ({ X } = {});',
    ].map(unfixed('reassigned')),
    ...[
      'export let X;',
      'let X = 1, b = 2; b++; export { X };',
      'export var X = X || {};',
      'f(); export var X = 1; function f() { g(); } function g() { return X; }',
      'const f = () => X; f(); export var X = 1;',
      '[1].map(() => X); export var X = 1;',
      'class A { static a = this.m(); static m() { return X; } } export var X = 1;',
      'if (a) { var X = 1; } export { X };',
      'for (var X = 0; ; ) {} export { X };',
      "export let X = 1; eval('X' + '= 2');",
    ].map(unfixed('rearrange')),
  ],
});

testTypeScript(noMutableExports, {
  valid: [
    'export declare let X: string;',
    'namespace N { export let X = 1; }',
    "declare module 'a' { export let X: string; }",
    'let X = 1; export type { X };',
    { filename: 'a.d.ts', code: 'export let X: string;' },
  ],
  invalid: [fixed('export let X: number = 1;'), fixed('type A = typeof X; export var X = 1; export interface X {}')],
});

test('a var on a cycle is not fixed, since the other file may read it early', async () => {
  const dir = createProject({
    'a.js': "import './b.js';\nexport var a = 1;",
    'b.js': "import { a } from './a.js';\nconsole.log(a);",
  });
  const [{ messages, output }] = await createLinter(dir, ['no-mutable-exports'], { fix: true }).lintFiles('a.js');
  expect(messages).toMatchObject([{ messageId: 'rearrange' }]);
  expect(output).toBeUndefined();
});
