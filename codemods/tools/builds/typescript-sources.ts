// What a build asks of the TypeScript that it takes in.

import path from 'node:path';

import type { Range } from '../../../src/core/text/lines.js';
import type { Tool } from '../../../src/tools/tool.js';
import { tsc } from '../../../src/tools/tsc.js';
import type { AnalysisContext } from '../../analyze/analyze.js';
import type { Constraints } from '../../analyze/constraints.js';
import { loadedFrom } from '../../analyze/loaded-from.js';
import { mainPathsOf } from '../../analyze/main-module.js';
import type { Runtime } from '../../analyze/runtime.js';
import { type Reason, reasonAt } from '../../plan/reasons.js';
import type { Package } from '../../project/discover.js';
import { hasExports, isConfig, isTest, type Module } from '../../read/module.js';

import { type Bundle, hasTypeScriptEntry } from './bundle.js';
import { keepUnbuildable, usesOwnPath } from './follow-bundles.js';

/** A compiler that goes on turning each file into CommonJS. */
export function commonJsOutput(name: string): Runtime {
  return {
    name,
    lacks: ['importMeta', 'createRequire', 'nodeInterop', 'moduleExportsAlias', 'topLevelAwait', 'importAttributes'],
    traits: ['keepsImportSemantics', 'outputsCommonJs'],
  };
}

/** The sources that something other than a build runs: a runner, a script, or Node through the compiler's output. */
function runOutsideBuilds(
  { graph, constraints }: AnalysisContext,
  owner: Package,
  bundles: Bundle[],
  inputs: Set<Module>,
): Set<Module> {
  const { project, modules, textMentions } = graph;
  const { tools } = project;
  const commands = bundles.flatMap(({ outputs }) => outputs.flatMap((output) => output.commands));
  const named = textMentions
    .filter(
      ({ role, referrer, glob }) => /^(?:command|preload|setting)$/.test(role) && !glob && !/tsconfig/.test(referrer),
    )
    .filter(
      ({ referrer, range }) =>
        !commands.some((each) => each.file === referrer && each.range[0] <= range[0] && range[1] <= each.range[1]),
    )
    .filter(({ role, referrer }) => role !== 'setting' || path.basename(referrer) !== 'package.json')
    .flatMap(({ targets }) => targets);
  const emits = tools.useOf(tsc, owner).runs.some(({ hasFlag }) => !hasFlag('--noEmit', '--emitDeclarationOnly'));
  const hasOwnLoader = tools.inUse(owner, (tool) => tool.tests?.hasOwnLoader).length > 0;
  const isRoot = (module: Module): boolean =>
    inputs.has(module)
      ? named.includes(module.path) || (emits && module.outputs.some((file) => !constraints.isBuilt(file)))
      : !isConfig(module) && !(isTest(module) && hasOwnLoader) && graph.usersOf(module).length === 0;
  return loadedFrom(graph, constraints, [...modules.values()].filter(isRoot));
}

/**
 * Where only a build runs a file, `require` and `__dirname` go on meaning what they did, and can stay.
 * An output of ES modules has no `__dirname`, though.
 */
export function runInBuild(constraints: Constraints, module: Module, builder: Runtime, isOnlyBuilt: boolean): void {
  // The bundler has taken the file for an ES module all along.
  const runtime = { ...builder, commonJsGlobals: {} };
  const { lacks, traits = [] } = runtime;
  const keepsVariables = isOnlyBuilt && !(traits.includes('outputsModules') && usesOwnPath(module));
  const withVariables: Runtime = {
    ...runtime,
    lacks: lacks.filter((each) => each !== 'importMeta' && each !== 'createRequire'),
    traits: [...traits, 'keepsModuleVariables'],
  };
  // What Node runs too has to mean the same there.
  const shared = { ...runtime, traits: traits.filter((each) => isOnlyBuilt || each !== 'keepsImportSemantics') };
  constraints.runIn(module, keepsVariables ? withVariables : shared, isOnlyBuilt);
  if (traits.includes('outputsCommonJs') && hasExports(module) && constraints.of(module).isPublic) {
    const message = `${runtime.name} compiles it to CommonJS, where \`require\` would get an object in place of this value.`;
    constraints.keepFormat(module, reasonAt('compiled-to-commonjs', module.exports.declared, message));
  }
}

