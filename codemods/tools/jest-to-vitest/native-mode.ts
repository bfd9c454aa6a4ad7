// When Jest ran ES modules itself, `jest.mock` acted only on `require`, and `unstable_mockModule` only on imports.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { contains, isDiscarded } from '../../../src/core/syntax/nodes.js';
import { jest } from '../../../src/tools/jest.js';
import { readMockCalls, targetKey } from '../jest/mock-calls.js';
import { hasModulesFlag } from '../jest/set-up.js';

import type { TestEditor } from './test-editor.js';

/** Vitest has one mock for both, so this takes out the calls that only repeated another, or did nothing. */
export function dropIdleMocks(edits: TestEditor): void {
  const { context, file, syntax, editor } = edits;
  const { project, modules } = context.analysis;
  const calls = readMockCalls(syntax);
  for (const node of edits.callsOf('jest.unstable_mockModule')) {
    const passesOn = calls.some((call) => call.kind === 'mocked' && contains(node, call.node));
    if (passesOn && isDiscarded(node)) editor.removeStatement(edits.rangeOf(node.parent));
  }
  const ranNatively =
    modules.get(file)?.format === 'module' &&
    project.tools.useOf(jest, project.packageOf(file)).allRuns.some(hasModulesFlag);
  if (!ranNatively) return;
  const required = [...modules.values()].flatMap(({ requires }) => requires).map(targetKey);
  for (const { node, kind, specifier = '' } of calls) {
    const { key } = context.modules.resolve(file, specifier);
    const isUsed = calls.some(
      (call) => call.kind === 'mocked' && context.modules.resolve(file, call.specifier ?? '').key === key,
    );
    if (kind === 'mock' && !isUsed && !required.includes(key) && node.parent.type === T.ExpressionStatement)
      editor.removeStatement(edits.rangeOf(node.parent));
  }
}
