// Jest makes an automatic mock by requiring the module, so for an ES module the mock has to be written out.
// https://jestjs.io/docs/jest-object#jestcreatemockfrommodulemodulename

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { readsOf } from '../../../src/core/syntax/bindings.js';
import { isIdentifierName } from '../../../src/core/syntax/identifiers.js';
import { isFunction, memberOf, type Node, ownThisExpressions } from '../../../src/core/syntax/nodes.js';
import type { CodeStyle } from '../../../src/core/text/code-style.js';
import type { Analysis } from '../../analyze/analyze.js';
import type { Place } from '../../analyze/effects/values.js';
import { namedExportsOf, wholeExportOf } from '../../read/export-forms.js';
import type { Module } from '../../read/module.js';
import { declaratorOf } from '../../read/usage.js';

export const HELPER_NAME = 'jest.automock.mjs';

const HELPER = `import { jest } from '@jest/globals';

/** Does for an ES module what the automatic mocks of Jest do for CommonJS. */
export default function automock(value, seen = new Map()) {
  if (Array.isArray(value)) return [];
  if (Object(value) !== value || value instanceof Map || value instanceof Set) return value;
  if (seen.has(value)) return seen.get(value);
  const mock = typeof value === 'function' ? jest.fn() : {};
  seen.set(value, mock);
  const copyMembers = (owner) => {
    Object.entries(Object.getOwnPropertyDescriptors(owner))
      .filter(([key, member]) => 'value' in member && (!(key in mock) || (key === 'prototype' && owner === value)))
      .forEach(([key, member]) => {
        mock[key] = automock(member.value, seen);
      });
    if (Object.getPrototypeOf(owner)) copyMembers(Object.getPrototypeOf(owner));
  };
  copyMembers(value);
  return mock;
}
`;

/** The module that mocks a value which only a run would show. */
export function helperText({ semicolon, quote, indent, newline }: CodeStyle): string {
  return HELPER.replaceAll(';\n', `${semicolon}\n`)
    .replaceAll("'", quote)
    .replaceAll(/^(?: {2})+/gm, (spaces) => indent.repeat(spaces.length / 2))
    .replaceAll('\n', newline);
}

/** A function that is only ever called has no members to mock. */
function isPlainFunction({ module, node }: Place): boolean {
  if (!isFunction(node) || (node.type !== T.ArrowFunctionExpression && ownThisExpressions(node).length > 0))
    return false;
  const id = node.type === T.FunctionDeclaration ? node.id : declaratorOf(node)?.id;
  const variable = id ? module.syntax.bindings.variableOf(id) : undefined;
  return !(variable ? readsOf(variable) : []).some((read) => memberOf(read) ?? isArgument(read));
}

function isArgument(node: Node): boolean {
  return node.parent?.type === T.CallExpression && node.parent.callee !== node;
}

/** The mock of each member, or of the module's one value, where its code shows only functions and primitives. */
export function writtenMockOf({ loadTime }: Analysis, module: Module): string[] | string | undefined {
  const mockOf = (value: Node): string | undefined => {
    const made = loadTime.values.creationOf({ module, node: value });
    if (isPlainFunction(made)) return 'jest.fn()';
    return made.node.type === T.Literal && !('regex' in made.node) ? made.node.raw : undefined;
  };
  const members = namedExportsOf(module)?.exports.map(({ name, value }) => {
    const mock = isIdentifierName(name) ? mockOf(value) : undefined;
    return mock && `${name}: ${mock}`;
  });
  if (members) return members.every((each) => each !== undefined) ? members : undefined;
  const whole = module.exports.members.size === 0 ? wholeExportOf(module) : undefined;
  return whole && mockOf(whole.value);
}
