import type { TSESTree } from '@typescript-eslint/types';
import { visitorKeys } from '@typescript-eslint/visitor-keys';

type Children = Record<string, TSESTree.Node | (TSESTree.Node | null)[] | null | undefined>;

/** The direct children of a node, in source order. */
export function childrenOf(node: TSESTree.Node): TSESTree.Node[] {
  const children: TSESTree.Node[] = [];
  for (const key of visitorKeys[node.type] ?? []) {
    const value = (node as unknown as Children)[key];
    if (Array.isArray(value)) {
      for (const child of value) if (child) children.push(child);
    } else if (value) {
      children.push(value);
    }
  }
  return children;
}

/** Visits `root` and all below it, parents first and without recursion. `visit` returns false to skip a subtree. */
export function walk(root: TSESTree.Node, visit: (node: TSESTree.Node) => unknown): void {
  const pending = [root];
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (visit(node) === false) continue;
    for (const child of childrenOf(node).reverse()) pending.push(child);
  }
}