/** The first build that a script runs, and that cannot follow. */
function whyNotFollowed(
  { graph }: AnalysisContext,
  owner: Package,
  bundles: Bundle[],
  areOutputsApart: boolean,
): Reason | undefined {
  const { tools } = graph.project;
  const file = path.join(owner.folder, 'package.json');
  const because = (message: string, place?: { range: Range }): Reason => ({
    ...reasonAt('compiled-to-commonjs', place, message),
    file,
  });
  for (const bundle of bundles) {
    const why = bundle.whyKept ?? (hasTypeScriptEntry(bundle) ? bundle.whyNotTypeScript : undefined);
    if (why !== undefined) return because(why, bundle.outputs[0]?.commands[0]);
  }
  const isRead = (tool: Tool): boolean => bundles.some((bundle) => bundle.tool === tool);
  const build = tools.buildsOf(owner).find(({ tool }) => !isRead(tool));
  const compiles = tools.useOf(tsc, owner).runs.some(({ hasFlag }) => !hasFlag('--noEmit'));
  const builder =
    build?.tool ?? tools.bundlersOf(owner).find((tool) => tool.bundles === 'strict' && !compiles && !isRead(tool));
  if (builder)
    return because(
      `${builder.name} builds the package, and "type": "module" would change how its input or output is read.`,
      build?.run.program,
    );
  return areOutputsApart ? undefined : because(OUTPUT_NOT_APART);
}

export const OUTPUT_NOT_APART =
  'Its build puts out CommonJS in a folder that cannot be given a package.json of its own.';

export function constrainBuiltSources(
  context: AnalysisContext,
  owner: Package,
  bundles: Bundle[],
  areOutputsApart: boolean,
): void {
  const { graph, constraints } = context;
  const reason = whyNotFollowed(context, owner, bundles, areOutputsApart);
  if (reason) {
    constraints.add({ kind: 'keep-package', on: owner, reason });
    return;
  }
  const inputsOf = ({ entries }: Bundle): Module[] =>
    [...loadedFrom(graph, constraints, entries)].filter(({ emit }) => emit === 'commonjs');
  const inputs = new Set(bundles.flatMap(inputsOf));
  const runOutside = inputs.size > 0 ? runOutsideBuilds(context, owner, bundles, inputs) : inputs;
  for (const bundle of bundles) {
    const { tool, runtime, readsCtsFiles, hasMetaUrl, entries } = bundle;
    // The compiler turns `import x = require()` into a `createRequire`, which a bundler does not follow.
    const isCompiledFirst = runtime.traits?.includes('bundles') && !runtime.traits.includes('transpiles');
    const ofSources: Runtime = isCompiledFirst ? { ...runtime, lacks: [...runtime.lacks, 'importEquals'] } : runtime;
    for (const module of inputsOf(bundle)) {
      const isOnlyBuilt = !runOutside.has(module) && module.package === owner;
      // The `require` that finds the program's path loads nothing, and so needs no bundler to follow it.
      const onlyFindsMain =
        mainPathsOf(graph, constraints, module).length > 0 &&
        module.loader.requireApi.every(({ member }) => member === 'main') &&
        module.requires.every(({ target }) => target.kind === 'builtin');
      const lacks = ofSources.lacks.filter((each) => each !== 'createRequire' || !onlyFindsMain);
      runInBuild(constraints, module, { ...ofSources, lacks }, isOnlyBuilt);
      if (!isOnlyBuilt && !hasMetaUrl) keepUnbuildable(context, module, entries.includes(module));
      if (!readsCtsFiles || entries.includes(module)) constraints.keepName(module, `${tool.name} would not find it.`);
    }
  }
}
