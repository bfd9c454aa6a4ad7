import path from 'node:path';

import { compiledFile } from '../../src/core/project/file-kinds.js';
import { withExtension } from '../../src/core/project/paths.js';
import type { Analysis } from '../analyze/analyze.js';
import type { Constraint } from '../analyze/constraints.js';
import type { Conversion, Decisions } from '../decide/decide.js';
import { followsPackageType } from '../decide/typescript-packages.js';
import type { PlannedFiles } from '../plan/planned-files.js';
import { type Reason, reasonAt } from '../plan/reasons.js';
import type { Package } from '../project/discover.js';
import type { Load, Module } from '../read/module.js';

import type { ModuleEditor } from './module-editor.js';

/** What rewriting needs of the TypeScript compiler. It is asked only about TypeScript files. */
export interface CompilerRewrites {
  /** The specifier that leads an `import`, or with `forRequire` a `require`, to the same module. */
  specifierOf: (context: RewriteContext, load: Load, forRequire: boolean) => string;
  /** Rewrites every load but the calls of `require`. Tells whether the result calls `require`. */
  rewriteImportSyntax: (context: RewriteContext, edits: ModuleEditor, conversion: Conversion) => boolean;
  rewriteExports: (context: RewriteContext, edits: ModuleEditor) => void;
}

export interface RewriteContext {
  analysis: Analysis;
  decisions: Decisions;
  compiler?: CompilerRewrites;
  /** Where all edits go. */
  files: PlannedFiles;
  /** Things to review, each at an offset in its file as that was read. */
  notes: (Reason & { file: string })[];
  /** What the users of a published package will notice, besides what every migration changes. */
  notices: Map<Package, string[]>;
  /** What could not be done. With any, the plan is made again. */
  failures: Constraint[];
}

export function rewriteContext(
  analysis: Analysis,
  decisions: Decisions,
  files: PlannedFiles,
  compiler?: CompilerRewrites,
): RewriteContext {
  return { analysis, decisions, compiler, files, notes: [], notices: new Map(), failures: [] };
}

/** A tool's edits of its own settings, made once the modules and manifests are rewritten. */
export interface ToolRewrite {
  rewrite?: (context: RewriteContext) => void;
  /** Edits that the checks could not judge, since they use a package that is not installed yet. Made once those pass. */
  finish?: (context: RewriteContext) => void;
}

/** The path that a module, or a file that it is compiled to, has after the migration. */
export function finalPathOf({ analysis, decisions }: RewriteContext, file: string): string {
  const module = analysis.moduleAt(file);
  const newPath = module && decisions.paths.renames.get(module);
  if (!module || newPath === undefined) return file;
  return module.path === file ? newPath : withExtension(file, path.extname(compiledFile(newPath, false)));
}

/** The packages whose TypeScript now compiles to ES modules. */
export function packagesBecomingEsm({ analysis, decisions }: RewriteContext): Set<Package> {
  const sources = [...decisions.conversions.keys()].filter((module) => followsPackageType(analysis, module));
  return new Set(sources.map((module) => module.package));
}

/** The failure that keeps a module for a fault in our own work. */
export function failedCheck(module: Module, problem: string): Constraint {
  const reason = reasonAt('check-failed', undefined, `The converted file ${problem.replace(/\.$/, '')}.`);
  return { kind: 'keep-format', on: module, reason };
}
