import { DefinitionType, type Variable } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { isDeclarationFile } from '../../src/core/project/file-kinds.js';
import { relativePath } from '../../src/core/project/folders.js';
import { remember } from '../../src/core/project/remember.js';
import { importedName } from '../../src/core/syntax/module-name.js';
import type { Node } from '../../src/core/syntax/nodes.js';
import type { Syntax } from '../../src/core/syntax/syntax.js';
import type { Reason } from '../plan/reasons.js';
import type { Package } from '../project/discover.js';
import { configLoadingOf, isTestPath } from '../project/file-roles.js';

import type { PathUse } from './path-uses.js';
import type { Prepared } from './repairs/prepare.js';

/** What a specifier leads to. */
export type Target =
  | { kind: 'builtin'; name: string }
  /** `output` is set where the specifier names the file that the module is compiled to. */
  | { kind: 'module'; path: string; output?: string }
  | { kind: 'package'; path: string; name: string }
  /** Another file of the project, when one file is converted alone and may not look into it. */
  | { kind: 'neighbour'; path: string; whole: 'default' | 'namespace' }
  | { kind: 'json'; path: string }
  /** A native addon, a template, a style sheet. */
  | { kind: 'other'; path: string }
  /** A declaration file with no code behind it. */
  | { kind: 'types'; path: string }
  | { kind: 'missing' }
  | { kind: 'computed' };

/** What a file does with a value that it loads. */
export interface Usage {
  /** The members that it reads by name. */
  members: Set<string>;
  /** Those of them that it calls as methods. */
  methods: Set<string>;
  /** The members that it assigns, deletes or stubs, with `*` for any, each with one place that does. */
  writes: Map<string, Node>;
  /** It needs the value itself: calls it, enumerates it or passes it on. */
  whole: boolean;
}

export type LoadSyntax =
  | { form: 'require'; node: TSESTree.CallExpression }
  | { form: 'import'; node: TSESTree.ImportDeclaration }
  | { form: 'import-equals'; node: TSESTree.TSImportEqualsDeclaration }
  | { form: 'export-from'; node: TSESTree.ExportNamedDeclaration | TSESTree.ExportAllDeclaration }
  | { form: 'dynamic'; node: TSESTree.ImportExpression }
  | { form: 'type'; node: TSESTree.TSImportType | TSESTree.TSModuleDeclaration };

/** One place that names a module. */
export type Load = LoadSyntax & {
  module: Module;
  /** The string, or the expression that computes one. */
  argument: Node;
  /** Empty when the target is computed. */
  specifier: string;
  target: Target;
  /** `erased` where the compiler leaves nothing of it. */
  timing: 'erased' | 'load' | 'conditional' | 'lazy';
  /** Inside a `try`, where a failure is expected. */
  inTry: boolean;
  usage: Usage;
};

export type LoadOf<Form extends Load['form']> = Extract<Load, { form: Form }>;

/** A variable that an import declares. */
export interface ImportBinding {
  node: Node;
  variable: Variable;
  /** Undefined for the module as a whole. */
  imported: string | undefined;
}

export interface ExportedMember {
  writes: TSESTree.MemberExpression[];
  reads: TSESTree.MemberExpression[];
}

export interface ExportFacts {
  /** Each `module.exports`. */
  viaModule: Node[];
  /** Each `exports`. */
  viaExports: Node[];
  /** Each top-level `this`. */
  viaThis: Node[];
  /** Each `module.exports = …`. */
  assignments: TSESTree.AssignmentExpression[];
  /** TypeScript's `export = …`. */
  declared?: TSESTree.TSExportAssignment;
  /** What is read or written by name, through any of the three. */
  members: Map<string, ExportedMember>;
  /** The references that do something else: enumerate, alias, pass on or rebind. */
  otherUses: Node[];
}

/** The uses of Node's module variables other than loading and exporting. */
export interface LoaderUses {
  /** `__dirname`, `__filename` and `module.filename`. */
  paths: { node: Node; kind: 'dirname' | 'filename' }[];
  /** `require.main === module` and its like, each with the value that it has in the main module. */
  mainChecks: { node: Node; whenMain: boolean }[];
  /** `require` as a value or for a property, with what follows the dot. */
  requireApi: { node: Node; member: string | undefined }[];
  /** Each `require.resolve` of a relative path that is there. They are no part of `requireApi`. */
  resolves: { node: TSESTree.CallExpression; specifier: string; path: string }[];
  /** It looks into `module.parent`, which only `require` sets. */
  readsParent: boolean;
  /** It looks into `require.main`, which only a CommonJS entry sets. */
  readsMain: boolean;
}

