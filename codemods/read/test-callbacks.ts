// A test runner waits for its tests and hooks, so those may become async, and so may the helpers that only they call.

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { isReassigned, readsOf } from '../../src/core/syntax/bindings.js';
import {
  ancestorsOf,
  callOf,
  contains,
  enclosingFunction,
  type FunctionNode,
  lastName,
  type Node,
} from '../../src/core/syntax/nodes.js';
import type { Syntax } from '../../src/core/syntax/syntax.js';

const AWAITED = /^(?:[fx]?it|x?test|specify|(?:before|after)(?:Each|All)?)$/;
const CALLBACK_PARAMETER = /^(?:done|cb|callback|next)$/;

/** What has to change for one `await` to be written. */
export interface AsyncChange {
  /** The functions that become async. */
  functions: Set<FunctionNode>;
  /** The calls that then have to be awaited. */
  calls: Set<TSESTree.CallExpression>;
}

/** The `test` of `test.only.each(table)`. */
function firstName(callee: Node): string | undefined {
  if (callee.type === T.MemberExpression) return firstName(callee.object);
  if (callee.type === T.TaggedTemplateExpression) return firstName(callee.tag);
  return callee.type === T.CallExpression ? firstName(callee.callee) : lastName(callee);
}

function callTaking({ parent }: Node, isCallee: (callee: Node) => boolean): TSESTree.CallExpression | undefined {
  return parent?.type === T.CallExpression && isCallee(parent.callee) ? parent : undefined;
}

/** Whether the function is a test or a hook. */
export function isTestCallback(fn: Node): boolean {
  return callTaking(fn, (callee) => AWAITED.test(firstName(callee) ?? '')) !== undefined;
}

/** Whether the function is the body of a suite, which runs as its file loads. */
export function isSuiteCallback(fn: Node): boolean {
  return callTaking(fn, (callee) => /^(?:[fx]?describe|context|suite)$/.test(firstName(callee) ?? '')) !== undefined;
}

/** The parameter by which a test says that it has ended. Those of a table's test are its data. */
export function doneParameterOf({ params, parent }: FunctionNode): Node | undefined {
  const hasTable = parent.type === T.CallExpression && /^(?:Call|TaggedTemplate)Expression$/.test(parent.callee.type);
  const last = params.at(-1);
  return last && (!hasTable || CALLBACK_PARAMETER.test(lastName(last) ?? '')) ? last : undefined;
}

/** The calls of a function that the file only ever calls. */
function callsOf({ bindings }: Syntax, fn: FunctionNode): TSESTree.CallExpression[] | undefined {
  const id =
    fn.type === T.FunctionDeclaration ? fn.id : fn.parent.type === T.VariableDeclarator ? fn.parent.id : undefined;
  const variable = id ? bindings.variableOf(id) : undefined;
  const calls = variable && !isReassigned(variable) ? readsOf(variable).map(callOf) : undefined;
  return calls?.every((call) => call !== undefined) ? calls : undefined;
}

/**
 * How `await` can be written at a node of a test file, if it can. `hasAsyncForm` tells the calls that run a callback at
 * once, and that can be made to wait for it.
 */
export function asyncChangeFor(
  syntax: Syntax,
  place: Node,
  hasAsyncForm: (call: TSESTree.CallExpression) => boolean = () => false,
): AsyncChange | undefined {
  const change: AsyncChange = { functions: new Set(), calls: new Set() };
  const pending = new Set([place]);
  for (const node of pending) {
    const fn = enclosingFunction(node);
    const isInClass = [...ancestorsOf(node)].some(({ type }) => type === T.ClassBody);
    if (isInClass || (fn && (fn.generator || !contains(fn.body, node)))) return undefined;
    if (!fn || fn.async) continue;
    change.functions.add(fn);
    if (isTestCallback(fn) && !doneParameterOf(fn)) continue;
    const calls = fn.parent.type === T.CallExpression && hasAsyncForm(fn.parent) ? [fn.parent] : callsOf(syntax, fn);
    if (!calls) return undefined;
    for (const call of calls) pending.add(call);
    for (const call of calls) change.calls.add(call);
  }
  return change;
}
