import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { walk } from '../syntax/walk.js';

import { isBlankLine, type Range } from './lines.js';
import type { TextEditor } from './text-editor.js';

/** The starts of the lines that begin within `range`, less those inside a literal, where white space is data. */
function codeLineStarts(text: string, root: TSESTree.Node, [start, end]: Range): number[] {
  const literals: Range[] = [];
  walk(root, (node) => {
    const isText = node.type === T.TemplateElement || node.type === T.Literal;
    if (isText && text.slice(...node.range).includes('\n')) literals.push(node.range);
  });
  const starts: number[] = [];
  for (let line = text.indexOf('\n', start - 1) + 1; line > 0 && line < end; line = text.indexOf('\n', line) + 1) {
    if (!literals.some(([from, to]) => from < line && line < to)) starts.push(line);
  }
  return starts;
}

/** `root` is a node that holds all of `range`. */
export function dedent(editor: TextEditor, root: TSESTree.Node, range: Range, indentation: string): void {
  // In a file that mixes the two, a tab and four spaces stand for each other.
  const spellings = [indentation, indentation.replaceAll('\t', '    '), indentation.replaceAll('    ', '\t')];
  for (const start of codeLineStarts(editor.original, root, range)) {
    const found = spellings.find((spelling) => editor.original.startsWith(spelling, start));
    if (found !== undefined && !editor.isReplaced(start)) editor.remove([start, start + found.length]);
  }
}

export function indent(editor: TextEditor, root: TSESTree.Node, range: Range, indentation: string): void {
  for (const start of codeLineStarts(editor.original, root, range)) {
    if (!isBlankLine(editor.original, start)) editor.insertBefore(start, indentation);
  }
}
