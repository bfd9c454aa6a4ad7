import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { isSvelteScript } from './svelte.js';

export interface ModuleStatements {
  imports: TSESTree.ImportDeclaration[];
  /** All but `export default`. */
  exports: (TSESTree.ExportNamedDeclaration | TSESTree.ExportAllDeclaration)[];
}

const found = new WeakMap<TSESTree.Program, ModuleStatements>();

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
export function moduleStatements(program: TSESTree.Program): ModuleStatements {
  let statements = found.get(program);
  if (!statements) {
    found.set(program, (statements = { imports: [], exports: [] }));
    collect(program.body, statements);
  }
  return statements;
}
