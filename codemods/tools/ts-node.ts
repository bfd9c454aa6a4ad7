// ts-node hooks `require`. For ES modules it has a loader, which has to be given to Node itself.
// https://typestrong.org/ts-node/docs/imports

import path from 'node:path';

import { groupBy } from '../../src/core/collections.js';
import { type Command, parseCommands, parseLines, type Word } from '../../src/core/config/commands.js';
import { readConfig, type Setting } from '../../src/core/config/config.js';
import { readStart, readText } from '../../src/core/project/read-file.js';
import { newlineOf } from '../../src/core/text/code-style.js';
import { indentationAt, type Range } from '../../src/core/text/lines.js';
import type { TextEditor } from '../../src/core/text/text-editor.js';
import { TOOLS } from '../../src/tools/index.js';
import { jest } from '../../src/tools/jest.js';
import { mocha } from '../../src/tools/mocha.js';
import { nodemon } from '../../src/tools/nodemon.js';
import { commandsOf, type ToolRun } from '../../src/tools/tool.js';
import { tsNode } from '../../src/tools/ts-node.js';
import type { AnalysisContext } from '../analyze/analyze.js';
import type { Runtime } from '../analyze/runtime.js';
import { type Reason, reasonAt } from '../plan/reasons.js';
import type { Package, Project } from '../project/discover.js';
import { commandsInJson, runsIn } from '../project/tool-uses.js';
import type { Module } from '../read/module.js';
import { packagesBecomingEsm, type RewriteContext } from '../rewrite/context.js';

import type { ToolMigration } from './index.js';

const RUNTIME: Runtime = { name: 'ts-node’s loader', lacks: ['requireEsm'], traits: ['runsSources', 'hooksAliases'] };
const HOOK = /^(?:\.\/node_modules\/)?ts-node\/register(\/transpile-only)?$/;
const REQUIRE_HOOKS = TOOLS.flatMap((tool) => tool.requireHooks?.typeScript ?? []);
const COMMAND_FILES = /\.sh$|[\\/]\.github[\\/]workflows[\\/]|[\\/](?:mocha\.opts|Procfile|Makefile|Dockerfile)$/;
const SELF_COMPILED = TOOLS.flatMap((tool) => tool.typeScriptConfig ?? []);

const loaderFor = (isTranspileOnly: boolean): string => `ts-node/esm${isTranspileOnly ? '/transpile-only' : ''}`;

/** The `node` command that does what a run of ts-node did, and the last word that it replaces. Undefined if a flag has no counterpart. */
function nodeCommandFor({ program, args }: ToolRun): { code: string; last: Word } | undefined {
  const variables: string[] = [];
  const kept: string[] = /dev|tsnd/.test(program.value) ? ['--watch'] : [];
  let isTranspileOnly = program.value.endsWith('transpile-only');
  let last = program;
  for (let index = 0, word = args[0]; word?.value.startsWith('-'); word = args[++index]) {
    const [flag = '', inline] = word.value.split('=');
    const takesValue = /^(?:-P|--project|-r|--require)$/.test(flag);
    last = takesValue && inline === undefined ? (args[++index] ?? word) : word;
    const value = inline ?? last.value;
    if (flag === '-P' || flag === '--project') variables.push(`TS_NODE_PROJECT=${value}`);
    else if (takesValue) kept.push(flag, value);
    else if (flag.startsWith('--inspect')) kept.push(word.value);
    else if (/^(?:-T|--transpile-?[oO]nly)$/.test(flag)) isTranspileOnly = true;
    else if (flag === '--files') variables.push('TS_NODE_FILES=true');
    else if (!/^--(?:esm|respawn|clear|cls|quiet|no-notify|exit-child|rs|poll|pretty|no-deps)$/.test(flag))
      return undefined;
  }
  return { code: [...variables, 'node', ...kept, '--loader', loaderFor(isTranspileOnly)].join(' '), last };
}

