import type { TSESTree } from '@typescript-eslint/types';

import type { Node } from '../../src/core/syntax/nodes.js';
import type { Syntax } from '../../src/core/syntax/syntax.js';
import type { Encoding } from '../../src/core/text/encoding.js';
import type { Reason } from '../plan/reasons.js';
import type { Package } from '../project/discover.js';

import type { PathUse } from './path-uses.js';
import type { Prepared } from './repairs/prepare.js';

/** What a specifier leads to. */
export type Target =
  | { kind: 'builtin'; name: string }
  | { kind: 'module'; path: string }
  | { kind: 'package'; path: string; name: string }
  /** Another file of the project, when one file is converted alone and may not look into it. */
  | { kind: 'neighbour'; path: string; whole: 'default' | 'namespace' }
  | { kind: 'json'; path: string }
  /** A native addon, a template, a style sheet. */
  | { kind: 'other'; path: string }
  | { kind: 'missing' }
  | { kind: 'computed' };

/** What a file does with a value that it loads. */
export interface Usage {
  /** The members that it reads by name. */
  members: Set<string>;
  /** Those of them that it calls as methods. */
  methods: Set<string>;
  /** The members that it assigns or deletes, with `*` for a computed one. */
  writes: Set<string>;
  /** It needs the value itself: calls it, enumerates it or passes it on. */
  whole: boolean;
}

/** One call of `require`. */
export interface RequireSite {
  module: Module;
  call: TSESTree.CallExpression;
  /** Empty when the target is computed. */
  specifier: string;
  target: Target;
  timing: 'load' | 'conditional' | 'lazy';
  /** Inside a `try`, where a failure is expected. */
  inTry: boolean;
  usage: Usage;
}

/** An `import`, `export … from` or `import()` that the file already has. */
export interface ImportSite {
  source: Node;
  specifier: string;
  target: Target;
  isDynamic: boolean;
  /** The names that it takes, `default` among them, or `all`. */
  names: string[] | 'all';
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

/** A JavaScript file as facts. Nodes and offsets are those of `syntax`. */
export interface Module {
  path: string;
  package: Package;
  bytes: Buffer;
  encoding: Encoding;
  /** `plain` has neither system's syntax, and `mixed` has imports or exports beside `require`. */
  format: 'commonjs' | 'module' | 'mixed' | 'plain';
  /** After the repairs that make it fit to convert. */
  syntax: Syntax;
  /** The file without those repairs, if it had any, and the way back to its offsets. */
  repaired?: { asWritten: () => Module } & Omit<Prepared, 'syntax'>;
  requires: RequireSite[];
  imports: ImportSite[];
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

export function hasExportStatements({ syntax }: Module): boolean {
  return syntax.program.body.some(({ type }) => type.startsWith('Export'));
}

export function hasExports({ exports }: Module): boolean {
  return exports.viaModule.length + exports.viaExports.length + exports.viaThis.length > 0;
}
