import { readSyntax, type Syntax } from '../../../src/core/syntax/syntax.js';
import { detectStyle } from '../../../src/core/text/code-style.js';
import { TextEditor } from '../../../src/core/text/text-editor.js';
import type { Reason } from '../../reasons.js';

import { foldGuards } from './fold-guards.js';
import type { Repair } from './repair.js';
import { exposeBlockFunctions, modernizeOctals, nameGlobalThis, renameReservedWords } from './strict-mode.js';
import { removeTopLevelReturn } from './top-level-return.js';
import { unwrapModule } from './unwrap-module.js';

export interface Prepared {
  syntax: Syntax;
  offsetAsWritten: (offset: number) => number;
  offsetRepaired: (offset: number) => number;
  /** At offsets in the file as written. */
  notes: Reason[];
}

const REPAIRS: Repair[] = [
  foldGuards,
  unwrapModule,
  removeTopLevelReturn,
  modernizeOctals,
  renameReservedWords,
  exposeBlockFunctions,
  nameGlobalThis,
];

// Each repair takes something away, so this is reached only by very deep nesting.
const MOST_PASSES = 40;

/** Applies repairs, each to a fresh parse, until none has anything left to do. Undefined if none was needed. */
export function prepare(asWritten: Syntax): Prepared | undefined {
  const style = detectStyle(asWritten.text, asWritten.program);
  const editors: TextEditor[] = [];
  const offsetAsWritten = (offset: number): number =>
    editors.reduceRight((at, editor) => editor.offsetBefore(at), offset);
  const allNotes: Reason[] = [];
  let syntax = asWritten;

  const apply = (repair: Repair): boolean => {
    const editor = new TextEditor(syntax.text);
    const notes: Reason[] = [];
    repair({ syntax, editor, style, notes });
    if (!editor.changed) return false;
    const repaired = readSyntax(editor.toString(), ['commonjs']);
    // Without the repair, what it was for remains as an obstacle.
    if (!('program' in repaired)) return false;
    allNotes.push(...notes.map((note) => ({ ...note, offset: offsetAsWritten(note.offset) })));
    editors.push(editor);
    syntax = repaired;
    return true;
  };
  while (editors.length < MOST_PASSES && REPAIRS.some(apply));

  const offsetRepaired = (offset: number): number => editors.reduce((at, editor) => editor.offsetAfter(at), offset);
  return editors.length > 0 ? { syntax, offsetAsWritten, offsetRepaired, notes: allNotes } : undefined;
}
