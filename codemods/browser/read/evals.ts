// Finds the calls of `eval` that can see local variables.

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { callOf } from '../../../src/core/syntax/nodes.js';
import { staticString } from '../../../src/core/syntax/static-string.js';
import type { Syntax } from '../../../src/core/syntax/syntax.js';

/** `eval('(' + text + ')')` is how JSON was read before `JSON.parse`. */
function readsJson({ arguments: [code] }: TSESTree.CallExpression): boolean {
  return (
    code?.type === T.BinaryExpression &&
    code.left.type === T.BinaryExpression &&
    staticString(code.left.left) === '(' &&
    staticString(code.right) === ')'
  );
}

/** The calls whose code may use the variables around them. Those variables must not be renamed or moved. */
export function scopedEvals({ bindings }: Syntax): TSESTree.CallExpression[] {
  return bindings
    .freeIdentifiers('eval')
    .flatMap((node) => callOf(node) ?? [])
    .filter((call) => !readsJson(call));
}
