// The scripts and workflow steps that run Jest.
// https://vitest.dev/guide/cli

import path from 'node:path';

import { type Command, parseLines, programName, type Word } from '../../../src/core/config/commands.js';
import { relativePath } from '../../../src/core/project/paths.js';
import type { TextEditor } from '../../../src/core/text/text-editor.js';
import type { ToolRun } from '../../../src/tools/tool.js';
import { commandsInJson, runsIn } from '../../project/tool-uses.js';
import type { RewriteContext } from '../../rewrite/context.js';

import { type Argument, translateFlags } from './flags.js';
import type { Move } from './move.js';
import { difference, Obstacle } from './obstacle.js';
import { listOf, objectOf } from './read-settings.js';

const MODULES_FLAG = /\s*--experimental-vm-modules/;

/** The path of the Vitest config that takes the place of one of Jest's. */
export type ConfigPaths = (file: string) => string | undefined;

class CommandEditor {
  readonly #context: RewriteContext;
  readonly #editor: TextEditor;
  readonly #file: string;
  readonly #cwd: string;
  readonly #configPathOf: ConfigPaths;

  constructor(context: RewriteContext, editor: TextEditor, file: string, cwd: string, configPathOf: ConfigPaths) {
    this.#context = context;
    this.#editor = editor;
    this.#file = file;
    this.#cwd = cwd;
    this.#configPathOf = configPathOf;
  }

  #textOf({ range }: Word): string {
    return this.#editor.original.slice(...range);
  }

  #translate(words: Word[]): { mode: string; args: string[] } {
    const { files, notes } = this.#context;
    const offset = files.offsetBefore(this.#file, words[0]?.range[0] ?? 0);
    const given: Argument[] = words.map((word) => ({ value: word.value, text: this.#textOf(word) }));
    const result = translateFlags(given, (name) => {
      const file = this.#configPathOf(path.resolve(this.#cwd, name));
      return file && relativePath(this.#cwd, file);
    });
    if (typeof result === 'string')
      throw new Obstacle(this.#file, `Vitest has no counterpart to \`${result}\` in this command.`, offset);
    for (const flag of result.dropped)
      notes.push(difference(this.#file, `Vitest has no counterpart to ${flag}, which is left out.`, offset));
    return result;
  }

  /** Takes out the variable that gave Node its flag for Jest, and a `cross-env` that is left with nothing to set. */
  #dropModulesFlag({ variables, words }: Command): void {
    const all = [...variables, ...words];
    const index = all.findIndex(({ value }) => value.startsWith('NODE_OPTIONS=') && MODULES_FLAG.test(value));
    const [before, variable, next] = [all[index - 1], all[index], all[index + 1]];
    if (!variable || !next) return;
    const isAlone = /^NODE_OPTIONS=(?:\$NODE_OPTIONS|--no-warnings|\s)*$/.test(
      variable.value.replace(MODULES_FLAG, ''),
    );
    const first = before?.value === 'cross-env' && !next.value.includes('=') ? before : variable;
    if (isAlone) this.#editor.remove([first.range[0], next.range[0]]);
    else this.#editor.replace(variable.range, this.#textOf(variable).replace(MODULES_FLAG, ''));
  }

  rewriteRun({ command, program, args }: ToolRun): void {
    const before = command.words.slice(0, command.words.indexOf(program));
    const node = before.findLast((word) => programName(word) === 'node');
    // Vitest runs the tests in other processes, so Node's flags become its own.
    const nodeFlags = (node ? before.slice(before.indexOf(node) + 1) : []).filter(({ value }) =>
      /^--(?!require|import)/.test(value),
    );
    const { mode, args: translated } = this.#translate([...args, ...nodeFlags]);
    this.#dropModulesFlag(command);
    const end = (args.at(-1) ?? program).range[1];
    this.#editor.replace([(node ?? program).range[0], end], ['vitest', mode, ...translated].join(' '));
  }

  /** For `npm test -- --watchAll`, where that script ends in Jest. */
  rewriteForwardedFlags({ words }: Command, scripts: string[]): void {
    const start = words.findIndex(({ value }) => /^(?:npm|yarn|pnpm)$/.test(value));
    const nameAt = words.findIndex(({ value }, index) => index > start && !/^(?:run(?:-script)?$|-)/.test(value));
    const name = words[nameAt]?.value.replace(/^t$/, 'test') ?? '';
    const dashes = words.findIndex(({ value }) => value === '--');
    if (start === -1 || !scripts.includes(name) || (dashes === -1 && words[start]?.value === 'npm')) return;
    const forwarded = words.slice(Math.max(dashes, nameAt) + 1);
    const [previous, last] = [words[Math.max(dashes, nameAt)], forwarded.at(-1)];
    if (!previous || !last) return;
    const { mode, args } = this.#translate(forwarded);
    if (mode.startsWith('related'))
      throw new Obstacle(this.#file, 'Vitest finds related tests by a command, which a script cannot be given.');
    this.#editor.replace(
      [previous.range[1], last.range[1]],
      [...args, ...(mode === 'watch' ? ['--watch'] : [])].map((each) => ` ${each}`).join(''),
    );
  }
}

/** The commands of lint-staged's settings, which may be in lists. */
function stagedCommands(file: string, text: string, settings: object): Command[] {
  return Object.entries(settings).flatMap(([glob, value]: [string, unknown]) =>
    (Array.isArray(value) ? value.map((_, index) => [index]) : [[]]).flatMap((index) =>
      commandsInJson(file, text, ['lint-staged', glob, ...index]),
    ),
  );
}

export function rewriteCommands(context: RewriteContext, move: Move, configPathOf: ConfigPaths): void {
  const { files, analysis } = context;
  for (const { folder, manifest } of move.members) {
    const manifestFile = path.join(folder, 'package.json');
    const scripts = Object.entries(objectOf(manifest.scripts))
      .filter(([, code]) => runsIn(parseLines(manifestFile, listOf(code).join()).slice(-1), ['jest'], true).length > 0)
      .map(([name]) => name);
    const isHookOrWorkflow = (file: string): boolean =>
      /^(?:\.github\/workflows\/|\.husky\/|\.(?:travis|gitlab-ci)\.yml$|\.circleci\/|Makefile$)/.test(
        relativePath(folder, file),
      );
    for (const file of [manifestFile, ...analysis.project.files.filter(isHookOrWorkflow)]) {
      files.edit(file, (editor) => {
        const { original } = editor;
        const commands =
          file === manifestFile
            ? [
                ...commandsInJson(file, original, ['scripts']),
                ...stagedCommands(file, original, objectOf(manifest['lint-staged'])),
              ]
            : parseLines(file, original).filter(({ words }) =>
                words.some(({ value }) => /^(?:run:|npx|npm|yarn|pnpm)$|\.bin\/jest$/.test(value)),
              );
        const edits = new CommandEditor(context, editor, file, folder, configPathOf);
        const runs = runsIn(commands, ['jest'], file === manifestFile);
        for (const run of runs) edits.rewriteRun(run);
        for (const command of commands.filter((each) => !runs.some((run) => run.command === each)))
          edits.rewriteForwardedFlags(command, scripts);
      });
    }
  }
}
