// https://vitest.dev/guide/mocking/modules
// Vitest runs what is imported itself, and leaves what is required to Node. A module that is loaded both ways runs twice.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { memoize, reachable } from '../../src/core/collections.js';
import { isReassigned } from '../../src/core/syntax/bindings.js';
import { enclosingFunction } from '../../src/core/syntax/nodes.js';
import { vitest } from '../../src/tools/vitest.js';
import type { AnalysisContext } from '../analyze/analyze.js';
import type { ProjectGraph } from '../analyze/graph.js';
import { loadedFrom } from '../analyze/loaded-from.js';
import type { Runtime } from '../analyze/runtime.js';
import { reasonAt } from '../plan/reasons.js';
import type { Package } from '../project/discover.js';
import { isTest, type Load, type Module } from '../read/module.js';

import type { ToolMigration } from './index.js';

/** Whether a second copy could be told from the first. */
function hasState(graph: ProjectGraph, module: Module): boolean {
  const { syntax, exports } = module;
  const objects = [
    T.ArrayExpression,
    T.ObjectExpression,
    T.NewExpression,
    T.ClassDeclaration,
    T.ClassExpression,
  ].flatMap((type) => syntax.all(type));
  return (
    objects.some(
      (node) =>
        !enclosingFunction(node) &&
        !(node.type === T.ObjectExpression && exports.assignments.some(({ right }) => right === node)),
    ) ||
    syntax.bindings.top.variables.some(isReassigned) ||
    graph.requirersOf(module).some(({ usage }) => usage.writes.size > 0 || (usage.whole && usage.members.size > 0))
  );
}

/** It has always run the `import` statements of TypeScript as imports. */
const RUNTIME: Runtime = { name: 'Vitest', lacks: [], traits: ['keepsImportSemantics'] };

function testsOf({ project, modules }: ProjectGraph): Module[] {
  const runsVitest = memoize((owner: Package) => project.tools.useOf(vitest, owner).allRuns.length > 0);
  return [...modules.values()].filter((module) => runsVitest(module.package) && isTest(module));
}

function assignRuntimes({ graph, constraints }: AnalysisContext): void {
  for (const test of testsOf(graph)) if (test.language === 'ts') constraints.runIn(test, RUNTIME);
}

function constrain({ graph, constraints }: AnalysisContext): void {
  const tests = testsOf(graph);
  const mayStay = ({ module, timing, inTry }: Load): boolean =>
    timing !== 'load' || inTry || constraints.of(module).kept !== undefined;
  const targetsOf = (load: Load): Module[] =>
    constraints.candidates.get(load) ?? [graph.moduleOf(load.target) ?? []].flat();

  const imported = reachable(tests, (module) => [
    ...module.requires.filter((load) => !mayStay(load)).flatMap(targetsOf),
    ...module.imports.flatMap(({ target }) => graph.moduleOf(target) ?? []),
  ]);
  const required = loadedFrom(
    graph,
    constraints,
    [...imported].flatMap(({ requires }) => requires.filter(mayStay).flatMap(targetsOf)),
  );
  for (const module of required) {
    if (module.language === 'ts' || !imported.has(module) || !hasState(graph, module)) continue;
    constraints.keepFormat(
      module,
      reasonAt(
        'loader-hook',
        undefined,
        'A `require` that may stay loads it, and Vitest would give an `import` a second copy.',
      ),
    );
    constraints.add({ kind: 'keep-required', on: module });
  }
}

export const vitestMigration: ToolMigration = { assignRuntimes, constrain };
