// Jest runs a test with copies of `process` and `console`, and compiles all that it loads. Vitest does neither.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { dottedName } from '../../../src/core/syntax/nodes.js';
import { staticString } from '../../../src/core/syntax/static-string.js';
import { isTestPath } from '../../project/file-roles.js';

import { measuresCoverage } from './coverage.js';
import { difference, Obstacle } from './obstacle.js';
import type { MoveContext } from './test-editor.js';

/** Vitest's console has streams of its own, which a stub of `process.stdout` does not reach. */
export function needsRealConsole({ loaded, modules }: MoveContext): boolean {
  return loaded.some((file) => /\bconsole\._std(?:out|err)\b/.test(modules.syntaxOf(file).text));
}

function checkListeners({ move, modules }: MoveContext): void {
  for (const file of move.tests) {
    const call = modules
      .syntaxOf(file)
      .all(T.CallExpression)
      .find(
        ({ callee, arguments: [event] }) =>
          /^process\.listener(?:s|Count)$/.test(dottedName(callee) ?? '') &&
          /^un(?:caught|handled)/.test(staticString(event) ?? ''),
      );
    // One that takes the number first, and compares later, works as before.
    const isAsserted =
      call &&
      !/^(?:VariableDeclarator|AssignmentExpression)$/.test(
        (call.parent.type === T.MemberExpression ? call.parent.parent : call.parent).type,
      );
    if (isAsserted)
      throw new Obstacle(
        file,
        'This test counts the listeners for errors, and Vitest adds one of its own.',
        modules.offsetOnDisk(file, call),
      );
  }
}

/** Vitest measures only what is imported through it. */
function checkCoverage(context: MoveContext): void {
  const { move, modules, loaded, analysis, notes } = context;
  const { nameOf } = analysis.project;
  const loads = loaded
    .flatMap(modules.loadsOf)
    .filter(({ form, own }) => form === 'require' && own && !isTestPath(nameOf(own)));
  const load = loads.find(({ file }) => move.tests.includes(file)) ?? loads[0];
  if (load?.own === undefined || !measuresCoverage(context)) return;
  const message = `This \`require\` stays, and Vitest measures no coverage of what it loads.`;
  const offset = modules.offsetOnDisk(load.file, load.node);
  const hasThresholds = move.configs.some(({ settings }) => settings.coverageThreshold);
  if (hasThresholds || move.tests.includes(load.file)) throw new Obstacle(load.file, message, offset);
  notes.push(difference(load.file, message, offset));
}

/** Vitest runs all that it imports in strict mode, CommonJS too. */
function checkStrictMode({ move, modules, loaded, analysis, decisions }: MoveContext): void {
  const imported = loaded.flatMap(modules.loadsOf).flatMap(({ form, own }) => (form === 'require' ? [] : (own ?? [])));
  for (const module of [...move.tests, ...move.setUpFiles, ...imported].flatMap(
    (file) => analysis.modules.get(file) ?? [],
  )) {
    const reason = decisions.of(module)?.reasons.find(({ code }) => /^(?:sloppy-|silent-write)/.test(code));
    if (reason)
      throw new Obstacle(
        module.path,
        'This file needs sloppy mode, and Vitest would run it in strict mode.',
        reason.offset,
      );
  }
}

export function checkSandbox(context: MoveContext): void {
  checkStrictMode(context);
  checkCoverage(context);
  checkListeners(context);
}