/** nodemon starts ts-node by itself for a `.ts` file. */
function implicitRuns(commands: Command[]): ToolRun[] {
  return runsIn(commands, ['nodemon']).filter(
    ({ hasFlag, args }) => !hasFlag('--exec', '-x') && args.some(({ value }) => /\.tsx?$/.test(value)),
  );
}

/** `quote` is how a double quote is written in the file. Gives the first word that cannot be switched. */
function switchCommands(editor: TextEditor, commands: Command[], quote: string): Word | undefined {
  const stuck: Word[] = [];
  const isInstalling = ({ words }: Command): boolean =>
    words.some(({ value }) => /^(?:i|install|add|global)$/.test(value));
  const running = commands.filter((command) => !isInstalling(command));
  for (const run of runsIn(running, commandsOf(tsNode), true).filter(
    ({ program }) => !program.value.endsWith('-esm'),
  )) {
    const { words } = run.command;
    const previous = words[words.indexOf(run.program) - 1];
    const replacement = nodeCommandFor(run);
    const start = (previous?.value === 'npx' ? previous : run.program).range[0];
    // The value of `nodemon --exec` has to stay one word.
    const mark = previous?.value === '--exec' || previous?.value === '-x' ? quote : '';
    const isQuoted = editor.original.slice(...run.program.range).startsWith("'");
    if (replacement)
      editor.replace(
        [start, replacement.last.range[1]],
        isQuoted ? `'${replacement.code}'` : mark + replacement.code + mark,
      );
    else stuck.push(run.program);
  }
  for (const { program } of implicitRuns(running))
    editor.insertAfter(program.range[1], ` --exec ${quote}node --loader ${loaderFor(false)}${quote}`);
  for (const { words, variables } of running) {
    for (const [index, word] of [...words, ...variables].entries()) {
      if (editor.isReplaced(word.range[0])) continue;
      const [, flag, name = ''] = /^(?:(--require)=)?(.*)$/s.exec(word.value) ?? [];
      const previous = words[index - 1];
      const start = flag ? word : previous && /^(?:-r|--require)$/.test(previous.value) ? previous : undefined;
      const hook = HOOK.exec(name);
      if (hook && start)
        editor.replace([start.range[0], word.range[1]], `--loader ${loaderFor(hook[1] !== undefined)}`);
      else if (/typeorm-ts-node-commonjs$/.test(name)) editor.replace(word.range, name.replace(/commonjs$/, 'esm'));
      else if (isRequireHook(name) || name.startsWith('TS_NODE_COMPILER_OPTIONS=')) stuck.push(word);
    }
  }
  return stuck[0];
}

function isRequireHook(word: string): boolean {
  return word
    .split(/[\s=]/)
    .some((name) => REQUIRE_HOOKS.includes(name.replace(/^.*node_modules\/(?:\.bin\/)?|\.js$/g, '')));
}

/** Mocha passes a `loader` setting on to Node. */
function switchMochaConfig(editor: TextEditor, config: Setting): void {
  for (const setting of config.find('require')) {
    const items = setting.kind === 'list' ? setting.children : [setting];
    const index = items.findIndex(({ value }) => HOOK.test(String(value)));
    const [item, previous, next] = [items[index], items[index - 1], items[index + 1]];
    if (!item || !setting.key) continue;
    const textOf = ({ range }: { range: Range }): string => editor.original.slice(...range);
    const key = textOf(setting.key).replace('require', 'loader');
    const value = textOf(item).replace(String(item.value), loaderFor(String(item.value).endsWith('transpile-only')));
    if (items.length === 1) {
      editor.replace(setting.key.range, key);
      editor.replace(item.range, value);
      continue;
    }
    const [start] = setting.key.range;
    const lineBreak = newlineOf(editor.original) + indentationAt(editor.original, start);
    const separator = /\.ya?ml$/.test(config.file) ? lineBreak : ', ';
    editor.insertBefore(start, `${key}: ${value}${separator}`);
    editor.remove(next ? [item.range[0], next.range[0]] : [previous?.range[1] ?? item.range[0], item.range[1]]);
  }
}

