// Functions that are called where they are written, and the namespaces that scripts open.

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { dottedName, isFunction, lastName, type Node } from '../syntax/nodes.js';
import { walk } from '../syntax/walk.js';

export interface Wrapper {
  statement: Node;
  call: TSESTree.CallExpression;
  fn: TSESTree.FunctionExpression | TSESTree.ArrowFunctionExpression;
  arguments: Node[];
  /** The `x` of `var x = …` or `x = …`, if the result is kept. */
  target?: Node;
}

function callParts(call: Node | null | undefined): Pick<Wrapper, 'call' | 'fn' | 'arguments'> | undefined {
  if (call?.type !== T.CallExpression || call.arguments.some(({ type }) => type === T.SpreadElement)) return undefined;
  const { callee } = call;
  const method = callee.type === T.MemberExpression ? lastName(callee) : undefined;
  const hasReceiver = method === 'call' || (method === 'apply' && call.arguments.length < 2);
  const fn = hasReceiver && callee.type === T.MemberExpression ? callee.object : callee;
  if (!isFunction(fn) || fn.async || fn.generator) return undefined;
  return {
    call,
    fn,
    arguments: call.arguments.slice(hasReceiver ? 1 : 0),
  };
}

/** Reads a statement that is one such call: bare, behind `!`, `+` or `void`, or assigned to one name. Async ones do not count. */
export function wrapperAt(statement: Node): Wrapper | undefined {
  let value: Node | null | undefined;
  let target: Node | undefined;
  if (statement.type === T.VariableDeclaration && statement.declarations.length === 1) {
    [{ id: target, init: value }] = statement.declarations;
  } else if (statement.type === T.ExpressionStatement) {
    value = statement.expression;
    if (value.type === T.UnaryExpression) value = value.argument;
    else if (value.type === T.AssignmentExpression && value.operator === '=') ({ left: target, right: value } = value);
  }
  const parts = callParts(value);
  return parts && { ...parts, statement, target };
}

export interface Opener {
  name: string;
  statement: Node;
  /** It leaves an object that is already there alone. */
  isGuarded: boolean;
}

const OPENER_PARTS = new Set([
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

/** Reads code that only makes sure that one global is an object: `var App = App || {}`, in any spelling. */
export function openerAt(statement: Node): Opener | undefined {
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
    else if (!OPENER_PARTS.has(node.type)) found.others++;
    if ('test' in node || ('operator' in node && /^(?:\|\||\?\?)=?$/.test(node.operator))) found.guards++;
    return OPENER_PARTS.has(node.type);
  });
  const [name] = names;
  const isOpener = name !== undefined && names.size === 1 && found.objects === 1 && found.others === 0;
  return isOpener ? { name, statement, isGuarded: found.guards > 0 } : undefined;
}
