import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { dottedName, type Node } from '../../src/core/syntax/nodes.js';

/** The text as a regular expression that matches only itself. */
export function literalPattern(text: string): string {
  return text.replaceAll(/\W/g, '\\$&');
}

/** `App.util` for both `App.util` and `window.App.util`. */
export function globalPathOf(node: Node): string | undefined {
  return dottedName(node)?.replace(/^window\./, '');
}

/** The `x` of `var x = value` or `x = value`. */
export function storedIn({ parent }: Node): Node | undefined {
  if (parent?.type === T.VariableDeclarator) return parent.id;
  return parent?.type === T.AssignmentExpression ? parent.left : undefined;
}
