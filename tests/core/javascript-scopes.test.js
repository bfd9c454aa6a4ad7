import fs from 'node:fs';
import { createRequire } from 'node:module';

import { expect, test } from 'vitest';

import { Bindings } from '../../src/core/syntax/bindings.js';
import { findJavaScriptScopes } from '../../src/core/syntax/javascript-scopes.js';
import { analyzeScopes, parseSource } from '../../src/core/syntax/parse.js';
import { readSyntax } from '../../src/core/syntax/syntax.js';

const place = (node) => node && `${node.type} ${node.range.join('-')}`;

/** All that the codemods may ask of scopes, as text. */
function describeScopes(scopes) {
  const indexes = new Map(scopes.map((scope, index) => [scope, index]));
  const reference = (each) =>
    [
      place(each.identifier),
      indexes.get(each.from),
      indexes.get(each.resolved?.scope),
      [each.isRead(), each.isWrite(), each.isReadOnly(), each.isWriteOnly(), each.isReadWrite(), each.init],
      place(each.writeExpr),
    ].join();
  const variable = ({ name, defs, identifiers, references, isTypeVariable, isValueVariable }) =>
    [
      [name, isTypeVariable, isValueVariable],
      defs.map((each) => [each.type, place(each.name), place(each.node), place(each.parent)]),
      identifiers.map(place),
      references.map(reference),
    ].join(' | ');
  return scopes.map((scope) => ({
    kind: [scope.type, place(scope.block), scope.isStrict, scope.functionExpressionScope].join(),
    links: [scope.upper, scope.variableScope, ...scope.childScopes].map((each) => indexes.get(each)).join(),
    // The library declares `const` as a global type, for `as const`.
    variables: scope.variables.filter(({ name }) => name !== 'const').map(variable),
    references: scope.references.map(reference),
    through: scope.through.map(reference).sort(),
  }));
}

function expectSameScopes(code, sourceType) {
  const { program, byType, problems } = parseSource(code, { language: 'js', sourceType });
  expect(problems).toEqual([]);
  const [ours, theirs] = [findJavaScriptScopes(program, sourceType), analyzeScopes(program, sourceType)];
  expect(describeScopes(ours)).toEqual(describeScopes(theirs.scopes));

  const bindings = new Bindings(ours);
  // The library takes `a = 1` for a declaration too, where it makes a global.
  const nodes = [...byType.values()].flat().filter(({ type }) => !/^(?:AssignmentE|ForIn|ForOf)/.test(type));
  const declared = (variablesOf) =>
    nodes.flatMap((node) => variablesOf(node).map(({ name }) => `${place(node)} ${name}`));
  expect(declared((node) => bindings.declaredBy(node))).toEqual(declared((node) => theirs.getDeclaredVariables(node)));
}

test.each([
  'var a; var b, a = 1, b; { var c; let a; function d() { return a + c + d + e; } }',
  'const { a, b: [c = d, , ...e] = [], [f]: g, ...h } = i;',
  '({ a, b: c.d[e] = f, g = 1 } = h); [a, [b] = c] = d; a += 1; a ??= b; a.b++; a--; a[b] = c;',
  'function f(a = b, { c } = a, ...d) { var b; var a; return arguments; }',
  'function f(a = arguments, b = () => c) { let c; } (a = arguments) => a;',
  '(function f(g) { f = g; })(); (function f() { var f; });',
  'function f() { "use strict"; a = 1; } () => { "use strict"; }; () => "use strict"; function g() { a; "use strict"; }',
  '"use strict"; a = 1;',
  'class A extends B { a = A; b; static [c] = () => d; #e = function () {}; [f]() { return this.#e; } static { var g; } }',
  'x = class A { accessor a = A; has(b) { return #a in b; } #a; }; y = class {};',
  'for (let a = 0; a < b; a++) { let b; } for (var c; ; ); for (;;) break;',
  'for (const [a = b] of a) a; for (var c in d); for (e of f); for ({ g = h, i: j.k } of l); for (m.n in o);',
  'switch (a) { case b: let a; default: a; }',
  'try {} catch ({ a = b }) { a; } try {} catch { a; } try {} catch (e) { var e; } finally { e; }',
  'var a; with (b) { a; c; var d; }',
  'a: for (;;) { continue a; } function f() { new.target; } ({ a, b: c, [d]: e, get f() { return f; } }); a?.b?.[c]?.(d); a`${b}`;',
])('CommonJS: %s', (code) => {
  expectSameScopes(code, 'commonjs');
});

test.each([
  "import a, { b as c } from 'a' with { type: 'json' }; import * as d from 'd'; export { a, c as e }; export default d;",
  "export { a } from 'a'; export * as b from 'b'; export const c = import.meta.url; await import(c, d);",
  'export default function () {} export class A {} export function f() {}',
  'export default class { a = b; } { using c = d; }',
])('a module: %s', (code) => {
  expectSameScopes(code, 'module');
});

test.each(['underscore', 'commander'])('the source of %s', (name) => {
  const entry = createRequire(import.meta.url).resolve(name);
  const file = name === 'commander' ? entry.replace('index.js', 'lib/command.js') : entry.replace('node.', 'node-f.');
  expectSameScopes(fs.readFileSync(file, 'utf8'), 'commonjs');
});

test.each(['const A = 1; <A />;', 'const A = 1; @A class B {}'])('the library finds the reference in %s', (code) => {
  const { references } = readSyntax(code, ['commonjs']).bindings.top.set.get('A');
  expect(references.filter((reference) => reference.isRead())).toHaveLength(1);
});
