import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';
import { visitorKeys } from '@typescript-eslint/visitor-keys';

type Children = Record<string, TSESTree.Node | (TSESTree.Node | null)[] | null | undefined>;

/** Visits the direct children of a node, in source order. */
export function forEachChild(node: TSESTree.Node, visit: (child: TSESTree.Node) => void): void {
  const { type } = node;
  // Most nodes are of these kinds, and reading a property by a computed name is slow.
  if (
    type === T.Literal ||
    (type === T.Identifier && !node.typeAnnotation && !('decorators' in node && node.decorators.length > 0))
  )
    return;
  if (type === T.MemberExpression) {
    visit(node.object);
    visit(node.property);
    return;
  }
  for (const key of visitorKeys[type] ?? []) {
    const value = (node as unknown as Children)[key];
    if (!value) continue;
    if (!Array.isArray(value)) visit(value);
    else for (const child of value) if (child) visit(child);
  }
}

export function childrenOf(node: TSESTree.Node): TSESTree.Node[] {
  const children: TSESTree.Node[] = [];
  forEachChild(node, (child) => children.push(child));
  return children;
}

/** Visits `root` and all below it, parents first and without recursion. `visit` returns false to skip a subtree. */
export function walk(root: TSESTree.Node, visit: (node: TSESTree.Node) => unknown): void {
  const pending = [root];
  const add = (child: TSESTree.Node): unknown => pending.push(child);
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (visit(node) === false) continue;
    let first = pending.length;
    forEachChild(node, add);
    // Reversed where they lie, since an array for each node is most of what a walk would cost.
    for (let last = pending.length - 1; first < last; first++, last--) {
      const child = pending[first] as TSESTree.Node;
      pending[first] = pending[last] as TSESTree.Node;
      pending[last] = child;
    }
  }
}
