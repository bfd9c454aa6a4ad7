import type { ScopeManager } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { isGlobal } from './find-variable.js';
import { dottedName, isWritten, type Node, propertyName } from './nodes.js';
import { staticString } from './static-string.js';

/** Property names from an object inwards. Undefined stands for one that is computed. */
export type PropertyPath = (string | undefined)[];

export interface PropertyWrite {
  /** The member that is assigned, or the call that writes. */
  node: Node;
  path: PropertyPath;
  isDeletion: boolean;
}

/** The builtins that write to their first argument, and how each is told which properties. */
const WRITERS = new Map<string, 'key' | 'objects' | 'prototype'>([
  ['Object.assign', 'objects'],
  ['Object.defineProperties', 'objects'],
  ['Object.defineProperty', 'key'],
  ['Object.setPrototypeOf', 'prototype'],
  ['Reflect.set', 'key'],
  ['Reflect.defineProperty', 'key'],
  ['Reflect.deleteProperty', 'key'],
  ['Reflect.setPrototypeOf', 'prototype'],
]);

const WRAPPERS = new Set([
  T.ChainExpression,
  T.TSAsExpression,
  T.TSNonNullExpression,
  T.TSSatisfiesExpression,
  T.TSTypeAssertion,
]);

/** The expression inside any casts. */
export function unwrapped(node: Node): Node {
  return WRAPPERS.has(node.type) ? unwrapped((node as TSESTree.TSAsExpression).expression) : node;
}

/** Whether `outer` may have the value of `inner`, which is directly inside it. */
function passesOn(outer: Node, inner: Node): boolean {
  if (outer.type === T.ConditionalExpression) return outer.test !== inner;
  if (outer.type === T.LogicalExpression) return outer.operator !== '&&' || outer.right === inner;
  return WRAPPERS.has(outer.type);
}

function keysOf(source: Node): PropertyPath {
  if (source.type !== T.ObjectExpression) return [undefined];
  return source.properties.map((property) => (property.type === T.Property ? propertyName(property) : undefined));
}

function writesByCall(call: TSESTree.CallExpression, path: PropertyPath, scopes: ScopeManager): PropertyWrite[] {
  const { callee } = call;
  if (callee.type !== T.MemberExpression || callee.object.type !== T.Identifier) return [];
  const name = dottedName(callee) ?? '';
  const kind = WRITERS.get(name);
  if (!kind || !isGlobal(scopes, callee.object)) return [];
  const rest = call.arguments.slice(1);
  const keys = { key: [staticString(rest[0])], objects: rest.flatMap(keysOf), prototype: ['__proto__'] }[kind];
  return keys.map((key) => ({ node: call, path: [...path, key], isDeletion: name === 'Reflect.deleteProperty' }));
}

/** The constants that a declaration makes of an object or of its properties. */
function aliasesIn(pattern: Node, path: PropertyPath): [Node, PropertyPath][] {
  if (pattern.type === T.Identifier) return [[pattern, path]];
  if (pattern.type !== T.ObjectPattern) return [];
  return pattern.properties.flatMap((property) =>
    property.type === T.Property ? aliasesIn(property.value, [...path, propertyName(property)]) : [],
  );
}

/** Adds the writes to properties of the object that `use` names, at any depth, and through constants that hold it. */
function collect(use: Node, start: PropertyPath, scopes: ScopeManager, writes: PropertyWrite[], seen: Set<Node>): void {
  let node = use;
  let parent = node.parent;
  const members: TSESTree.MemberExpression[] = [];
  for (; parent; node = parent, parent = node.parent) {
    if (parent.type === T.MemberExpression && parent.object === node) members.push(parent);
    else if (!passesOn(parent, node)) break;
  }
  const pathHere = (): PropertyPath => [...start, ...members.map(propertyName)];

  if (members.length > 0 && isWritten(node)) {
    writes.push({ node, path: pathHere(), isDeletion: parent?.type === T.UnaryExpression });
  } else if (parent?.type === T.CallExpression && parent.arguments[0] === node) {
    if (parent.callee.type === T.MemberExpression) writes.push(...writesByCall(parent, pathHere(), scopes));
  } else if (parent?.type === T.VariableDeclarator && parent.init === node && !seen.has(parent)) {
    seen.add(parent);
    const variables = scopes.getDeclaredVariables(parent);
    for (const [name, path] of aliasesIn(parent.id, pathHere())) {
      const references = variables.find(({ identifiers }) => identifiers[0] === name)?.references ?? [];
      if (references.some((reference) => reference.isWrite() && !reference.init)) continue;
      for (const { identifier, init } of references) if (!init) collect(identifier, path, scopes, writes, seen);
    }
  }
}

/** The writes to properties of an object, given the places that name it. */
export function propertyWrites(uses: readonly { identifier: Node }[], scopes: ScopeManager): PropertyWrite[] {
  const writes: PropertyWrite[] = [];
  const seen = new Set<Node>();
  for (const { identifier } of uses) {
    // Most uses are plain calls, and this runs for every one.
    const { parent } = identifier;
    if ((parent?.type === T.CallExpression || parent?.type === T.NewExpression) && parent.callee === identifier)
      continue;
    collect(identifier, [], scopes, writes, seen);
  }
  return writes;
}
