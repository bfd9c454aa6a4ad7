import type { TSESTree } from '@typescript-eslint/types';

import type { Node } from '../../../src/core/syntax/nodes.js';
import { indentationAt, startsLine } from '../../../src/core/text/lines.js';
import { dedent } from '../../../src/core/text/reindent.js';
import type { TextEditor } from '../../../src/core/text/text-editor.js';

/** Replaces `outer` with the contents of a block inside it, moved left to where `outer` began. */
export function replaceWithContents(
  editor: TextEditor,
  outer: Node,
  block: TSESTree.BlockStatement,
  before = '',
): void {
  const text = editor.original;
  const inside = text.slice(block.range[0] + 1, block.range[1] - 1);
  const start = block.range[1] - 1 - inside.trimStart().length;
  const end = block.range[0] + 1 + inside.trimEnd().length;
  if (start >= end) {
    editor.removeStatement(outer.range);
    return;
  }
  editor.replace([outer.range[0], start], before);
  editor.remove([end, outer.range[1]]);

  const first = block.body.find(({ range }) => startsLine(text, range[0]))?.range[0] ?? outer.range[0];
  const extra = indentationAt(text, first).slice(indentationAt(text, outer.range[0]).length);
  if (extra) dedent(editor, block, [start + 1, end], extra);
}
