// The names that bundlers and test runners give to a project's folders, as far as their configs tell without being run.

import fs from 'node:fs';
import { isBuiltin } from 'node:module';
import path from 'node:path';

import { memoize } from '../../src/core/collections.js';
import { isWithin, UNKNOWN } from '../../src/core/project/paths.js';
import { TOOLS } from '../../src/tools/index.js';
import type { Alias } from '../../src/tools/tool.js';

import type { Package, Project } from './discover.js';

/** Turns an alias into a path, or gives undefined. */
export type Aliases = (importer: string, specifier: string) => string | undefined;

function aliasesOf({ tools }: Project, owner: Package): Alias[] {
  // A bundler's alias outranks a test runner's.
  return [...tools.bundlersOf(owner), ...TOOLS.filter((tool) => !tool.bundles)]
    .flatMap((tool) => tool.aliases?.(tools.useOf(tool, owner)) ?? [])
    .filter(({ target }) => path.isAbsolute(target) && !target.includes(UNKNOWN) && !target.endsWith('node_modules'));
}

function expand({ name, target }: Alias, importer: string, specifier: string): string | undefined {
  if (name === undefined) {
    // A build script means Node's `util`, and not `src/util`.
    if (isBuiltin(specifier) && !isWithin(target, importer)) return undefined;
    const file = path.join(target, specifier);
    const extensions = path.extname(file) === '' ? ['.js', '.jsx', '/index.js', '/index.jsx'] : ['', '.js', '.jsx'];
    return extensions.some((extension) => fs.existsSync(file + extension)) ? file : undefined;
  }
  if (specifier === name.replace(/\$$/, '')) return target;
  return specifier.startsWith(`${name}/`) ? target + specifier.slice(name.length) : undefined;
}

export function readAliases(project: Project): Aliases {
  const tableOf = memoize((owner: Package) => aliasesOf(project, owner));
  return (importer, specifier) => {
    const owner = project.packageOf(importer);
    if (specifier.startsWith('.') || !project.packages.has(owner.folder)) return undefined;
    return tableOf(owner).flatMap((alias) => expand(alias, importer, specifier) ?? [])[0];
  };
}
