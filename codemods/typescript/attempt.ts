// One attempt at converting the packages that nothing is known to block.

import path from 'node:path';

import { isDeclarationFile } from '../../src/core/project/file-kinds.js';
import { appendTo, memoize } from '../collections.js';
import type { NodeTarget } from '../node-target.js';
import type { PlannedFiles } from '../planned-files.js';
import type { Package } from '../project/discover.js';
import { isTestPath } from '../project/file-roles.js';
import { type Reason, reasonAt } from '../reasons.js';

import type { Config } from './configs.js';
import { findEarlyMetadata } from './decide/cycles.js';
import { LoadPlanner } from './decide/load-plans.js';
import type { Setting } from './decide/setting.js';
import type { OutsideUsers } from './read/outside-users.js';
import type { Sources } from './read/sources.js';
import { rewriteSource } from './rewrite/rewrite-source.js';
import { Blocker, type Load, type Source } from './source.js';
import { updateJest } from './tools/jest.js';
import { checkPackage, findJestMock, isJestConfig, surveyRunners } from './tools/survey.js';
import { switchToLoader } from './tools/ts-node.js';
import { type Demands, updateConfigs } from './tools/update-configs.js';
import { updateManifest } from './tools/update-manifest.js';
import { emitOf } from './workspace.js';

/** How far things have stepped down. It only grows, so attempts come to an end. */
export interface Retreat {
  keptPackages: Map<Package, Blocker>;
  caution: Map<Source, { level: number; error: string }>;
  untyped: Map<Load, string>;
  nativeJest: Set<Package>;
}

/** Thrown when `retreat` has grown, and the attempt has to start again. */
export class Retry extends Error {}

export type Rewritten = ReturnType<typeof rewriteSource>;

export interface Attempt {
  setting: Setting;
  /** The packages that become "type": "module". */
  flipped: Set<Package>;
  rewritten: Map<Source, Rewritten>;
  files: PlannedFiles;
  /** The files whose ts-node commands were changed. */
  loaderFiles: string[];
}

