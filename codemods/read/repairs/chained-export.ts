import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { dottedName, isFunction } from '../../../src/core/syntax/nodes.js';

import type { RepairContext } from './repaired-source.js';

/** `(module.exports = function () {}).raw = true` is two statements, of which the first can become `export default`. */
export function splitChainedExport({ syntax, editor, style }: RepairContext): void {
  for (const statement of syntax.program.body) {
    const outer = statement.type === T.ExpressionStatement ? statement.expression : undefined;
    if (outer?.type !== T.AssignmentExpression || outer.left.type !== T.MemberExpression) continue;
    const { object: inner } = outer.left;
    if (inner.type !== T.AssignmentExpression || dottedName(inner.left) !== 'module.exports') continue;
    const [start, end] = inner.range;
    const isPlain = start === statement.range[0] + 1 && syntax.text[end] === ')' && inner.operator === '=';
    if (!isPlain || !isFunction(inner.right)) continue;
    editor.remove([start - 1, start]);
    editor.replace([end, end + 1], `${style.semicolon}${style.newline.repeat(2)}module.exports`);
  }
}
