// Babel behind a test runner or a bundler.
// https://babeljs.io/docs/config-files

import path from 'node:path';

import { groupBy } from '../../../src/core/collections.js';
import { foldersUpFrom, isWithin } from '../../../src/core/project/paths.js';
import { babel } from '../../../src/tools/babel.js';
import { browserify } from '../../../src/tools/browserify.js';
import { rollup } from '../../../src/tools/rollup.js';
import { webpack } from '../../../src/tools/webpack.js';
import type { AnalysisContext } from '../../analyze/analyze.js';
import { refusal } from '../../decide/interop.js';
import { reasonAt } from '../../plan/reasons.js';
import type { Package, Project } from '../../project/discover.js';
import { hasVersion } from '../../project/tool-uses.js';
import type { Module } from '../../read/module.js';
import type { RewriteContext } from '../../rewrite/context.js';
import type { ToolMigration } from '../index.js';
import { jestModeOf } from '../jest/runtime.js';

/** A .babelrc that would do the same as babel.config.json, which also reaches past a nested package.json. */
function movableConfigOf({ tools, packages, root, isExcluded }: Project, owner: Package): string | undefined {
  const use = tools.useOf(babel, owner);
  const [file, ...others] = use.configs.map((config) => config.file);
  const isAlone = owner.folder === root && [...packages.values()].every((each) => each === owner || each.isMarker);
  const isNamed = tools.commandsOf(owner).some(({ words }) => words.some(({ value }) => value.includes('babelrc')));
  // Behind a bundler it would reach into node_modules too.
  const hasBundler = [webpack, rollup, browserify].some((tool) => tools.useOf(tool, owner).isUsed);
  const fits = isAlone && !isNamed && !hasBundler && others.length === 0 && !use.isOlderThan('7.8.0');
  return fits && !isExcluded(file ?? '') && /^\.babelrc(?:\.json)?$/.test(path.basename(file ?? '')) ? file : undefined;
}

/** Whether a nested package.json would hide Babel's settings from the files below it. */
export function hasLocalConfig(project: Project, owner: Package): boolean {
  const { configs } = project.tools.useOf(babel, owner);
  return (
    configs.some(({ file }) => !path.basename(file).startsWith('babel.config')) && !movableConfigOf(project, owner)
  );
}

function constrain({ graph, constraints }: AnalysisContext): void {
  const { project } = graph;
  for (const [owner, scripts] of groupBy(graph.scripts, (module) => module.package)) {
    const isOld = hasVersion(owner, '@babel/core', '<7.26') === true;
    const isLocal = hasLocalConfig(project, owner);
    for (const module of scripts) {
      const mode = jestModeOf(constraints, module);
      if (!mode && !constraints.has(module, 'bundles')) continue;
      const needsAttributes = mode === 'native' || constraints.runsInNode(module);
      for (const on of isOld && needsAttributes ? module.requires : []) {
        const why = 'Babel before 7.26 does not read the attribute that an import of JSON needs';
        if (on.target.kind === 'json')
          constraints.add({ kind: 'keep-require', on, reason: refusal('not-importable', on, why) });
      }
      for (const folder of isLocal ? foldersUpFrom(path.dirname(module.path)) : [])
        if (isWithin(owner.folder, folder)) constraints.closedFolders.add(folder);
    }
  }
}

function rewrite({ analysis: { project, scripts, constraints }, decisions, files }: RewriteContext): void {
  const owner = project.packages.get(project.root);
  const config = owner && movableConfigOf(project, owner);
  const markers = [...decisions.paths.types.keys()].filter((folder) => folder !== project.root);
  const isHidden = (module: Module): boolean =>
    constraints.of(module).runtimes.some(({ isNode }) => !isNode) &&
    markers.some((folder) => isWithin(folder, module.path));
  if (config !== undefined && scripts.some(isHidden)) files.move(config, path.join(project.root, 'babel.config.json'));
}

export const babelMigration: ToolMigration = { constrain, rewrite };
