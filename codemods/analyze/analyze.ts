import { memoize } from '../../src/core/collections.js';
import { stronglyConnected } from '../../src/core/graph/strongly-connected.js';
import type { NodeTarget } from '../plan/node-target.js';
import type { Module } from '../read/module.js';
import { type VisibleNames, visibleNames } from '../read/visible-names.js';

import { type Declarations, findDeclarations } from './declarations.js';
import { LoadTime } from './effects/load-time.js';
import type { Sources } from './graph.js';
import { type Survey, survey } from './roles.js';

/** All that is known before anything is decided. */
export interface Analysis extends Sources, Survey {
  target: NodeTarget;
  loadTime: LoadTime;
  declarations: Declarations;
  usesNextTick: boolean;
  namesIn: (file: string) => VisibleNames;
  /** The modules that it lies on a cycle with, lazy and computed edges included. */
  knotOf: (module: Module) => ReadonlySet<Module> | undefined;
}

export function analyze(sources: Sources, target: NodeTarget): Analysis {
  const surveyed = survey(sources);
  const loadTime = new LoadTime(sources, surveyed.standings);
  const successorsOf = (module: Module): Module[] => [
    ...sources.dependenciesOf(module),
    ...module.requires.flatMap((site) => surveyed.standings.candidates.get(site) ?? []),
  ];
  const knots = new Map<Module, Set<Module>>();
  for (const component of stronglyConnected(sources.modules.values(), successorsOf)) {
    const knot = new Set(component);
    for (const module of component) if (knot.size > 1 || successorsOf(module).includes(module)) knots.set(module, knot);
  }
  return {
    ...sources,
    ...surveyed,
    target,
    loadTime,
    declarations: findDeclarations(sources),
    usesNextTick: [...sources.modules.values()].some(({ syntax }) => syntax.text.includes('nextTick')),
    namesIn: memoize((file: string) => visibleNames(sources.project.resolver, file)),
    knotOf: (module) => knots.get(module),
  };
}
