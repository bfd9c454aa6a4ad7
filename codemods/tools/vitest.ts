// Vitest runs what is imported itself, and leaves what is required to Node. A module that is loaded both ways runs twice.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { memoize, reachable } from '../../src/core/collections.js';
import { isReassigned } from '../../src/core/syntax/bindings.js';
import { enclosingFunction } from '../../src/core/syntax/nodes.js';
import type { Constraints } from '../analyze/constraints.js';
import { isTest, type ProjectGraph } from '../analyze/graph.js';
import { loadedFrom } from '../analyze/loaded-from.js';
import { reasonAt } from '../plan/reasons.js';
import type { Package } from '../project/discover.js';
import { scriptsOf } from '../project/tools.js';
import type { Module, RequireSite } from '../read/module.js';

/** Whether a second copy could be told from the first. */
function hasIdentity(graph: ProjectGraph, module: Module): boolean {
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

export function detectVitest(graph: ProjectGraph, constraints: Constraints): void {
  const { project, modules } = graph;
  const runsVitest = memoize((owner: Package) =>
    [owner, project.packages.get(project.root) ?? owner].flatMap(scriptsOf).some((script) => /\bvitest\b/.test(script)),
  );
  const tests = [...modules.values()].filter((module) => runsVitest(module.package) && isTest(module));
  const mayStay = ({ module, timing, inTry }: RequireSite): boolean =>
    timing !== 'load' || inTry || constraints.of(module).kept !== undefined;
  const targetsOf = (site: RequireSite): Module[] =>
    constraints.candidates.get(site) ?? [graph.moduleOf(site.target) ?? []].flat();

  const imported = reachable(tests, (module) => [
    ...module.requires.filter((site) => !mayStay(site)).flatMap(targetsOf),
    ...module.imports.flatMap(({ target }) => graph.moduleOf(target) ?? []),
  ]);
  const required = loadedFrom(
    graph,
    constraints,
    [...imported].flatMap(({ requires }) => requires.filter(mayStay).flatMap(targetsOf)),
  );
  for (const module of required) {
    if (!imported.has(module) || !hasIdentity(graph, module)) continue;
    constraints.keepFormat(
      module,
      reasonAt(
        'loader-hook',
        undefined,
        'A `require` that may stay loads it, and Vitest would give an `import` a second copy.',
      ),
    );
    constraints.of(module).needsRequire = true;
  }
}
