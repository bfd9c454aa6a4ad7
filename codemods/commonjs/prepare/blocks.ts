import type { TSESTree } from '@typescript-eslint/types';

import type { Node } from '../../../src/core/syntax/nodes.js';
import { skipTrivia } from '../../../src/core/syntax/tokens.js';
import { indentationAt, lineStart, type Range, startsLine } from '../../../src/core/text/lines.js';
import { dedent } from '../../../src/core/text/reindent.js';
import type { TextEditor } from '../../../src/core/text/text-editor.js';

/** Replaces `outer` with the contents of a block inside it, moved left to where `outer` began. */
export function replaceWithContents(editor: TextEditor, outer: Node, block: TSESTree.BlockStatement, before = ''): void {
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

  const first = skipTrivia(text, start);
  const [own, wanted] = [indentationAt(text, first), indentationAt(text, outer.range[0])];
  const rest: Range = [start + 1, end];
  if (startsLine(text, first) && lineStart(text, first) > outer.range[0] && own.length > wanted.length) {
    dedent(editor, block, rest, own.slice(wanted.length));
  }
}
