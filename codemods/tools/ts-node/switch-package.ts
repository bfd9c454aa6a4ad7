// Switches each script, config and shebang of a package to the loader.

import path from 'node:path';

import { parseCommands, parseLines, type Word } from '../../../src/core/config/commands.js';
import { readConfig, type Setting } from '../../../src/core/config/config.js';
import { isTypeScript } from '../../../src/core/project/file-kinds.js';
import { isWithin } from '../../../src/core/project/paths.js';
import { readStart, readText } from '../../../src/core/project/read-file.js';
import { newlineOf } from '../../../src/core/text/code-style.js';
import { indentationAt, type Range } from '../../../src/core/text/lines.js';
import type { TextEditor } from '../../../src/core/text/text-editor.js';
import { TOOLS } from '../../../src/tools/index.js';
import { jest } from '../../../src/tools/jest.js';
import { mocha } from '../../../src/tools/mocha.js';
import { nodemon } from '../../../src/tools/nodemon.js';
import type { Reason } from '../../plan/reasons.js';
import type { Package } from '../../project/discover.js';
import { isFixturePath } from '../../project/file-roles.js';
import { commandsInJson } from '../../project/tool-uses.js';
import type { RewriteContext } from '../../rewrite/context.js';

import { commandSettingsOf, configsOf, isRequireHook, mochaUsesHook, setOptions, type Switch } from './set-up.js';
import { completePreload, HOOK, loaderFor, switchCommands } from './switch-commands.js';

const COMMAND_FILES = /\.sh$|[\\/]\.github[\\/]workflows[\\/]|[\\/](?:mocha\.opts|Procfile|Makefile|Dockerfile)$/;
/** Mocha passes a `loader` setting on to Node. Gives the hook where it would not. */
function switchMochaConfig(state: Switch, editor: TextEditor, config: Setting): Setting | undefined {
  const preloads = config.find('require', 'file').flatMap((setting) => setting.all());
  const hook = preloads.find(({ value }) => HOOK.test(String(value)));
  const { allRuns } = state.project.tools.useOf(mocha, state.owner);
  const dropsLoader =
    config.find('node-option', 'nodeOption').length > 0 ||
    allRuns.some(({ program, hasFlag }) => program.value.endsWith('_mocha') || hasFlag('-n', '--node-option'));
  if (hook && dropsLoader) return hook;
  for (const { value, range } of mochaUsesHook(state) ? preloads : [])
    if (typeof value === 'string' && !HOOK.test(value)) completePreload(state, editor, value, range);
  for (const setting of config.find('require')) {
    const items = setting.kind === 'list' ? setting.children : [setting];
    const index = items.findIndex(({ value }) => HOOK.test(String(value)));
    const [item, previous, next] = [items[index], items[index - 1], items[index + 1]];
    if (!item || !setting.key) continue;
    const textOf = ({ range }: { range: Range }): string => editor.original.slice(...range);
    const key = textOf(setting.key).replace('require', 'loader');
    const value = textOf(item).replace(String(item.value), loaderFor(String(item.value).endsWith('transpile-only')));
    if (items.length === 1 && !state.keepsHook) {
      editor.replace(setting.key.range, key);
      editor.replace(item.range, value);
      continue;
    }
    const [start] = setting.key.range;
    const lineBreak = newlineOf(editor.original) + indentationAt(editor.original, start);
    const separator = /\.ya?ml$/.test(config.file) ? lineBreak : ', ';
    editor.insertBefore(start, `${key}: ${value}${separator}`);
    if (!state.keepsHook)
      editor.remove(next ? [item.range[0], next.range[0]] : [previous?.range[1] ?? item.range[0], item.range[1]]);
  }
  return undefined;
}

