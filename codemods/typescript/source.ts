import type { Variable } from '@typescript-eslint/scope-manager';
import type { TSESTree } from '@typescript-eslint/types';

import type { Node } from '../../src/core/syntax/nodes.js';
import type { Syntax } from '../../src/core/syntax/syntax.js';
import type { Reason } from '../plan/reasons.js';
import type { Package } from '../project/discover.js';
import type { LoaderUses } from '../read/module.js';

import type { Emit, Group } from './workspace.js';

/** What a specifier leads to. `source` is the project's TypeScript, and `javascript` its JavaScript. */
export type Target =
  | { kind: 'builtin' | 'missing' | 'computed' }
  | { kind: 'source' | 'javascript' | 'package' | 'json' | 'types' | 'other'; path: string };

type LoadSyntax =
  | { form: 'import'; node: TSESTree.ImportDeclaration }
  | { form: 'equals'; node: TSESTree.TSImportEqualsDeclaration }
  | { form: 'export'; node: TSESTree.ExportNamedDeclaration | TSESTree.ExportAllDeclaration }
  | { form: 'require'; node: TSESTree.CallExpression }
  | { form: 'dynamic'; node: TSESTree.ImportExpression }
  | { form: 'type'; node: TSESTree.TSImportType | TSESTree.TSModuleDeclaration };

/** One place that names a module. */
export type Load = LoadSyntax & {
  source: Source;
  /** The string, or the expression that computes one. */
  argument: Node;
  specifier: string;
  target: Target;
  /** `never` where the compiler erases it. */
  timing: 'never' | 'load' | 'conditional' | 'lazy';
};

export type LoadOf<Form extends Load['form']> = Extract<Load, { form: Form }>;

/** A variable that an import declares. */
export interface ImportBinding {
  node: Node;
  variable: Variable;
  /** Undefined for the module as a whole. */
  imported: string | undefined;
  /** The compiled code mentions it. */
  isValue: boolean;
}

/** `export = value`, or `module.exports = value`. */
export interface WholeExport {
  statement: Node;
  value: Node;
  /** The variable that the value is, if an export of that would always give the same. */
  alias: string | undefined;
}

/** A TypeScript file as facts. */
export interface Source {
  path: string;
  owner: Package;
  group: Group;
  emit: Emit;
  syntax: Syntax;
  loads: Load[];
  loader: LoaderUses;
  hasModuleExports: boolean;
  wholeExport?: WholeExport;
  /** Each `exports.name = value`. */
  memberExports: (WholeExport & { name: string })[];
  /** Statements that only served CommonJS, such as `declare const require: any`. */
  leftovers: Node[];
  /** What rules out running it as an ES module. */
  obstacles: Reason[];
}
