// Fake timers, and the time that a test may take.

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { ancestorsOf, lastName, propertyName, topLevelStatement } from '../../../src/core/syntax/nodes.js';
import { staticString } from '../../../src/core/syntax/static-string.js';
import { isTestCallback } from '../../read/test-callbacks.js';
import { startWithComments } from '../../rewrite/header.js';

import type { TestEditor } from './test-editor.js';

export const HOOK_TIMEOUT = 10_000;
const FAKED = [
  'setTimeout',
  'clearTimeout',
  'setImmediate',
  'clearImmediate',
  'setInterval',
  'clearInterval',
  'Date',
  'hrtime',
  'performance',
];
export const LEGACY_TIMERS = 'Vitest has no legacy fake timers.';

/** Vitest's list for Jest's `doNotFake`. It leaves `nextTick` and `queueMicrotask` alone anyway. */
export function timersToFake(doNotFake: (string | undefined)[]): string[] {
  return FAKED.filter((name) => !doNotFake.includes(name));
}

function rewriteTimerOption(edits: TestEditor, option: TSESTree.Property): void {
  const { editor } = edits;
  const { key, value, shorthand } = option;
  const code = edits.textOf(value);
  switch (propertyName(option)) {
    case 'timerLimit':
      editor.replace(key.range, shorthand ? `loopLimit: ${code}` : 'loopLimit');
      break;
    case 'advanceTimers':
      editor.replace(option.range, `shouldAdvanceTime: ${/^\d/.test(code) ? `true, advanceTimeDelta: ${code}` : code}`);
      break;
    case 'doNotFake': {
      if (value.type !== T.ArrayExpression) throw edits.obstacle(option, 'This list of timers is computed.');
      const names = timersToFake(value.elements.map((each) => staticString(each)));
      editor.replace(option.range, `toFake: [${names.map((name) => edits.quote(name)).join(', ')}]`);
      break;
    }
    case 'legacyFakeTimers':
      if (code !== 'false') throw edits.obstacle(option, LEGACY_TIMERS);
      editor.replace(option.range, 'shouldAdvanceTime: false');
      break;
    default:
  }
}

/** Jest gave all tests of a file the last timeout that was set before they ran. Vitest gives each the one set before it is declared. */
function rewriteTimeouts(edits: TestEditor): void {
  const { editor, syntax } = edits;
  const tests = syntax.all(T.CallExpression).filter((call) => call.arguments.some(isTestCallback));
  const hasHooks =
    tests.some(({ callee }) => /^(?:before|after)/.test(lastName(callee) ?? '')) ||
    !edits.context.move.tests.includes(edits.file);
  const calls = edits.callsOf('jest.setTimeout');
  const last = calls.findLast((call) => ![...ancestorsOf(call)].some(isTestCallback));
  for (const call of calls) {
    const [time] = call.arguments;
    if (!time) continue;
    const code = edits.textOf(time);
    const setsHooks = hasHooks && !(time.type === T.Literal && Number(time.value) <= HOOK_TIMEOUT);
    const setting = `jest.setConfig({ testTimeout: ${code}${setsHooks ? `, hookTimeout: ${code}` : ''} })`;
    const first = tests.find(({ range }) => range[0] < call.range[0]);
    const canMove = call.parent.type === T.ExpressionStatement && !/[a-z]/i.test(code);
    if (call === last && first && canMove) {
      editor.insertAfter(
        startWithComments(edits, topLevelStatement(first)),
        edits.lines([setting]) + edits.paragraphBreak,
      );
      editor.removeStatement(call.parent.range);
    } else {
      editor.replace(call.range, setting);
    }
  }
}

export function rewriteTimers(edits: TestEditor): void {
  for (const call of edits.callsOf('jest.useFakeTimers')) {
    const [options] = call.arguments;
    if (staticString(options) === 'legacy') throw edits.obstacle(call, LEGACY_TIMERS);
    if (options?.type === T.Literal) edits.editor.remove(options.range);
    for (const option of options?.type === T.ObjectExpression ? options.properties : [])
      if (option.type === T.Property) rewriteTimerOption(edits, option);
  }
  for (const call of edits.callsOf('jest.now')) edits.editor.replace(call.callee.range, 'Date.now');
  rewriteTimeouts(edits);
}
