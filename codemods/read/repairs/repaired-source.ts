import { readSyntax, type Syntax } from '../../../src/core/syntax/syntax.js';
import { type CodeStyle, detectStyle } from '../../../src/core/text/code-style.js';
import { TextEditor } from '../../../src/core/text/text-editor.js';
import type { Reason } from '../../plan/reasons.js';

export interface RepairContext {
  syntax: Syntax;
  asWritten: Syntax;
  editor: TextEditor;
  style: CodeStyle;
  notes: Reason[];
}

/** An edit that keeps the code's behaviour, and removes something that a module could not contain. */
export type Repair = (context: RepairContext) => void;

// A limit on the passes. Each repair removes something, so only very deep nesting reaches it.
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

  #startPass(): RepairContext {
    const { syntax, asWritten, style } = this;
    return { syntax, asWritten, style, editor: new TextEditor(syntax.text), notes: [] };
  }

  #commit({ editor, notes }: RepairContext, accepts?: (result: Syntax) => boolean): boolean {
    const result = readSyntax(editor.toString(), ['commonjs', 'module']);
    if (!('program' in result) || accepts?.(result) === false) return false;
    this.notes.push(...notes.map((note) => ({ ...note, offset: this.offsetAsWritten(note.offset) })));
    this.#editors.push(editor);
    this.syntax = result;
    return true;
  }

  /** Returns whether it changed the text. An edit whose result does not parse, or is not accepted, is dropped. */
  apply(repair: Repair, accepts?: (result: Syntax) => boolean): boolean {
    const context = this.#startPass();
    repair(context);
    return context.editor.changed && this.#commit(context, accepts);
  }

  /** Applies an edit that must not be dropped, and returns what the edit returned. */
  applyOrThrow<Result>(edit: (context: RepairContext) => Result): Result {
    const context = this.#startPass();
    const result = edit(context);
    if (context.editor.changed && !this.#commit(context)) throw new Error('an edit left it unable to parse');
    return result;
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
