import type { TSESTree } from '@typescript-eslint/types';

/** svelte-eslint-parser keeps a component's statements inside these, not directly in the program. */
interface SvelteScript {
  body: TSESTree.Node[];
  startTag: { attributes: { key?: { name?: string } }[] };
}

export function isSvelteScript(node: { type: string }): node is { type: string } & SvelteScript {
  return node.type === 'SvelteScriptElement';
}

/** `<script module>`, or `<script context="module">`: the only place where a component's `export let` is not a prop. */
export function isSvelteModuleScript(node: { type: string }): boolean {
  return (
    isSvelteScript(node) &&
    node.startTag.attributes.some(({ key }) => key?.name === 'module' || key?.name === 'context')
  );
}

export function topLevelStatements({ body }: TSESTree.Program): TSESTree.Node[] {
  const nodes: TSESTree.Node[] = body;
  return nodes.some(isSvelteScript) ? nodes.flatMap((node) => (isSvelteScript(node) ? node.body : node)) : nodes;
}
