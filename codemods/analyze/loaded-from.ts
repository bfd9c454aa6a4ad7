import path from 'node:path';

import { reachable } from '../../src/core/collections.js';
import { isWithin } from '../../src/core/project/paths.js';
import type { Module } from '../read/module.js';

import type { Constraints } from './constraints.js';
import type { ProjectGraph } from './graph.js';

/** The files that a bundler's `require.context` may load for a module. */
export function contextFilesOf({ modules }: ProjectGraph, module: Module): Module[] {
  const folders = module.pathUses
    .filter(({ callee }) => callee === 'context')
    .map(({ text }) => path.resolve(path.dirname(module.path), text));
  return folders.flatMap((folder) =>
    [...modules.values()].filter((found) => found !== module && isWithin(folder, found.path)),
  );
}

/** What a specifier that we could not resolve may lead to, by an alias that we could not read. */
function unresolvedTargetsOf({ modules }: ProjectGraph, constraints: Constraints, module: Module): Module[] {
  const stemOf = (name: string): string => path.basename(name.replace(/(?:[\\/]index)?(?:\.jsx?)?$/, ''));
  const stems = [...module.requires, ...module.imports]
    .filter(({ target }) => target.kind === 'missing')
    .map(({ specifier }) => stemOf(specifier));
  return stems.length === 0
    ? []
    : [...modules.values()].filter(
        (other) => constraints.of(other).externalConsumer === 'require' && stems.includes(stemOf(other.path)),
      );
}

/** The roots, and all that may be loaded along with them. */
export function loadedFrom(graph: ProjectGraph, constraints: Constraints, roots: Module[]): Set<Module> {
  return reachable(roots, (module) => [
    ...graph.dependenciesOf(module),
    ...module.requires.flatMap((load) => constraints.candidates.get(load) ?? []),
    ...contextFilesOf(graph, module),
    ...unresolvedTargetsOf(graph, constraints, module),
  ]);
}
