// Guesses which files cause a failure, from its output and the module graph.

import path from 'node:path';

import type { MigrationPlan } from '../../../codemods/plan/plan.js';
import { memoize, reachable } from '../../core/collections.js';
import { stronglyConnected } from '../../core/graph/strongly-connected.js';
import { relativePath } from '../../core/project/paths.js';
import { Project } from '../../core/project/project.js';
import { readSettings } from '../../core/project/settings.js';

import { linesOf } from './output.js';

export interface Suspect {
  path: string;
  /** How likely it is, compared with the others. */
  weight: number;
}

/** The shares of the likelihood. A wrong guess costs one or two runs, and a right one saves most of them. */
const [NAMED, LOADED_BY_NAMED, OTHERS] = [0.5, 0.15, 0.35];

/** The files that a plan converts, renames or edits, and that it can be told to keep. */
export function changedModules({ changes, files, defaultExports = [] }: MigrationPlan): string[] {
  const modules = new Set([...files, ...defaultExports].map((file) => file.path));
  const changed = changes.filter(
    ({ kind, path: file }) => kind !== 'create' && (modules.has(file) || /\.[cm]?[jt]sx?$/.test(file)),
  );
  // A file with no imports or exports is converted by its package's "type" alone.
  const converted = files.filter(({ outcome }) => outcome !== 'kept');
  return [...new Set([...changed, ...converted].map((file) => file.path))].sort();
}

/** Without the extension, which the plan or the compiler may have changed. */
function stemOf(file: string): string {
  return file.replace(/\.(?:[cm]?[jt]sx?|html?)$/, '');
}

/** The files that the output names, in its order. */
function namedIn(output: string, byStem: Map<string, string>, root: string): Set<string> {
  const named = new Set<string>();
  for (const line of linesOf(output.replaceAll('\\', '/').replaceAll(`${root.replaceAll('\\', '/')}/`, ''))) {
    for (const [word] of line.matchAll(/[^\s'"`()[\]:,]+/g)) {
      const name = word.replace(/^(?:\.{0,2}\/)+/, '');
      // A bare word, such as `test`, is no path.
      const file = /[./]/.test(word) ? byStem.get(stemOf(name)) : undefined;
      if (file !== undefined) named.add(file);
    }
  }
  return named;
}

/**
 * Gives a function that ranks files for a failure’s output. It reads files, so it is called while the project is in its
 * original state.
 */
export function rankerFor(root: string, outputBefore: string): (files: string[], output: string) => Suspect[] {
  const graph = new Project(readSettings(root, {})).graph({ dynamic: true });
  const dependenciesOf = memoize((file: string): string[] => {
    const absolute = path.join(root, file);
    return graph.includes(absolute) ? graph.targetsOf(absolute).map((target) => relativePath(root, target)) : [];
  });

  return (files, output) => {
    const byStem = new Map(files.map((file) => [stemOf(file), file]));
    // A runner lists its test files and their coverage in every run, so only a stack's `file:line` counts for those.
    const usual = namedIn(outputBefore, byStem, root);
    const frames = linesOf(output).filter((line) => /\.\w+[:(]\d+/.test(line));
    const inStack = namedIn(frames.join('\n'), byStem, root);
    const named = [...namedIn(output, byStem, root)].filter((file) => inStack.has(file) || !usual.has(file));

    const [isLeft, loaded] = [new Set(files), reachable(named, dependenciesOf)];
    for (const file of named) isLeft.delete(file);
    // Keeping a file may keep all that it loads, so those come first.
    const rest = stronglyConnected(files, dependenciesOf)
      .flat()
      .filter((file) => isLeft.has(file));
    const share = (group: string[], total: number, weightAt: (rank: number) => number = () => 1): Suspect[] => {
      const sum = group.reduce((soFar, _file, rank) => soFar + weightAt(rank), 0);
      return group.map((file, rank) => ({ path: file, weight: (total * weightAt(rank)) / sum }));
    };
    const near = rest.filter((file) => loaded.has(file));
    const far = rest.filter((file) => !loaded.has(file));
    // Where most files are loaded by those that are named, that says nothing.
    const evenShare = (OTHERS * near.length) / Math.max(1, far.length);
    return [
      ...share(named, NAMED, (rank) => 1 / (rank + 1) ** 2),
      ...share(near, Math.max(LOADED_BY_NAMED, Math.min(evenShare, OTHERS))),
      ...share(far, near.length > far.length ? LOADED_BY_NAMED : OTHERS),
    ];
  };
}
