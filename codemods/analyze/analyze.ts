import { memoize } from '../../src/core/collections.js';
import { stronglyConnected } from '../../src/core/graph/strongly-connected.js';
import type { NodeTarget } from '../plan/node-target.js';
import type { Module } from '../read/module.js';
import { type VisibleNames, visibleNames } from '../read/visible-names.js';

import { type Declarations, findDeclarations } from './declarations.js';
import { LoadTime } from './effects/load-time.js';
import type { ProjectGraph } from './graph.js';
import { type Survey, findConstraints } from './roles.js';

/** All that is known before anything is decided. */
export interface Analysis extends ProjectGraph, Survey {
  target: NodeTarget;
  loadTime: LoadTime;
  declarations: Declarations;
  usesNextTick: boolean;
  namesIn: (file: string) => VisibleNames;
  /** The modules that it lies on a cycle with, lazy and computed edges included. */
  cycleGroupOf: (module: Module) => ReadonlySet<Module> | undefined;
}

export function analyze(graph: ProjectGraph, target: NodeTarget): Analysis {
  const surveyed = findConstraints(graph);
  const loadTime = new LoadTime(graph, surveyed.constraints);
  const successorsOf = (module: Module): Module[] => [
    ...graph.dependenciesOf(module),
    ...module.requires.flatMap((site) => surveyed.constraints.candidates.get(site) ?? []),
  ];
  const cycleGroups = new Map<Module, Set<Module>>();
  for (const component of stronglyConnected(graph.modules.values(), successorsOf)) {
    const group = new Set(component);
    for (const module of component)
      if (group.size > 1 || successorsOf(module).includes(module)) cycleGroups.set(module, group);
  }
  return {
    ...graph,
    ...surveyed,
    target,
    loadTime,
    declarations: findDeclarations(graph),
    usesNextTick: [...graph.modules.values()].some(({ syntax }) => syntax.text.includes('nextTick')),
    namesIn: memoize((file: string) => visibleNames(graph.project.resolver, file)),
    cycleGroupOf: (module) => cycleGroups.get(module),
  };
}
