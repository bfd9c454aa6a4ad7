// A glob in the code has to go on matching the files that it matched. One in a config's list is written again for
// the new extension, and any other holds the files to their names.

import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { relativePath } from '../../src/core/project/folders.js';
import { isBundle } from '../project/file-roles.js';
import { type Glob, globAt } from '../project/text-mentions.js';
import { isConfig, type Module } from '../read/module.js';
import type { PathUse } from '../read/path-uses.js';

import type { Constraints } from './constraints.js';
import { onlyLoads } from './folder-uses.js';
import type { ProjectGraph } from './graph.js';

/** A glob that names no folder and no file is for a linter or a formatter, and a tool's own config is nothing to others. */
export function selectsFiles({ text }: Glob, module: Module): boolean {
  return /\w/.test(text.replace(/\.[^./]+$/, '')) && !isConfig(module);
}

/** The scripts that a path with a star in it matches. */
export function globUseOf(
  { scripts }: ProjectGraph,
  referrer: Module,
  use: PathUse,
): { glob: Glob; found: Module[] } | undefined {
  if (
    !/\*.*js/.test(use.text) ||
    /[\0\s]/.test(use.text.replace(referrer.package.folder, '')) ||
    isBundle(referrer.syntax.text)
  )
    return undefined;
  const text = use.text.replace(/^!/, '');
  for (const base of [referrer.package.folder, path.dirname(referrer.path)]) {
    const glob = globAt(base, path.isAbsolute(text) ? relativePath(base, text) : text);
    const found = scripts.filter((module) => glob.matches(module.path));
    if (found.length > 0) return { glob, found };
  }
  return undefined;
}

/** In a program, a second pattern would change the order in which the files are found. */
export function isRepeatable(referrer: Module, { node, text }: PathUse): boolean {
  return (
    isConfig(referrer) && node.type === T.Literal && node.parent.type === T.ArrayExpression && text.endsWith('.js')
  );
}

export function detectGlobUses(graph: ProjectGraph, constraints: Constraints): void {
  for (const referrer of graph.modules.values()) {
    for (const use of referrer.pathUses) {
      const { glob, found = [] } = globUseOf(graph, referrer, use) ?? {};
      if (!glob || (isRepeatable(referrer, use) && !constraints.of(referrer).mustNotEdit)) continue;
      const why = `A pattern in ${graph.project.nameOf(referrer.path)} finds it.`;
      const mayForward = onlyLoads(referrer);
      for (const on of found)
        if (selectsFiles(glob, on)) constraints.add({ kind: 'keep-name', on, why, unless: glob.matches, mayForward });
    }
  }
}
