// Tests and hooks. Vitest gives them no `done` and no `this`, and calls a function that a hook returns.
// https://vitest.dev/guide/migration/jest#done-callback

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { readsOf, soleValueOf } from '../../../src/core/syntax/bindings.js';
import { freshName } from '../../../src/core/syntax/identifiers.js';
import {
  callOf,
  contains,
  type FunctionNode,
  isFunction,
  lastName,
  memberOf,
  type Node,
  ownReturns,
  ownThisExpressions,
  propertyName,
} from '../../../src/core/syntax/nodes.js';
import { withParentheses } from '../../../src/core/syntax/tokens.js';
import { indentationAt, startsLine } from '../../../src/core/text/lines.js';
import { doneParameterOf, isTestCallback } from '../../read/test-callbacks.js';

import type { TestEditor } from './test-editor.js';

/** `/x/.test(fn)` is no test. */
function isGivenToJest({ syntax }: TestEditor, callback: Node): boolean {
  let root: Node | undefined = callback.parent;
  while (
    root?.type === T.CallExpression ||
    root?.type === T.MemberExpression ||
    root?.type === T.TaggedTemplateExpression
  )
    root = root.type === T.CallExpression ? root.callee : root.type === T.MemberExpression ? root.object : root.tag;
  const [definition] = (root && syntax.bindings.variableOf(root)?.defs) ?? [];
  if (!definition || definition.parent?.type === T.ImportDeclaration) return isTestCallback(callback);
  // `const testOnUnix = isWindows ? test.skip : test`
  const isAlias = (use: Node): boolean =>
    contains(definition.node, use) && !callOf(use) && !(memberOf(use) && callOf(use.parent ?? use));
  return isFunction(callback) && ['it', 'test'].flatMap((name) => syntax.bindings.freeIdentifiers(name)).some(isAlias);
}

/** The start of the promise, and the function that settles it as `done` did. */
function promiseFor(edits: TestEditor, fn: Node): { start: string; settle: string } {
  const isFree = (name: string): boolean =>
    !edits.syntax
      .all(T.Identifier)
      .some((each) => each.name === name && contains(fn, each) && !memberOf(each)?.computed && isVariable(each));
  const [resolve, reject] = [freshName(['resolve', 'pass'], isFree), freshName(['reject', 'rejectTest'], isFree)];
  return {
    start: `new Promise${edits.isTypeScript ? '<void>' : ''}((${resolve}, ${reject}) => `,
    settle: `(error${edits.isTypeScript ? '?: unknown' : ''}) => (error ? ${reject}(error) : ${resolve}())`,
  };
}

function isVariable(node: TSESTree.Identifier): boolean {
  return node.parent.type !== T.MemberExpression || node.parent.object === node;
}

function rewriteDone(edits: TestEditor, fn: FunctionNode, parameter: Node, context: string | undefined): void {
  const { editor, syntax, style, text } = edits;
  const variable = syntax.bindings.variableOf(parameter);
  if (!variable) throw edits.obstacle(parameter, 'Vitest has no `done` callback, and this one cannot be rewritten.');
  const reads = readsOf(variable);
  for (const member of reads.flatMap((read) => memberOf(read) ?? []))
    if (propertyName(member) === 'fail') editor.replace(member.range, variable.name);
  const { body } = fn;
  const [start, end] = withParentheses(text, body.range, [parameter.range[1] + 1, fn.range[1]]);
  const others = context === undefined ? fn.params.slice(0, -1).map((each) => edits.textOf(each)) : [context];
  const head = (promise: string): string =>
    `(${others.join(', ')}) => ${fn.async ? promise.replace(/\((?=\()/, '(async ') : promise}`;
  const neverFails = reads.every((read) => callOf(read)?.arguments.length === 0);
  if (neverFails) {
    editor.replace(
      [fn.range[0], start],
      head(`new Promise${edits.isTypeScript ? '<void>' : ''}((${variable.name}) => `),
    );
    editor.insertAfter(end, ')');
  } else {
    const promise = promiseFor(edits, fn);
    const declaration = edits.lines([`const ${variable.name} = ${promise.settle}`]);
    const [first] = body.type === T.BlockStatement ? body.body : [];
    const isBelow = first && startsLine(text, first.range[0]);
    const gap = isBelow
      ? style.newline + indentationAt(text, first.range[0])
      : first
        ? ' '
        : edits.breakAt(fn) + style.indent;
    editor.replace(
      [fn.range[0], first ? start + 1 : start],
      `${head(promise.start)}{${gap}${declaration}${first ? '' : gap}`,
    );
    editor.insertAfter(end, first ? ')' : `${style.semicolon}${edits.breakAt(fn)}})`);
  }
}

