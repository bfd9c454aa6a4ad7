// Takes each package's builds through the phases.

import { groupBy } from '../../../src/core/collections.js';
import { rollup } from '../../../src/tools/rollup.js';
import { webpack } from '../../../src/tools/webpack.js';
import type { AnalysisContext } from '../../analyze/analyze.js';
import type { Constraints } from '../../analyze/constraints.js';
import type { Package } from '../../project/discover.js';
import { toolOfConfig } from '../../project/file-roles.js';
import { localName, type Module } from '../../read/module.js';
import type { RewriteContext } from '../../rewrite/context.js';
import type { ToolMigration } from '../index.js';

import { readBrowserify } from './browserify.js';
import type { Bundle, BundleReader } from './bundle.js';
import { assignBuildRuntimes } from './bundlers.js';
import { type CompilePlan, planCompile } from './compile-plan.js';
import { BuildEdits } from './edits.js';
import { readEsbuild } from './esbuild.js';
import { importsThatChange } from './existing-imports.js';
import { claimEntries, constrainBundle, followBundle } from './follow-bundles.js';
import { compilerRuntime, constrainCompiled, followCompile, outputsOf } from './follow-compile.js';
import { readNcc } from './ncc.js';
import { constrainOutputs, markOutputs, type Output } from './outputs.js';
import { readRollup, rollupImportsConfig } from './rollup.js';
import { readTsup } from './tsup.js';
import { readTypeScriptCopies } from './typescript-copies.js';
import { constrainBuiltSources } from './typescript-sources.js';
import { readWebpack, webpackImportsConfig } from './webpack.js';

const READERS: BundleReader[] = [
  readWebpack,
  readRollup,
  readEsbuild,
  readBrowserify,
  readTsup,
  readNcc,
  readTypeScriptCopies,
];
const IMPORTS_CONFIG = new Map([
  [webpack, webpackImportsConfig],
  [rollup, rollupImportsConfig],
]);

interface Builds {
  owner: Package;
  bundles: Bundle[];
  compile: CompilePlan;
  outputs: Output[];
}

/** Each attempt has constraints of its own, and reads the builds once. */
const buildsByAttempt = new WeakMap<Constraints, Builds[]>();

function constrainConfig({ graph, constraints }: AnalysisContext, config: Module): void {
  const tool = toolOfConfig(localName(config));
  const importsConfig = tool && IMPORTS_CONFIG.get(tool);
  if (importsConfig?.(graph, config.package)) constraints.allowModuleConfig(config);
  // The tool has compiled it so far, and would leave it to Node under "type": "module".
  else if (importsConfig && importsThatChange(graph, config).length > 0) constraints.commonJsBuilds.add(config.package);
}

function readBuilds(context: AnalysisContext, owner: Package, members: Module[]): Builds {
  const { graph, constraints } = context;
  const scripts = members.filter(({ language }) => language === 'js');
  const bundles = READERS.flatMap((read) => read(graph, owner)).filter(({ entries }) => entries.length > 0);
  for (const bundle of bundles) claimEntries(context, bundle);
  for (const module of scripts) constrainConfig(context, module);
  const compile = planCompile(context, owner, scripts);
  const outputs = [...bundles.flatMap((bundle) => bundle.outputs), ...outputsOf(compile)];
  const areOutputsApart = constrainOutputs(context, owner, outputs);
  if (members.some((module) => module.emit === 'commonjs' && !constraints.of(module).isOutOfScope))
    constrainBuiltSources(context, owner, bundles, areOutputsApart);
  if (compile.dropsHook) constraints.droppedHooks.add(owner);
  if (compile.goNative.some(({ format }) => format === 'module')) constraints.needingType.add(owner);
  return { owner, bundles, compile, outputs };
}

function assignRuntimes(context: AnalysisContext): void {
  const { graph, constraints } = context;
  const all = [...groupBy(graph.modules.values(), (module) => module.package)].map(([owner, members]) =>
    readBuilds(context, owner, members),
  );
  buildsByAttempt.set(constraints, all);
  const compiled = all.map(({ compile }) => compile);
  assignBuildRuntimes(context, [
    ...all.flatMap(({ bundles }) => bundles.filter(({ whyKept }) => whyKept === undefined)),
    ...compiled
      .filter(({ output }) => output === 'commonjs')
      .map((plan) => ({ entries: plan.sources, runtime: compilerRuntime(context, plan) })),
  ]);
  // Node runs what these become, so they keep its runtime too.
  for (const plan of compiled.filter(({ output }) => output === 'module')) {
    const runtime = compilerRuntime(context, plan);
    for (const module of plan.sources) constraints.runIn(module, runtime);
  }
}

function constrain(context: AnalysisContext): void {
  for (const { bundles, compile } of buildsByAttempt.get(context.constraints) ?? []) {
    for (const bundle of bundles) constrainBundle(context, bundle);
    constrainCompiled(context, compile);
  }
}

function rewrite(context: RewriteContext): void {
  for (const { owner, bundles, compile, outputs } of buildsByAttempt.get(context.analysis.constraints) ?? []) {
    const edits = new BuildEdits();
    for (const bundle of bundles) followBundle(context, bundle, edits);
    followCompile(context, compile, edits);
    markOutputs(context, owner, outputs, edits);
    edits.apply(context, owner);
  }
}

export const buildMigration: ToolMigration = { assignRuntimes, constrain, rewrite };
