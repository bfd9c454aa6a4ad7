// Finds where a project runs and configures nyc, and whether nyc will go on measuring it.

import path from 'node:path';

import { groupBy } from '../../../src/core/collections.js';
import { dependsOn } from '../../../src/core/packages/manifest.js';
import { isWithin } from '../../../src/core/project/paths.js';
import { nyc } from '../../../src/tools/nyc.js';
import { loadedFrom } from '../../analyze/loaded-from.js';
import type { Package } from '../../project/discover.js';
import { isFixturePath } from '../../project/file-roles.js';
import { roleOfFile } from '../../project/text-mentions.js';
import { isConfig, isTest, type Module } from '../../read/module.js';
import { finalPathOf, type RewriteContext } from '../../rewrite/context.js';

import { flagValuesOf, type NycRun, nycRunsIn } from './commands.js';

/** One installation of nyc. The packages of a workspace share the root's, and may share its config. */
export interface NycSetUp {
  owner: Package;
  /** The files that hold commands and name nyc, with the runs that could be read in each. */
  commandFiles: Map<string, NycRun[]>;
  /** By the paths that they will have. */
  configs: string[];
  modules: Module[];
}

export function findSetUps(context: RewriteContext): NycSetUp[] {
  const { analysis, files } = context;
  const { project } = analysis;
  const root = project.packages.get(project.root);
  const installerOf = (owner: Package): Package =>
    root && !dependsOn(owner.manifest, 'nyc') && dependsOn(root.manifest, 'nyc') ? root : owner;
  const commandFiles = project.files.filter(
    (file) =>
      (path.basename(file) === 'package.json' || roleOfFile(file) === 'command') &&
      !analysis.modules.has(file) &&
      !isFixturePath(project.nameOf(file)) &&
      /\bnyc\b/.test(files.text(file) ?? ''),
  );
  return [...groupBy(commandFiles, (file) => installerOf(project.packageOf(file)))].map(([owner, found]) => {
    const members = [...project.packages.values()].filter((each) => installerOf(each) === owner);
    const runs = new Map(found.map((file) => [file, nycRunsIn(file, files.text(file) ?? '')]));
    const named = [...runs].flatMap(([file, each]) =>
      each
        .flatMap((run) => flagValuesOf(run, 'nycrc-path'))
        .map((name) => path.join(project.packageOf(file).folder, name)),
    );
    const configs = members
      .flatMap((member) => project.tools.useOf(nyc, member).configs)
      .filter(({ file }) => members.includes(project.packageOf(file)))
      .map(({ file }) => finalPathOf(context, file));
    return {
      owner,
      commandFiles: runs,
      configs: [...new Set([...configs, ...named])],
      modules: [...analysis.modules.values()].filter(({ path: file }) => isWithin(owner.folder, file)),
    };
  });
}

/** nyc hooks `require`, so it goes on measuring what stays CommonJS and what is compiled to it. */
export function stopsMeasuring({ analysis, decisions }: RewriteContext, { modules }: NycSetUp): boolean {
  const { constraints } = analysis;
  const becomesEsm = (module: Module): boolean =>
    (decisions.conversions.has(module) ||
      (module.format === 'module' && constraints.droppedHooks.has(module.package))) &&
    constraints.runsInNode(module) &&
    !constraints.ignoresPackageType(module);
  const isSource = (module: Module): boolean => !isTest(module) && !isConfig(module);
  const tests = modules.filter(isTest);
  const tested = [...loadedFrom(analysis, constraints, tests)].filter(isSource);
  const testsBuild = tests.some(({ loads }) =>
    loads.some(({ target }) => 'path' in target && constraints.isBuilt(target.path)),
  );
  // Tests that load none of the sources start them as programs.
  return (tested.length > 0 || testsBuild ? tested : modules.filter(isSource)).some(becomesEsm);
}
