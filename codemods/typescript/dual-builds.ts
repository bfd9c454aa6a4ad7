// A package that the compiler builds in both formats goes on being built in both, with its configs as they are.

import path from 'node:path';

import type { Command } from '../../src/core/config/commands.js';
import { isWithin } from '../../src/core/project/paths.js';
import { readText } from '../../src/core/project/read-file.js';
import { tsc } from '../../src/tools/tsc.js';
import type { AnalysisContext } from '../analyze/analyze.js';
import type { ProjectGraph } from '../analyze/graph.js';
import type { Runtime } from '../analyze/runtime.js';
import { type Reason, reasonAt } from '../plan/reasons.js';
import type { Package } from '../project/discover.js';
import { importedNamesOf } from '../read/loads.js';
import { isTest, type Module } from '../read/module.js';
import type { RewriteContext } from '../rewrite/context.js';
import { pathIn } from '../tools/builds/bundle.js';
import { BuildEdits } from '../tools/builds/edits.js';
import { constrainOutputs, markOutputs, type Output } from '../tools/builds/outputs.js';
import { commonJsOutput, OUTPUT_NOT_APART, runInBuild } from '../tools/builds/typescript-sources.js';

import { type Config, configsNamedBy, isModuleFormat, isNodeFormat } from './configs.js';
import { IS_OWN_DEFAULT } from './interop.js';
import type { Workspace } from './workspace.js';

interface CompilerRun {
  command: Command;
  config: Config;
  folder: string | undefined;
  format: 'commonjs' | 'module' | 'types';
}

function compilerRunsOf({ project, configs }: Workspace, owner: Package): CompilerRun[] {
  return project.tools.useOf(tsc, owner).runs.flatMap((run) => {
    const { command, hasFlag, valuesOf } = run;
    const named = configsNamedBy(run);
    const files = named.length > 0 ? named : [path.join(owner.folder, 'tsconfig.json')];
    return configs.flatMap((config): CompilerRun[] => {
      const { noEmit, emitDeclarationOnly, outDir, declarationDir } = config.options;
      if (!files.includes(config.path) || noEmit === true || hasFlag('--noEmit')) return [];
      const flag = valuesOf('-m', '--module')[0]?.value;
      const isModule = flag === undefined ? isModuleFormat(config.options) : /^es/i.test(flag);
      const isTypes = emitDeclarationOnly === true || hasFlag('--emitDeclarationOnly');
      const at = (place: string | undefined, format: CompilerRun['format']): CompilerRun => ({
        command,
        config,
        format,
        folder: pathIn(owner, place),
      });
      const types = valuesOf('--declarationDir')[0]?.value ?? declarationDir;
      const folder = valuesOf('--outDir')[0]?.value ?? outDir;
      if (isTypes) return [at(types ?? folder, 'types')];
      return [at(folder, isModule ? 'module' : 'commonjs'), ...(types === undefined ? [] : [at(types, 'types')])];
    });
  });
}

/** Empty unless the package's scripts compile it to both formats. */
export function dualBuildOf(workspace: Workspace, owner: Package): CompilerRun[] {
  const runs = compilerRunsOf(workspace, owner);
  return ['commonjs', 'module'].every((format) => runs.some((run) => run.format === format)) ? runs : [];
}

/** `echo '{"type":"commonjs"}' > dist/cjs/package.json`, in a script or in a file that one runs. */
export function marksCommonJs({ file, words }: Command): boolean {
  const [program = '', argument] = words.map(({ value }) => value);
  const script = /^(?:sh|bash|node)$/.test(program) ? argument : program.includes('/') ? program : undefined;
  const texts = [
    ...words.map(({ value }) => value),
    script === undefined ? '' : readText(path.resolve(file, '..', script)),
  ];
  return texts.some((text) => /\btype\\?["']?\s*:\s*\\?["']?commonjs/.test(text));
}

/** Under "type": "module", a bundler would give such an import all the exports in place of the default. */
function importsCompiledDefault({ modules }: ProjectGraph, owner: Package): boolean {
  const loads = [...modules.values()].flatMap((module) =>
    module.package === owner && !isTest(module) ? module.requires : [],
  );
  return loads.some((load) => {
    const text =
      load.target.kind === 'package' && importedNamesOf(load).includes('default') ? readText(load.target.path) : '';
    return text.includes('__esModule') && !IS_OWN_DEFAULT.test(text);
  });
}

/** The folders that need a package.json of their own. Declarations that lie apart describe the CommonJS, as they did. */
function outputsToMark(graph: ProjectGraph, workspace: Workspace, owner: Package): Output[] {
  const runs = dualBuildOf(workspace, owner);
  const holdsModules = (folder = ''): boolean =>
    runs.some((run) => run.format === 'module' && isWithin(folder, run.folder ?? ''));
  const needsMarker = ({ format, folder }: CompilerRun): boolean => {
    if (format === 'types') return !holdsModules(folder);
    const isMarked = workspace.project.tools.commandsOf(owner).some(marksCommonJs);
    return !isMarked && (format === 'commonjs' || importsCompiledDefault(graph, owner));
  };
  // One that an ES module build lies under has no "type".
  return runs.filter(needsMarker).map(({ folder, command }) => ({
    folder,
    format: holdsModules(folder) ? 'unknown' : 'commonjs',
    commands: [command],
    writes: () => true,
  }));
}

export function constrainDualBuild(
  context: AnalysisContext,
  workspace: Workspace,
  owner: Package,
  sources: Module[],
): Reason | undefined {
  const { constraints } = context;
  const runs = dualBuildOf(workspace, owner);
  const followsType = runs.find(({ format, config }) => format === 'commonjs' && isNodeFormat(config.options));
  const because = (file: string, message: string): Reason => ({
    ...reasonAt('compiled-to-commonjs', undefined, message),
    file,
  });
  if (followsType)
    return because(
      followsType.config.path,
      'It builds the CommonJS half of the package only while that has no "type". `"module": "commonjs"` would always do so.',
    );
  if (!constrainOutputs(context, owner, outputsToMark(context.graph, workspace, owner)))
    return because(path.join(owner.folder, 'package.json'), OUTPUT_NOT_APART);
  const { lacks, traits = [], name } = commonJsOutput('the compiler');
  const runtime: Runtime = { name, lacks: [...lacks, 'importEquals'], traits: [...traits, 'keepsCompilerOptions'] };
  for (const module of runs.length > 0 ? sources : []) {
    runInBuild(constraints, module, runtime, !constraints.has(module, 'runsSources'));
    if (runs.some(({ config }) => config.fileNames.includes(module.path)))
      constraints.keepName(module, 'It is built in both formats.');
  }
  return undefined;
}

export function markDualBuild(context: RewriteContext, workspace: Workspace, owner: Package): void {
  const edits = new BuildEdits();
  markOutputs(context, owner, outputsToMark(context.analysis, workspace, owner), edits);
  edits.apply(context, owner);
}
