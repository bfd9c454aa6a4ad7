// Carries out a `CompilePlan`.

import path from 'node:path';

import { foldersUpFrom, isWithin } from '../../../src/core/project/paths.js';
import { babel } from '../../../src/tools/babel.js';
import type { AnalysisContext } from '../../analyze/analyze.js';
import type { Capability, Runtime } from '../../analyze/runtime.js';
import { typeIn } from '../../decide/renames.js';
import { reasonAt } from '../../plan/reasons.js';
import { hasExports, isTest, type Module } from '../../read/module.js';
import type { RewriteContext } from '../../rewrite/context.js';

import { hasLocalConfig } from './babel.js';
import { keepModules } from './babel-config.js';
import { dropHook } from './babel-hook.js';
import { writePlugin } from './babel-plugin.js';
import type { CompilePlan } from './compile-plan.js';
import { loadedSources, offeredSources, startedSources } from './copies.js';
import type { BuildEdits } from './edits.js';
import { type ChangedImport, importsThatChange, repairImports } from './existing-imports.js';
import { keepUnbuildable, usesOwnPath } from './follow-bundles.js';
import type { Output } from './outputs.js';

const TO_COMMONJS: Capability[] = [
  'importMetaMain',
  'createRequire',
  'awaitImport',
  'nodeInterop',
  'moduleExportsAlias',
];

export function compilerRuntime({ graph }: AnalysisContext, { owner, output, copies }: CompilePlan): Runtime {
  const lacks: Capability[] = ['topLevelAwait', 'mjsFiles', ...(output === 'commonjs' ? TO_COMMONJS : [])];
  if (owner.manifest.browser !== undefined) lacks.push('builtins');
  if (graph.project.tools.useOf(babel, owner).isOlderThan('7.26.0')) lacks.push('importAttributes');
  return { name: copies[0]?.tool.name ?? '', lacks };
}

export function outputsOf({ copies, output }: CompilePlan): Output[] {
  return copies.flatMap(({ run, target, outputs }) => {
    const files = new Set(outputs.values());
    return output === undefined
      ? []
      : {
          folder: target,
          writes: (file: string) => files.has(file),
          format: output,
          commands: [run.command],
          isCleaned: run.hasFlag('--delete-dir-on-start'),
        };
  });
}

export function constrainCompiled(context: AnalysisContext, plan: CompilePlan): void {
  const { graph, constraints, codeMentions } = context;
  const { owner, copies, sources, output, whyKept } = plan;
  if (whyKept !== undefined) {
    for (const module of sources) constraints.keepAsIs(module, reasonAt('compiled-to-commonjs', undefined, whyKept));
    constraints.commonJsBuilds.add(owner);
    return;
  }
  // A package.json among the sources would be missing or wrong in the output, or would hide Babel's settings.
  const isClosed =
    output === 'module' ||
    copies.some(({ run }) => run.hasFlag('-D', '--copy-files')) ||
    hasLocalConfig(graph.project, owner);
  for (const module of sources) {
    keepUnbuildable(context, module, true);
    for (const folder of isClosed ? foldersUpFrom(path.dirname(module.path)) : [])
      if (isWithin(owner.folder, folder)) constraints.closedFolders.add(folder);
  }
  for (const module of [...offeredSources(owner, copies), ...loadedSources(graph, owner, copies)])
    constraints.mark(module, 'isPublic', output === 'commonjs');
  for (const module of startedSources(graph, owner, copies)) {
    constraints.mark(module, 'isRun');
    if (output === 'module') constraints.keepName(module, 'Its built file is run by this name.');
  }
  for (const { referrer, target } of codeMentions)
    if (sources.includes(referrer) && sources.includes(target))
      constraints.keepName(target, 'Its built file is found by this name.');
}

function changesIn({ analysis, decisions }: RewriteContext, module: Module): ChangedImport[] {
  return importsThatChange(analysis, module, (loaded) => decisions.conversions.has(loaded));
}

