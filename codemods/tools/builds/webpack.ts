// Under "type": "module" webpack bundles no `require`, completes no specifier and reads default imports as Node does.
// That also hits what loaders and plugins add to a file, which we cannot see.
// https://webpack.js.org/guides/ecma-script-modules/
// https://webpack.js.org/configuration/output/#outputlibraryexport

import path from 'node:path';

import { groupBy } from '../../../src/core/collections.js';
import { babel, babelNeedsLooseModules } from '../../../src/tools/babel.js';
import type { AnalysisContext } from '../../analyze/analyze.js';
import { contextFilesOf } from '../../analyze/loaded-from.js';
import { reasonAt } from '../../plan/reasons.js';
import { isPublished, type Package } from '../../project/discover.js';
import type { ToolMigration } from '../index.js';
import type { Command } from '../../../src/core/config/commands.js';
import type { Setting } from '../../../src/core/config/config.js';
import { dependsOn } from '../../../src/core/packages/manifest.js';
import { UNKNOWN } from '../../../src/core/project/paths.js';
import { webpack } from '../../../src/tools/webpack.js';
import type { ProjectGraph } from '../../analyze/graph.js';
import { hasVersion } from '../../project/tool-uses.js';

import { type Bundle, bundlerRuntime, entriesNamed, pathIn, pathsOf } from './bundle.js';
import { type Output, outputAt } from './outputs.js';
import { objectsIn, optionOf } from './settings.js';

function outputOf(owner: Package, config: Setting, output: Setting | undefined, commands: Command[]): Output {
  const [folder, name] = [optionOf(output, 'path'), optionOf(output, 'filename')];
  const type = optionOf(optionOf(output, 'library'), 'type') ?? optionOf(output, 'libraryTarget');
  const isModule = /module$/.test(String(type?.value)) || optionOf(output, 'module')?.value === true;
  const file = `${folder?.path() ?? 'dist'}/${name?.path().replace(UNKNOWN, '[name]') ?? '[name].js'}`;
  return {
    ...outputAt(pathIn(owner, file.replace(/\]$/, '].js')), isModule ? 'module' : 'commonjs', commands),
    isCleaned: config.find('clean').length > 0 || config.code?.syntax.text.includes('clean-webpack-plugin'),
  };
}

/** The builds of a library, or for Node. An application for browsers has no outside users, and needs no edits. */
export function readWebpack(graph: ProjectGraph, owner: Package): Bundle[] {
  const { configs, runs, settings, isOlderThan } = graph.project.tools.useOf(webpack, owner);
  const building = runs.filter(({ args }) => !args.some(({ value }) => /^(?:serve|server|s)$/.test(value)));
  const commands = building.map(({ command }) => command);
  const hasFlags = runs.some(({ args }) => args.some(({ value }) => /^(?:-o$|--output|--entry|\.\/src)/.test(value)));
  const isForNode = (target: Setting | undefined): boolean =>
    target?.strings().some((name) => /node|electron-main/.test(name)) ?? false;
  // Configs may be merged, so what one leaves out can stand in any other.
  const anyEntries = settings('entry').flatMap(pathsOf);
  return configs.flatMap((config) => {
    const objects = objectsIn(config);
    const outputs = objects.filter((object) => object.get('library') ?? object.get('libraryTarget'));
    const holderOf = (output: Setting): Setting | undefined =>
      objects.find((object) => optionOf(object, 'output')?.range[0] === output.range[0]);
    const programs = objects.filter(
      (object) => isForNode(object.get('target')) && !outputs.some((each) => holderOf(each) === object),
    );
    const pairs = [
      ...outputs.map((output) => ({ holder: holderOf(output), output, isLibrary: true })),
      ...programs.map((holder) => ({ holder, output: optionOf(holder, 'output'), isLibrary: false })),
    ];
    return pairs.map(({ holder, output, isLibrary }): Bundle => {
      const entry = optionOf(holder, 'entry');
      const names = entry ? pathsOf(entry) : anyEntries;
      const library = optionOf(output, 'library');
      const isSpelledOut = library?.kind === 'object' && (library.get('type') ?? library.get('name')) !== undefined;
      const picksExport = [...settings('libraryExport'), ...(library?.find('export') ?? [])].length > 0;
      const isPlaced = !hasFlags && holder !== undefined && (optionOf(output, 'path') ?? settings('path').length === 0);
      const built = outputOf(owner, config, output, commands);
      return {
        tool: webpack,
        owner,
        entries: entriesNamed(graph, owner, names.length > 0 ? names : ['src']),
        outputs: [isPlaced ? built : { ...built, folder: undefined }],
        runtime: bundlerRuntime(webpack, {
          runInNode: isForNode(optionOf(holder, 'target')),
          readAttributes: !isOlderThan('5.92.0'),
        }),
        exports: !isLibrary ? 'unused' : picksExport || !holder || hasFlags ? 'lost' : 'unwrapped',
        edit: (_needs, edits) => {
          if (isSpelledOut) edits.merge(config, library, { export: 'default' });
          else if (output) edits.merge(config, output, { libraryExport: 'default' });
        },
      };
    });
  });
}

/** webpack-cli imports a config that is an ES module, and finds it as `.mjs` too. */
export function webpackImportsConfig({ project }: ProjectGraph, owner: Package): boolean {
  const { runs, isOlderThan } = project.tools.useOf(webpack, owner);
  const isNew =
    hasVersion(owner, 'webpack-cli', '>=5') ?? (dependsOn(owner.manifest, 'webpack-cli') && !isOlderThan('5.0.0'));
  return runs.length > 0 && isNew;
}

function needsLooseModules(graph: ProjectGraph, owner: Package): boolean {
  const { project } = graph;
  if (!project.tools.bundlersOf(owner).some(({ bundles }) => bundles === 'strict')) return false;
  const { exports, bin } = owner.manifest;
  const main = project.resolver.resolve(path.join(owner.folder, 'package.json'), './', 'require');
  const isLibrary = isPublished(owner) && (exports !== undefined || bin !== undefined || main.kind === 'file');
  const isDescribed = readWebpack(graph, owner).some(({ entries }) => entries.length > 0);
  return !(isLibrary || isDescribed) || babelNeedsLooseModules(project.tools.useOf(babel, owner));
}

function constrain({ graph, constraints }: AnalysisContext): void {
  const { project } = graph;
  for (const [owner, scripts] of groupBy(graph.scripts, (module) => module.package)) {
    if (needsLooseModules(graph, owner)) constraints.commonJsBuilds.add(owner);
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
