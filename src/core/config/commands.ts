// Parses shell code into its commands. Nothing is run or expanded.

import { type Command as ShellCommand, parse } from 'unbash';

import type { Range } from '../text/lines.js';

export interface Word {
  /** Without its quotes. */
  value: string;
  /** In the file, with its quotes. */
  range: Range;
}

export interface Command {
  file: string;
  /** The program, then its arguments. */
  words: Word[];
  /** The `NAME=value` words before the program. */
  variables: Word[];
  /** The files that its output is sent to. */
  outputs: Word[];
  range: Range;
  /** The command of which this one is a quoted argument, as in `concurrently "tsc -w"`. */
  parent?: Command;
}

/** Leads from an offset in the parsed code to the file. */
type OffsetMap = (offset: number) => number;

/** For text that stands in quotes, where a backslash and the character after it count as one. */
export function unescapedOffsets(quoted: string, start: number): OffsetMap {
  const offsets = [...quoted.slice(1).matchAll(quoted.startsWith("'") ? /[^]/g : /\\u\w{4}|\\[^]|[^]/g)];
  return (offset) => start + 1 + (offsets[offset]?.index ?? quoted.length - 2);
}

function shellCommandsIn(code: string): ShellCommand[] {
  const found: ShellCommand[] = [];
  const visit = (node: unknown): void => {
    if (typeof node !== 'object' || node === null) return;
    if ('type' in node && node.type === 'Command') found.push(node as ShellCommand);
    else Object.values(node).forEach(visit);
  };
  visit(parse(code));
  return found;
}

/** A quoted argument with a space in it is parsed too, since it may be a command of its own. */
export function parseCommands(file: string, code: string, offsetOf: OffsetMap, parent?: Command): Command[] {
  const wordOf = ({ text, value, pos, end }: { text: string; value: unknown; pos: number; end: number }): Word => ({
    value: typeof value === 'string' ? value : text,
    range: [offsetOf(pos), offsetOf(end)],
  });
  return shellCommandsIn(code).flatMap(({ name, args, prefix, redirects, pos, end }) => {
    const command: Command = {
      file,
      words: name ? [name, ...args].map(wordOf) : [],
      variables: prefix.flatMap((each) => (each.type === 'Assignment' ? wordOf(each) : [])),
      outputs: redirects.flatMap((each) => (each.type === 'Redirect' && each.target ? wordOf(each.target) : [])),
      range: [offsetOf(pos), offsetOf(end)],
      parent,
    };
    const nested = args.flatMap((word) => {
      if (word.type !== 'Word' || !/^(['"])[^]*\s[^]*\1$/.test(word.text)) return [];
      const inWord = unescapedOffsets(word.text, word.pos);
      return parseCommands(file, word.value, (offset) => offsetOf(inWord(offset)), command);
    });
    return [command, ...nested];
  });
}

/** For a file that holds commands among other text: a Makefile, a Dockerfile, a workflow. */
export function parseLines(file: string, text: string): Command[] {
  return [...text.matchAll(/(?:\\\r?\n|.)+/g)].flatMap(({ 0: line, index }) => {
    // A bracket starts Docker's `["node", "app.js"]`, whose commas are no part of any word.
    const code = /\[\s*"/.test(line) ? line.replaceAll(/[[\],](?=(?:[^"]*"[^"]*")*[^"]*$)/g, ' ') : line;
    return parseCommands(file, code, (offset) => index + offset);
  });
}

/** `mocha` for `./node_modules/.bin/_mocha` and for `node_modules/mocha/bin/mocha.js`. */
export function programName({ value }: Word): string {
  const isPath = /(?:^|\/)(?:node_modules|\.?bin)\//.test(value);
  return (isPath ? value.replace(/^.*\/|\.[cm]?js$/g, '') : value).replace(/^[_@]/, '');
}

/** The values that any of the flags is given, as `--flag value` or as `--flag=value`. */
export function flagValues(words: Word[], flags: string[]): Word[] {
  return words.flatMap(({ value, range }, index): Word[] => {
    if (flags.includes(value)) return words.slice(index + 1, index + 2);
    const flag = flags.find((each) => value.startsWith(`${each}=`));
    return flag ? [{ value: value.slice(flag.length + 1), range: [range[0] + flag.length + 1, range[1]] }] : [];
  });
}
