import type { Syntax } from '../../../src/core/syntax/syntax.js';
import type { CodeStyle } from '../../../src/core/text/code-style.js';
import type { TextEditor } from '../../../src/core/text/text-editor.js';
import type { Reason } from '../../plan/reasons.js';

export interface RepairContext {
  syntax: Syntax;
  asWritten: Syntax;
  editor: TextEditor;
  style: CodeStyle;
  notes: Reason[];
}

/** Edits code into code that does the same where it runs, and is nearer to what a module may hold. */
export type Repair = (context: RepairContext) => void;
