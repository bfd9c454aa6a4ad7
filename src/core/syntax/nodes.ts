import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { staticString } from './static-string.js';
import { walk } from './walk.js';

export type Node = TSESTree.Node;
export type FunctionNode =
  TSESTree.ArrowFunctionExpression | TSESTree.FunctionDeclaration | TSESTree.FunctionExpression;
export type ClassNode = TSESTree.ClassDeclaration | TSESTree.ClassExpression;

export function isFunction(node: Node | null | undefined): node is FunctionNode {
  return (
    node?.type === T.FunctionExpression ||
    node?.type === T.ArrowFunctionExpression ||
    node?.type === T.FunctionDeclaration
  );
}

export function isClass(node: Node | null | undefined): node is ClassNode {
  return node?.type === T.ClassDeclaration || node?.type === T.ClassExpression;
}

export function contains(outer: Node, inner: Node): boolean {
  return outer.range[0] <= inner.range[0] && inner.range[1] <= outer.range[1];
}

/** The `b` of `a.b` or `a['b']`, and of `{ b: 1 }` or `{ 'b': 1 }`. */
export function propertyName(node: TSESTree.MemberExpression | { key: Node; computed: boolean }): string | undefined {
  const key = 'key' in node ? node.key : node.property;
  if (!node.computed && key.type === T.Identifier) return key.name;
  return key.type === T.Literal && typeof key.value === 'number' ? String(key.value) : staticString(key);
}

/** The `node.x` around `node`. */
export function memberOf(node: Node): TSESTree.MemberExpression | undefined {
  const { parent } = node;
  return parent?.type === T.MemberExpression && parent.object === node ? parent : undefined;
}

/** The `node(…)` around `node`. */
export function callOf(node: Node): TSESTree.CallExpression | undefined {
  const { parent } = node;
  return parent?.type === T.CallExpression && parent.callee === node ? parent : undefined;
}

/** The `node = …` around `node`. */
export function assignmentTo(node: Node): TSESTree.AssignmentExpression | undefined {
  const { parent } = node;
  return parent?.type === T.AssignmentExpression && parent.operator === '=' && parent.left === node
    ? parent
    : undefined;
}

/** The last name in `a.b.c` or `c`. */
export function lastName(node: Node): string | undefined {
  if (node.type === T.Identifier) return node.name;
  return node.type === T.MemberExpression ? propertyName(node) : undefined;
}

/** `a.b.c` as text, if it is only names. */
export function dottedName(node: Node): string | undefined {
  if (node.type !== T.MemberExpression) return lastName(node);
  const [object, name] = [dottedName(node.object), propertyName(node)];
  return object === undefined || name === undefined ? undefined : `${object}.${name}`;
}

/** Whether the expression is assigned to, updated or deleted. */
export function isWritten(node: Node): boolean {
  const { parent } = node;
  switch (parent?.type) {
    case T.AssignmentExpression:
    case T.AssignmentPattern:
    case T.ForInStatement:
    case T.ForOfStatement:
      return parent.left === node;
    case T.UpdateExpression:
    case T.ArrayPattern:
    case T.RestElement:
      return true;
    case T.UnaryExpression:
      return parent.operator === 'delete';
    case T.Property:
      return parent.value === node && parent.parent.type === T.ObjectPattern;
    default:
      return false;
  }
}

export function isDiscarded(expression: Node): boolean {
  return expression.parent?.type === T.ExpressionStatement;
}

export function isShorthandValue(node: Node): boolean {
  const holder =
    node.parent?.type === T.AssignmentPattern && node.parent.left === node ? node.parent.parent : node.parent;
  return holder?.type === T.Property && holder.shorthand;
}

export function* ancestorsOf(node: Node): Generator<Node> {
  for (let ancestor = node.parent; ancestor; ancestor = ancestor.parent) yield ancestor;
}

export function enclosingFunction(node: Node): FunctionNode | undefined {
  let ancestor = node.parent;
  while (ancestor && !isFunction(ancestor)) ancestor = ancestor.parent;
  return ancestor;
}

export function topLevelStatement(node: Node): Node {
  let statement = node;
  while (statement.parent?.parent) statement = statement.parent;
  return statement;
}

/** The call that runs a function where it is written: `(function () {})()`, with `.call` and `.apply` too. */
export function immediateCallOf(fn: Node): TSESTree.CallExpression | undefined {
  const member = memberOf(fn);
  return member && ['call', 'apply'].includes(propertyName(member) ?? '') ? callOf(member) : callOf(fn);
}

/** The `this` expressions that mean the receiver of `owner`, a function or the program. */
export function ownThisExpressions(owner: FunctionNode | TSESTree.Program): TSESTree.ThisExpression[] {
  const found: TSESTree.ThisExpression[] = [];
  walk(owner, (node) => {
    if (node.type === T.ThisExpression) found.push(node);
    const bindsThis =
      node.type === T.FunctionExpression || node.type === T.FunctionDeclaration || node.type === T.ClassBody;
    return node === owner || !bindsThis;
  });
  return found;
}

/** The `return` statements that leave `owner`. */
export function ownReturns(owner: FunctionNode | TSESTree.Program): TSESTree.ReturnStatement[] {
  const found: TSESTree.ReturnStatement[] = [];
  walk(owner, (node) => {
    if (node.type === T.ReturnStatement) found.push(node);
    return node === owner || !(isFunction(node) || node.type.endsWith('Expression'));
  });
  return found;
}

export function isDirective(node: Node): node is TSESTree.ExpressionStatement {
  return node.type === T.ExpressionStatement && typeof node.directive === 'string';
}

export function isUseStrict(node: Node): boolean {
  return isDirective(node) && node.directive === 'use strict';
}

/** Whether only the truth of the expression matters. */
export function isTested(node: Node): boolean {
  const { parent } = node;
  if (parent?.type === T.UnaryExpression) return parent.operator === '!';
  if (parent?.type === T.LogicalExpression) {
    return (
      parent.operator !== '??' &&
      (isTested(parent) || (parent.left === node && parent.parent.type === T.ExpressionStatement))
    );
  }
  return parent !== undefined && 'test' in parent && parent.type !== T.SwitchCase && parent.test === node;
}
