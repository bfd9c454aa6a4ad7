// The calls by which AMD, UMD and System.register modules declare themselves.

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import type { Bindings } from '../syntax/bindings.js';
import { callOf, isDiscarded, isFunction, memberOf, type Node, propertyName } from '../syntax/nodes.js';
import { staticString } from '../syntax/static-string.js';

/** All that these need to know of a file's scopes. */
type FreeNames = Pick<Bindings, 'freeIdentifiers'>;

/** The ids for which the loader passes its own objects. A factory with no list of dependencies gets these, in this order. */
export const SPECIAL_IDS = ['require', 'exports', 'module'];

export interface Definition {
  call: TSESTree.CallExpression;
  id?: string;
  /** The array of what it depends on, or an expression that computes one. */
  list?: Node;
  factory?: Node;
}

function definitionOf(call: TSESTree.CallExpression): Definition {
  const id = call.arguments.length > 1 ? staticString(call.arguments[0]) : undefined;
  const [factory, list] = call.arguments.slice(id === undefined ? 0 : 1).toReversed();
  return { call, id, list, factory };
}

export function isTopLevelCall(call: Node): boolean {
  return isDiscarded(call) && call.parent?.parent?.type === T.Program;
}

/** Each top-level `define(…)`. */
export function amdDefinitions(bindings: FreeNames): Definition[] {
  return bindings
    .freeIdentifiers('define')
    .flatMap((node) => callOf(node) ?? [])
    .filter(isTopLevelCall)
    .map(definitionOf);
}

/** The references to the global function of an AMD loader, which has two names. */
export function loaderReferences(bindings: FreeNames): Node[] {
  return ['require', 'requirejs'].flatMap((name) => bindings.freeIdentifiers(name));
}

/** Each `require([…], …)`, at any depth, through the loader's global. */
export function amdRequests(bindings: FreeNames): TSESTree.CallExpression[] {
  return loaderReferences(bindings)
    .flatMap((node) => callOf(node) ?? [])
    .filter(({ arguments: [list, callback] }) => list?.type === T.ArrayExpression || isFunction(callback));
}

/** Each call of one method of the global `System`. */
export function systemCalls(bindings: FreeNames, method: 'register' | 'import'): TSESTree.CallExpression[] {
  return bindings.freeIdentifiers('System').flatMap((node) => {
    const member = memberOf(node);
    return member && propertyName(member) === method ? (callOf(member) ?? []) : [];
  });
}

/** The top-level `System.register(…)`. */
export function systemRegistration(bindings: FreeNames): Definition | undefined {
  const call = systemCalls(bindings, 'register').find(isTopLevelCall);
  return call && definitionOf(call);
}

/** The `typeof define`, `typeof module` or `typeof exports` by which a UMD file detects its module system. */
export function umdProbe(bindings: FreeNames): Node | undefined {
  return ['define', 'module', 'exports']
    .flatMap((name) => bindings.freeIdentifiers(name))
    .map(({ parent }) => parent)
    .find((parent) => parent?.type === T.UnaryExpression && parent.operator === 'typeof');
}
