import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { isDiscarded, enclosingFunction } from '../../../src/core/syntax/nodes.js';
import { isSuiteCallback, isTestCallback } from '../../read/test-callbacks.js';

import type { TestEditor } from './test-editor.js';

/**
 * `jest.retryTimes` held for the whole file. Vitest takes the number as an option of each outermost suite or
 * test. Gives the globals that now take it: a linter that knows only Jest leaves them alone once they are imported.
 */
export function rewriteRetries(edits: TestEditor): string[] {
  const { context, editor, file, syntax } = edits;
  const calls = edits.callsOf('jest.retryTimes');
  const [call] = calls;
  if (!call) return [];
  const [count] = call.arguments;
  const tests = syntax.all(T.CallExpression).filter((each) => {
    const callback = each.arguments[1];
    return callback && !enclosingFunction(each) && (isSuiteCallback(callback) || isTestCallback(callback));
  });
  const fits =
    calls.length === 1 &&
    isDiscarded(call) &&
    context.move.tests.includes(file) &&
    tests.every((each) => each.arguments.length === 2);
  if (!fits || count?.type !== T.Literal)
    throw edits.obstacle(call, 'Vitest takes retries as an option of a test, and this call cannot be turned into one.');
  editor.removeStatement(edits.rangeOf(call.parent));
  for (const { range } of tests.flatMap((each) => each.arguments.slice(1)))
    editor.insertBefore(range[0], `{ retry: ${count.raw} }, `);
  return tests.map(({ callee }) => edits.textOf(callee).replace(/\W[^]*/, ''));
}
