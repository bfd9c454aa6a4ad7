// Puts statements at the top and at the end of a script.

import { namespaceInitializerAt, wrapperAt } from '../../../src/core/patterns/iife.js';
import { isDirective } from '../../../src/core/syntax/nodes.js';
import type { Syntax } from '../../../src/core/syntax/syntax.js';
import { indentationAt } from '../../../src/core/text/lines.js';
import type { RepairContext, RepairedSource } from '../../read/repairs/repaired-source.js';
import { ABOUT_THE_FILE, placeAdditions, startWithComments } from '../../rewrite/header.js';
import { ModuleEditor, type SyntaxEditor } from '../../rewrite/module-editor.js';

/** The file's header comments. One right above the first statement counts only if that statement is removed. */
function headerOf(syntax: Syntax): string[] {
  const { text, program, comments } = syntax;
  const [first] = program.body;
  if (!first) return comments.map(({ value }) => value);
  const wrapper = wrapperAt(first);
  const isRemoved =
    isDirective(first) ||
    namespaceInitializerAt(first) !== undefined ||
    /^(?:;|define\b|require|System\b)/.test(text.slice(...first.range)) ||
    (wrapper !== undefined && !wrapper.target);
  const start = startWithComments({ syntax }, first, (comment) => !isRemoved && !ABOUT_THE_FILE.test(comment));
  return comments.filter(({ end }) => end <= start).map(({ value }) => value);
}
function headerEnd({ program, comments }: Syntax, asWritten: Syntax): number | undefined {
  const [first] = program.body;
  const header = headerOf(asWritten);
  return first && Math.min(first.range[0], comments.find(({ value }) => !header.includes(value))?.start ?? Infinity);
}

export type Additions = Partial<Pick<SyntaxEditor, 'topImports' | 'preamble' | 'footer'>>;

/** Adds the statements in a pass of their own, since earlier edits may have removed the script's first or last lines. */
export function addStatements(
  repaired: RepairedSource,
  { topImports = [], preamble = [], footer = [] }: Additions,
): void {
  repaired.applyOrThrow(({ syntax, asWritten, editor, style }) => {
    const { text } = syntax;
    const top = headerEnd(syntax, asWritten);
    // `<script>start()</script>` stays on one line.
    const isOneLine = top !== undefined && !text.includes('\n');
    const edits = new ModuleEditor({ syntax, editor, style: isOneLine ? { ...style, semicolon: ';' } : style });
    edits.lineBreak = isOneLine ? ' ' : style.newline + indentationAt(text, top ?? text.search(/\S|$/));
    edits.paragraphBreak = isOneLine ? ' ' : style.newline + edits.lineBreak;
    if (isOneLine && footer.length > 0 && !/[;}]\s*$/.test(text)) editor.insertAfter(text.trimEnd().length, ';');
    edits.topImports.push(...topImports);
    edits.preamble.push(...preamble);
    edits.footer.push(...footer);
    placeAdditions(edits, top);
  });
}

/** Restores the white space at the start and the end of the file, which removed statements may have changed. */
export function trimEdges({ syntax: { text }, asWritten, editor }: RepairContext): void {
  const [start, end] = [text.search(/\S/), text.trimEnd().length];
  const original = asWritten.text;
  if (start === -1) return;
  if (text.slice(0, start).split('\n').length > original.slice(0, original.search(/\S/)).split('\n').length)
    editor.replace([0, start], original.slice(0, original.search(/\S/)));
  editor.replace([end, text.length], original.slice(original.trimEnd().length));
}
