// An `istanbul ignore` comment covers the next node, and a `c8 ignore` comment covers lines.
// https://github.com/bcoe/c8#ignoring-uncovered-lines-functions-and-blocks

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { readModuleSyntax } from '../../../src/core/syntax/module-syntax.js';
import type { Node } from '../../../src/core/syntax/nodes.js';
import { childrenOf } from '../../../src/core/syntax/walk.js';
import { newlineOf } from '../../../src/core/text/code-style.js';
import { indentationAt, lineEnd, lineStart, type Range, startsLine } from '../../../src/core/text/lines.js';
import type { TextEditor } from '../../../src/core/text/text-editor.js';

const HINT = /^\/[/*]\s*istanbul\s+ignore\s+(next|if|else|file)\b(.*?)\s*(?:\*\/)?$/s;
/** A longer count would go stale with the next edit, so such code gets `start` and `stop`. */
const MOST_LINES_COUNTED = 5;

function nodeAfter(parent: Node, offset: number): Node | undefined {
  const [child] = childrenOf(parent)
    .filter(({ range }) => range[1] > offset)
    .sort((a, b) => a.range[0] - b.range[0]);
  return !child || child.range[0] >= offset ? child : nodeAfter(child, offset);
}

function lineBreaksIn(text: string, start: number, end: number): number {
  return text.slice(start, end).split('\n').length - 1;
}

function ignoreNext(lines: number, remark: string): string {
  return `/* c8 ignore next${lines > 1 ? ` ${lines}` : ''}${remark} */`;
}

/** Replaces the comment with one that covers all up to `end`. */
function ignoreUpTo(editor: TextEditor, comment: Range, end: number, remark: string): void {
  const text = editor.original;
  const lines = lineBreaksIn(text, comment[1], end);
  if (lines === 0 || (lines <= MOST_LINES_COUNTED && startsLine(text, comment[0]))) {
    editor.replace(comment, ignoreNext(lines, remark));
    return;
  }
  editor.replace(comment, `/* c8 ignore start${remark} */`);
  const ownLine = newlineOf(text) + indentationAt(text, comment[0]);
  const isLastOnLine = /^[,;]?\s*(?:\/\/.*)?$/.test(text.slice(end, lineEnd(text, end)));
  if (isLastOnLine) editor.insertAfter(lineEnd(text, end), `${ownLine}/* c8 ignore stop */`);
  else editor.insertAfter(end, ' /* c8 ignore stop */');
}

export function rewriteIgnoreComments(editor: TextEditor, file: string): void {
  const text = editor.original;
  const syntax = /istanbul\s+ignore/.test(text) ? readModuleSyntax(file, text) : undefined;
  if (!syntax || !('program' in syntax)) return;
  const covered: Range[] = [];
  for (const comment of syntax.comments) {
    const range: Range = [comment.start, comment.end];
    const [, kind, rest = ''] = HINT.exec(text.slice(...range)) ?? [];
    if (kind === undefined) continue;
    const remark = rest.replaceAll(/\s+/g, ' ').replaceAll('*/', '* /');
    const node = nodeAfter(syntax.program, range[1]);
    const { consequent, alternate } = node?.type === T.IfStatement && kind !== 'next' ? node : {};
    // c8's comments do not nest: an inner one would cut the outer one short.
    const isCovered = covered.some(([start, end]) => start <= range[0] && range[0] < end);
    if (kind === 'file' && !isCovered) {
      editor.replace(range, `/* c8 ignore start${remark} */`);
      covered.push([0, text.length]);
    } else if (isCovered || !node || (kind === 'else' && !alternate)) {
      // V8 counts no branch for an `else` that is not written.
      if (remark === '') editor.removeStatement(range);
      else editor.replace(range, `/* ${remark.replace(/^[\s:-]+/, '')} */`);
    } else if (kind === 'else' && consequent && alternate && startsLine(text, consequent.range[1] - 1)) {
      // V8's branch starts at the closing brace, so the comment goes on the line above that.
      const [brace, end] = [consequent.range[1] - 1, alternate.range[1]];
      const hint = ignoreNext(lineBreaksIn(text, brace, end) + 1, remark);
      const start = lineStart(text, brace);
      editor.removeStatement(range);
      editor.insertBefore(start, indentationAt(text, start - 1) + hint + newlineOf(text));
      covered.push([brace, end]);
    } else {
      const end = (kind === 'if' && consequent ? consequent : node).range[1];
      ignoreUpTo(editor, range, end, remark);
      covered.push([range[0], end]);
    }
  }
}
