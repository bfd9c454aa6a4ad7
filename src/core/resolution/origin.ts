import { isBuiltin } from 'node:module';
import path from 'node:path';

import { dependsOn } from '../packages/manifest.js';
import { isInstalled } from '../project/file-kinds.js';
import type { ProjectFiles } from '../project/project-files.js';
import { matchingAliases } from '../typescript/tsconfig.js';

import { isRelative, splitPackageSpecifier } from './specifier.js';

export type Origin = 'builtin' | 'package' | 'alias' | 'parent' | 'sibling';

/** Whether the tsconfig maps a bare specifier to a file of the project. */
export function isTsconfigAlias(layout: ProjectFiles, importer: string, specifier: string): boolean {
  const tsconfig = layout.tsconfigOf(importer);
  const aliases = matchingAliases(tsconfig, specifier);
  if (aliases.length === 0 && tsconfig?.baseUrl === undefined) return false;

  const file = layout.resolve(importer, specifier);
  if (file !== undefined && isInstalled(file)) return false;
  if (aliases.some((alias) => !alias.startsWith('*'))) return true;

  // `baseUrl` and `"*"` match anything, so only the file can tell, and a linked package is outside node_modules too.
  const name = splitPackageSpecifier(specifier)?.name ?? specifier;
  const manifest = layout.packages.enclosing(importer)?.manifest ?? {};
  return file !== undefined && !dependsOn(manifest, name) && !layout.packages.workspace(importer, name);
}

/** What kind of place a specifier names. The file need not exist. */
export function originOf(layout: ProjectFiles, importer: string, specifier: string): Origin {
  if (isRelative(specifier)) return /^(?:\.\/)?\.\.(?:\/|$)/.test(specifier) ? 'parent' : 'sibling';
  const [substitute] = layout.substitutesFor(importer, specifier) ?? [];
  if (substitute !== undefined && path.isAbsolute(substitute) && !isInstalled(substitute)) return 'alias';
  if (/^(?:node|bun):/.test(specifier) || isBuiltin(specifier)) return 'builtin';
  // No package name starts like this, so it is an alias even if only a bundler knows it.
  if (/^(?:[#~$]|@\/|\/(?!\/))/.test(specifier)) return 'alias';
  return isTsconfigAlias(layout, importer, specifier) ? 'alias' : 'package';
}
