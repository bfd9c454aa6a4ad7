// A call such as `load('./a')` or `loadAll(__dirname)` can close a cycle that no `import` survives.

import { stronglyConnected } from '../../src/core/graph/strongly-connected.js';
import { reasonAt } from '../plan/reasons.js';
import type { Module } from '../read/module.js';

import type { Constraints } from './constraints.js';
import type { ProjectGraph } from './graph.js';

export function detectHiddenCycles({ project, modules, dependenciesOf }: ProjectGraph, constraints: Constraints): void {
  if (constraints.indirectLoads.size === 0) return;
  const hiddenOf = (module: Module): Module[] =>
    (constraints.indirectLoads.get(module) ?? []).filter(
      (each) => each !== module && !dependenciesOf(module).includes(each),
    );
  const successorsOf = (module: Module): Module[] => [...dependenciesOf(module), ...hiddenOf(module)];
  for (const cycle of stronglyConnected(modules.values(), successorsOf)) {
    const closer = cycle.find((module) => hiddenOf(module).some((target) => cycle.includes(target)));
    if (!closer) continue;
    const message = `It lies on a cycle that ${project.nameOf(closer.path)} closes by a call that cannot become an import.`;
    const reason = reasonAt('load-cycle', undefined, message);
    for (const module of cycle) constraints.keepFormat(module, { ...reason, cause: { ...reason, file: closer.path } });
  }
}
