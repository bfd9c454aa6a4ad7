// Where a package runs ts-node, from its scripts and from the settings of nodemon and Mocha.

import fs from 'node:fs';
import path from 'node:path';

import type { Command } from '../../../src/core/config/commands.js';
import { readConfig, type Setting } from '../../../src/core/config/config.js';
import type { JsonObject } from '../../../src/core/packages/manifest.js';
import { readText } from '../../../src/core/project/read-file.js';
import { TOOLS } from '../../../src/tools/index.js';
import { jest } from '../../../src/tools/jest.js';
import { mocha } from '../../../src/tools/mocha.js';
import { nodemon } from '../../../src/tools/nodemon.js';
import { nyc } from '../../../src/tools/nyc.js';
import { commandsOf, type Tool, type ToolRun } from '../../../src/tools/tool.js';
import type { PlannedFiles } from '../../plan/planned-files.js';
import type { Package, Project } from '../../project/discover.js';
import { runsIn } from '../../project/tool-uses.js';
import { editConfig } from '../../rewrite/config-edits.js';

const REQUIRE_HOOKS = TOOLS.flatMap((tool) => tool.requireHooks?.typeScript ?? []);
/** The configs that a tool finds by itself, and those that a script gives it. */
export function configsOf({ tools, files }: Project, tool: Tool, owner: Package): Setting[] {
  const { configs, allRuns } = tools.useOf(tool, owner);
  const named = new Set(allRuns.flatMap((run) => configNamedBy(run) ?? []));
  const others = [...named].filter((file) => files.includes(file) && !configs.some((each) => each.file === file));
  return [...configs, ...others.map((file) => readConfig(file, readText(file), owner.folder))];
}

function configNamedBy({ valuesOf, folder }: ToolRun): string | undefined {
  const [name] = valuesOf('--config');
  return name && path.resolve(folder, name.value);
}

/** nodemon starts ts-node by itself for a `.ts` file, unless it is told what to start. */
export function implicitRuns(project: Project, owner: Package, commands: Command[]): ToolRun[] {
  return runsIn(commands, ['nodemon']).filter((run) => {
    if (run.hasFlag('--exec', '-x') || !run.args.some(({ value }) => /\.tsx?$/.test(value))) return false;
    const named = configNamedBy(run);
    const configs = configsOf(project, nodemon, owner).filter(({ file }) =>
      named === undefined
        ? project.tools.useOf(nodemon, owner).configs.some((each) => each.file === file)
        : file === named,
    );
    return !configs.some((config) => config.find('exec', 'ts').length > 0);
  });
}

/** Jest compiles the sources itself, so a hook that it is started with loads none of them. */
export function withoutJest(commands: Command[]): Command[] {
  return commands.filter((command) => runsIn([command], commandsOf(jest)).length === 0);
}

/** The settings of other tools that hold a command. */
export function commandSettingsOf({ folder }: Package): { file: string; key: string }[] {
  return TOOLS.flatMap(({ commandSetting }) =>
    commandSetting ? [{ ...commandSetting, file: path.join(folder, commandSetting.file) }] : [],
  ).filter(({ file }) => fs.existsSync(file));
}

/** The loader takes no flags, and reads its options from the tsconfig. */
export function setOptions(files: PlannedFiles, { folder }: Package, options: JsonObject): void {
  const file = path.join(folder, 'tsconfig.json');
  if (Object.keys(options).length === 0 || !files.exists(file)) return;
  editConfig(files, file, (editor, config) => {
    editor.merge(config, { 'ts-node': options });
  });
}

/** One package's switch to the loader, under way. */
export interface Switch {
  project: Project;
  files: PlannedFiles;
  owner: Package;
  /** What flags have said so far, for `setOptions`. */
  options: JsonObject;
  /** The loader runs on another thread, and so cannot compile a CommonJS source, which Node gives to `require`. */
  keepsHook: boolean;
}

export function mochaUsesHook({ project, owner }: Switch): boolean {
  const words = project.tools
    .useOf(mocha, owner)
    .allRuns.flatMap(({ command }) => [...command.variables, ...command.words]);
  return [
    ...words.map(({ value }) => value),
    ...project.tools.useOf(nyc, owner).configs.flatMap((each) => each.strings()),
    ...configsOf(project, mocha, owner).flatMap((each) => each.strings()),
  ].some((text) => text.includes('ts-node/register'));
}

export function isRequireHook(word: string): boolean {
  return word
    .split(/[\s=]/)
    .some((name) => REQUIRE_HOOKS.includes(name.replace(/^.*node_modules\/(?:\.bin\/)?|\.js$/g, '')));
}
