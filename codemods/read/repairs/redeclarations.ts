import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import type { Node } from '../../../src/core/syntax/nodes.js';

import type { RepairContext } from './repaired-source.js';

function keepsNodesValue({ id, init }: TSESTree.VariableDeclarator): boolean {
  let first: Node | null = init;
  while (first?.type === T.LogicalExpression && first.operator !== '&&') first = first.left;
  return (
    id.type === T.Identifier &&
    /^(?:require|module|exports)$/.test(id.name) &&
    first?.type === T.Identifier &&
    first.name === id.name
  );
}

/** `var module = module || {}` is for browsers. In Node it declares the wrapper's parameter again, and changes nothing. */
export function dropRedeclaration({ syntax, editor }: RepairContext): void {
  for (const statement of syntax.program.body) {
    if (statement.type !== T.VariableDeclaration || statement.kind !== 'var') continue;
    const { declarations } = statement;
    const index = declarations.findIndex(keepsNodesValue);
    const [previous, declarator, next] = [declarations[index - 1], declarations[index], declarations[index + 1]];
    if (!declarator) continue;
    if (next) editor.remove([declarator.range[0], next.range[0]]);
    else if (previous) editor.remove([previous.range[1], declarator.range[1]]);
    else editor.removeStatement(statement.range);
  }
}
