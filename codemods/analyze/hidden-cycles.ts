// A call such as `load('./a')` or `loadAll(__dirname)` can close a cycle that no `import` survives.

import { stronglyConnected } from '../../src/core/graph/strongly-connected.js';
import { reasonAt } from '../plan/reasons.js';
import type { Module } from '../read/module.js';

import type { Standings } from './constraints.js';
import type { Sources } from './graph.js';

export function surveyHiddenCycles({ project, modules, dependenciesOf }: Sources, standings: Standings): void {
  if (standings.hiddenLoads.size === 0) return;
  const hiddenOf = (module: Module): Module[] =>
    (standings.hiddenLoads.get(module) ?? []).filter(
      (each) => each !== module && !dependenciesOf(module).includes(each),
    );
  const successorsOf = (module: Module): Module[] => [...dependenciesOf(module), ...hiddenOf(module)];
  for (const cycle of stronglyConnected(modules.values(), successorsOf)) {
    const closer = cycle.find((module) => hiddenOf(module).some((target) => cycle.includes(target)));
    if (!closer) continue;
    const message = `It lies on a cycle that ${project.nameOf(closer.path)} closes by a call that cannot become an import.`;
    for (const module of cycle) standings.keep(module, reasonAt('load-cycle', undefined, message));
  }
}
