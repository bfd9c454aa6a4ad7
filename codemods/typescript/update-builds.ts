// Sets each converted package's compiler to ES modules, and tells its owner what that means for the build.

import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { appendTo } from '../../src/core/collections.js';
import { readModuleSyntax } from '../../src/core/syntax/module-syntax.js';
import { commandsOf } from '../../src/tools/tool.js';
import { tsc } from '../../src/tools/tsc.js';
import type { PlannedFiles } from '../plan/planned-files.js';
import { reasonAt, type ReasonCode } from '../plan/reasons.js';
import type { Package } from '../project/discover.js';
import { commandsInJson, runsIn } from '../project/tool-uses.js';
import { packagesBecomingEsm, type RewriteContext } from '../rewrite/context.js';

import type { Config } from './configs.js';
import { DEFAULT_IMPORT_NOTICES, defaultImportOf } from './default-import.js';
import { dualBuildOf, markDualBuild } from './dual-builds.js';
import { type Demands, updateConfigs } from './update-configs.js';
import { emitOf, type Workspace } from './workspace.js';

/** The configs that compile converted sources to CommonJS, with what those sources ask of them. */
function configDemands(
  { decisions }: RewriteContext,
  workspace: Workspace,
  packages: Set<Package>,
): Map<Config, Demands> {
  const demands = new Map<Config, Demands>();
  for (const [module, { loads }] of decisions.conversions) {
    if (module.emit !== 'commonjs' || !packages.has(module.package)) continue;
    const importsJson = module.loads.some((load) => load.target.kind === 'json' && loads.get(load)?.kind !== 'require');
    const own = workspace.configOf(module);
    for (const config of new Set([own, ...workspace.configsOf(module.path)])) {
      const isShared = (): boolean =>
        config.fileNames.some(
          (file) => workspace.emitOf(file) === 'commonjs' && !packages.has(workspace.project.packageOf(file)),
        );
      if (emitOf(config, module.package) !== 'commonjs' || (config !== own && isShared())) continue;
      demands.set(config, { importsJson: importsJson || (demands.get(config)?.importsJson ?? false) });
    }
  }
  return demands;
}

/** `tsc --module commonjs` would override the config. */
function updateScripts(files: PlannedFiles, manifest: string): void {
  files.edit(manifest, (editor) => {
    for (const { valuesOf } of runsIn(commandsInJson(manifest, editor.original, ['scripts']), commandsOf(tsc)))
      for (const { value, range } of valuesOf('-m', '--module'))
        if (/^commonjs$/i.test(value)) editor.replace(range, 'nodenext');
  });
}

/** The compiler rejects `export =` in a .d.ts file under "type": "module". The default import is that value either way. */
function updateAmbientModules({ analysis, files }: RewriteContext, workspace: Workspace, packages: Set<Package>): void {
  for (const module of analysis.modules.values()) {
    const { path: file, syntax } = module;
    if (!file.endsWith('.d.ts') || !packages.has(module.package) || workspace.configOf(module).options.skipLibCheck)
      continue;
    if (syntax.all(T.TSExportAssignment).length === 0 || analysis.project.isExcluded(file)) continue;
    files.edit(file, (editor) => {
      const planned = readModuleSyntax(file, editor.original);
      for (const { range, expression, parent } of 'program' in planned ? planned.all(T.TSExportAssignment) : [])
        if (parent.type === T.TSModuleBlock) editor.replace([range[0], expression.range[0]], 'export default ');
    });
  }
}

function addNotes({ analysis, decisions, notes, notices }: RewriteContext, workspace: Workspace, owner: Package): void {
  const note = (file: string, code: ReasonCode, message: string): number =>
    notes.push({ ...reasonAt(code, undefined, message), file });
  const stale = [...workspace.staleOutputOf(owner)].find((file) => !analysis.constraints.isBuilt(file));
  if (stale !== undefined)
    note(
      path.join(owner.folder, 'package.json'),
      'stale-build',
      `${analysis.project.nameOf(stale)} and the rest of the build are still CommonJS, and will not load.`,
    );
  const builds = workspace.configs.filter(
    ({ owner: each, options, fileNames }) =>
      each === owner && !options.noEmit && !options.emitDeclarationOnly && fileNames.length > 0,
  );
  const commonJs = builds.find((config) => emitOf(config, owner) === 'commonjs');
  const isSecondBuild = (config: Config): boolean =>
    emitOf(config, owner) === 'bundled' && config.fileNames.some((file) => commonJs?.fileNames.includes(file));
  if (commonJs && builds.some(isSecondBuild))
    note(commonJs.path, 'dual-build', 'This was the CommonJS build beside an ES module one. Now both are ES modules.');
  const entries = [...decisions.conversions.keys()].filter(
    (module) => module.package === owner && analysis.constraints.of(module).isPublic,
  );
  for (const fate of new Set(entries.flatMap((module) => defaultImportOf(analysis, module) ?? [])))
    appendTo(notices, owner, DEFAULT_IMPORT_NOTICES[fate]);
}

export function updateBuilds(context: RewriteContext, workspace: Workspace): void {
  const packages = packagesBecomingEsm(context);
  const dual = [...packages].filter((owner) => dualBuildOf(workspace, owner).length > 0);
  const single = new Set([...packages].filter((owner) => !dual.includes(owner)));
  updateConfigs(workspace.project, context.files, workspace.configs, configDemands(context, workspace, single));
  for (const owner of dual) markDualBuild(context, workspace, owner);
  updateAmbientModules(context, workspace, single);
  for (const owner of single) {
    updateScripts(context.files, path.join(owner.folder, 'package.json'));
    addNotes(context, workspace, owner);
  }
}
