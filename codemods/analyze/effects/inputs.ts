import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { ALWAYS_CALLS_BACK } from '../../../src/core/graph/load-time-code.js';
import { isFunction, isWritten, lastName, type Node, propertyName } from '../../../src/core/syntax/nodes.js';
import { walk } from '../../../src/core/syntax/walk.js';

import { ANY } from './resources.js';
import type { Place, Values } from './values.js';

/** Also those that usually do. A lint rule must not report on these, and a migration must not ignore them. */
export const CALLS_BACK_AT_ONCE = new RegExp(`${ALWAYS_CALLS_BACK.source}|^(?:find\\w+|each|times|forOwn|describe)$`);
export const MUTATORS = /^(?:push|pop|shift|unshift|splice|sort|reverse|fill|set|add|delete|clear)$/;
export const CHANGES_FIRST_ARGUMENT = /^(?:assign|definePropert(?:y|ies)|setPrototypeOf|freeze|seal|deleteProperty)$/;

/** Stands for a change below an object's own properties. */
export const INSIDE = '';

/** What a function does, in its own body, with what it is given. */
export interface InputUse {
  /** The properties that it replaces on its receiver. */
  receiver: Set<string>;
  /** The same for its arguments. */
  arguments: Set<string>;
  callsBack: boolean;
}

function startsWithThis(node: Node): boolean {
  return node.type === T.MemberExpression ? startsWithThis(node.object) : node.type === T.ThisExpression;
}

export function inputUseOf(values: Values, { module, node: fn }: Place): InputUse {
  const use: InputUse = { receiver: new Set(), arguments: new Set(), callsBack: false };
  const isInput = (node: Node): boolean => values.originOf({ module, node }).kind === 'parameter';
  const change = (object: Node, property: string): void => {
    const origin = values.originOf({ module, node: object });
    if (origin.kind === 'parameter')
      (startsWithThis(object) ? use.receiver : use.arguments).add(origin.names.length > 0 ? INSIDE : property);
  };
  walk(fn, (node) => {
    if (node.type === T.MemberExpression && isWritten(node)) change(node.object, propertyName(node) ?? ANY);
    if (node.type === T.CallExpression) {
      const name = lastName(node.callee) ?? '';
      const receiver = node.callee.type === T.MemberExpression ? node.callee.object : undefined;
      if (receiver && MUTATORS.test(name)) change(receiver, INSIDE);
      if (node.arguments[0] && CHANGES_FIRST_ARGUMENT.test(name)) change(node.arguments[0], ANY);
      use.callsBack ||= (!receiver || /^(?:call|apply)$/.test(name)) && isInput(receiver ?? node.callee);
      use.callsBack ||= CALLS_BACK_AT_ONCE.test(name) && node.arguments.some(isInput);
    }
    return node === fn || !isFunction(node);
  });
  return use;
}
