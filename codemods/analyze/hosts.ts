// Files that a tool loads or runs by itself: migrations, cloud functions, plugins and the like.

import path from 'node:path';

import picomatch from 'picomatch';

import { toPosix, UNKNOWN, withExtension } from '../../src/core/project/paths.js';
import { TOOLS } from '../../src/tools/index.js';
import type { Entry, Tool } from '../../src/tools/tool.js';
import { reasonAt } from '../plan/reasons.js';
import { globAt } from '../project/text-mentions.js';
import { namedExportsOf } from '../read/export-forms.js';
import { hasExports, isConfig, type Module } from '../read/module.js';

import type { AnalysisContext } from './analyze.js';
import type { ProjectGraph } from './graph.js';
import { loadedFrom } from './loaded-from.js';
import type { Runtime } from './runtime.js';

const HOSTS = TOOLS.filter((tool) => tool.entries);

function modulesOf(graph: ProjectGraph, { pattern, loading, deployedFolder }: Entry): Module[] {
  if (pattern.includes(UNKNOWN)) return [];
  // TypeScript is loaded only through a bundle, or as the output that is deployed beside it.
  const takesSources = loading === 'compiled' || deployedFolder !== undefined;
  const scripts = takesSources ? [...graph.modules.values()].filter(({ emit }) => emit !== 'bundled') : graph.scripts;
  const { base, glob } = picomatch.scan(toPosix(pattern));
  if (glob !== '') {
    const { matches } = globAt(path.normalize(base), glob);
    return scripts.filter((module) => matches(module.path));
  }
  const named = scripts.filter(({ path: file }) => file === pattern || withExtension(file, '') === pattern);
  return named.length > 0 ? named : scripts.filter(({ path: file }) => path.dirname(file) === pattern);
}

function runtimeOf({ name }: Tool, { loading, lacksRequireEsm }: Entry): Runtime | undefined {
  if (loading === 'compiled')
    return { name, lacks: ['importMeta', 'createRequire', 'topLevelAwait', 'moduleExportsAlias', 'nodeInterop'] };
  return lacksRequireEsm ? { name, lacks: ['requireEsm', 'moduleExportsAlias'] } : undefined;
}

function detectEntry(context: AnalysisContext, { name }: Tool, entry: Entry, module: Module): void {
  const { graph, constraints, codeMentions } = context;
  const { loading, names, readsDefault, takesNoDefault, pattern } = entry;
  const isMentioned = (): boolean =>
    codeMentions.some(({ target }) => target === module) ||
    graph.textMentions.some(({ namedPath, role }) => role !== 'listed' && namedPath === pattern);
  // A program that a config names in full is followed like any other path in it.
  if (loading !== 'run' || pattern !== module.path || !isMentioned())
    constraints.keepName(module, `${name} finds it by this name.`);
  if (
    module.emit === 'commonjs' &&
    entry.deployedFolder !== undefined &&
    entry.deployedFolder !== module.package.folder
  ) {
    const message = `${name} deploys its output without the package.json that would make it an ES module.`;
    constraints.keepFormat(module, reasonAt('commonjs-host', undefined, message));
  } else if (loading === 'run') {
    constraints.mark(module, 'isRun');
  } else if (loading === 'commonjs') {
    constraints.add({ kind: 'keep-exports', on: module, consumer: 'require' });
    constraints.keepAsIs(module, reasonAt('commonjs-host', undefined, `${name} loads it, and needs it as it is.`));
  } else {
    // `require` gives the names of an ES module as they are, and its one value only through the alias.
    const isOneValue = readsDefault === true || namedExportsOf(module) === undefined;
    if (takesNoDefault && hasExports(module)) {
      const reason = reasonAt(
        'commonjs-host',
        undefined,
        `It would have a default export, which ${name} reads in another way.`,
      );
      if (isOneValue) constraints.keepFormat(module, reason);
      else constraints.add({ kind: 'no-default', on: module, reason, allowsAlias: loading === 'require' });
    }
    if (isOneValue)
      constraints.add({ kind: 'keep-exports', on: module, consumer: loading === 'require' ? 'require' : 'import' });
    // Only the tool loads it. Taken for a public file, it would export its value a second time, for `require`.
    if (loading === 'import' && readsDefault && !isConfig(module) && graph.usersOf(module).length === 0)
      constraints.mark(module, 'isRun');
    // Where the code shows every name, one that it lacks was not there before either.
    if (!readsDefault) constraints.add({ kind: 'export-names', on: module, names: isOneValue ? names : [] });
  }
}

export function detectHosts(context: AnalysisContext): void {
  const { graph, constraints } = context;
  const { project } = graph;
  for (const owner of new Set([...graph.modules.values()].map((module) => module.package))) {
    for (const tool of HOSTS) {
      const use = project.tools.useOf(tool, owner);
      for (const entry of use.isUsed ? (tool.entries?.(use) ?? []) : []) {
        const found = modulesOf(graph, entry);
        for (const module of found) detectEntry(context, tool, entry, module);
        if (entry.deployedFolder !== undefined && found.length > 0)
          constraints.deployedFolders.add(entry.deployedFolder);
        const runtime = runtimeOf(tool, entry);
        if (runtime) for (const module of loadedFrom(graph, constraints, found)) constraints.runIn(module, runtime);
      }
    }
  }
  for (const module of graph.scripts) {
    // Under "type": "module" the wrapper imports even a .cjs file, which is then not `require.main`.
    const wrapper = wrapperOf(graph, module);
    if (wrapper && project.tools.useOf(wrapper, module.package).isUsed)
      constraints.keepName(module, `${wrapper.name} would not start a .cjs file as the main module.`, (file) =>
        file.endsWith('.mjs'),
      );
  }
}

/** The process manager that may start a module with a main check. One that runs a server is often installed globally. */
export function wrapperOf({ project, dependenciesOf }: ProjectGraph, module: Module): Tool | undefined {
  if (module.loader.mainChecks.length === 0) return undefined;
  const isServer = [module, ...dependenciesOf(module)].some(({ syntax }) => syntax.text.includes('.listen('));
  return TOOLS.find(
    (tool) => tool.programVariable !== undefined && (isServer || project.tools.useOf(tool, module.package).isUsed),
  );
}
