// Chooses what becomes of a package that is compiled file by file, or as it is required.

import { dependsOn } from '../../../src/core/packages/manifest.js';
import { babel } from '../../../src/tools/babel.js';
import { browserify } from '../../../src/tools/browserify.js';
import type { AnalysisContext } from '../../analyze/analyze.js';
import { requireHookOf } from '../../analyze/builds.js';
import { isPublished, type Package } from '../../project/discover.js';
import type { Module } from '../../read/module.js';
import { jestSetUpOf } from '../jest/set-up.js';

import { alwaysEmitsCommonJs, canKeepModules } from './babel-config.js';
import { canDropHook } from './babel-hook.js';
import { type Copy, loadedSources, offeredSources, readCopies } from './copies.js';
import { importsThatChange } from './existing-imports.js';

export interface CompilePlan {
  owner: Package;
  copies: Copy[];
  sources: Module[];
  /**
   * - `module`: nobody loads the output but Node as a program, so it becomes ES modules too.
   * - `commonjs`: the output has users, and stays what it was.
   */
  output?: 'module' | 'commonjs';
  /** Set where there are copies and no `output`. */
  whyKept?: string;
  dropsHook: boolean;
  /** The files whose `import` statements a compiler has read so far, and Node will. */
  goNative: Module[];
}

function whyNotFollowed(
  { graph }: AnalysisContext,
  owner: Package,
  copies: Copy[],
  sources: Module[],
): string | undefined {
  const name = copies[0]?.tool.name ?? '';
  const use = graph.project.tools.useOf(babel, owner);
  const outside = sources.flatMap(graph.dependenciesOf).find((each) => !sources.includes(each));
  if (!copies.every(({ isPlain }) => isPlain) || sources.some(({ path }) => /\.[cm]js$/.test(path)))
    return `${name} compiles it with options or file names whose effect on an ES module is not known.`;
  if (outside) return `${name} compiles it, and not ${graph.project.nameOf(outside.path)}, which the output loads too.`;
  const isOld =
    use.isOlderThan('7.14.0') || ['babel-cli', 'babel-core'].some((each) => dependsOn(owner.manifest, each));
  return isOld && copies.some(({ tool }) => tool === babel)
    ? 'Babel before 7.14 compiles it, and does not read all that an ES module needs.'
    : undefined;
}

export function planCompile(context: AnalysisContext, owner: Package, scripts: Module[]): CompilePlan {
  const { graph, constraints } = context;
  const { project } = graph;
  const use = project.tools.useOf(babel, owner);
  const copies = readCopies(graph, owner);
  const sources = [...new Set(copies.flatMap(({ outputs }) => [...outputs.keys()]))];
  const own = scripts.filter((module) => {
    const { keptAsIs } = constraints.of(module);
    return !keptAsIs || (keptAsIs.code !== 'generated' && graph.usersOf(module).length > 0);
  });
  // Node takes over all of the files or none, so none of them may be held back.
  const mayChangeAll =
    !scripts.some(({ path }) => project.failsVerification(path)) &&
    !use.configs.some(({ file }) => project.isExcluded(file));
  // Only an earlier attempt can have given this reason so far.
  const failure = scripts
    .map((module) => constraints.of(module).keptAsIs)
    .find((each) => each?.code === 'compiled-to-commonjs');
  if (owner.manifest.type === 'module') {
    const whyKept = copies[0] && `${copies[0].tool.name} copies it to an output whose format is settled.`;
    return { owner, copies, sources, whyKept, dropsHook: false, goNative: [] };
  }
  const changesIn = (modules: Module[]) => modules.flatMap((module) => importsThatChange(graph, module));

  const hasUsers =
    loadedSources(graph, owner, copies).length > 0 ||
    sources.some((module) => constraints.of(module).isPublic) ||
    (offeredSources(owner, copies).length > 0 && (isPublished(owner) || project.packages.size > 1));
  const usesBabel = copies.some(({ tool }) => tool === babel);
  // These share the config, and need CommonJS from it.
  const isShared = jestSetUpOf(project, owner) !== undefined || project.tools.useOf(browserify, owner).isUsed;
  const readsAttributes = !usesBabel || !use.isOlderThan('7.26.0');
  const canBeModules =
    mayChangeAll &&
    !hasUsers &&
    (!usesBabel || (canKeepModules(use) && !isShared)) &&
    sources.every(({ path }) => path.endsWith('.js')) &&
    changesIn(sources).every(({ canRepair, load }) => canRepair && (readsAttributes || load.target.kind !== 'json'));
  const canBeCommonJs = copies.every(({ tool }) => tool === babel) && alwaysEmitsCommonJs(use);

  // No one form of a default import of compiled code serves both Node and Babel's CommonJS.
  const isAlsoCompiled = isShared || (copies.length > 0 && !canBeModules);
  const dropsHook =
    mayChangeAll &&
    !failure &&
    canDropHook(graph, owner, own) &&
    changesIn(own).every(
      ({ canRepair, isCompiled, load }) =>
        canRepair && !(isCompiled && isAlsoCompiled) && (readsAttributes || load.target.kind !== 'json'),
    );
  const hook = dropsHook ? undefined : requireHookOf(graph, owner, scripts);
  const whyKept =
    failure?.message ??
    (hook && `The package compiles its files as they are required (${hook}), which does not happen to ES modules.`) ??
    whyNotFollowed(context, owner, copies, sources) ??
    (canBeModules || canBeCommonJs
      ? undefined
      : `${copies[0]?.tool.name ?? ''} copies it to the output, which would not keep its format if this were an ES module.`);
  if (copies.length === 0) return { owner, copies, sources, dropsHook, goNative: dropsHook ? own : [] };
  if (whyKept !== undefined) return { owner, copies, sources, whyKept, dropsHook: false, goNative: [] };
  const output = canBeModules ? 'module' : 'commonjs';
  return { owner, copies, sources, output, dropsHook, goNative: dropsHook ? own : output === 'module' ? sources : [] };
}