/**
 * What the compiler makes of a TypeScript file.
 * - `commonjs`: CommonJS, or a script, that Node runs.
 * - `bundled`: its imports are left for a bundler to read.
 * - `module`: Node already runs it as an ES module.
 */
export type Emit = 'commonjs' | 'bundled' | 'module';

/** A JavaScript or TypeScript file as facts. Nodes and offsets are those of `syntax`. */
export interface Module {
  path: string;
  package: Package;
  language: 'js' | 'ts';
  /** Set for TypeScript. */
  emit?: Emit;
  /** The files that a compiler makes of it. */
  outputs: string[];
  /** As it runs today. `plain` has neither system's syntax, and `mixed` has imports or exports beside `require`. */
  format: 'commonjs' | 'module' | 'mixed' | 'plain';
  /** After the repairs that make it fit to convert. */
  syntax: Syntax;
  /** The file without those repairs, if it had any, and the way back to its offsets. */
  repaired?: { asWritten: () => Module } & Omit<Prepared, 'syntax'>;
  /** Every place that names a module, in order. */
  loads: Load[];
  /** Those that run as a `require` today, which the imports of TypeScript that compiles to CommonJS do. */
  requires: Load[];
  /** Those that run as an import of a known specifier today. */
  imports: Load[];
  /** Statements that only served CommonJS, such as `declare const require: any`. */
  leftovers: Node[];
  exports: ExportFacts;
  loader: LoaderUses;
  pathUses: PathUse[];
  /** What rules out converting it, whatever other files do. */
  obstacles: Reason[];
}

/** Whether it can load what no `require` call of its own names: by a computed path, or with `require` as a value. */
export function loadsUnnamed({ requires, loader }: Module): boolean {
  return (
    requires.some(({ target }) => target.kind === 'computed') ||
    loader.requireApi.some(({ member }) => member === undefined)
  );
}

/** Whether it exports a value with `export`. */
export function hasExportStatements({ syntax }: Pick<Module, 'syntax'>): boolean {
  return syntax.program.body.some((node) => {
    if (node.type !== T.ExportNamedDeclaration) return node.type.startsWith('Export');
    return node.exportKind !== 'type' && (node.declaration !== null || node.specifiers.length > 0);
  });
}

/** Whether it has CommonJS exports. */
export function hasExports({ exports }: Pick<Module, 'exports'>): boolean {
  return (
    exports.viaModule.length + exports.viaExports.length + exports.viaThis.length > 0 || exports.declared !== undefined
  );
}

/** The name of a file within its package. */
export function localName({ package: owner, path: file }: Module): string {
  return relativePath(owner.folder, file);
}

export function isTest(module: Module): boolean {
  return isTestPath(localName(module));
}

/** Whether it holds a tool's settings. */
export function isConfig(module: Module): boolean {
  return configLoadingOf(localName(module)) !== undefined;
}

const loadsByNode = new WeakMap<Module, Map<Node, Load>>();

export function loadAt(module: Module, node: Node): Load | undefined {
  return remember(loadsByNode, module, () => new Map(module.loads.map((load) => [load.node, load]))).get(node);
}

/** The import that declares a variable, with the name that it takes: undefined for the module as a whole. */
export function importOf(
  module: Module,
  { defs: [definition] }: Variable,
): { load: Load; name: string | undefined } | undefined {
  if (definition?.type !== DefinitionType.ImportBinding) return undefined;
  const { node, parent } = definition;
  const load = loadAt(module, parent);
  return load && { load, name: node.type === T.TSImportEqualsDeclaration ? undefined : importedName(node) };
}

/** Whether it runs as a `require` today. */
export function isRequire({ form, module }: Load): boolean {
  return form === 'require' || form === 'import-equals' || (module.emit === 'commonjs' && form !== 'dynamic');
}

/** Whether its `export` statements, be they of types only, are all that it exports. */
export function exportsNamespace(module: Module): boolean {
  const exportsTypes =
    module.language === 'ts' && module.syntax.program.body.some(({ type }) => type.startsWith('Export'));
  return !hasExports(module) && (exportsTypes || hasExportStatements(module) || isDeclarationFile(module.path));
}
