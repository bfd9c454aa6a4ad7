import type { ScopeManager } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { importedName, moduleName } from '../syntax/module-name.js';
import type { EmitSettings } from '../typescript/emit-settings.js';
import { reachesOutput } from '../typescript/import-use.js';

import { loadTimeRequires } from './load-time-requires.js';

/** A module that is loaded along with the one that asks for it. */
export interface ModuleRequest {
  specifier: string;
  /** When present, the compiler drops the request unless the target exports one of these as a value. */
  onlyForValues?: string[];
}

export interface LocatedRequest extends ModuleRequest {
  /** The specifier in the source. */
  node: TSESTree.Node;
}

export interface ModuleSyntax {
  text: string;
  /** The top-level statements. */
  statements: TSESTree.Node[];
  scopes: ScopeManager;
  /** Undefined for JavaScript, where every import runs. */
  emit: EmitSettings | undefined;
}

const requestAt = (node: TSESTree.StringLiteral): LocatedRequest => ({ node, specifier: node.value });

/** `names` are what the output would use, with undefined for the whole namespace. */
function requestFor(source: TSESTree.StringLiteral, names: (string | undefined)[]): LocatedRequest | undefined {
  if (names.length === 0) return undefined;
  return names.every((name) => name !== undefined) ? { ...requestAt(source), onlyForValues: names } : requestAt(source);
}

/** `import 'a'` is kept and `import {} from 'a'` is erased, but their trees are the same. */
function isBareImport({ specifiers, range, source }: TSESTree.ImportDeclaration, text: string): boolean {
  return specifiers.length === 0 && !text.slice(range[0], source.range[0]).includes('{');
}

function requestOf(node: TSESTree.Node, module: ModuleSyntax): LocatedRequest | undefined {
  const { text, scopes, emit } = module;
  const keepsAll = !emit || emit.keepsEveryImport;
  const isUsed = (binding: TSESTree.Node): boolean =>
    keepsAll || scopes.getDeclaredVariables(binding).some((variable) => reachesOutput(variable, scopes, emit));

  switch (node.type) {
    case T.ImportDeclaration: {
      // `import defer` and `import source` do not run the module. `typeof` is Flow's.
      if (/^type/.test(node.importKind) || ('phase' in node && node.phase)) return undefined;
      if (keepsAll || isBareImport(node, text)) return requestAt(node.source);
      const values = node.specifiers.filter(
        (specifier) => !('importKind' in specifier && specifier.importKind === 'type'),
      );
      return requestFor(node.source, values.filter(isUsed).map(importedName));
    }
    case T.ExportAllDeclaration:
      return node.exportKind === 'type' ? undefined : requestAt(node.source);
    case T.ExportNamedDeclaration: {
      if (node.exportKind === 'type') return undefined;
      // `export import a = require('a')` is kept whether or not this file uses it.
      if (node.declaration) return requestOf(node.declaration, { ...module, emit: undefined });
      if (!node.source) return undefined;
      if (keepsAll) return requestAt(node.source);
      const values = node.specifiers.filter(({ exportKind }) => exportKind !== 'type');
      return requestFor(
        node.source,
        values.map(({ local }) => moduleName(local)),
      );
    }
    case T.TSImportEqualsDeclaration: {
      const { moduleReference, importKind } = node;
      if (moduleReference.type !== T.TSExternalModuleReference || importKind === 'type') return undefined;
      return isUsed(node) ? requestAt(moduleReference.expression) : undefined;
    }
    default:
      return undefined;
  }
}

/** What a module loads before it has finished running: the imports that survive compiling, and top-level `require`. */
export function loadTimeRequests(module: ModuleSyntax): LocatedRequest[] {
  const imports = module.statements.flatMap((statement) => requestOf(statement, module) ?? []);
  const requires = loadTimeRequires(module.scopes).flatMap(({ call, specifier }) =>
    specifier === undefined ? [] : { node: call.arguments[0] ?? call, specifier },
  );
  return [...imports, ...requires];
}
