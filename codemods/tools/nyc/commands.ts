// Reads the commands that run nyc, and makes them run c8.

import path from 'node:path';

import { parseLines, programName, type Word } from '../../../src/core/config/commands.js';
import { parseManifest } from '../../../src/core/packages/manifest.js';
import type { Range } from '../../../src/core/text/lines.js';
import type { TextEditor } from '../../../src/core/text/text-editor.js';
import { commandsInJson, runsIn } from '../../project/tool-uses.js';

import { counterpartOf, isNeedless, optionName, SHARED_LETTERS, takesValue } from './options.js';

export interface Flag {
  name: string;
  value: string | undefined;
  word: Word;
  /** With its value, and the space before it. */
  range: Range;
}

export interface NycRun {
  program: Word;
  flags: Flag[];
  /** One of nyc's own subcommands, or the program that it measures. */
  subject: Word;
}

const SUBCOMMANDS = ['report', 'check-coverage', 'merge', 'instrument'];
const TAKES_REQUIRE = ['mocha', 'node', 'tape', 'jasmine'];

export function measures({ subject }: NycRun): boolean {
  return !SUBCOMMANDS.includes(subject.value);
}

/** Whether the measured program can load, in nyc's place, the modules of nyc's `require`. */
export function takesRequire({ subject }: NycRun): boolean {
  return TAKES_REQUIRE.includes(programName(subject));
}

export function flagValuesOf({ flags }: NycRun, option: string): string[] {
  return flags.flatMap(({ name, value }) => (name === option ? (value ?? []) : []));
}

function readRun(program: Word, args: Word[]): NycRun[] {
  const flags: Flag[] = [];
  let subject: Word | undefined;
  let end = program.range[1];
  for (const [index, word] of args.entries()) {
    if (word.range[1] <= end) continue;
    if (!word.value.startsWith('-') || word.value === '--') {
      if (word.value !== '--') subject ??= word;
      // The flags after the measured program are its own.
      if (subject && !SUBCOMMANDS.includes(subject.value)) break;
      end = word.range[1];
      continue;
    }
    const name = optionName(word.value);
    const next = /=|^--no-/.test(word.value) ? undefined : args[index + 1];
    const valueWord = next && (takesValue(name) ? /^[^-]/ : /^(?:true|false)$/).test(next.value) ? next : undefined;
    const value = valueWord?.value ?? /=(.*)/s.exec(word.value)?.[1];
    flags.push({ name, value, word, range: [end, (valueWord ?? word).range[1]] });
    end = (valueWord ?? word).range[1];
  }
  return subject ? [{ program, flags, subject }] : [];
}

/** In the scripts of a package.json, or in the lines of a workflow, a Makefile or a shell script. */
export function nycRunsIn(file: string, text: string): NycRun[] {
  const isManifest = path.basename(file) === 'package.json';
  const commands = isManifest ? commandsInJson(file, text, ['scripts']) : parseLines(file, text);
  const hasScript = isManifest && Object.hasOwn(Object(parseManifest(text)?.scripts) as object, 'nyc');
  return runsIn(commands, ['nyc'], isManifest).flatMap(({ command, program, args }) => {
    const runsScript = hasScript && /^(?:yarn|pnpm)$/.test(command.words[0]?.value ?? '');
    return runsScript ? [] : readRun(program, args);
  });
}

/** `preloads` are the modules that nyc's config requires. Gives the flags that c8 has no counterpart for. */
export function rewriteRun(editor: TextEditor, run: NycRun, preloads: string[]): Flag[] {
  const { program, flags, subject } = run;
  editor.replace(program.range, editor.original.slice(...program.range).replaceAll(/\bnyc\b/g, 'c8'));
  const isSilent = flags.some(({ name, value }) => name === 'silent' && value !== 'false');
  const lost: Flag[] = [];
  for (const flag of flags) {
    const { name, word, range } = flag;
    const counterpart = counterpartOf(name);
    const written = /^[\w-]*/.exec(editor.original.slice(...word.range))?.[0] ?? '';
    if (name === 'silent' && isSilent) editor.replace(range, ' --reporter=none');
    else if (counterpart === undefined || (isSilent && name === 'reporter')) editor.remove(range);
    else if (counterpart !== name || (/^-\w/.test(written) && !SHARED_LETTERS.test(written)))
      editor.replace([word.range[0], word.range[0] + written.length], `--${counterpart}`);
    if (counterpart === undefined && !isNeedless(name) && name !== 'silent' && name !== 'require') lost.push(flag);
  }
  // nyc measures .js files whatever extensions it is given.
  const extensions = flagValuesOf(run, 'extension');
  if (extensions.length > 0 && !extensions.includes('.js')) editor.insertAfter(program.range[1], ' --extension=.js');
  const given = flagValuesOf(run, 'require');
  for (const name of measures(run) ? (given.length > 0 ? given : preloads) : [])
    editor.insertAfter(subject.range[1], ` --require=${name}`);
  return lost;
}
