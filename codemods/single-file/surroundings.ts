// The little that a single-file conversion may know of the project: only what no conversion changes.

import fs from 'node:fs';
import path from 'node:path';

import { reachable } from '../../src/core/collections.js';
import { parseManifest } from '../../src/core/packages/manifest.js';
import { foldersUpFrom, relativePath } from '../../src/core/project/paths.js';
import { readText } from '../../src/core/project/read-file.js';
import { Resolver } from '../../src/core/resolution/resolver.js';
import type { Package, Project } from '../project/discover.js';
import { ToolUses } from '../project/tool-uses.js';

import type { SourceFile } from './result.js';

const RELATIVE_SPECIFIER = /(?:\b(?:require|import)\s*\(|\bfrom|\bimport|[[,])\s*['"](\.\.?(?:\/[^'"\n]*)?)['"]/g;

/** A project that holds the file and its package.json, and nothing else. */
export function projectAround(file: string): Project {
  const home = foldersUpFrom(path.dirname(file)).find((folder) => fs.existsSync(path.join(folder, 'package.json')));
  const root = home ?? path.dirname(file);
  const manifestPath = path.join(root, 'package.json');
  const owner: Package = { folder: root, manifest: parseManifest(readText(manifestPath)) ?? {}, isMarker: false };
  const project: Omit<Project, 'tools'> = {
    root,
    files: home === undefined ? [file] : [manifestPath, file],
    linkTargets: new Set(),
    packages: new Map([[root, owner]]),
    resolver: new Resolver(),
    isIgnored: () => false,
    isInSubmodule: () => false,
    isLeaving: () => false,
    isSelected: (each) => each === file,
    isNamed: (each) => each === file,
    isExcluded: () => false,
    failsVerification: () => false,
    converts: () => true,

    relocate: (place) => projectAround(place(file)),
    scopeOf: () => owner,
    packageOf: () => owner,
    nameOf: (each) => relativePath(root, each),
  };
  return { ...project, tools: new ToolUses(project) };
}

/** Whether the file's relative specifiers lead back to it. They are found by their text, which is the same in every format. */
export function liesOnCycle({ resolver }: Project, { path: start, text }: SourceFile): boolean {
  const successorsOf = (file: string): string[] =>
    [...(file === start ? text : readText(file)).matchAll(RELATIVE_SPECIFIER)].flatMap(([, specifier = '']) => {
      const resolution = resolver.resolve(file, specifier, 'require');
      return resolution.kind === 'file' && /\.[cm]?jsx?$/.test(resolution.path) ? [resolution.path] : [];
    });
  return reachable(successorsOf(start), successorsOf).has(start);
}

export const ON_CYCLE = 'It lies on a cycle, which can be converted only as a whole.';
