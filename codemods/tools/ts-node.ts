// ts-node hooks `require`. For ES modules it has a loader, which has to be given to Node itself.
// https://typestrong.org/ts-node/docs/imports

import path from 'node:path';

import { groupBy } from '../../src/core/collections.js';
import {
  type Command,
  flagValues,
  parseCommands,
  parseLines,
  programName,
  type Word,
} from '../../src/core/config/commands.js';
import { readConfig, type Setting } from '../../src/core/config/config.js';
import { toPosix } from '../../src/core/project/paths.js';
import { readStart, readText } from '../../src/core/project/read-file.js';
import { newlineOf } from '../../src/core/text/code-style.js';
import { indentationAt, type Range } from '../../src/core/text/lines.js';
import type { TextEditor } from '../../src/core/text/text-editor.js';
import { TOOLS } from '../../src/tools/index.js';
import { jest } from '../../src/tools/jest.js';
import { mocha } from '../../src/tools/mocha.js';
import { nodemon } from '../../src/tools/nodemon.js';
import { commandsOf, type Tool, type ToolRun } from '../../src/tools/tool.js';
import { tsNode } from '../../src/tools/ts-node.js';
import type { AnalysisContext } from '../analyze/analyze.js';
import type { Runtime } from '../analyze/runtime.js';
import type { PlannedFiles } from '../plan/planned-files.js';
import { type Reason, reasonAt } from '../plan/reasons.js';
import type { Package, Project } from '../project/discover.js';
import { isFixturePath } from '../project/file-roles.js';
import { commandsInJson, runsIn } from '../project/tool-uses.js';
import type { Module } from '../read/module.js';
import { packagesBecomingEsm, type RewriteContext } from '../rewrite/context.js';

import type { ToolMigration } from './index.js';

const RUNTIME: Runtime = { name: 'ts-node’s loader', lacks: ['requireEsm'], traits: ['runsSources', 'hooksAliases'] };
const TRANSPILING_RUNTIME: Runtime = { ...RUNTIME, traits: ['runsSources', 'hooksAliases', 'transpiles'] };
const HOOK = /^(?:\.\/node_modules\/)?ts-node\/register(\/transpile-only)?$/;
const HOOK_IN_OPTIONS = /(?:-r|--require)[ =]+(?:\.\/node_modules\/)?ts-node\/register(\/transpile-only)?(?![\w/.-])/;
const TAKES_VALUE =
  /^(?:-[rPCepw]|--(?:require|project|import|loader|conditions|eval|print|env-file|watch-path|ext|ignore))$/;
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

