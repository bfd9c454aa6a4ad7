// What users that the migration cannot rewrite need of the files that they load.

import path from 'node:path';

import { groupBy } from '../../src/core/collections.js';
import { isRelative, splitPackageSpecifier } from '../../src/core/resolution/specifier.js';
import { isPublished } from '../project/discover.js';
import { isScriptPath } from '../project/file-roles.js';
import { hasExports, isConfig, isTest, localName, type Module } from '../read/module.js';

import type { AnalysisContext } from './analyze.js';
import type { Constraints } from './constraints.js';
import type { ProjectGraph } from './graph.js';

const OUTSIDE = 'No code of the project loads it, so something outside may load it by this name.';

/** A file that nothing in the project loads is a program, is loaded from outside, or has nothing to do with Node. */
function detectUnloaded(constraints: Constraints, module: Module, hasComputedRequire: boolean, isNamed: boolean): void {
  const { isRun, isPublic, externalConsumer, exportsByName, kept } = constraints.of(module);
  const name = localName(module);
  const owner = module.package;
  const keepName = (why: string): void => {
    constraints.add({ kind: 'keep-name', on: module, why, mayForward: true });
  };
  if (module.format === 'plain' && !isRun && !externalConsumer && !isPublic && !isTest(module)) {
    constraints.add({ kind: 'keep-bytes', on: module });
    constraints.mark(module, 'isOutOfScope', !kept);
    constraints.keepName(module, 'Nothing in Node is seen to load it.');
  } else if (hasExports(module) && !isRun) {
    if (hasComputedRequire && !isPublic) keepName('A computed `require` may name it.');
    if (externalConsumer === undefined && !isPublic && !exportsByName) constraints.mayBeLoadedOutside(module);
    else if (!exportsByName) constraints.mayBeRequired(module);
    const isReachable = isPublished(owner) && !owner.manifest.exports;
    if (!isPublic && !exportsByName && isReachable && !isTest(module) && !isScriptPath(name) && !isConfig(module)) {
      constraints.mark(module, 'isPublic');
      keepName('Users of the package load it by this name.');
    }
    if (!isNamed && !isPublic && !isTest(module) && !isConfig(module)) keepName(OUTSIDE);
  } else if (!isTest(module) && !externalConsumer && !isPublic) {
    constraints.mark(module, 'isRun', isScriptPath(name) || !isPublished(owner));
  }
  if (path.extname(module.path) === '' && !owner.manifest.bin) constraints.keepName(module, 'It is run by this name.');
}

/** `require('own-name/lib/a')` works for every user of the package, so the file is public. */
function detectOwnNameLoads({ modules, moduleOf }: ProjectGraph, constraints: Constraints): void {
  for (const { specifier, target } of [...modules.values()].flatMap(({ loads }) => loads)) {
    const loaded = isRelative(specifier) ? undefined : moduleOf(target);
    const { name, subpath } = (loaded && splitPackageSpecifier(specifier)) ?? {};
    if (loaded?.language !== 'js' || !isPublished(loaded.package) || name !== loaded.package.manifest.name) continue;
    constraints.mark(loaded, 'isPublic');
    if (subpath && !loaded.package.manifest.exports)
      constraints.keepName(loaded, 'Users of the package load it by this name.');
  }
}

export function detectUnloadedFiles(
  { graph, constraints, codeMentions, testLoads }: AnalysisContext,
  hasComputedRequire: boolean,
): void {
  const { modules, moduleOf, textMentions } = graph;
  detectOwnNameLoads(graph, constraints);
  // A file that only lends its types is no program, and no outsider's either.
  const loadsOf = groupBy(
    [...modules.values()].flatMap(({ loads }) => loads),
    ({ target }) => moduleOf(target),
  );
  // A rename is carried into whatever names the file in full, which is then taken for its one reader.
  const named = new Set([
    ...textMentions.flatMap(({ role, namedPath, targets }) =>
      role !== 'listed' && namedPath !== undefined ? targets : [],
    ),
    ...codeMentions.map(({ target }) => target.path),
  ]);
  for (const module of modules.values()) {
    const loads = loadsOf.get(module);
    const { isRun, isPublic } = constraints.of(module);
    if (testLoads.standIns.has(module)) continue;
    if (!loads) {
      detectUnloaded(constraints, module, hasComputedRequire, named.has(module.path));
    } else if (module.language === 'js' && !isRun && !isPublic && !isTest(module) && !isConfig(module)) {
      // Tests show that a handler works, and not who calls it.
      if (loads.every((load) => isTest(load.module))) constraints.add({ kind: 'export-names', on: module });
    }
  }
}

/** A file that cannot be edited has to go on getting the same value by the same specifier. */
export function detectUneditableUsers(
  { project, modules, moduleOf, dependenciesOf }: ProjectGraph,
  constraints: Constraints,
): void {
  for (const module of modules.values()) {
    const reason = module.language === 'ts' ? constraints.keptPackages.get(module.package) : undefined;
    if (reason) constraints.keepAsIs(module, reason);
    if (!constraints.of(module).mustNotEdit) continue;
    const why = `${project.nameOf(module.path)} loads it, and cannot be edited.`;
    for (const loaded of module.requires.flatMap(({ target }) => moduleOf(target) ?? []))
      constraints.requiredExternally(loaded, why);
    for (const loaded of dependenciesOf(module)) constraints.keepName(loaded, why);
  }
}
