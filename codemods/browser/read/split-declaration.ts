import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { skipClosingParentheses, skipTrivia } from '../../../src/core/syntax/tokens.js';
import { indentationAt, lineStart, startsLine } from '../../../src/core/text/lines.js';
import { dedent } from '../../../src/core/text/reindent.js';
import type { RepairContext, RepairedSource } from '../../read/repairs/repaired-source.js';

/** Gives each declarator of `var a = 1, b = 2` a statement of its own. Comments between them stay where they are. */
function splitDeclarators(
  { syntax: { text }, editor, style }: RepairContext,
  statement: TSESTree.VariableDeclaration,
): void {
  const indentation = indentationAt(text, statement.range[0]);
  const [first, ...rest] = statement.declarations;
  if (rest.length === 0) return;
  if (startsLine(text, first.range[0])) {
    const afterKeyword = statement.range[0] + statement.kind.length;
    editor.remove([statement.range[0], afterKeyword + text.slice(afterKeyword).search(/\S/)]);
    editor.insertBefore(first.range[0], `${statement.kind} `);
  }
  let previous = first;
  for (const declarator of rest) {
    const comma = skipClosingParentheses(text, previous.range[1]);
    const [start] = declarator.range;
    const isPlain =
      !/\S/.test(text.slice(previous.range[1], comma).replaceAll(')', '')) &&
      skipTrivia(text, comma + 1) === start &&
      !/\S/.test(text.slice(comma + 1, start));
    const isCommaFirst = startsLine(text, comma);
    if (isPlain && (isCommaFirst || !startsLine(text, start)))
      editor.replace([text.slice(0, comma).trimEnd().length, start], style.semicolon + style.newline + indentation);
    else editor.replace([comma, comma + 1], isCommaFirst || !startsLine(text, start) ? ';' : style.semicolon);
    editor.insertBefore(start, `${statement.kind} `);
    previous = declarator;
  }
  const model = statement.declarations.find(({ range }) => startsLine(text, range[0]));
  const extra = model ? text.slice(lineStart(text, model.range[0]) + indentation.length, model.range[0]) : '';
  if (!model || !extra) return;
  const from = Math.min(first.range[1], lineStart(text, model.range[0]));
  dedent(editor, statement, [from, statement.range[1]], extra);
}

/** Splits the chosen declarations in a pass of its own, and returns whether any was split. */
export function splitDeclarations(
  repaired: RepairedSource,
  isChosen: (declaration: TSESTree.VariableDeclaration) => boolean,
): boolean {
  return repaired.apply((context) => {
    for (const declaration of context.syntax.all(T.VariableDeclaration).filter(isChosen))
      splitDeclarators(context, declaration);
  });
}
