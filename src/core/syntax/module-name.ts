import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

/** An imported or exported name, which may be written as a string: `export { a as 'default' }`. */
export function moduleName(node: TSESTree.Identifier | TSESTree.StringLiteral): string {
  return node.type === T.Identifier ? node.name : node.value;
}

/** The export that an import specifier binds. Undefined for a namespace. */
export function importedName(specifier: TSESTree.ImportClause): string | undefined {
  if (specifier.type === T.ImportSpecifier) return moduleName(specifier.imported);
  return specifier.type === T.ImportDefaultSpecifier ? 'default' : undefined;
}
