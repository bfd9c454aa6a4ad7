import type { Definition } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { importedName, moduleName } from '../syntax/module-name.js';

import type { ModuleSyntax } from './module-requests.js';

export type ExportKind = 'value' | 'const-enum' | 'type';

export interface Reexport {
  specifier: string;
  name: string;
}

export interface ModuleExports {
  named: Map<string, ExportKind | Reexport>;
  /** The specifiers of `export *`. */
  stars: string[];
}

function kindOfDeclaration(node: TSESTree.Node): ExportKind {
  if (node.type === T.TSInterfaceDeclaration || node.type === T.TSTypeAliasDeclaration) return 'type';
  if (node.type === T.ExportNamedDeclaration && node.declaration) return kindOfDeclaration(node.declaration);
  if (node.type === T.TSModuleDeclaration) {
    return node.body?.body.every((member) => kindOfDeclaration(member) === 'type') ? 'type' : 'value';
  }
  return node.type === T.TSEnumDeclaration && node.const ? 'const-enum' : 'value';
}

function originOf({ node, parent }: Definition): ExportKind | Reexport {
  if (parent?.type !== T.ImportDeclaration) return kindOfDeclaration(node);
  if (parent.importKind === 'type' || (node.type === T.ImportSpecifier && node.importKind === 'type')) return 'type';
  const name = importedName(node as TSESTree.ImportClause);
  return name === undefined ? 'value' : { specifier: parent.source.value, name };
}

/** What a module exports, and whether each name exists at run time. */
export function exportsOf({ statements, scopes }: ModuleSyntax): ModuleExports {
  const exports: ModuleExports = { named: new Map(), stars: [] };
  const moduleScope = scopes.globalScope?.childScopes[0];
  const add = (name: string, origin: ExportKind | Reexport): void => {
    // One name can be both a type and a value.
    if (origin !== 'type' || !exports.named.has(name)) exports.named.set(name, origin);
  };
  const addLocal = (name: string, local: string): void => {
    const definitions = moduleScope?.set.get(local)?.defs ?? [];
    for (const definition of definitions) add(name, originOf(definition));
    // `export default undefined`
    if (definitions.length === 0) add(name, 'value');
  };

  for (const node of statements) {
    if (node.type === T.ExportAllDeclaration) {
      if (node.exported) add(moduleName(node.exported), node.exportKind === 'type' ? 'type' : 'value');
      else exports.stars.push(node.source.value);
    } else if (node.type === T.ExportDefaultDeclaration) {
      if (node.declaration.type === T.Identifier) addLocal('default', node.declaration.name);
      else add('default', kindOfDeclaration(node.declaration));
    } else if (node.type === T.ExportNamedDeclaration) {
      for (const variable of node.declaration ? scopes.getDeclaredVariables(node.declaration) : []) {
        if (variable.scope === moduleScope) addLocal(variable.name, variable.name);
      }
      for (const { local, exported, exportKind } of node.specifiers) {
        if (node.exportKind === 'type' || exportKind === 'type') add(moduleName(exported), 'type');
        else if (node.source) add(moduleName(exported), { specifier: node.source.value, name: moduleName(local) });
        else addLocal(moduleName(exported), moduleName(local));
      }
    }
  }
  return exports;
}
