// Settles which packages and files an attempt converts, before anything is decided about their imports.

import path from 'node:path';

import { appendTo, memoize } from '../../../src/core/collections.js';
import { isDeclarationFile } from '../../../src/core/project/file-kinds.js';
import type { NodeTarget } from '../../plan/node-target.js';
import type { PlannedFiles } from '../../plan/planned-files.js';
import { type Reason, reasonAt } from '../../plan/reasons.js';
import type { Package } from '../../project/discover.js';
import { isTestPath } from '../../project/file-roles.js';
import type { OutsideUsers } from '../read/outside-users.js';
import type { Sources } from '../read/sources.js';
import { Blocker, Retreat } from '../retreat.js';
import type { Source } from '../source.js';
import { checkPackage } from '../tools/obstacles.js';
import { isJestConfig, surveyRunners } from '../tools/runners.js';

import type { Setting } from './setting.js';

export interface Given {
  sources: Sources;
  outside: OutsideUsers;
  nodeTarget: NodeTarget;
  retreat: Retreat;
}

export interface Settlement {
  setting: Setting;
  /** The sources of each package that is not kept. */
  converting: Map<Package, Source[]>;
  /** The packages that become "type": "module". */
  flipped: Set<Package>;
}

export function usesCommonJs({ loads, wholeExport, memberExports }: Source): boolean {
  return (
    wholeExport !== undefined ||
    memberExports.length > 0 ||
    loads.some(({ form }) => form === 'require' || form === 'equals')
  );
}

/** The sources that the migration is about, by package. */
export function candidatesOf({ byPath, workspace: { project } }: Sources): Map<Package, Source[]> {
  const candidates = new Map<Package, Source[]>();
  for (const source of byPath.values()) {
    if (source.emit !== 'module' && !source.path.endsWith('.cts')) appendTo(candidates, source.owner, source);
  }
  for (const [owner, members] of candidates) {
    const isWanted = (source: Source): boolean =>
      project.isSelected(source.path) &&
      !isDeclarationFile(source.path) &&
      (source.emit === 'commonjs' || usesCommonJs(source));
    if (!members.some(isWanted)) candidates.delete(owner);
  }
  return candidates;
}

/** A file that needs CommonJS can stay so as `.cts`, if only its own package's sources load it and it loads none of them. */
function keepAlone({ sources, outside }: Given, source: Source): Reason | undefined {
  const readsMain = source.loader.readsMain
    ? reasonAt('module-object', undefined, 'It uses `require.main`, which an ES module program does not set.')
    : undefined;
  const [obstacle = readsMain] = source.obstacles;
  if (!obstacle || isDeclarationFile(source.path)) return undefined;
  if (source.emit === 'bundled') return obstacle;
  const loads = sources.loadsOf(source.path);
  const isInner =
    loads.length > 0 && !outside.loaded.has(source.path) && loads.every((load) => load.source.owner === source.owner);
  const isLeaf = source.loads.every(
    ({ target, timing }) => timing === 'never' || (target.kind !== 'source' && target.kind !== 'javascript'),
  );
  const isRenamable =
    source.path.endsWith('.ts') &&
    obstacle.code !== 'syntax-error' &&
    !source.loader.readsMain &&
    !source.loader.readsParent;
  if (isInner && isLeaf && isRenamable) return obstacle;
  throw new Blocker(source.path, obstacle);
}

/** `javaScript` is the project after its JavaScript has been migrated. */
export function settle(given: Given, javaScript: PlannedFiles): Settlement {
  const { sources, outside, nodeTarget, retreat } = given;
  const { project } = sources.workspace;
  const converting = candidatesOf(sources);
  for (const owner of retreat.keptPackages.keys()) converting.delete(owner);
  const flipped = new Set(
    [...converting].flatMap(([owner, members]) =>
      members.some(({ emit, path: file }) => emit === 'commonjs' && !isDeclarationFile(file)) ? [owner] : [],
    ),
  );
  const runnersOf = memoize((owner: Package) => surveyRunners(sources, owner, retreat.nativeJest.has(owner)));
  const isCompiledByJest = (source: Source): boolean =>
    isJestConfig(source) ||
    (runnersOf(source.owner).jest === 'compiled' && runnersOf(source.owner).underJest.has(source));
  const isJestOnly = (source: Source): boolean =>
    isCompiledByJest(source) &&
    (isTestPath(project.nameOf(source.path)) || path.basename(source.path).startsWith('jest'));

  const keptAlone = new Map<Source, Reason>();
  const converted = new Set<Source>();
  for (const [owner, members] of converting) {
    retreat.forPackage(owner, () => {
      if (flipped.has(owner))
        checkPackage(
          sources,
          owner,
          members.filter((source) => source.emit === 'commonjs' && (!isJestOnly(source) || isJestConfig(source))),
        );
      for (const source of members) {
        const isLeftAlone =
          source.emit === 'bundled' && (!project.isSelected(source.path) || project.isExcluded(source.path));
        const reason = isJestOnly(source) || isLeftAlone ? undefined : keepAlone(given, source);
        if (reason) keptAlone.set(source, reason);
        else if (!isLeftAlone) converted.add(source);
      }
    });
  }
  const setting: Setting = {
    project,
    nodeTarget,
    sources,
    outside,
    javaScript,
    runnersOf,
    keptAlone,
    retreat,
    converts: (source) => converted.has(source),
    isCompiledByJest,
    keepsEnvironment: (source) => source.emit === 'bundled' || isJestOnly(source),
  };
  return { setting, converting, flipped };
}
