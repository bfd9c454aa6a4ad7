import { readSyntax, type Syntax } from '../../../src/core/syntax/syntax.js';
import { type CodeStyle, detectStyle } from '../../../src/core/text/code-style.js';
import { TextEditor } from '../../../src/core/text/text-editor.js';
import type { Reason } from '../../plan/reasons.js';

import type { Repair } from './repair.js';

// Each repair takes something away, so this is reached only by very deep nesting.
const MOST_PASSES = 40;

/** A file under a series of edits, each made on a fresh parse. */
export class RepairedSource {
  syntax: Syntax;
  readonly asWritten: Syntax;
  readonly style: CodeStyle;
  /** At offsets in the file as written. */
  readonly notes: Reason[] = [];
  #editors: TextEditor[] = [];

  constructor(asWritten: Syntax, style = detectStyle(asWritten.text, asWritten.program)) {
    this.syntax = asWritten;
    this.asWritten = asWritten;
    this.style = style;
  }

  readonly offsetAsWritten = (offset: number): number =>
    this.#editors.reduceRight((at, editor) => editor.offsetBefore(at), offset);

  readonly offsetRepaired = (offset: number): number =>
    this.#editors.reduce((at, editor) => editor.offsetAfter(at), offset);

  /** Whether it changed the text. An edit whose result does not parse, or is not accepted, is dropped. */
  apply(repair: Repair, accepts: (result: Syntax) => boolean = () => true): boolean {
    const editor = new TextEditor(this.syntax.text);
    const notes: Reason[] = [];
    repair({ syntax: this.syntax, asWritten: this.asWritten, editor, style: this.style, notes });
    if (!editor.changed) return false;
    const repaired = readSyntax(editor.toString(), ['commonjs', 'module']);
    if (!('program' in repaired) || !accepts(repaired)) return false;
    this.notes.push(...notes.map((note) => ({ ...note, offset: this.offsetAsWritten(note.offset) })));
    this.#editors.push(editor);
    this.syntax = repaired;
    return true;
  }

  /** For an edit that the result cannot do without. */
  applyOrThrow(repair: Repair): void {
    const attempt = { hasEdits: false };
    const isApplied = this.apply((context) => {
      repair(context);
      attempt.hasEdits = context.editor.changed;
    });
    if (attempt.hasEdits && !isApplied) throw new Error('an edit left it unable to parse');
  }

  /** Applies repairs until none has anything left to do. */
  applyAll(repairs: Repair[]): void {
    const keepsKind = ({ sourceType }: Syntax): boolean => sourceType === this.syntax.sourceType;
    for (let pass = 0; pass < MOST_PASSES && repairs.some((repair) => this.apply(repair, keepsKind));) pass++;
  }

  /** A copy whose further edits leave this one as it is. */
  fork(): RepairedSource {
    const copy = new RepairedSource(this.asWritten, this.style);
    copy.syntax = this.syntax;
    copy.#editors = [...this.#editors];
    copy.notes.push(...this.notes);
    return copy;
  }
}