export interface Given {
  sources: Sources;
  outside: OutsideUsers;
  nodeTarget: NodeTarget;
  retreat: Retreat;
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

/** Runs a step for one package. If something blocks it, the package is kept. */
export function forPackage<Result>({ keptPackages }: Retreat, owner: Package, step: () => Result): Result {
  try {
    return step();
  } catch (error) {
    if (!(error instanceof Blocker)) throw error;
    keptPackages.set(owner, error);
    throw new Retry();
  }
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

function settle(
  given: Given,
  javaScript: PlannedFiles,
): { setting: Setting; converting: Map<Package, Source[]>; flipped: Set<Package> } {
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
    forPackage(retreat, owner, () => {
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
    caution: retreat.caution,
    untyped: retreat.untyped,
    converts: (source) => converted.has(source),
    isCompiledByJest,
    keepsEnvironment: (source) => source.emit === 'bundled' || isJestOnly(source),
  };
  return { setting, converting, flipped };
}

/** CommonJS that the compiler makes could require an ES module only with the newest compiler, Node and test runner. */
function checkUsers({ sources, converts, project }: Setting, source: Source): void {
  const user = sources
    .loadsOf(source.path)
    .find((load) => load.source.owner !== source.owner && load.source.emit === 'commonjs' && !converts(load.source));
  if (user && source.emit === 'commonjs') {
    throw new Blocker(
      user.source.path,
      reasonAt('required-by-commonjs', user.node, `It stays CommonJS, and loads ${project.nameOf(source.path)}.`),
    );
  }
}

function checkResult({ retreat }: Given, { setting, source, draft, text }: Rewritten): void {
  const { project, runnersOf } = setting;
  const { path: file, owner } = source;
  if (text !== source.syntax.text) {
    if (project.isExcluded(file))
      throw new Blocker(
        file,
        reasonAt('excluded', undefined, 'It matches --exclude, and would have to change with the rest of its package.'),
      );
    if (project.isIgnored(file))
      throw new Blocker(
        file,
        reasonAt('generated', undefined, 'Git ignores it, and it would have to change with the rest of its package.'),
      );
    if (!project.isSelected(file))
      throw new Blocker(
        file,
        reasonAt(
          'part-of-package',
          undefined,
          'It is outside the given paths, and would have to change with the rest of its package.',
        ),
      );
  }
  const mock = findJestMock(runnersOf(owner));
  if (!draft.moduleOnlySyntax || !setting.isCompiledByJest(source)) return;
  if (retreat.nativeJest.has(owner))
    throw new Blocker(
      file,
      reasonAt(
        'typescript-runner',
        draft.moduleOnlySyntax,
        'Jest compiles this file to CommonJS, which has no such syntax.',
      ),
    );
  if (mock) {
    const message = `Jest mocks modules only in CommonJS, and ${project.nameOf(file)} would need syntax that cannot be compiled to it.`;
    throw new Blocker(mock.source.path, { code: 'loader-hook', offset: mock.offset, message });
  }
  retreat.nativeJest.add(owner);
  throw new Retry();
}

function configDemands(
  { sources }: Setting,
  flipped: Set<Package>,
  rewritten: Map<Source, Rewritten>,
): Map<Config, Demands> {
  const { workspace } = sources;
  const demands = new Map<Config, Demands>();
  for (const { source, plans } of rewritten.values()) {
    if (!flipped.has(source.owner) || source.emit !== 'commonjs') continue;
    const importsJson = source.loads.some((load) => load.target.kind === 'json' && plans.get(load)?.how === 'import');
    for (const config of new Set([source.group.config, ...workspace.configsOf(source.path)])) {
      const isShared = config.fileNames.some(
        (file) => sources.byPath.get(file)?.emit === 'commonjs' && !flipped.has(workspace.project.packageOf(file)),
      );
      if (emitOf(config, source.owner) !== 'commonjs' || (isShared && config !== source.group.config)) continue;
      demands.set(config, { importsJson: importsJson || (demands.get(config)?.importsJson ?? false) });
    }
  }
  return demands;
}

export function attempt(given: Given, javaScript: PlannedFiles): Attempt {
  const { sources, retreat, nodeTarget } = given;
  const { workspace } = sources;
  const { project } = workspace;
  const { setting, converting, flipped } = settle(given, javaScript);
  const planner = new LoadPlanner(setting);
  const earlyMetadata = new Set(
    [...converting].flatMap(([owner, members]) =>
      forPackage(retreat, owner, () => {
        for (const source of members.filter(setting.converts)) {
          checkUsers(setting, source);
          planner.planFile(source);
        }
        return [
          ...findEarlyMetadata(
            setting,
            members.filter(({ emit }) => emit === 'commonjs'),
          ),
        ];
      }),
    ),
  );

  const files = javaScript.clone();
  const rewritten = new Map<Source, Rewritten>();
  for (const source of sources.byPath.values()) {
    // The declarations of JavaScript have been brought into line with it.
    if (isDeclarationFile(source.path) && files.text(source.path) !== source.syntax.text) continue;
    const result = forPackage(retreat, source.owner, () =>
      rewriteSource({ setting, plans: planner.plans, earlyMetadata }, source),
    );
    if (setting.converts(source)) {
      forPackage(retreat, source.owner, () => {
        checkResult(given, result);
      });
      rewritten.set(source, result);
    }
    if (result.text !== source.syntax.text) files.write(source.path, result.text);
    if (setting.keptAlone.has(source) && source.emit === 'commonjs')
      files.move(source.path, source.path.replace(/\.ts$/, '.cts'));
  }

  updateConfigs(project, files, workspace.configs, configDemands(setting, flipped, rewritten));
  const loaderFiles = [...flipped].flatMap((owner) =>
    forPackage(retreat, owner, () => {
      updateManifest(files, owner, nodeTarget, workspace.sourcesByOutput);
      const { jest } = setting.runnersOf(owner);
      const isIsolated = workspace.configs.some((config) => config.owner === owner && config.options.isolatedModules);
      if (jest) updateJest(project, files, owner, { isNative: jest === 'native', isIsolated });
      return switchToLoader(project, files, owner);
    }),
  );
  return { setting, flipped, rewritten, files, loaderFiles: [...new Set(loaderFiles)] };
}
