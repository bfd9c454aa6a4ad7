import type { ScopeManager } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { importTypeSource } from '../syntax/import-type.js';
import { importedName, moduleName } from '../syntax/module-name.js';
import { staticString } from '../syntax/static-string.js';
import { walk } from '../syntax/walk.js';
import type { Range } from '../text/lines.js';
import type { EmitSettings } from '../typescript/emit-settings.js';
import { reachesOutput } from '../typescript/import-use.js';

import { loadTimeRequires, requireCalls } from './load-time-requires.js';

/** What counts as a request besides the modules that are loaded along with the one that asks for them. */
export interface Counted {
  /** Imports that the compiler erases. */
  types?: boolean;
  /** `import()`, `import defer`, and `require` inside a function. */
  dynamic?: boolean;
}

/** A module that another asks for. */
export interface ModuleRequest {
  specifier: string;
  /** When present, the compiler drops the request unless the target exports one of these as a value. */
  onlyForValues?: string[];
  /** It is `export * as name`, which is safe even from the module itself. */
  onlyExportsNamespace?: boolean;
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
  /** In a component, the parts that run when it is loaded. */
  moduleParts?: Range[];
}

const requestAt = (node: TSESTree.StringLiteral): LocatedRequest => ({ node, specifier: node.value });

/** `names` are what the output would use, with undefined for the whole namespace. */
function requestFor(source: TSESTree.StringLiteral, names: (string | undefined)[]): LocatedRequest | undefined {
  if (names.length === 0) return undefined;
  return names.every((name) => name !== undefined) ? { ...requestAt(source), onlyForValues: names } : requestAt(source);
}

/** `import 'a'` is kept and `import {} from 'a'` is erased, but their trees are the same. */
export function isBareImport({ specifiers, range, source }: TSESTree.ImportDeclaration, text: string): boolean {
  return specifiers.length === 0 && !text.slice(range[0], source.range[0]).includes('{');
}

/** The specifier of a statement that imports or re-exports. */
export function sourceOf(node: TSESTree.Node): TSESTree.StringLiteral | undefined {
  switch (node.type) {
    case T.ImportDeclaration:
    case T.ExportAllDeclaration:
      return node.source;
    case T.ExportNamedDeclaration:
      return node.declaration ? sourceOf(node.declaration) : (node.source ?? undefined);
    case T.TSImportEqualsDeclaration:
      return node.moduleReference.type === T.TSExternalModuleReference ? node.moduleReference.expression : undefined;
    default:
      return undefined;
  }
}

function requestOfStatement(node: TSESTree.Node, module: ModuleSyntax, counted: Counted): LocatedRequest | undefined {
  const request = requestOf(node, module, counted);
  const isNamespace = node.type === T.ExportAllDeclaration && node.exported !== null;
  return request && isNamespace ? { ...request, onlyExportsNamespace: true } : request;
}

function requestOf(node: TSESTree.Node, module: ModuleSyntax, counted: Counted): LocatedRequest | undefined {
  // `import defer` puts off running the module, and `import source` never runs it.
  const phase = node.type === T.ImportDeclaration ? (node as { phase?: string | null }).phase : undefined;
  if (phase && (phase !== 'defer' || !counted.dynamic)) return undefined;
  if (counted.types) {
    const source = sourceOf(node);
    return source && requestAt(source);
  }

  const { text, scopes, emit } = module;
  const keepsAll = !emit || emit.keepsEveryImport;
  const isUsed = (binding: TSESTree.Node): boolean =>
    keepsAll || scopes.getDeclaredVariables(binding).some((variable) => reachesOutput(variable, scopes, emit));

  switch (node.type) {
    case T.ImportDeclaration: {
      if (isTypeOnly(node)) return undefined;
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
      if (node.declaration) return requestOf(node.declaration, { ...module, emit: undefined }, counted);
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

/** `import('a')`, as an expression or as a type. */
function importCalls({ text, statements }: ModuleSyntax, { types, dynamic }: Counted): LocatedRequest[] {
  if ((!types && !dynamic) || !/\bimport\s*[(/]/.test(text)) return [];
  const requests: LocatedRequest[] = [];
  const visit = (call: TSESTree.Node): void => {
    let node: TSESTree.Node | undefined;
    if (call.type === T.ImportExpression && dynamic) node = call.source;
    else if (call.type === T.TSImportType && types) node = importTypeSource(call);
    const specifier = staticString(node);
    if (node && specifier !== undefined) requests.push({ node, specifier });
  };
  for (const statement of statements) walk(statement, visit);
  return requests;
}

function calledRequests(module: ModuleSyntax, counted: Counted): LocatedRequest[] {
  const requests = importCalls(module, counted);
  if (!module.text.includes('require')) return requests;
  for (const { call, specifier } of (counted.dynamic ? requireCalls : loadTimeRequires)(module.scopes))
    if (specifier !== undefined) requests.push({ node: call.arguments[0] ?? call, specifier });
  return requests;
}

/** By default, what a module loads before it has finished running: the imports that survive compiling, and `require`. */
export function moduleRequests(module: ModuleSyntax, counted: Counted = {}): LocatedRequest[] {
  const imports = module.statements.flatMap((statement) => requestOfStatement(statement, module, counted) ?? []);
  return [...imports, ...calledRequests(module, counted)];
}

/** Includes the specifiers of `moduleRequests`, without working out what the compiler erases. */
export function possibleSpecifiers(module: ModuleSyntax, counted: Counted): string[] {
  const specifiers = calledRequests(module, counted).map(({ specifier }) => specifier);
  for (const statement of module.statements) {
    const source = sourceOf(statement);
    if (source && (counted.types || !isTypeOnly(statement))) specifiers.push(source.value);
  }
  return specifiers;
}

/** Whether an import or export, or one of its names, is marked with `type`, or Flow's `typeof`. */
export function isTypeOnly(node: TSESTree.Node): boolean {
  const { importKind, exportKind } = node as { importKind?: string; exportKind?: string };
  return (importKind ?? exportKind)?.startsWith('type') === true;
}
