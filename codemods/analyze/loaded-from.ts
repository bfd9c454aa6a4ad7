import path from 'node:path';

import { reachable } from '../../src/core/collections.js';
import { isWithin } from '../../src/core/project/paths.js';
import type { Module } from '../read/module.js';

import type { Standings } from './constraints.js';
import type { Sources } from './graph.js';

/** The files that webpack's `require.context` may load for a module. */
export function contextFilesOf({ modules }: Sources, module: Module): Module[] {
  const folders = module.pathUses
    .filter(({ callee }) => callee === 'context')
    .map(({ text }) => path.resolve(path.dirname(module.path), text));
  return folders.flatMap((folder) =>
    [...modules.values()].filter((found) => found !== module && isWithin(folder, found.path)),
  );
}

/** What a specifier that we could not resolve may lead to, by an alias that we could not read. */
function unresolvedTargetsOf({ modules }: Sources, standings: Standings, module: Module): Module[] {
  const stemOf = (name: string): string => path.basename(name.replace(/(?:[\\/]index)?(?:\.jsx?)?$/, ''));
  const stems = [...module.requires, ...module.imports]
    .filter(({ target }) => target.kind === 'missing')
    .map(({ specifier }) => stemOf(specifier));
  return stems.length === 0
    ? []
    : [...modules.values()].filter(
        (other) => standings.of(other).hiddenUser === 'require' && stems.includes(stemOf(other.path)),
      );
}

/** The roots, and all that may be loaded along with them. */
export function loadedFrom(sources: Sources, standings: Standings, roots: Module[]): Set<Module> {
  return reachable(roots, (module) => [
    ...sources.dependenciesOf(module),
    ...module.requires.flatMap((site) => standings.candidates.get(site) ?? []),
    ...contextFilesOf(sources, module),
    ...unresolvedTargetsOf(sources, standings, module),
  ]);
}