/** Why Node could not run the files that a compiler has read so far, once all is decided. */
function whyNotNative(context: RewriteContext, { owner, goNative, copies, output }: CompilePlan): string | undefined {
  const { analysis, decisions } = context;
  const { project, constraints } = analysis;
  const { types, renames } = decisions.paths;
  const isTyped = (file: string): boolean =>
    owner.manifest.type === 'module' || typeIn(types, path.dirname(file)) === 'module';
  const blocker = goNative.find((module) => {
    const isConverted = decisions.conversions.has(module);
    if (changesIn(context, module).some(({ canRepair }) => !canRepair)) return true;
    if (module.format === 'module')
      return !module.path.endsWith('.mjs') && (!isTyped(module.path) || constraints.of(module).kept !== undefined);
    if (module.format === 'mixed') return !isConverted || !isTyped(module.path);
    // Only Babel can be told to keep an extension.
    return renames.has(module) && copies.some(({ tool, outputs }) => tool !== babel && outputs.has(module));
  });
  if (blocker)
    return `The package is compiled to CommonJS, and Node could not run ${project.nameOf(blocker.path)} without that.`;
  const isApart = copies.every(
    ({ target = '' }) => constraints.builtFolders.has(target) && isTyped(path.join(target, '_')),
  );
  return output === 'module' && !isApart
    ? 'Its built file could be an ES module only under "type": "module", which the package cannot have.'
    : undefined;
}

/** The public sources whose value the plugin could not give to `require`. */
function misfitsOf({ analysis, decisions }: RewriteContext, { sources }: CompilePlan): Module[] {
  return sources.filter((module) => {
    const shape = decisions.conversions.get(module)?.shape;
    if (!shape?.hasModuleExportsAlias)
      return shape !== undefined && hasExports(module) && analysis.constraints.of(module).isPublic;
    // A `require` that stays is given `.default`, which the plugin would take away.
    return (
      shape.kind === 'value' &&
      analysis
        .requirersOf(module)
        .some((load) => sources.includes(load.module) && !decisions.conversions.has(load.module))
    );
  });
}

function addPlugin(context: RewriteContext, { sources, copies }: CompilePlan, edits: BuildEdits): void {
  const { decisions } = context;
  const converted = sources.filter((module) => decisions.conversions.has(module));
  const model = converted[0] ?? sources[0];
  const needs = {
    value: converted.some((module) => decisions.conversions.get(module)?.shape.hasModuleExportsAlias),
    names: sources.some((module) => decisions.paths.renames.has(module) || module.path.endsWith('.jsx')),
    paths: converted.some(usesOwnPath),
  };
  const isChanged = converted.length > 0 || decisions.paths.types.size > 0;
  const plugin = isChanged && model && writePlugin(context, model, needs);
  if (plugin) for (const { run } of copies) edits.addFlags(run.command, ['--plugins', plugin]);
}

export function followCompile(context: RewriteContext, plan: CompilePlan, edits: BuildEdits): void {
  const { decisions, failures } = context;
  const { owner, copies, sources, output, goNative } = plan;
  const why = whyNotNative(context, plan);
  if (why !== undefined) {
    for (const on of sources.length > 0
      ? sources
      : goNative.filter((module) => module.format !== 'commonjs' || isTest(module)))
      failures.push({ kind: 'keep-as-is', on, reason: reasonAt('compiled-to-commonjs', undefined, why) });
    return;
  }
  for (const module of goNative) {
    const changes = changesIn(context, module);
    if (changes.length > 0) repairImports(context, module, changes);
  }
  if (plan.dropsHook) dropHook(context, owner, edits);
  if (output === 'commonjs') {
    const message =
      'Babel builds it for users who `require` it, and they would not get the same value from an ES module.';
    for (const on of misfitsOf(context, plan))
      failures.push({ kind: 'keep-format', on, reason: reasonAt('compiled-to-commonjs', undefined, message) });
    addPlugin(context, plan, edits);
  } else if (output === 'module' && copies.some(({ tool }) => tool === babel)) {
    keepModules(context, owner);
    const isRenamed = sources.some((module) => decisions.paths.renames.has(module));
    for (const { run } of isRenamed ? copies : []) edits.addFlags(run.command, ['--keep-file-extension']);
  }
}
