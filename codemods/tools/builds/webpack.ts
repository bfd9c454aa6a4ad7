// Under "type": "module" webpack bundles no `require`, completes no specifier and reads default imports as Node does.
// That also hits what loaders and plugins add to a file, which we cannot see.
// https://webpack.js.org/guides/ecma-script-modules/
// https://webpack.js.org/configuration/output/#outputlibraryexport

import path from 'node:path';

import { groupBy } from '../../../src/core/collections.js';
import type { Command } from '../../../src/core/config/commands.js';
import type { Setting } from '../../../src/core/config/config.js';
import { dependsOn } from '../../../src/core/packages/manifest.js';
import { isTypeScript } from '../../../src/core/project/file-kinds.js';
import { UNKNOWN } from '../../../src/core/project/paths.js';
import { babel, babelNeedsLooseModules } from '../../../src/tools/babel.js';
import { webpack } from '../../../src/tools/webpack.js';
import type { AnalysisContext } from '../../analyze/analyze.js';
import type { ProjectGraph } from '../../analyze/graph.js';
import { contextFilesOf } from '../../analyze/loaded-from.js';
import { reasonAt } from '../../plan/reasons.js';
import { isPublished, type Package } from '../../project/discover.js';
import { hasVersion } from '../../project/tool-uses.js';
import { isConfig, type Module } from '../../read/module.js';
import type { ToolMigration } from '../index.js';

import {
  type Bundle,
  bundlerRuntime,
  callersOf,
  chunkNamesOf,
  commandsNaming,
  entriesNamed,
  hasTypeScriptEntry,
  pathIn,
  pathsOf,
  settingsOf,
} from './bundle.js';
import { needsCompiler } from './bundlers.js';
import { mayClean, type Output, outputAt } from './outputs.js';
import { objectsIn, optionOf } from './settings.js';

function outputOf(owner: Package, config: Setting, { holder, output }: Part, commands: Command[]): Output {
  const names = chunkNamesOf(optionOf(holder, 'entry'), ['main']);
  const [folder, name] = [optionOf(output, 'path'), optionOf(output, 'filename')];
  const type = optionOf(optionOf(output, 'library'), 'type') ?? optionOf(output, 'libraryTarget');
  const isModule = /module$/.test(String(type?.value)) || optionOf(output, 'module')?.value === true;
  const file = `${folder?.path() ?? 'dist'}/${name?.path().replace(UNKNOWN, '[name]') ?? '[name].js'}`;
  return {
    ...outputAt(pathIn(owner, file.replace(/\]$/, '].js')), isModule ? 'module' : 'commonjs', commands, names),
    isCleaned: mayClean(config),
  };
}

/** One build in a config: the object that holds its `output`, and that `output`, as far as they can be found. */
interface Part {
  config?: Setting;
  holder?: Setting;
  output?: Setting;
  isLibrary: boolean;
}

function isForNode(target: Setting | undefined): boolean {
  return target?.strings().some((name) => /node|electron-main/.test(name)) ?? false;
}

function partsOf(config: Setting): Part[] {
  const objects = objectsIn(config);
  const libraries = objects
    .filter((object) => object.get('library') ?? object.get('libraryTarget'))
    .map((output) => {
      const holder = objects.find((object) => optionOf(object, 'output')?.range[0] === output.range[0]);
      return { config, holder, output, isLibrary: true };
    });
  // TypeScript that compiles to CommonJS needs the package's "type", whatever it is built for.
  const isProgram = (object: Setting): boolean =>
    isForNode(object.get('target')) || (object.get('entry')?.strings().some(isTypeScript) ?? false);
  const programs = objects
    .filter((object) => isProgram(object) && !libraries.some(({ holder }) => holder === object))
    .map((holder) => ({ config, holder, output: optionOf(holder, 'output'), isLibrary: false }));
  return [...libraries, ...programs];
}

