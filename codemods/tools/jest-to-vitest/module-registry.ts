// The calls that load modules or reset them. Jest's are synchronous, and Vitest's have to be awaited.

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { camelCase, capitalize } from '../../../src/core/syntax/identifiers.js';
import {
  callOf,
  contains,
  isDiscarded,
  isFunction,
  memberOf,
  type Node,
  ownReturns,
  topLevelStatement,
} from '../../../src/core/syntax/nodes.js';
import { dedent } from '../../../src/core/text/reindent.js';
import { type AsyncChange, asyncChangeFor, isSuiteCallback } from '../../read/test-callbacks.js';
import { usageOf } from '../../read/usage.js';
import { awaitAround, makeAsync } from '../../rewrite/await.js';
import { startWithComments } from '../../rewrite/header.js';
import { type MockCall, readMockCalls } from '../jest/mock-calls.js';

import { actsInPlace } from './constraints.js';
import { specifierFor } from './mock-factories.js';
import type { TestEditor } from './test-editor.js';

/** Vitest itself waits for the callback of such a call. */
function waitsByItself(calls: MockCall[], call: Node): boolean {
  const isSuite = call.type === T.CallExpression && call.arguments.some(isSuiteCallback);
  return isSuite || calls.some(({ node, kind }) => node === call && kind === 'mock');
}

/** The code that loads the module, and what follows it for the value that Jest gave. */
function loadingOf(edits: TestEditor, { node, kind, specifier }: MockCall): { code: string; member: string } {
  const { context, file, syntax } = edits;
  if (specifier === undefined) throw edits.obstacle(node, 'What this call loads is known only at run time.');
  const mocked = context.modules.resolve(file, specifier);
  const name = specifierFor(edits, mocked);
  const isBuiltinObject =
    mocked.target.kind === 'builtin' &&
    (kind === 'automock' || callOf(node) !== undefined || usageOf([node], syntax.bindings).writes.size > 0);
  const member = isBuiltinObject || context.modules.isDefault(mocked) ? '.default' : '';
  const isMocked = context.modules.mockCallsOf(file).some((call) => call.kind === 'mock' && call.key === mocked.key);
  if (kind === 'mocked') return { code: `${isMocked ? 'import' : 'jest.importMock'}(${name})`, member };
  const given = node.typeArguments && member === '' ? edits.textOf(node.typeArguments) : undefined;
  const needsType = edits.isTypeScript && (member !== '' || node.parent.type !== T.SpreadElement);
  const isTyped = mocked.own !== undefined || member === '';
  const type =
    given ?? (needsType ? `<${isTyped ? `typeof import(${name})` : `{ default: typeof import(${name}) }`}>` : '');
  return { code: `jest.importActual${type}(${name})`, member };
}

/** For a call in a function that cannot wait: the module is loaded above, in the factory or at the top level. */
function loadAbove(edits: TestEditor, calls: MockCall[], call: MockCall, value: string): void {
  const { node, kind, specifier = '' } = call;
  const factory = calls.find((each) => each.factory && contains(each.factory, node))?.factory;
  const body = isFunction(factory) && factory.body.type === T.BlockStatement ? factory.body.body : [];
  const statement = factory ? body.find((each) => contains(each, node)) : topLevelStatement(node);
  if (!statement) throw edits.obstacle(node, 'Vitest loads a module asynchronously, and this function cannot wait.');
  if (isFunction(factory) && !factory.async && !edits.editor.isReplaced(factory.range[0]))
    edits.editor.replace([factory.range[0], factory.range[0] + 1], `async ${edits.text.charAt(factory.range[0])}`);
  const stem = capitalize(camelCase(specifier.replace(/^.*\/|\.\w+$/g, '')));
  const name = edits.claimOneOf([(kind === 'actual' ? 'actual' : 'mocked') + stem], 'anywhere');
  edits.editor.replace(node.range, name);
  edits.editor.insertAfter(
    startWithComments(edits, statement),
    edits.lines([`const ${name} = ${value}`]) + (factory ? edits.breakAt(statement) : edits.paragraphBreak),
  );
}

