// Recognises functions that are called where they are written, and the statements that initialize a namespace.

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import type { Bindings } from '../syntax/bindings.js';
import { dottedName, type FunctionNode, isDirective, lastName, type Node } from '../syntax/nodes.js';
import { walk } from '../syntax/walk.js';

/** A statement that is one call, whose result is dropped or stored under one name. */
export interface CallStatement {
  statement: Node;
  call: TSESTree.CallExpression;
  /** What is called: the `f` of `f(…)`, `f.call(…)` or `f.apply(…)`. */
  fn: Node;
  /** The first argument of `.call` or `.apply`. */
  receiver?: Node;
  arguments: Node[];
  /** The `x` of `var x = …` or `x = …`, if the result is kept. */
  target?: Node;
}

/** A call of a function that is written in place. */
export interface Wrapper extends CallStatement {
  fn: TSESTree.FunctionExpression | TSESTree.ArrowFunctionExpression;
}

/** Undefined unless each argument is written out. */
export function readCall(statement: Node, call: Node | null | undefined, target?: Node): CallStatement | undefined {
  if (call?.type !== T.CallExpression || call.arguments.some(({ type }) => type === T.SpreadElement)) return undefined;
  const { callee } = call;
  const [receiver, ...rest] = call.arguments;
  const method = callee.type === T.MemberExpression ? lastName(callee) : undefined;
  return callee.type === T.MemberExpression && (method === 'call' || (method === 'apply' && rest.length === 0))
    ? { statement, call, target, fn: callee.object, receiver, arguments: rest }
    : { statement, call, target, fn: callee, arguments: call.arguments };
}

/** Reads a call that is bare, behind `!`, `+` or `void`, or assigned to one name. */
export function callAt(statement: Node): CallStatement | undefined {
  if (statement.type === T.VariableDeclaration) {
    const [{ id, init }, second] = statement.declarations;
    return second ? undefined : readCall(statement, init, id);
  }
  if (statement.type !== T.ExpressionStatement) return undefined;
  const { expression } = statement;
  if (expression.type === T.AssignmentExpression && expression.operator === '=')
    return readCall(statement, expression.right, expression.left);
  return readCall(statement, expression.type === T.UnaryExpression ? expression.argument : expression);
}

/** Async functions and generators do not count, since their bodies do not run to the end at once. */
export function wrapperAt(statement: Node): Wrapper | undefined {
  const call = callAt(statement);
  if (!call) return undefined;
  const { fn } = call;
  const isInPlace = fn.type === T.FunctionExpression || fn.type === T.ArrowFunctionExpression;
  return isInPlace && !fn.async && !fn.generator ? { ...call, fn } : undefined;
}

/** The only statement of a file or a block, ignoring directives and stray semicolons. */
export function soleStatementOf({ body }: TSESTree.Program | TSESTree.BlockStatement): Node | undefined {
  const statements: Node[] = body.filter((each) => !isDirective(each) && each.type !== T.EmptyStatement);
  return statements.length === 1 ? statements[0] : undefined;
}

/** The `return` after which nothing runs. */
export function finalReturnOf({ body }: FunctionNode): TSESTree.ReturnStatement | undefined {
  const last =
    body.type === T.BlockStatement
      ? body.body.findLast(({ type }) => type !== T.FunctionDeclaration && type !== T.EmptyStatement)
      : undefined;
  return last?.type === T.ReturnStatement ? last : undefined;
}

/** The references to the function's own `arguments`. An arrow function has none. */
export function argumentsUses(bindings: Bindings, { body }: FunctionNode): Node[] {
  return (
    bindings
      .scopeAt(body)
      .set.get('arguments')
      ?.references.map(({ identifier }) => identifier) ?? []
  );
}

/** Whether it refers to itself, as `(function tick() { setTimeout(tick); })()` does. */
export function usesOwnName(bindings: Bindings, { id }: FunctionNode): boolean {
  return id !== null && (bindings.variableOf(id)?.references.length ?? 0) > 0;
}
export interface NamespaceInitializer {
  name: string;
  statement: Node;
  /** It keeps an existing object, as `App || {}` does. */
  isGuarded: boolean;
}

const INITIALIZER_PARTS = new Set([
  T.VariableDeclaration,
  T.VariableDeclarator,
  T.ExpressionStatement,
  T.AssignmentExpression,
  T.LogicalExpression,
  T.IfStatement,
  T.BlockStatement,
  T.UnaryExpression,
  T.BinaryExpression,
  T.ConditionalExpression,
]);

/** Reads code that only makes sure that one global is an object, such as `var App = App || {}`. */
export function namespaceInitializerAt(statement: Node): NamespaceInitializer | undefined {
  const names = new Set<string>();
  const found = { objects: 0, guards: 0, others: 0 };
  walk(statement, (node) => {
    const name = dottedName(node)?.replace(/^(?:window|self|globalThis)\./, '');
    if (node.type === T.ObjectExpression && node.properties.length === 0) found.objects++;
    else if (
      name === 'undefined' ||
      (node.type === T.Literal && /^(?:undefined|object|null)$/.test(String(node.value)))
    )
      return false;
    else if (name !== undefined && !name.includes('.')) names.add(name);
    else if (!INITIALIZER_PARTS.has(node.type)) found.others++;
    if ('test' in node || ('operator' in node && /^(?:\|\||\?\?)=?$/.test(node.operator))) found.guards++;
    return INITIALIZER_PARTS.has(node.type);
  });
  const [name] = names;
  const isInitializer = name !== undefined && names.size === 1 && found.objects === 1 && found.others === 0;
  return isInitializer ? { name, statement, isGuarded: found.guards > 0 } : undefined;
}