/** Whether the value may be a function, which Vitest would call after the tests. A promise still has to be returned. */
function mayBeFunction(value: Node): boolean {
  if (value.type === T.AssignmentExpression || isFunction(value)) return true;
  return (
    value.type === T.CallExpression && /^(?:fn|spyOn|mock[A-Z]\w*|use|express)$/.test(lastName(value.callee) ?? '')
  );
}

function dropHookResult(edits: TestEditor, fn: FunctionNode): void {
  const { editor, text, style } = edits;
  const { body } = fn;
  if (body.type === T.BlockStatement) {
    const last = body.body.at(-1);
    for (const { argument, range } of ownReturns(fn).filter((each) => each === last))
      if (argument && !isFunction(argument) && mayBeFunction(argument))
        editor.remove([range[0], range[0] + 'return '.length]);
  } else if (mayBeFunction(body) && !isFunction(body)) {
    const arrow = text.lastIndexOf('=>', body.range[0]) + '=>'.length;
    const isPattern = text[body.range[0]] === '{';
    editor.replace([arrow, body.range[0]], ` {${edits.breakAt(fn)}${style.indent}${isPattern ? '(' : ''}`);
    editor.replace([body.range[1], fn.range[1]], `${isPattern ? ')' : ''}${style.semicolon}${edits.breakAt(fn)}}`);
  }
}

/** For `beforeEach(connect)`, where the function is declared elsewhere in the file. */
function rewriteNamedCallback(edits: TestEditor, name: Node): void {
  const variable = edits.syntax.bindings.variableOf(name);
  const fn = soleValueOf(variable) ?? variable?.defs[0]?.node;
  const isTable = name.parent?.type === T.CallExpression && /Call|Tagged/.test(name.parent.callee.type);
  if (!isFunction(fn) || fn.params.length === 0 || isTable) return;
  const { start, settle } = promiseFor(edits, name);
  edits.editor.replace(name.range, `() => ${start}${edits.textOf(name)}(${settle}))`);
}

/** Jest gave a test and its hooks one object as `this`, and Vitest gives it as their argument. Gives that parameter's name. */
function replaceThis(edits: TestEditor, { callee }: TSESTree.CallExpression, fn: FunctionNode): string | undefined {
  const uses = fn.type === T.FunctionExpression ? ownThisExpressions(fn) : [];
  if (!uses[0]) return undefined;
  if (edits.isTypeScript || /Call|Tagged/.test(callee.type) || lastName(callee)?.endsWith('All'))
    throw edits.obstacle(uses[0], 'Vitest has nothing to put in the place of this `this`.');
  const name = freshName(['context', 'testContext'], (each) => edits.isFree(each, 'anywhere'));
  for (const { range } of uses) edits.editor.replace(range, name);
  if (fn.params.length === 0) edits.editor.insertAfter(edits.text.indexOf('(', fn.range[0]) + 1, name);
  return name;
}

export function rewriteCallbacks(edits: TestEditor): void {
  for (const call of edits.syntax.all(T.CallExpression)) {
    const isTable = lastName(call.callee) === 'each';
    for (const callback of call.arguments.filter((each) => !isTable && isGivenToJest(edits, each))) {
      if (callback.type === T.Identifier) rewriteNamedCallback(edits, callback);
      if (!isFunction(callback)) continue;
      const context = replaceThis(edits, call, callback);
      const done = doneParameterOf(callback);
      if (done) rewriteDone(edits, callback, done, context);
      else if (lastName(call.callee)?.startsWith('before')) dropHookResult(edits, callback);
    }
  }
}
