// What users that the migration cannot rewrite need of the files that they load.

import path from 'node:path';

import { isPublished } from '../project/discover.js';
import { isScriptPath } from '../project/file-roles.js';
import { hasExports, isConfig, isTest, localName, type Module } from '../read/module.js';

import type { Constraints } from './constraints.js';
import type { ProjectGraph } from './graph.js';

/** A file that nothing in the project loads is a program, is loaded from outside, or has nothing to do with Node. */
function detectUnloaded(constraints: Constraints, module: Module, hasComputedRequire: boolean): void {
  const { isRun, isPublic, externalConsumer, kept } = constraints.of(module);
  const name = localName(module);
  const owner = module.package;
  if (module.format === 'plain' && !isRun && !externalConsumer && !isPublic && !isTest(module)) {
    constraints.add({ kind: 'keep-bytes', on: module });
    constraints.mark(module, 'isOutOfScope', !kept);
    constraints.keepName(module, 'Nothing in Node is seen to load it.');
  } else if (hasExports(module) && !isRun) {
    if (hasComputedRequire && !isPublic) constraints.keepName(module, 'A computed `require` may name it.');
    constraints.mayBeRequired(module);
    const isReachable = isPublished(owner) && !owner.manifest.exports;
    if (!isPublic && isReachable && !isTest(module) && !isScriptPath(name) && !isConfig(module)) {
      constraints.mark(module, 'isPublic');
      if (!kept) constraints.keepName(module, 'Users of the package load it by this name.');
    }
  } else if (!isTest(module) && !externalConsumer && !isPublic) {
    constraints.mark(module, 'isRun', isScriptPath(name) || !isPublished(owner));
  }
  if (path.extname(module.path) === '' && !owner.manifest.bin) constraints.keepName(module, 'It is run by this name.');
}

export function detectUnloadedFiles(
  { modules, moduleOf }: ProjectGraph,
  constraints: Constraints,
  hasComputedRequire: boolean,
): void {
  // A file that only lends its types is no program, and no outsider's either.
  const named = new Set([...modules.values()].flatMap(({ loads }) => loads.map(({ target }) => moduleOf(target))));
  for (const module of modules.values())
    if (!named.has(module)) detectUnloaded(constraints, module, hasComputedRequire);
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