/** The configs that a tool finds by itself, and those that a script gives it. */
function configsOf({ tools, files }: Project, tool: Tool, owner: Package): Setting[] {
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
function implicitRuns(project: Project, owner: Package, commands: Command[]): ToolRun[] {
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

/** One package's switch to the loader, under way. */
interface Switch {
  project: Project;
  files: PlannedFiles;
  owner: Package;
}

/** What the loader needs at the end of a path that `require` completed. Undefined if no file is found. */
function endingOf({ files }: Switch, folder: string, name: string): string | undefined {
  const place = path.resolve(folder, name);
  const extensions = ['.js', '.cjs', '.ts', '.tsx', '.cts'];
  if (/\.[cm]?[jt]sx?$/.test(name)) return '';
  const ending = [...extensions, ...extensions.map((each) => `/index${each}`)].find((each) =>
    files.exists(place + each),
  );
  return name.endsWith('/') ? ending?.replace(/^\//, '') : ending;
}

/** Mocha imports what it preloads, and falls back on `require` only for Node's own errors, which the loader replaces. */
function completePreload(state: Switch, editor: TextEditor, name: string, range: Range): void {
  const { project, owner } = state;
  const found = project.resolver.resolve(path.join(owner.folder, 'package.json'), name, 'require');
  const imported = project.resolver.resolve(path.join(owner.folder, 'package.json'), name, 'import');
  const inPackage =
    found.kind === 'file' && imported.kind !== 'file'
      ? toPosix(found.path).split(`/${name}`).slice(1).at(-1)
      : undefined;
  append(editor, name, range, endingOf(state, owner.folder, name) ?? inPackage);
}

/** Adds to a name, inside any quotes around it. */
function append(editor: TextEditor, name: string, range: Range, ending: string | undefined): void {
  const index = editor.original.slice(...range).lastIndexOf(name);
  if (ending && index !== -1) editor.insertBefore(range[0] + index + name.length, ending);
}

const isRequireFlag = (word: Word | undefined): boolean => /^(?:-r|--require)$/.test(word?.value ?? '');

/** Node's arguments under the loader. Gives the word that only the hook on `require` could load. */
function completeProgram(state: Switch, editor: TextEditor, { file }: Command, args: Word[]): Word | undefined {
  const folder = path.basename(file) === 'package.json' ? path.dirname(file) : state.owner.folder;
  const index = args.findIndex(
    ({ value }, at) => !value.startsWith('-') && !TAKES_VALUE.test(args[at - 1]?.value ?? ''),
  );
  const source = flagValues(index === -1 ? args : args.slice(0, index), ['-r', '--require']).find(
    ({ value }) => value.startsWith('.') && /\.tsx?$/.test(value + (endingOf(state, folder, value) ?? '')),
  );
  const program = args[index];
  if (source || !program || /[$%*{]|node_modules/.test(program.value)) return source;
  const ending = endingOf(state, folder, program.value);
  append(editor, program.value, program.range, ending);
  return ending === undefined && !state.project.files.includes(path.resolve(folder, program.value))
    ? program
    : undefined;
}

/** The word of the program that gets the flag at `index`, if it is one that knows `--loader`. */
function loaderTakerOf({ words }: Command, index: number): Word | undefined {
  const taker = words
    .slice(0, index)
    .findLast(
      (word, at) =>
        /^(?:node|nodemon|mocha)$/.test(programName(word)) ||
        (word.value.includes('node_modules/') && !isRequireFlag(words[at - 1])),
    );
  // `_mocha` does not start Node anew, so it drops Node's flags.
  return taker && /^(?:node|nodemon|mocha)$/.test(programName(taker)) && !taker.value.endsWith('_mocha')
    ? taker
    : undefined;
}

/** Switches `-r ts-node/register`, as a flag and in NODE_OPTIONS. Gives the words that cannot be switched. */
function switchHooks(state: Switch, editor: TextEditor, command: Command): Word[] {
  const { words, variables } = command;
  // A file of options, or a quoted list of them, names no program.
  const isOptionsOnly = words[0]?.value.startsWith('-');
  return [...words, ...variables].flatMap((word, index): Word | Word[] => {
    if (editor.isReplaced(word.range[0])) return [];
    const written = editor.original.slice(...word.range);
    const inOptions = written.includes('NODE_OPTIONS=') ? HOOK_IN_OPTIONS.exec(written) : null;
    if (inOptions) {
      const start = word.range[0] + inOptions.index;
      editor.replace([start, start + inOptions[0].length], `--loader=${loaderFor(inOptions[1] !== undefined)}`);
      const node = words.findIndex(({ value }) => value === 'node');
      return (node !== -1 && completeProgram(state, editor, command, words.slice(node + 1))) || [];
    }
    const [, flag, name = ''] = /^(?:(--require)=)?(.*)$/s.exec(word.value) ?? [];
    const start = flag ? word : isRequireFlag(words[index - 1]) ? words[index - 1] : undefined;
    const hook = HOOK.exec(name);
    const taker = loaderTakerOf(command, index);
    if (hook && start && (taker ?? isOptionsOnly)) {
      // Mocha passes a flag's value on to Node only if `=` joins the two.
      const isNode = taker !== undefined && programName(taker) === 'node';
      editor.replace(
        [start.range[0], word.range[1]],
        `--loader${isNode ? ' ' : '='}${loaderFor(hook[1] !== undefined)}`,
      );
      return (isNode && completeProgram(state, editor, command, words.slice(words.indexOf(taker) + 1))) || [];
    }
    if (/typeorm-ts-node-commonjs$/.test(name)) editor.replace(word.range, name.replace(/commonjs$/, 'esm'));
    else if (isRequireHook(name) || name.startsWith('TS_NODE_COMPILER_OPTIONS=')) return word;
    return [];
  });
}

/** `quote` is how a double quote is written in the file. Gives the first word that cannot be switched. */
function switchCommands(state: Switch, editor: TextEditor, commands: Command[], quote: string): Word | undefined {
  const stuck: (Word | undefined)[] = [];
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
    stuck.push(replacement ? completeProgram(state, editor, run.command, run.args) : run.program);
  }
  for (const { program } of implicitRuns(state.project, state.owner, running))
    editor.insertAfter(program.range[1], ` --exec ${quote}node --loader ${loaderFor(false)}${quote}`);
  for (const command of running) stuck.push(...switchHooks(state, editor, command));
  for (const { valuesOf } of mochaUsesHook(state) ? runsIn(running, commandsOf(mocha), true) : [])
    for (const { value, range } of valuesOf('-r', '--require', '--file'))
      if (!HOOK.test(value)) completePreload(state, editor, value, range);
  return stuck.find((word) => word !== undefined);
}

function mochaUsesHook({ project, owner }: Switch): boolean {
  const words = project.tools
    .useOf(mocha, owner)
    .allRuns.flatMap(({ command }) => [...command.variables, ...command.words]);
  return [
    ...words.map(({ value }) => value),
    ...configsOf(project, mocha, owner).flatMap((each) => each.strings()),
  ].some((text) => text.includes('ts-node/register'));
}

function isRequireHook(word: string): boolean {
  return word
    .split(/[\s=]/)
    .some((name) => REQUIRE_HOOKS.includes(name.replace(/^.*node_modules\/(?:\.bin\/)?|\.js$/g, '')));
}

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
  return undefined;
}

/** Switches the package's commands and settings to the loader. Gives the reason where one cannot be. */
function switchPackage({ analysis: { project }, files, notes }: RewriteContext, owner: Package): Reason | undefined {
  const { tools } = project;
  const state = { project, files, owner };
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
  for (const { file, key } of configsOf(project, nodemon, owner))
    for (const place of [[], ['execMap'], ['events']]) inJson(file, key ? [key.name, ...place] : place);
  for (const { file, key } of configsOf(project, mocha, owner))
    inConfig(file, key?.name, (editor, config) => switchMochaConfig(state, editor, config));
  for (const tool of TOOLS.filter((each) => each !== jest && (each.tests ?? each.runsPrograms))) {
    for (const { file, key } of configsOf(project, tool, owner))
      inConfig(file, key?.name, (_, config) => config.all().find(({ value }) => isRequireHook(String(value))));
  }
  for (const file of tools.filesOf(owner)) {
    if (COMMAND_FILES.test(file))
      update(file, (editor) => switchCommands(state, editor, parseLines(file, editor.original), '"'));
    else if (/\.tsx?$/.test(file) && /^#!.*ts-node/.test(readStart(file)))
      update(file, (editor) => switchShebang(state, editor, file));
  }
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

/** The words and settings that mention ts-node outside a run of it. */
function mentionsOfTsNode(project: Project, owner: Package): string[] {
  const words = project.tools.commandsOf(owner).flatMap((command) => [...command.variables, ...command.words]);
  return [
    ...words.map(({ value }) => value).filter((value) => /typeorm-ts-node|ts-node\/register/.test(value)),
    ...[nodemon, mocha]
      .flatMap((tool) => configsOf(project, tool, owner))
      .flatMap((config) => config.strings())
      .filter((text) => text.includes('ts-node')),
  ];
}

function usesTsNode(project: Project, owner: Package, sources: Module[]): boolean {
  const { tools } = project;
  return (
    tools.useOf(tsNode, owner).allRuns.length + implicitRuns(project, owner, tools.commandsOf(owner)).length > 0 ||
    tools.preloadsOf(owner).some((name) => name.startsWith('ts-node')) ||
    sources.some(({ syntax }) => /^#!.*ts-node/.test(syntax.text))
  );
}

/** Code that sets up the hook itself has no flag that could be switched. */
function hookInCode({ graph }: AnalysisContext, owner: Package): Reason | undefined {
  const load = graph.scripts
    .filter((module) => module.package === owner && !isFixturePath(graph.project.nameOf(module.path)))
    .flatMap(({ loads }) => loads)
    .find(({ specifier }) => specifier === 'ts-node' || isRequireHook(specifier));
  if (!load) return undefined;
  const message = `${load.specifier} is set up here as a hook on \`require\`, which does not work for ES modules.`;
  return { ...reasonAt('typescript-runner', load.node, message), file: load.module.path };
}

function assignRuntimes(context: AnalysisContext): void {
  const { graph, constraints } = context;
  const sources = [...graph.modules.values()].filter(({ emit }) => emit === 'commonjs');
  for (const [owner, members] of groupBy(sources, (module) => module.package)) {
    if (constraints.keptPackages.has(owner)) continue;
    const mentions = mentionsOfTsNode(graph.project, owner);
    const runtime = mentions.some((text) => /transpile-?only|\s-T\b/i.test(text)) ? TRANSPILING_RUNTIME : RUNTIME;
    if (mentions.length > 0 || usesTsNode(graph.project, owner, members))
      for (const module of members) constraints.runIn(module, runtime);
    const reason = hookInCode(context, owner);
    if (reason) constraints.add({ kind: 'keep-package', on: owner, reason });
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