/** Switches the package's commands and settings to the loader. Gives the reason where one cannot be. */
function switchPackage({ analysis: { project }, files, notes }: RewriteContext, owner: Package): Reason | undefined {
  const { tools } = project;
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
      switchCommands(editor, commandsInJson(file, editor.original, location), String.raw`\"`),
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
  for (const { file, key } of tools.useOf(nodemon, owner).configs) inJson(file, key ? [key.name] : []);
  for (const { file, key } of tools.useOf(mocha, owner).configs)
    inConfig(file, key?.name, (editor, config) => {
      switchMochaConfig(editor, config);
      return undefined;
    });
  for (const tool of TOOLS.filter((each) => each !== jest && (each.tests ?? each.runsPrograms))) {
    for (const { file, key } of tools.useOf(tool, owner).configs)
      inConfig(file, key?.name, (_, config) => config.all().find(({ value }) => isRequireHook(String(value))));
  }
  for (const file of tools.filesOf(owner)) {
    if (COMMAND_FILES.test(file))
      update(file, (editor) => switchCommands(editor, parseLines(file, editor.original), '"'));
    else if (/\.tsx?$/.test(file) && /^#!.*ts-node/.test(readStart(file)))
      update(file, (editor) => switchShebang(editor, file));
  }
  return reason;
}

function switchShebang(editor: TextEditor, file: string): Word | undefined {
  const [line = ''] = editor.original.split(/\r?\n/, 1);
  // Without -S, `env` takes the rest of the line for the name of the program.
  const env = /env (?!-S)/.exec(line);
  if (env) editor.insertAfter(env.index + env[0].length, '-S ');
  return switchCommands(
    editor,
    parseCommands(file, line.slice(2), (offset) => offset + 2),
    '"',
  );
}

function usesTsNode({ tools }: Project, owner: Package, sources: Module[]): boolean {
  return (
    tools.useOf(tsNode, owner).allRuns.length + implicitRuns(tools.commandsOf(owner)).length > 0 ||
    tools.useOf(nodemon, owner).configs.some((config) => config.strings().some((code) => code.includes('ts-node'))) ||
    tools.commandsOf(owner).some(({ words }) => words.some(({ value }) => value.includes('typeorm-ts-node'))) ||
    tools.preloadsOf(owner).some((name) => name.startsWith('ts-node')) ||
    sources.some(({ syntax }) => /^#!.*ts-node/.test(syntax.text))
  );
}

function assignRuntimes({ graph, constraints }: AnalysisContext): void {
  const sources = [...graph.modules.values()].filter(({ emit }) => emit === 'commonjs');
  for (const [owner, members] of groupBy(sources, (module) => module.package)) {
    if (constraints.keptPackages.has(owner)) continue;
    for (const module of usesTsNode(graph.project, owner, members) ? members : []) constraints.runIn(module, RUNTIME);
    const config = members.find(({ path: file }) => {
      const { dir, base } = path.parse(file);
      return (
        dir === owner.folder &&
        /^(?:.+\.conf(?:ig)?|\w+file|ormconfig)\.ts$/.test(base) &&
        !SELF_COMPILED.includes(base.replace(/\..*/, ''))
      );
    });
    if (!config || !graph.project.tools.useOf(tsNode, owner).isDeclared) continue;
    const message = 'Its tool loads it through ts-node’s hook on `require`, which does not work for ES modules.';
    constraints.add({
      kind: 'keep-package',
      on: owner,
      reason: { ...reasonAt('typescript-runner', undefined, message), file: config.path },
    });
  }
}

function rewrite(context: RewriteContext): void {
  for (const owner of packagesBecomingEsm(context)) {
    const reason = switchPackage(context, owner);
    if (reason) context.failures.push({ kind: 'keep-package', on: owner, reason });
  }
}

export const tsNodeMigration: ToolMigration = { assignRuntimes, rewrite };
