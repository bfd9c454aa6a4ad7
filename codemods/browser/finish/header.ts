// Puts statements at the top and at the end of a script.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { openerAt, wrapperAt } from '../../../src/core/patterns/iife.js';
import { isDirective } from '../../../src/core/syntax/nodes.js';
import type { Syntax } from '../../../src/core/syntax/syntax.js';
import { indentationAt, lineEnd } from '../../../src/core/text/lines.js';
import type { RepairContext } from '../../read/repairs/repair.js';
import { ABOUT_THE_FILE } from '../../rewrite/header.js';

/** The comments at the top that are about the file: all but those right above a first statement that is still there. */
function headerOf({ text, program, comments }: Syntax): string[] {
  const [first] = program.body;
  const above = comments.filter(({ end }) => end <= (first?.range[0] ?? text.length));
  const isCeremony =
    !first ||
    isDirective(first) ||
    openerAt(first) !== undefined ||
    /^(?:;|define\b|require|System\b)/.test(text.slice(...first.range)) ||
    (wrapperAt(first) && !wrapperAt(first)?.target);
  let start = first?.range[0] ?? 0;
  for (let last = above.at(-1); last && !isCeremony; last = above.at(-1)) {
    if (!/^[ \t]*(?:\r?\n[ \t]*)?$/.test(text.slice(last.end, start)) || ABOUT_THE_FILE.test(last.value)) break;
    start = last.start;
    above.pop();
  }
  return above.map(({ value }) => value);
}

function headerEnd({ program, comments }: Syntax, asWritten: Syntax): number | undefined {
  const [first] = program.body;
  const header = headerOf(asWritten);
  return first && Math.min(first.range[0], comments.find(({ value }) => !header.includes(value))?.start ?? Infinity);
}

function terminated(statement: string, semicolon: string): string {
  if (statement.startsWith('export function') || /^\/[/*]/.test(statement)) return statement;
  return statement.replace(/(?= \/[/*] )|$/, semicolon);
}

export interface Additions {
  imports?: string[];
  /** Below the imports. */
  opening?: string[];
  closing?: string[];
}

/** The statements come without semicolons. */
export function addStatements(
  { syntax, asWritten, editor, style }: RepairContext,
  { imports = [], opening = [], closing = [] }: Additions,
): void {
  const { text, program } = syntax;
  const start = headerEnd(syntax, asWritten);
  const end = text.trimEnd().length;
  const model = start ?? text.search(/\S|$/);
  const isOneLine = start !== undefined && !text.includes('\n');
  const lineBreak = isOneLine ? ' ' : style.newline + indentationAt(text, model);
  const gap = isOneLine ? ' ' : style.newline + lineBreak;
  const block = (statements: string[]): string =>
    statements.map((each) => terminated(each, isOneLine ? ';' : style.semicolon)).join(lineBreak);

  const lastImport = program.body.findLast(({ type }) => type === T.ImportDeclaration);
  const top = [imports, lastImport ? [] : opening].filter((each) => each.length > 0).map(block);
  if (lastImport && opening.length > 0)
    editor.insertAfter(isOneLine ? lastImport.range[1] : lineEnd(text, lastImport.range[1]), gap + block(opening));
  const guard = style.semicolon === '' && /^[([`]/.test(text.charAt(model)) ? ';' : '';
  if (start !== undefined && top.length > 0)
    editor.insertAfter(start, top.join(gap) + (lastImport ? lineBreak : gap) + guard);

  const bottom = [...(start === undefined ? top : []), ...closing.map((each) => block([each]))];
  if (bottom.length === 0) return;
  const separator = isOneLine && !/[;}]$/.test(text.slice(0, end)) ? `;${gap}` : gap;
  editor.insertAfter(end, (end === 0 ? '' : separator) + bottom.join(gap) + (text === '' ? style.newline : ''));
}

export function importOf(names: string[], source: string): string {
  return names.length > 0 ? `import { ${names.join(', ')} } from ${source}` : `import ${source}`;
}

/** Leaves the file's first and last lines as they were, whatever has gone from there. */
export function trimEdges({ syntax: { text }, asWritten, editor }: RepairContext): void {
  const [start, end] = [text.search(/\S/), text.trimEnd().length];
  const original = asWritten.text;
  if (start === -1) return;
  if (text.slice(0, start).split('\n').length > original.slice(0, original.search(/\S/)).split('\n').length)
    editor.replace([0, start], original.slice(0, original.search(/\S/)));
  editor.replace([end, text.length], original.slice(original.trimEnd().length));
}
