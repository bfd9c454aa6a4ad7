// Places what a conversion adds: imports and declarations at the top, exports at the end.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { groupBy } from '../../src/core/collections.js';
import { isDirective, type Node } from '../../src/core/syntax/nodes.js';
import type { Syntax } from '../../src/core/syntax/syntax.js';
import { endsLine, lineEnd, lineStart, nextLineStart, startsLine } from '../../src/core/text/lines.js';

import type { SyntaxEditor } from './module-editor.js';

export const ABOUT_THE_FILE =
  /^!|^\/\s*<|@(?:file|fileoverview|module|license|preserve|flow|ts-nocheck|ts-check|\w+-environment|jsx|author)\b|copyright|licen[cs]e|^\s*(?:eslint(?!-disable-next)|global|jshint|istanbul ignore file)/i;

/** Where the comments that belong to a statement begin. */
export function startWithComments(
  { syntax }: { syntax: Syntax },
  statement: Node,
  accepts: (comment: string) => boolean = () => true,
): number {
  const { text } = syntax;
  // `@Injectable() export class` starts before its statement does.
  const declared = 'declaration' in statement ? statement.declaration : statement;
  const decorators = declared?.type === T.ClassDeclaration ? declared.decorators : [];
  let start = Math.min(...[statement, ...decorators].map(({ range }) => range[0]));
  for (const comment of syntax.comments.filter(({ end }) => end <= start).reverse()) {
    const isAttached =
      /^[ \t]*(?:\r?\n[ \t]*)?$/.test(text.slice(comment.end, start)) && startsLine(text, comment.start);
    if (!isAttached || text.startsWith('#!', comment.start) || !accepts(comment.value)) break;
    start = comment.start;
  }
  return start;
}

/** Whether a comment stands above the statement, inside it or after it on its line. */
export function hasComments(edits: SyntaxEditor, statement: Node): boolean {
  const range = edits.rangeOf(statement);
  return (
    startWithComments(edits, statement) < range[0] || !endsLine(edits.text, range[1]) || edits.commentsIn(range) !== ''
  );
}

/** Where a new line can follow a statement: past a comment on its last line, if it has that line to itself. */
export function endWithComment(edits: SyntaxEditor, statement: Node): number {
  const [, end] = edits.rangeOf(statement);
  const rest = lineEnd(edits.text, end);
  return /^\s*(?:\/\/.*|\/\*(?:(?!\*\/).)*\*\/\s*)?$/.test(edits.text.slice(end, rest)) ? rest : end;
}

export function isImportStatement(edits: SyntaxEditor, statement: Node): boolean {
  if (statement.type === T.VariableDeclaration)
    return statement.declarations.every((declarator) => edits.importsInPlace.has(declarator));
  return edits.importsInPlace.has(statement);
}

/** The last import in the run of imports that contains `start` or, by default, in the run at the top of the file. */
function lastImportOfRun(edits: SyntaxEditor, start?: Node): Node | undefined {
  const statements: Node[] = edits.syntax.program.body.filter((each) => !isDirective(each) && !edits.moved.has(each));
  const from = start ? statements.indexOf(start) : -1;
  const firstOther = statements.findIndex((statement, index) => index > from && !isImportStatement(edits, statement));
  return firstOther === -1 ? statements.at(-1) : statements[firstOther - 1];
}

function placeBelowImports(edits: SyntaxEditor, lastOpening: Node | undefined): void {
  const { editor, style, belowImports } = edits;
  for (const [last, added] of groupBy(belowImports, ({ statement }) => lastImportOfRun(edits, statement))) {
    const statements = added.map(({ code }) => code);
    if (!last || last === lastOpening) edits.preamble.unshift(...statements);
    else editor.insertAfter(endWithComment(edits, last), style.newline.repeat(2) + edits.lines(statements));
  }
}

/** Where the first added line goes: above the first statement's own comments, and below those about the file. */
function topOf(edits: SyntaxEditor, first: Node, joinsImports: boolean): number {
  const { text } = edits;
  const isOwn = (comment: string): boolean =>
    joinsImports ? comment.includes('-next-line') : !ABOUT_THE_FILE.test(comment);
  const start = startWithComments(edits, first, isOwn);
  return /^\s*;?$/.test(text.slice(lineStart(text, start), start)) ? lineStart(text, start) : start;
}

/** `top` is where the imports go, for a caller that knows which comments are the file's header. */
export function placeAdditions(edits: SyntaxEditor, top?: number): void {
  const { editor, text, style, syntax, lineBreak, paragraphBreak } = edits;
  const { newline, semicolon } = style;
  const lines = (statements: string[]): string => edits.lines(statements);
  const { body } = syntax.program;

  const lastImport = lastImportOfRun(edits);
  placeBelowImports(edits, lastImport);
  if (lastImport && (edits.preamble.length > 0 || edits.hasHoisted || edits.moved.size > 0)) {
    const end = endWithComment(edits, lastImport);
    let next = nextLineStart(text, end);
    while (
      next < text.length &&
      editor.isReplaced(next) &&
      lineEnd(text, next) > next &&
      editor.isReplaced(lineEnd(text, next))
    )
      next = nextLineStart(text, next);
    const nextLine = text.slice(next, lineEnd(text, next));
    const joinsNextLine = nextLine.trim() === '' || (edits.preamble.length > 0 && /^(?:const|var|let) /.test(nextLine));
    editor.insertAfter(
      end,
      (edits.preamble.length > 0 ? paragraphBreak + lines(edits.preamble) : '') + (joinsNextLine ? '' : newline),
    );
  }

  const blocks = [edits.topImports, lastImport ? [] : edits.preamble].filter((block) => block.length > 0).map(lines);
  const first = body.find((statement) => !isDirective(statement) && !edits.moved.has(statement));
  const footer = edits.footer.length > 0 ? [lines(edits.footer)] : [];
  if (first && blocks.length > 0) {
    const startsWithImport =
      lastImport !== undefined ||
      (first.type === T.VariableDeclaration && edits.importsInPlace.has(first.declarations[0]));
    const joinsImports = startsWithImport && (lastImport !== undefined || edits.preamble.length === 0);
    const start = top ?? topOf(edits, first, joinsImports);
    const guard =
      semicolon === '' && text[start - 1] !== ';' && /^\s*[([`]/.test(text.slice(start, lineEnd(text, start)))
        ? ';'
        : '';
    editor.insertAfter(start, blocks.join(paragraphBreak) + (joinsImports ? lineBreak : paragraphBreak) + guard);
  } else {
    footer.unshift(...blocks);
  }

  if (footer.length === 0) return;
  const { end } = editor;
  const last = body.findLast(({ range }) => range[0] < end);
  const followsExport =
    last !== undefined &&
    edits.rangeOf(last)[1] === end &&
    /^export (?:default [\w$]+|\{[^}]*\});?$/.test(editor.toString().trimEnd().split('\n').at(-1) ?? '');
  const gap = followsExport && edits.footer[0]?.startsWith('export') ? lineBreak : paragraphBreak;
  editor.insertAfter(
    end,
    (end === 0 ? '' : gap) + footer.join(paragraphBreak) + (end === 0 && editor.toString() === '' ? newline : ''),
  );
}