/** The builds of a library, or for Node. An application for browsers has no outside users, and needs no edits. */
export function readWebpack(graph: ProjectGraph, owner: Package): Bundle[] {
  const { runs, isOlderThan } = graph.project.tools.useOf(webpack, owner);
  const configs = settingsOf(graph, owner, webpack);
  const settings = (key: string): Setting[] => configs.flatMap((config) => config.find(key));
  const building = runs.filter(({ args }) => !args.some(({ value }) => /^(?:serve|server|s)$/.test(value)));
  const called = callersOf(graph, owner, webpack).filter((module) => !isConfig(module));
  const commands = [
    ...building.map(({ command }) => command),
    ...called.flatMap(({ path: file }) => commandsNaming(graph, owner, file)),
  ];
  const words = runs.flatMap(({ args }) => args.map(({ value }) => value));
  const assigns = (pattern: RegExp): boolean => configs.some(({ code }) => pattern.test(code?.syntax.text ?? ''));
  // A flag or an assignment overrides what the objects say.
  const isOverridden =
    words.some((word) => /^(?:-o$|--output|--entry|\.\/src)/.test(word)) ||
    assigns(/\.(?:entry|output(?:\.(?:path|library\w*))?) = /);
  const isLibraryAnyway = words.some((word) => word.startsWith('--output-library')) || assigns(/\.library\w* = /);
  // Configs may be merged, so what one leaves out can stand in any other.
  const anyEntries = isOverridden ? [UNKNOWN] : settings('entry').flatMap(pathsOf);
  const bundleOf = (part: Part): Bundle => {
    const { config, holder, output, isLibrary } = part;
    const runInNode = isForNode(optionOf(holder, 'target'));
    const entry = isOverridden ? undefined : optionOf(holder, 'entry');
    const names = entry ? pathsOf(entry) : anyEntries;
    const library = optionOf(output, 'library');
    const isSpelledOut = library?.kind === 'object' && (library.get('type') ?? library.get('name')) !== undefined;
    const picksExport = [...settings('libraryExport'), ...(library?.find('export') ?? [])].length > 0;
    const isKnown = config !== undefined && holder !== undefined && !isOverridden;
    const isPlaced = isKnown && (optionOf(output, 'path') ?? settings('path').length === 0);
    const canUnwrap =
      isKnown && !graph.project.isExcluded(config.file) && !picksExport && !names.join().includes(UNKNOWN);
    const entries = entriesNamed(graph, owner, names.length > 0 ? names : ['src']);
    const resolve = holder?.get('resolve');
    const canAlias = isKnown && resolve?.kind === 'object' && !isOlderThan('5.74.0');
    return {
      tool: webpack,
      owner,
      entries,
      whyNotTypeScript: canAlias
        ? undefined
        : 'webpack builds it, and finds a.ts as `./a.js` only from version 5.74 on, with a `resolve` setting that is written out.',
      followType: (_, edits) => {
        if (canAlias && hasTypeScriptEntry({ entries }) && !resolve.get('extensionAlias'))
          edits.merge(config, resolve, { extensionAlias: { '.js': ['.ts', '.tsx', '.js'] } });
      },
      outputs: [isPlaced ? outputOf(owner, config, part, commands) : outputAt(undefined, 'unknown', commands)],
      runtime: bundlerRuntime(webpack, {
        runInNode,
        // From this release on, it treats `import.meta.dirname` as it does `__dirname`.
        definePaths: runInNode && hasVersion(owner, 'webpack', '>=5.103') === true && settings('node').length === 0,
        readAttributes: !isOlderThan('5.92.0'),
      }),
      exports: !isLibrary ? 'unused' : canUnwrap ? 'unwrapped' : 'lost',
      edit: ({ unwrapsDefault }, edits) => {
        if (!config || !unwrapsDefault) return;
        if (isSpelledOut) edits.merge(config, library, { export: 'default' });
        else if (output) edits.merge(config, output, { libraryExport: 'default' });
      },
    };
  };
  return [...configs.flatMap(partsOf), ...(isLibraryAnyway ? [{ isLibrary: true }] : [])].map(bundleOf);
}

/** webpack-cli imports a config that is an ES module, and finds it as `.mjs` too. */
export function webpackImportsConfig({ project }: ProjectGraph, owner: Package): boolean {
  const { runs, isOlderThan } = project.tools.useOf(webpack, owner);
  const isNew =
    hasVersion(owner, 'webpack-cli', '>=5') ?? (dependsOn(owner.manifest, 'webpack-cli') && !isOlderThan('5.0.0'));
  // That resolver requires the config, under its old name.
  return runs.length > 0 && isNew && !dependsOn(owner.manifest, 'eslint-import-resolver-webpack');
}

function needsLooseModules(graph: ProjectGraph, owner: Package, scripts: Module[]): boolean {
  const { project } = graph;
  if (!project.tools.bundlersOf(owner).some(({ bundles }) => bundles === 'strict')) return false;
  const { exports, bin } = owner.manifest;
  const main = project.resolver.resolve(path.join(owner.folder, 'package.json'), './', 'require');
  const isLibrary = isPublished(owner) && (exports !== undefined || bin !== undefined || main.kind === 'file');
  // What a compiler makes of JSX has imports of its own.
  const isDescribed =
    !scripts.some(needsCompiler) && readWebpack(graph, owner).some(({ entries }) => entries.length > 0);
  return !(isLibrary || isDescribed) || babelNeedsLooseModules(project.tools.useOf(babel, owner));
}

function constrain({ graph, constraints }: AnalysisContext): void {
  const { project } = graph;
  for (const [owner, scripts] of groupBy(graph.scripts, (module) => module.package)) {
    if (needsLooseModules(graph, owner, scripts)) constraints.commonJsBuilds.add(owner);
    for (const module of scripts.filter((each) => constraints.toolLacking(each, 'moduleExportsAlias'))) {
      const why = `${project.nameOf(module.path)} loads it through \`require.context\`.`;
      for (const found of contextFilesOf(graph, module)) {
        constraints.keepFormat(found, reasonAt('no-bridge', undefined, why));
        constraints.keepName(found, why);
      }
    }
  }
}

export const webpackMigration: ToolMigration = { constrain };
