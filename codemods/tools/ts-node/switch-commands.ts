// Switches one command from the hook on `require` to the loader.

import path from 'node:path';

import { type Command, flagValues, programName, type Word } from '../../../src/core/config/commands.js';
import { toPosix } from '../../../src/core/project/paths.js';
import type { Range } from '../../../src/core/text/lines.js';
import type { TextEditor } from '../../../src/core/text/text-editor.js';
import { mocha } from '../../../src/tools/mocha.js';
import { commandsOf, type ToolRun } from '../../../src/tools/tool.js';
import { tsNode } from '../../../src/tools/ts-node.js';
import { runsIn } from '../../project/tool-uses.js';

import { implicitRuns, isRequireHook, mochaUsesHook, type Switch, withoutJest } from './set-up.js';

export const HOOK = /^(?:\.\/node_modules\/)?ts-node\/register(\/transpile-only)?$/;
const HOOK_IN_OPTIONS = /(?:-r|--require)[ =]+(?:\.\/node_modules\/)?ts-node\/register(\/transpile-only)?(?![\w/.-])/;
const TAKES_VALUE =
  /^(?:-[rPCepw]|--(?:require|project|import|loader|conditions|eval|print|env-file|watch-path|ext|ignore))$/;
export const loaderFor = (isTranspileOnly: boolean): string => `ts-node/esm${isTranspileOnly ? '/transpile-only' : ''}`;

/** The `node` command that does what a run of ts-node did, and the last word that it replaces. Undefined if a flag has no counterpart. */
function nodeCommandFor(
  { options, keepsHook }: Switch,
  { program, args }: ToolRun,
): { code: string; last: Word } | undefined {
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
    else if (flag === '--files') options.files = true;
    else if (flag === '--prefer-ts-exts') options.preferTsExts = true;
    else if (!/^--(?:esm|respawn|clear|cls|quiet|no-notify|exit-child|rs|poll|pretty|no-deps)$/.test(flag))
      return undefined;
  }
  if (keepsHook) kept.push('-r', loaderFor(isTranspileOnly).replace('esm', 'register'));
  return { code: [...variables, 'node', ...kept, '--loader', loaderFor(isTranspileOnly)].join(' '), last };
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
export function completePreload(state: Switch, editor: TextEditor, name: string, range: Range): void {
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

function replaceHook({ keepsHook }: Switch, editor: TextEditor, hook: Range, loader: string): void {
  editor.replace(hook, keepsHook ? `${editor.original.slice(...hook)} ${loader}` : loader);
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
      replaceHook(
        state,
        editor,
        [start, start + inOptions[0].length],
        `--loader=${loaderFor(inOptions[1] !== undefined)}`,
      );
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
      replaceHook(
        state,
        editor,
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
export function switchCommands(
  state: Switch,
  editor: TextEditor,
  commands: Command[],
  quote: string,
): Word | undefined {
  const stuck: (Word | undefined)[] = [];
  const isInstalling = ({ words }: Command): boolean =>
    words.some(({ value }) => /^(?:i|install|add|global)$/.test(value));
  const running = withoutJest(commands).filter((command) => !isInstalling(command));
  for (const run of runsIn(running, commandsOf(tsNode), true).filter(
    ({ program }) => !program.value.endsWith('-esm'),
  )) {
    const { words } = run.command;
    const previous = words[words.indexOf(run.program) - 1];
    const replacement = nodeCommandFor(state, run);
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
    editor.insertAfter(
      program.range[1],
      ` --exec ${quote}node ${state.keepsHook ? '-r ts-node/register ' : ''}--loader ${loaderFor(false)}${quote}`,
    );
  for (const command of running) stuck.push(...switchHooks(state, editor, command));
  for (const { valuesOf } of mochaUsesHook(state) ? runsIn(running, commandsOf(mocha), true) : [])
    for (const { value, range } of valuesOf('-r', '--require', '--file'))
      if (!HOOK.test(value)) completePreload(state, editor, value, range);
  return stuck.find((word) => word !== undefined);
}
