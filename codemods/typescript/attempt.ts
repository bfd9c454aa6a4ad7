// One attempt at converting the packages that nothing is known to block.

import { isDeclarationFile } from '../../src/core/project/file-kinds.js';
import type { PlannedFiles } from '../plan/planned-files.js';
import { reasonAt, type ReasonCode } from '../plan/reasons.js';
import type { Package } from '../project/discover.js';
import { updateJest } from '../tools/jest/config.js';
import { switchToLoader } from '../tools/ts-node.js';

import type { Config } from './configs.js';
import { findEarlyMetadata } from './decide/cycles.js';
import { LoadPlanner } from './decide/load-plans.js';
import type { Setting } from './decide/setting.js';
import { type Given, settle, type Settlement } from './decide/settle.js';
import { Blocker, Retry } from './retreat.js';
import { type Decisions, rewriteSource, type Rewritten } from './rewrite/rewrite-source.js';
import type { Source } from './source.js';
import { findJestMock } from './tools/runners.js';
import { type Demands, updateConfigs } from './tools/update-configs.js';
import { updateManifest } from './tools/update-manifest.js';
import { emitOf } from './workspace.js';

export interface Attempt extends Pick<Settlement, 'setting' | 'flipped'> {
  rewritten: Map<Source, Rewritten>;
  files: PlannedFiles;
  /** The files whose ts-node commands were changed. */
  loaderFiles: string[];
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

/** A package converts as one, so a file that may not be edited keeps it if it would have to change. */
function checkEditable({ setting: { project }, source: { path: file, syntax }, text }: Rewritten): void {
  if (text === syntax.text) return;
  const blocker = (code: ReasonCode, why: string): Blocker =>
    new Blocker(file, reasonAt(code, undefined, `${why} would have to change with the rest of its package.`));
  if (project.isExcluded(file)) throw blocker('excluded', 'It matches --exclude, and');
  if (project.isIgnored(file)) throw blocker('generated', 'Git ignores it, and it');
  if (!project.isSelected(file)) throw blocker('part-of-package', 'It is outside the given paths, and');
}

/** Syntax that cannot be compiled to CommonJS has Jest run ES modules, unless a test needs CommonJS. */
function checkUnderJest({ setting, source, draft: { moduleOnlySyntax } }: Rewritten): void {
  const { project, runnersOf, retreat } = setting;
  const { path: file, owner } = source;
  if (!moduleOnlySyntax || !setting.isCompiledByJest(source)) return;
  if (retreat.nativeJest.has(owner)) {
    const message = 'Jest compiles this file to CommonJS, which has no such syntax.';
    throw new Blocker(file, reasonAt('typescript-runner', moduleOnlySyntax, message));
  }
  const mock = findJestMock(runnersOf(owner));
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

function decide({ setting, converting }: Settlement): Decisions {
  const planner = new LoadPlanner(setting);
  const earlyMetadata = [...converting].flatMap(([owner, members]) =>
    setting.retreat.forPackage(owner, () => {
      for (const source of members.filter(setting.converts)) {
        checkUsers(setting, source);
        planner.planFile(source);
      }
      const compiled = members.filter(({ emit }) => emit === 'commonjs');
      return [...findEarlyMetadata(setting, compiled)];
    }),
  );
  return { setting, plans: planner.plans, earlyMetadata: new Set(earlyMetadata) };
}

/** Writes every source into `files`, and gives those that are converted. */
function rewriteSources(decisions: Decisions, files: PlannedFiles): Map<Source, Rewritten> {
  const { sources, retreat, converts, keptAlone } = decisions.setting;
  const rewritten = new Map<Source, Rewritten>();
  for (const source of sources.byPath.values()) {
    // The declarations of JavaScript have been brought into line with it.
    if (isDeclarationFile(source.path) && files.text(source.path) !== source.syntax.text) continue;
    retreat.forPackage(source.owner, () => {
      const result = rewriteSource(decisions, source);
      if (result.text !== source.syntax.text) files.write(source.path, result.text);
      if (!converts(source)) return;
      checkEditable(result);
      checkUnderJest(result);
      rewritten.set(source, result);
    });
    if (keptAlone.has(source) && source.emit === 'commonjs')
      files.move(source.path, source.path.replace(/\.ts$/, '.cts'));
  }
  return rewritten;
}

/** Updates a package's manifest and runners, and gives the files whose ts-node commands were changed. */
function updateTools(
  { project, sources, nodeTarget, runnersOf }: Setting,
  files: PlannedFiles,
  owner: Package,
): string[] {
  const { configs, sourcesByOutput } = sources.workspace;
  updateManifest(files, owner, nodeTarget, sourcesByOutput);
  const { jest } = runnersOf(owner);
  const isIsolated = configs.some((config) => config.owner === owner && config.options.isolatedModules);
  if (jest) updateJest(project, files, owner, { isNative: jest === 'native', isIsolated });
  return switchToLoader(project, files, owner);
}

export function attempt(given: Given, javaScript: PlannedFiles): Attempt {
  const settlement = settle(given, javaScript);
  const { setting, flipped } = settlement;
  const { project, sources, retreat } = setting;
  const files = javaScript.clone();
  const rewritten = rewriteSources(decide(settlement), files);
  updateConfigs(project, files, sources.workspace.configs, configDemands(setting, flipped, rewritten));
  const loaderFiles = [...flipped].flatMap((owner) =>
    retreat.forPackage(owner, () => updateTools(setting, files, owner)),
  );
  return { setting, flipped, rewritten, files, loaderFiles: [...new Set(loaderFiles)] };
}
