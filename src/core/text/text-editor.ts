import MagicString from 'magic-string';

import { endsLine, isBlankLine, lineStart, nextLineStart, type Range, startsLine } from './lines.js';

interface Splice {
  start: number;
  end: number;
  length: number;
}

/** Splices a text by its original offsets, and can tell where an offset ended up. */
export class TextEditor {
  readonly original: string;
  readonly #result: MagicString;
  readonly #splices: Splice[] = [];
  /** The start of each run of removed lines, by its end. */
  readonly #removedLines = new Map<number, number>();

  constructor(original: string) {
    this.original = original;
    this.#result = new MagicString(original);
  }

  /** What was inserted at either edge of the range stays. */
  replace([start, end]: Range, text: string): void {
    if (start === end) {
      this.insertAfter(start, text);
    } else if (this.original.slice(start, end) !== text) {
      this.#result.update(start, end, text);
      this.#splices.push({ start, end, length: text.length });
    }
  }

  remove(range: Range): void {
    this.replace(range, '');
  }

  /** Inserts text that belongs to what starts at `offset`. */
  insertBefore(offset: number, text: string): void {
    this.#result.appendRight(offset, text);
    this.#splices.push({ start: offset, end: offset, length: text.length });
  }

  /** Inserts text that belongs to what ends at `offset`. It precedes all that `insertBefore` puts there. */
  insertAfter(offset: number, text: string): void {
    this.#result.appendLeft(offset, text);
    this.#splices.push({ start: offset, end: offset, length: text.length });
  }

  /** Removes a statement with its lines, if it has them to itself, and leaves no doubled blank line. */
  removeStatement([start, end]: Range): void {
    const text = this.original;
    if (!startsLine(text, start) || !endsLine(text, end)) {
      this.remove([start, end + (/^[ \t]*/.exec(text.slice(end, end + 80))?.[0].length ?? 0)]);
      return;
    }
    const from = lineStart(text, start);
    let to = nextLineStart(text, end);
    const runStart = this.#removedLines.get(from) ?? from;
    const above = text.slice(lineStart(text, Math.max(runStart - 1, 0)), runStart);
    if (/^\s*$|\{\s*$/.test(above) && to < text.length && isBlankLine(text, to)) to = nextLineStart(text, to);
    const leavesBlankEnd = to === text.length && runStart > 0 && above.trim() === '' && !this.isReplaced(runStart - 1);
    if (leavesBlankEnd) this.remove([runStart - above.length, runStart]);
    this.remove([from, to]);
    this.#removedLines.set(to, runStart);
  }

  /** Where the text ends, less white space and the lines that were removed from its end. */
  get end(): number {
    return this.original.slice(0, this.#removedLines.get(this.original.length)).trimEnd().length;
  }

  isReplaced(offset: number): boolean {
    return this.#splices.some(({ start, end }) => start <= offset && offset < end);
  }

  get changed(): boolean {
    return this.#splices.length > 0;
  }

  toString(): string {
    return this.#result.toString();
  }

  /** The place in the result of an offset in the original. */
  offsetAfter(offset: number): number {
    let shifted = offset;
    for (const { start, end, length } of this.#splices) {
      if (end <= offset) shifted += length - (end - start);
      else if (start < offset) shifted -= offset - start;
    }
    return shifted;
  }

  /** The place in the original of an offset in the result. */
  offsetBefore(offset: number): number {
    let shift = 0;
    for (const { start, end, length } of this.#splices.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
      if (offset < start + shift) break;
      if (offset < start + shift + length) return start;
      shift += length - (end - start);
    }
    return offset - shift;
  }
}
