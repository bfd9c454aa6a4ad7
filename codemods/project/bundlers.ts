import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { dependsOn, isJsonObject } from '../../src/core/packages/manifest.js';
import { propertyName } from '../../src/core/syntax/nodes.js';
import { readSyntax } from '../../src/core/syntax/syntax.js';
import { memoize } from '../collections.js';
import { evaluatePath, UNKNOWN } from '../references/path-values.js';
import type { Package, Project } from './discover.js';
import { isWithin, readText } from './paths.js';

/** Turns a bundler's alias into a path, or gives undefined. */
export type Aliases = (importer: string, specifier: string) => string | undefined;

const BUNDLERS = ['webpack', 'vite', 'parcel', 'react-scripts', 'next', '@rspack/core', '@vue/cli-service', 'react-native'];

export function isBundlerConfig(file: string): boolean {
  return /^(?:webpack|rspack|vite|vue|craco)\b.*\.[cm]?js$/.test(path.basename(file));
}

export function bundlerConfigsOf(project: Project, owner: Package): string[] {
  return project.files.filter((file) => isWithin(owner.folder, file) && isBundlerConfig(file) && project.packageOf(file) === owner);
}

export function scriptsOf({ manifest: { scripts } }: Package): string[] {
  return Object.values(isJsonObject(scripts) ? scripts : {}).filter((script) => typeof script === 'string');
}

export function usesBundler(project: Project, owner: Package): boolean {
  return BUNDLERS.some((name) => dependsOn(owner.manifest, name)) || bundlerConfigsOf(project, owner).length > 0;
}

function aliasesIn(file: string, cwd: string): [string, string][] {
  const syntax = readSyntax(readText(file), ['commonjs', 'module']);
  if (!('program' in syntax)) return [];
  const context = { file, cwd, syntax, resolve: () => undefined };
  return syntax
    .all(T.Property)
    .flatMap((property) => (propertyName(property) === 'alias' && property.value.type === T.ObjectExpression ? property.value.properties : []))
    .flatMap((entry): [string, string][] => {
      if (entry.type !== T.Property) return [];
      const [name, { text }] = [propertyName(entry), evaluatePath(context, entry.value)];
      return name !== undefined && path.isAbsolute(text) && !text.includes(UNKNOWN) ? [[name, text]] : [];
    });
}

/** The aliases that can be read from the bundlers' configs without running them. */
export function readAliases(project: Project): Aliases {
  const tableOf = memoize((owner: Package) => bundlerConfigsOf(project, owner).flatMap((file) => aliasesIn(file, owner.folder)));
  return (importer, specifier) => {
    const owner = project.packageOf(importer);
    if (specifier.startsWith('.') || !project.packages.has(owner.folder)) return undefined;
    for (const [name, folder] of tableOf(owner)) {
      if (specifier === name.replace(/\$$/, '')) return folder;
      if (specifier.startsWith(`${name}/`)) return folder + specifier.slice(name.length);
    }
    return undefined;
  };
}