/** `requireActual`, `requireMock` and `createMockFromModule`. */
export function awaitModules(edits: TestEditor): void {
  const { syntax, editor } = edits;
  const calls = readMockCalls(syntax);
  const changes: AsyncChange[] = [];
  const waiting = (call: Node): boolean => calls.some(({ node }) => node === call) || waitsByItself(calls, call);
  for (const call of calls.filter(({ kind }) => /^(?:actual|mocked|automock)$/.test(kind))) {
    const { node, kind } = call;
    if (!edits.context.modules.isModule(edits.file))
      throw edits.obstacle(node, 'This file stays CommonJS, and cannot wait for a module.');
    const { code, member } = loadingOf(edits, call);
    const change = asyncChangeFor(syntax, node, waiting);
    const plain = member === '' ? `await ${code}` : `(await ${code})${member}`;
    const isSpread = node.parent.type === T.SpreadElement && member === '';
    const value = kind === 'automock' ? `jest.mockObject(${plain})` : plain;
    if (!change) loadAbove(edits, calls, call, value);
    else if (kind === 'automock') editor.replace(node.range, value);
    else editor.replace(node.range, isSpread ? `(${plain})` : awaitAround(edits, node, member).join(code));
    if (change) changes.push(change);
  }
  const isPending = (fn: Node): boolean => !editor.isReplaced(fn.range[0]);
  makeAsync(
    edits,
    changes.map((each) => ({ ...each, functions: new Set([...each.functions].filter(isPending)) })),
  );
}

/** The callback's statements take the place of the call, unless their names or a `return` need the function. */
function rewriteIsolation(edits: TestEditor, node: TSESTree.CallExpression): void {
  const { editor, syntax, style } = edits;
  const [callback] = node.arguments;
  const statement = node.parent.type === T.AwaitExpression ? node.parent.parent : node.parent;
  if (!isFunction(callback) || statement.type !== T.ExpressionStatement || !/Program|Block/.test(statement.parent.type))
    throw edits.obstacle(node, 'Vitest has no `isolateModules`, and this call cannot be written without it.');
  const reset = edits.lines(['jest.resetModules()']) + edits.breakAt(statement);
  const { body } = callback;
  const [first, last] = body.type === T.BlockStatement ? [body.body[0], body.body.at(-1)] : [];
  const declared = syntax.bindings.scopes.find(({ block }) => block === callback)?.variables ?? [];
  const isUsedOutside = ({ name }: { name: string }): boolean =>
    syntax
      .all(T.Identifier)
      .some((each) => each.name === name && contains(statement.parent, each) && !contains(callback, each));
  if (first && last && ownReturns(callback).length === 0 && !declared.some(isUsedOutside)) {
    editor.replace([statement.range[0], startWithComments(edits, first)], reset);
    editor.replace([last.range[1], statement.range[1]], edits.text.slice(last.range[1], body.range[1] - 1).trimEnd());
    dedent(editor, callback, [first.range[0], last.range[1]], style.indent);
    return;
  }
  editor.insertBefore(statement.range[0], reset + (style.semicolon === '' && statement === node.parent ? ';' : ''));
  editor.replace([node.range[0], callback.range[0]], '(');
  editor.replace([callback.range[1], node.range[1]], ')()');
}

/** Vitest moves each `vi.mock` to the top of the file, where Babel moved it to the top of its block. */
function rewriteNestedMock(edits: TestEditor, { node, kind }: MockCall): void {
  const { editor, syntax } = edits;
  edits.renameMethod(node, kind === 'mock' ? 'doMock' : 'doUnmock');
  const statement = node.parent.type === T.AwaitExpression ? node.parent.parent : node.parent;
  const siblings = statement.parent?.type === T.BlockStatement ? statement.parent.body : [];
  const loads = syntax.all(T.ImportExpression).filter(({ range }) => range[1] < node.range[0]);
  const loading = siblings.find((each) => loads.some((load) => contains(each, load)));
  if (!loading) return;
  edits.afterwards.push(() => {
    const code = editor
      .toString()
      .slice(editor.offsetAfter(statement.range[0]), editor.offsetAfter(statement.range[1]));
    editor.insertAfter(startWithComments(edits, loading), code + edits.breakAt(loading));
    editor.removeStatement(statement.range);
  });
}

export function rewriteRegistryCalls(edits: TestEditor): void {
  const calls = readMockCalls(edits.syntax);
  for (const { argument, range } of edits.syntax.all(T.AwaitExpression))
    if (waitsByItself(calls, argument)) edits.editor.remove([range[0], argument.range[0]]);
  for (const call of calls) {
    const { node, name, kind, isHoisted } = call;
    if (name.startsWith('isolate')) rewriteIsolation(edits, node);
    else if (kind !== 'reset' && !isDiscarded(node) && memberOf(node))
      throw edits.obstacle(node, `Vitest cannot chain a call to \`${name}\`.`);
    else if (isHoisted && kind !== 'other' && isNested(call)) rewriteNestedMock(edits, call);
  }
}

function isNested(call: MockCall): boolean {
  const { parent } = call.node;
  return parent.type === T.AwaitExpression ? parent.parent.parent?.type !== T.Program : actsInPlace(call);
}
