import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { enclosingFunction, type Node } from '../../../src/core/syntax/nodes.js';
import { skipTrivia } from '../../../src/core/syntax/tokens.js';
import { indentationAt, lineEnd, nextLineStart } from '../../../src/core/text/lines.js';
import { indent } from '../../../src/core/text/reindent.js';

import type { RepairContext } from './repaired-source.js';

function negated(text: string, test: Node): string {
  if (test.type === T.UnaryExpression && test.operator === '!') return text.slice(test.range[0] + 1, test.range[1]);
  const isSimple = [T.Identifier, T.MemberExpression, T.CallExpression].includes(test.type);
  return isSimple ? `!${text.slice(...test.range)}` : `!(${text.slice(...test.range)})`;
}

function dropReturn({ editor }: RepairContext, statement: TSESTree.ReturnStatement): void {
  const [start] = statement.range;
  if (statement.argument) editor.remove([start, skipTrivia(editor.original, start + 'return'.length)]);
  else if (statement.parent.type === T.IfStatement) editor.replace(statement.range, '{}');
  else editor.removeStatement(statement.range);
}

/** Whether nothing in the file runs after the statement. */
function isLast(statement: Node): boolean {
  const { parent } = statement;
  if (parent?.type === T.Program) return parent.body.at(-1) === statement;
  if (parent?.type === T.BlockStatement) return parent.body.at(-1) === statement && isLast(parent);
  return parent?.type === T.IfStatement && isLast(parent);
}

/** Turns `if (done) { …; return; } rest` into `if (done) { … } else { rest }`. */
export function removeTopLevelReturn(context: RepairContext): void {
  const { syntax, editor, style } = context;
  const { text, bindings } = syntax;
  const exit = syntax.all(T.ReturnStatement).findLast((statement) => !enclosingFunction(statement));
  if (!exit) return;
  if (isLast(exit)) {
    dropReturn(context, exit);
    return;
  }

  const branch = exit.parent.type === T.BlockStatement && exit.parent.body.at(-1) === exit ? exit.parent : exit;
  const guard = branch.parent;
  if (guard.type !== T.IfStatement || guard.alternate || guard.parent.type !== T.Program) return;
  const [, guardEnd] = guard.range;
  const usedEarlier = bindings.top.variables.some(({ identifiers, references }) => {
    return (
      identifiers.some(({ range }) => range[0] >= guardEnd) &&
      references.some(({ identifier }) => identifier.range[0] < guardEnd)
    );
  });
  if (usedEarlier || indentationAt(text, guard.range[0]) !== '') return;

  const onlyReturns = !exit.argument && /^\{?\s*return\s*;?\s*\}?$/.test(text.slice(...branch.range));
  if (onlyReturns) {
    editor.replace(guard.test.range, negated(text, guard.test));
    editor.replace(branch.range, '{');
  } else {
    dropReturn(context, exit);
    if (branch === exit) editor.insertAfter(exit.range[0], `{${style.newline}${style.indent}`);
    editor.insertAfter(guardEnd, branch === exit ? `${style.newline}} else {` : ' else {');
  }
  const end = text.trimEnd().length;
  const restStart = nextLineStart(text, guardEnd);
  if (restStart < end && lineEnd(text, restStart) === restStart)
    editor.remove([restStart, nextLineStart(text, restStart)]);
  indent(editor, syntax.program, [restStart, end], style.indent);
  editor.insertAfter(end, `${style.newline}}`);
}
