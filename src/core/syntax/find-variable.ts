import type { Scope, ScopeManager, Variable } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

/** What one name means. For a question or two, this is far cheaper than indexing the file with `Bindings`. */
export function findVariable(scopes: ScopeManager, identifier: TSESTree.Identifier): Variable | undefined {
  let scope: Scope | null = null;
  for (let holder: TSESTree.Node | undefined = identifier.parent; holder && !scope; holder = holder.parent)
    scope = scopes.acquire(holder, true);
  for (; scope; scope = scope.upper) {
    const variable = scope.set.get(identifier.name);
    if (variable) return variable;
  }
  return undefined;
}

/** Whether a name means a global, which the file does not declare or only describes with `declare`. */
export function isGlobal(scopes: ScopeManager, identifier: TSESTree.Identifier): boolean {
  return (findVariable(scopes, identifier)?.defs ?? []).every(
    ({ node }) => node.type === T.VariableDeclarator && node.parent.declare,
  );
}

/** The function, class or expression that a variable is declared with, if nothing assigns to it afterwards. */
export function declaredValueOf(variable: Variable | undefined): TSESTree.Node | undefined {
  const definition = variable?.defs.at(-1);
  if (!variable || !definition || variable.references.some((reference) => reference.isWrite() && !reference.init))
    return undefined;
  const { node, name } = definition;
  if (node.type === T.VariableDeclarator) return node.id === name ? (node.init ?? undefined) : undefined;
  return 'id' in node && node.id === name ? node : undefined;
}
