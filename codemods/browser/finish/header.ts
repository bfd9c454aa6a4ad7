// Puts statements at the top and at the end of a script.
import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import type { Syntax } from '../../../src/core/syntax/syntax.js';
import { indentationAt, lineEnd, startsLine } from '../../../src/core/text/lines.js';
import { ABOUT_THE_FILE } from '../../commonjs/rewrite/header.js';
import type { RepairContext } from '../../repairs/repair.js';

/** Past the comments that are about the file, and before those that belong to its first statement. */
function headerEnd({ text, program, comments }: Syntax): number | undefined {
  const [first] = program.body;
  if (!first) return undefined;
  let [start] = first.range;
  const above = comments.filter(({ end }) => end <= start);
  for (const comment of above.toReversed()) {
    const isAttached =
      /^[ \t]*(?:\r?\n[ \t]*)?$/.test(text.slice(comment.end, start)) && startsLine(text, comment.start);
    if (!isAttached || ABOUT_THE_FILE.test(comment.value)) break;
    start = comment.start;
  }
  return start;
}

function terminated(statement: string, semicolon: string): string {
  if (statement.startsWith('export function') || /^\/[/*]/.test(statement)) return statement;
  const [code = '', comment = ''] = statement.split(/(?= \/[/*] )/, 2);
  return code + semicolon + statement.slice(code.length, comment ? undefined : code.length);
}

export interface Additions {
  imports?: string[];
  /** Below the imports. */
  opening?: string[];
  closing?: string[];
}

/** The statements come without semicolons. */
export function addStatements(
  { syntax, editor, style }: RepairContext,
  { imports = [], opening = [], closing = [] }: Additions,
): void {
  const { text, program } = syntax;
  const start = headerEnd(syntax);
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
