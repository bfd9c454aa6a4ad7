import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { perLintedFile } from './per-linted-file.js';
import { isSvelteScript } from './svelte.js';

export interface ModuleStatements {
  imports: TSESTree.ImportDeclaration[];
  /** All but `export default`. */
  exports: (TSESTree.ExportNamedDeclaration | TSESTree.ExportAllDeclaration)[];
}

function collect(body: TSESTree.Node[], statements: ModuleStatements): void {
  for (const node of body) {
    if (node.type === T.ImportDeclaration) statements.imports.push(node);
    else if (node.type === T.ExportNamedDeclaration || node.type === T.ExportAllDeclaration)
      statements.exports.push(node);
    else if (node.type === T.TSModuleDeclaration) collect(node.body?.body ?? [], statements);
    else if (isSvelteScript(node)) collect(node.body, statements);
  }
}

/** A file's imports and exports, in `declare module` blocks too. One loop costs far less than a listener on each. */
export const moduleStatements = perLintedFile((program: TSESTree.Program): ModuleStatements => {
  const statements: ModuleStatements = { imports: [], exports: [] };
  collect(program.body, statements);
  return statements;
});

export function hasModuleSyntax({ body }: TSESTree.Program): boolean {
  return body.some(({ type }) => type.startsWith('Import') || type.startsWith('Export'));
}
