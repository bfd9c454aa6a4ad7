// Which files a bundler loads. What sets one bundler apart from another is in its own file.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { memoize } from '../../../src/core/collections.js';
import { dependsOn } from '../../../src/core/packages/manifest.js';
import { readText } from '../../../src/core/project/read-file.js';
import { TOOLS } from '../../../src/tools/index.js';
import { ASSET_LOADERS } from '../../../src/tools/webpack.js';
import type { AnalysisContext } from '../../analyze/analyze.js';
import { loadedFrom } from '../../analyze/loaded-from.js';
import type { Runtime } from '../../analyze/runtime.js';
import { reasonAt } from '../../plan/reasons.js';
import type { Package } from '../../project/discover.js';
import { isAsset } from '../../project/file-roles.js';
import { isConfigName } from '../../project/tool-uses.js';
import { isConfig, isTest, localName, type Module } from '../../read/module.js';
import { jestModeOf } from '../jest/runtime.js';

import { BROWSER_BUNDLER, libraryOf } from './bundle.js';

const BUNDLER_WITH_LOADERS: Runtime = { ...BROWSER_BUNDLER, traits: ['bundles', 'wrapsAssets'] };

/** The files that a build, whose settings could be read, starts from. */
export interface BuiltSources {
  entries: Module[];
  runtime: Runtime;
}

/** Whether it has syntax that Node cannot run as it is. */
export function needsCompiler({ syntax }: Module): boolean {
  return syntax.hasFlowTypes || syntax.all(T.JSXElement).length + syntax.all(T.JSXFragment).length > 0;
}

/** The scripts that a bundler starts from. */
function findEntries({ graph, constraints, codeMentions }: AnalysisContext): Set<Module> {
  const { project, modules, scripts, textMentions } = graph;
  const isBundled = memoize((owner: Package) => project.tools.bundlersOf(owner).length > 0);
  const isNamedAsConfig = ({ path: file }: Module): boolean =>
    TOOLS.some(({ bundles, settings }) => bundles && settings && isConfigName(settings.files, file));

  const isBundlerConfig = (module: Module): boolean =>
    isNamedAsConfig(module) && !libraryOf(graph, module.package).has(module);
  const entries = new Set(
    codeMentions.flatMap(({ referrer, use, target }) => (!use.isResolved && isBundlerConfig(referrer) ? [target] : [])),
  );
  for (const { role, referrer, targets, range } of textMentions) {
    for (const module of targets
      .flatMap((file) => modules.get(file) ?? [])
      .filter(({ language }) => language === 'js')) {
      const tag = role === 'page' ? /<[^<]*$/.exec(readText(referrer).slice(0, range[0]))?.[0] : undefined;
      if (role === 'browser' || (role === 'page' && /module/i.test(tag ?? '') && isBundled(module.package)))
        entries.add(module);
      else if (role === 'page')
        constraints.keepAsIs(
          module,
          reasonAt('page-script', undefined, `${project.nameOf(referrer)} loads it with a script tag.`),
        );
    }
  }
  for (const module of scripts) {
    if (!isBundled(module.package) || isTest(module) || isConfig(module)) continue;
    const { isRun, isPublic } = constraints.of(module);
    const isDefaultEntry =
      /^src\/(?:index|main)\.jsx?$|^(?:src\/)?(?:pages|app)\/.*(?<=\.jsx)$/.test(localName(module)) &&
      !isRun &&
      !isPublic;
    const usesBundlerFeature =
      module.requires.some(({ specifier }) => isAsset(specifier)) ||
      module.loader.requireApi.some(({ member }) => member === 'context');
    if (isDefaultEntry || usesBundlerFeature || needsCompiler(module)) entries.add(module);
  }
  return entries;
}

export function assignBuildRuntimes(context: AnalysisContext, builds: BuiltSources[]): void {
  const { graph, constraints } = context;
  const { project, modules } = graph;
  const inputs = builds.map((build) => ({ ...build, modules: loadedFrom(graph, constraints, build.entries) }));
  const isInput = (module: Module): boolean => inputs.some((build) => build.modules.has(module));
  const found = findEntries(context);
  const entries = [...found].filter((module) => !isInput(module));
  const sources = [...modules.values()].filter(({ emit }) => emit === 'bundled');
  const bundled = loadedFrom(graph, constraints, [...entries.filter((module) => !isConfig(module)), ...sources]);
  const isNodeRoot = (module: Module): boolean => {
    const { isPublic, isRun } = constraints.of(module);
    const isCompiled =
      jestModeOf(constraints, module) === 'compiled' || needsCompiler(module) || module.emit === 'bundled';
    const isBuilt = bundled.has(module) || (isInput(module) && !isTest(module));
    return (isPublic || isRun || !isBuilt) && !isCompiled;
  };
  const roots = bundled.size + inputs.length > 0 ? [...modules.values()].filter(isNodeRoot) : [];
  const inNode = loadedFrom(graph, constraints, roots);
  const hasScriptRules = memoize((owner: Package) =>
    project.tools.bundlersOf(owner).some((tool) =>
      project.tools
        .useOf(tool, owner)
        .settings('test')
        .some(({ value }) => String(value).includes('js')),
    ),
  );
  const all = new Set([...bundled, ...inputs.flatMap((build) => [...build.modules])]);
  for (const module of [...all].filter(({ emit }) => emit === undefined || emit === 'bundled')) {
    const hasLoaders = ASSET_LOADERS.some((name) => dependsOn(module.package.manifest, name));
    const runtimes = inputs.flatMap((build) => (build.modules.has(module) ? [build.runtime] : []));
    if (bundled.has(module) || hasLoaders) runtimes.push(hasLoaders ? BUNDLER_WITH_LOADERS : BROWSER_BUNDLER);
    for (const runtime of runtimes)
      constraints.runIn(module, runtime, module.emit === 'bundled' || !inNode.has(module));
    if (found.has(module) && !inNode.has(module) && !builds.some((build) => build.entries.includes(module))) {
      constraints.add({ kind: 'keep-exports', on: module, consumer: 'import' });
      constraints.keepName(module, 'A bundler starts from it.');
    }
    if (hasScriptRules(module.package) || needsCompiler(module))
      constraints.keepName(module, 'The bundler picks its loader by its extension.');
    for (const { specifier, target } of module.requires) {
      const loaded = graph.moduleOf(target);
      if (loaded?.package === module.package && /^[^./#]+$/.test(specifier))
        constraints.keepName(loaded, `A bundler finds it as '${specifier}'.`);
    }
  }
  for (const module of graph.scripts.filter(needsCompiler))
    constraints.keepName(module, 'A compiler picks it by its extension.');
}
