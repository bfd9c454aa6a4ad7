import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

/** The value of `'a'`, `` `a` `` or `'a' + 'b'`. */
export function staticString(node: TSESTree.Node | null | undefined): string | undefined {
  switch (node?.type) {
    case T.Literal:
      return typeof node.value === 'string' ? node.value : undefined;
    case T.TemplateLiteral:
      return node.expressions.length === 0 ? (node.quasis[0]?.value.cooked ?? undefined) : undefined;
    case T.BinaryExpression: {
      const right = node.operator === '+' ? staticString(node.right) : undefined;
      const left = right === undefined ? undefined : staticString(node.left);
      return left === undefined || right === undefined ? undefined : left + right;
    }
    default:
      return undefined;
  }
}
