// Takes from a formatter what our edits call for, and none of what it would have changed anyway.

import { diffArrays, diffChars } from 'diff';

import { newlineOf } from '../../../../src/core/text/code-style.js';
import type { Range } from '../../../../src/core/text/lines.js';
import { TextEditor } from '../../../../src/core/text/text-editor.js';

/** Undefined if the text does not parse. */
export type Format = (text: string) => Promise<string | undefined>;

/** The lines from `start` up to `end` give way to `lines`. */
interface Hunk {
  start: number;
  end: number;
  lines: string[];
}

/** The time of a diff grows with the square of this. */
const MOST_CHANGES = 2000;

/** Each with its line break, as `\n`. */
function linesOf(text: string): string[] {
  return text.replaceAll('\r\n', '\n').match(/[^\n]*\n|[^\n]+/g) ?? [];
}

function hunksBetween(from: string[], to: string[]): Hunk[] {
  const changes = diffArrays(from, to, { maxEditLength: MOST_CHANGES });
  if (!changes) return [{ start: 0, end: from.length, lines: to }];
  const hunks: Hunk[] = [];
  let line = 0;
  for (const { added, removed, value } of changes) {
    if ((added || removed) && hunks.at(-1)?.end !== line) hunks.push({ start: line, end: line, lines: [] });
    if (!added) line += value.length;
    const hunk = hunks.at(-1);
    if (hunk && added) hunk.lines = hunk.lines.concat(value);
    if (hunk && removed) hunk.end = line;
  }
  return hunks;
}

function lineByLine(hunk: Hunk): Hunk[] {
  const { start, end, lines } = hunk;
  if (lines.length !== end - start) return [hunk];
  return lines.map((line, index) => ({ start: start + index, end: start + index + 1, lines: [line] }));
}

/** An insertion counts as being at the line below it. */
function linesIn({ start, end }: Hunk): number[] {
  return Array.from({ length: Math.max(end - start, 1) }, (_, index) => start + index);
}

/** The numbers that lines have after the hunks, less those that the hunks replace. */
function movedBy(hunks: Hunk[], lines: number[]): number[] {
  return lines
    .filter((line) => !hunks.some(({ start, end }) => start <= line && line < end))
    .map((line) =>
      hunks.reduce((at, hunk) => (hunk.end <= line ? at + hunk.lines.length - (hunk.end - hunk.start) : at), line),
    );
}

/** Changes as few characters as it can, so that a place inside the range can be followed. */
function replaceFinely(editor: TextEditor, range: Range, text: string): void {
  const changes = diffChars(editor.original.slice(...range), text, { maxEditLength: 200 });
  if (!changes) editor.replace(range, text);
  let [offset] = range;
  for (const { added, removed, value } of changes ?? []) {
    if (added) editor.insertAfter(offset, value);
    else offset += value.length;
    if (removed) editor.remove([offset - value.length, offset]);
  }
}

function applied(text: string, hunks: Hunk[]): TextEditor {
  const editor = new TextEditor(text);
  const newline = newlineOf(text);
  const starts = [0, ...[...text.matchAll(/\n/g)].map(({ index }) => index + 1)];
  for (const { start, end, lines } of hunks) {
    const range: Range = [starts[start] ?? text.length, starts[end] ?? text.length];
    replaceFinely(editor, range, lines.join('').replaceAll('\n', newline));
  }
  return editor;
}

/**
 * Formats `after`, but for the lines that were not formatted in `before` either. Unless `isCertain` of the settings,
 * only a file that was formatted throughout is touched, which shows that they are right.
 */
export async function formatEdits(
  before: string,
  after: string,
  format: Format,
  isCertain: boolean,
): Promise<TextEditor | undefined> {
  const formatted = await format(after);
  if (formatted === undefined || formatted === linesOf(after).join('')) return undefined;
  const formattedBefore = await format(before);
  if (formattedBefore === undefined) return undefined;
  const [old, wanted] = [linesOf(before), linesOf(formattedBefore)];
  const wasFormatted = old.join('') === formattedBefore;
  if (!isCertain && (!wasFormatted || before === '')) return undefined;
  // Such a file has a style of its own, which our edits have followed. A diff of it would be slow, too.
  const wantedLines = new Set(wanted);
  if (old.filter((line) => !wantedLines.has(line)).length * 2 > old.length) return undefined;

  const hunks = hunksBetween(linesOf(after), linesOf(formatted));
  if (wasFormatted) return applied(after, hunks);
  const unformatted = hunksBetween(old, wanted).flatMap(linesIn);
  const theirs = new Set(movedBy(hunksBetween(old, linesOf(after)), unformatted));
  const ours = hunks.flatMap(lineByLine).filter((hunk) => !linesIn(hunk).some((line) => theirs.has(line)));
  const editor = applied(after, ours);
  // One change may span several hunks, as a pair of parentheses does.
  return (await format(editor.toString())) === formatted ? editor : undefined;
}