/** Switches the package's commands and settings to the loader. Gives the reason where one cannot be. */
export function switchPackage(
  { analysis: { project }, decisions, files, notes }: RewriteContext,
  owner: Package,
): Reason | undefined {
  const { tools } = project;
  // A pattern for tests may also take in a fixture that has a package.json of its own.
  const isCommonJsFixture = (file: string): boolean =>
    isTypeScript(file) &&
    isWithin(owner.folder, file) &&
    isFixturePath(project.nameOf(file)) &&
    project.scopeOf(file) !== owner;
  const keepsHook =
    [...decisions.paths.renames.keys()].some((module) => module.language === 'ts' && module.package === owner) ||
    project.files.some(isCommonJsFixture);
  const state: Switch = { project, files, owner, options: {}, keepsHook };
  let reason: Reason | undefined;
  const update = (original: string, edit: (editor: TextEditor, file: string) => Word | Setting | undefined): void => {
    const file = files.finalPathOf(original);
    const isChanged = files.edit(file, (editor) => {
      const stuck = edit(editor, file);
      const message = `${String(stuck?.value)} runs TypeScript through a hook on \`require\`, in a way that cannot be switched to ES modules.`;
      const offset = Math.max(readText(original).indexOf(String(stuck?.value)), 0);
      if (stuck) reason ??= { code: 'typescript-runner', file: original, offset, message };
    });
    if (!isChanged || notes.some((note) => note.code === 'ts-node-loader' && note.file === original)) return;
    const offset = Math.max(readText(original).indexOf('ts-node'), 0);
    notes.push({
      code: 'ts-node-loader',
      file: original,
      offset,
      message: 'ts-node now runs as a loader, of which Node prints a warning.',
    });
  };
  const inJson = (original: string, location: string[]): void => {
    update(original, (editor, file) =>
      switchCommands(state, editor, commandsInJson(file, editor.original, location), String.raw`\"`),
    );
  };
  const inConfig = (
    original: string,
    key: string | undefined,
    edit: (editor: TextEditor, config: Setting) => Setting | undefined,
  ): void => {
    update(original, (editor, file) => {
      const root = readConfig(file, editor.original, owner.folder);
      return edit(
        editor,
        (path.basename(file) === 'package.json' && root.children.find((each) => each.key?.name === key)) || root,
      );
    });
  };
  for (const folder of new Set([owner.folder, project.root])) inJson(path.join(folder, 'package.json'), ['scripts']);
  for (const { file, key } of commandSettingsOf(owner)) inJson(file, [key]);
  for (const { file, key } of configsOf(project, nodemon, owner))
    for (const place of [[], ['execMap'], ['events']]) inJson(file, key ? [key.name, ...place] : place);
  for (const { file, key } of configsOf(project, mocha, owner))
    inConfig(file, key?.name, (editor, config) => switchMochaConfig(state, editor, config));
  for (const tool of TOOLS.filter(
    (each) => each !== jest && !(each === mocha && keepsHook) && (each.tests ?? each.runsPrograms),
  )) {
    for (const { file, key } of configsOf(project, tool, owner))
      inConfig(file, key?.name, (_, config) => config.all().find(({ value }) => isRequireHook(String(value))));
  }
  for (const file of tools.filesOf(owner)) {
    if (COMMAND_FILES.test(file))
      update(file, (editor) => switchCommands(state, editor, parseLines(file, editor.original), '"'));
    else if (/\.[jt]sx?$/.test(file) && /^#!.*ts-node/.test(readStart(file)))
      update(file, (editor) => switchShebang(state, editor, file));
  }
  setOptions(files, owner, state.options);
  return reason;
}

function switchShebang(state: Switch, editor: TextEditor, file: string): Word | undefined {
  const [line = ''] = editor.original.split(/\r?\n/, 1);
  // Without -S, `env` takes the rest of the line for the name of the program.
  const env = /env (?!-S)/.exec(line);
  if (env) editor.insertAfter(env.index + env[0].length, '-S ');
  return switchCommands(
    state,
    editor,
    parseCommands(file, line.slice(2), (offset) => offset + 2),
    '"',
  );
}
