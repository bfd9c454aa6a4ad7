// Under "type": "module" webpack bundles no `require`, completes no specifier and reads default imports as Node does.
// That also hits what loaders and plugins add to a file, which we cannot see.
// https://webpack.js.org/guides/ecma-script-modules/

import path from 'node:path';

import { groupBy } from '../../../src/core/collections.js';
import { babel, babelNeedsLooseModules } from '../../../src/tools/babel.js';
import type { AnalysisContext } from '../../analyze/analyze.js';
import { contextFilesOf } from '../../analyze/loaded-from.js';
import { reasonAt } from '../../plan/reasons.js';
import { isPublished, type Package, type Project } from '../../project/discover.js';
import type { ToolMigration } from '../index.js';

function needsLooseModules(project: Project, owner: Package): boolean {
  if (!project.tools.bundlersOf(owner).some(({ bundles }) => bundles === 'strict')) return false;
  const { exports, bin } = owner.manifest;
  const main = project.resolver.resolve(path.join(owner.folder, 'package.json'), './', 'require');
  const isLibrary = isPublished(owner) && (exports !== undefined || bin !== undefined || main.kind === 'file');
  return !isLibrary || babelNeedsLooseModules(project.tools.useOf(babel, owner));
}

function constrain({ graph, constraints }: AnalysisContext): void {
  const { project } = graph;
  for (const [owner, scripts] of groupBy(graph.scripts, (module) => module.package)) {
    if (needsLooseModules(project, owner)) constraints.commonJsBuilds.add(owner);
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
