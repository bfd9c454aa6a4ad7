// A test that empties `require.cache` wants modules to be evaluated again, which an ES module never is.

import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { reachable } from '../../src/core/collections.js';
import { dependsOn } from '../../src/core/packages/manifest.js';
import { ancestorsOf, memberOf } from '../../src/core/syntax/nodes.js';
import { reasonAt } from '../plan/reasons.js';
import type { Module } from '../read/module.js';

import type { Constraints } from './constraints.js';
import type { LoadTime } from './effects/load-time.js';
import { ANY, overlap, resource } from './effects/resources.js';
import type { ProjectGraph } from './graph.js';

const PROCESS_SETTINGS = new Set([resource('env', ANY)]);

function emptiesCache({ loader, syntax }: Module): boolean {
  const loops = loader.requireApi.flatMap(({ node, member }) => {
    const entry = member === 'cache' ? memberOf(memberOf(node) ?? node) : undefined;
    const isDeleted = entry?.parent.type === T.UnaryExpression && entry.parent.operator === 'delete';
    return isDeleted ? [...ancestorsOf(entry)].filter(({ type }) => /^(?:For|Call)/.test(type)) : [];
  });
  return loops.some(({ range }) => /(?:\bin |keys\()require\.cache\b/.test(syntax.text.slice(...range)));
}

/**
 * A package that depends on itself is loaded by its name from other packages, as a plugin is by its host. Loading it
 * again matters to the modules that read the environment or the working folder as they load, and so to all that lead to those.
 */
export function detectReloadedEntries(graph: ProjectGraph, constraints: Constraints, loadTime: LoadTime): void {
  for (const test of graph.scripts.filter(emptiesCache)) {
    const { manifest, folder } = test.package;
    if (typeof manifest.name !== 'string' || !dependsOn(manifest, manifest.name)) continue;
    const main = graph.project.resolver.resolve(path.join(folder, 'package.json'), './', 'require');
    const entries = graph.scripts.filter((each) => main.kind === 'file' && each.path === main.path);
    const loaded = reachable(entries, graph.dependenciesOf);
    const readers = [...loaded].filter((each) => overlap(loadTime.effectsOfModule(each).reads, PROCESS_SETTINGS));
    const message = `${graph.project.nameOf(test.path)} empties \`require.cache\` to load it again, which works only on CommonJS.`;
    for (const module of reachable(readers, (each) => graph.usersOf(each).filter((user) => loaded.has(user))))
      constraints.keepFormat(module, reasonAt('loader-hook', undefined, message));
  }
}
