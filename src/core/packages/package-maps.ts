import path from 'node:path';

import { type PathConditionsMap, resolveExports, resolveImports } from 'resolve-pkg-maps';

import { SOURCE_CONDITIONS } from '../resolution/resolver.js';

import type { Package } from './packages.js';

export function hasExportsMap({ manifest }: Package): boolean {
  return manifest.exports !== undefined && manifest.exports !== null;
}

/**
 * The places that a package's manifest gives for one of its `#imports` or subpaths, where `''` is the package itself.
 * Unlike the resolver, this does not need them to exist.
 */
export function entryFiles(owner: Package, subpath: string, customConditions: string[] = []): string[] {
  const { folder, manifest } = owner;
  const conditions = [...customConditions, ...SOURCE_CONDITIONS];
  const inPackage = (targets: string[]): string[] =>
    targets.filter((target) => target.startsWith('./')).map((target) => path.join(folder, target));
  try {
    if (subpath.startsWith('#'))
      return inPackage(resolveImports(manifest.imports as PathConditionsMap, subpath, conditions));
    if (hasExportsMap(owner))
      return inPackage(resolveExports(manifest.exports as PathConditionsMap, subpath, conditions));
  } catch {
    // The map is malformed, or has no such entry.
    return [];
  }
  const targets = subpath === '' ? [manifest.main, manifest.module, 'index'] : [subpath];
  return targets.filter((target) => typeof target === 'string').map((target) => path.join(folder, target));
}
