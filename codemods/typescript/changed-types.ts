// Checking every file of a large workspace takes minutes. A file whose imports have only gained extensions, and lead
// where they did, has the types that it had.

import { ts } from 'ts-morph';

import { importedNamesOf } from '../read/loads.js';
import { hasExports, type Module } from '../read/module.js';
import { finalPathOf, type RewriteContext } from '../rewrite/context.js';

import type { Compiler } from './compiler.js';
import { newSpecifier, nodeOptionsOf } from './specifiers.js';
import type { Workspace } from './workspace.js';

/** Up to this many files, all are checked. */
const MOST_CHECKED_WHOLE = 300;
const EXTENSION = /(?:\/index)?\.[cm]?js(?=['"])|\/(?:index)?(?=['"])/g;

function mayHaveNewTypes(context: RewriteContext, workspace: Workspace, compiler: Compiler, module: Module): boolean {
  const { analysis, decisions, files } = context;
  const file = files.finalPathOf(module.path);
  const text = files.text(file) ?? '';
  const isOnlyCompleted = text.replaceAll(EXTENSION, '') === module.syntax.text.replaceAll(EXTENSION, '');
  if (!isOnlyCompleted || !decisions.conversions.has(module)) return true;
  const { options } = workspace.configOf(module);
  return module.loads.some((load) => {
    if (load.target.kind === 'builtin') return false;
    const before = workspace.compiler.resolve(load.specifier, module.path, options, ts.ModuleKind.CommonJS);
    const specifier = newSpecifier(analysis, workspace, load, (each) => finalPathOf(context, each));
    const after = compiler.resolve(specifier, file, nodeOptionsOf(workspace.configOf(module)), ts.ModuleKind.ESNext);
    if (!after || after.resolvedFileName !== before?.resolvedFileName) return true;
    // Only an import by name has the same type whichever format it is taken from.
    const names = importedNamesOf(load);
    return (names === 'all' || names.includes('default')) && !compiler.isModule(after.resolvedFileName);
  });
}

/** The files that may have a new error: those whose own types may have changed, and those that import rewritten exports. */
export function filesToCheck(
  context: RewriteContext,
  workspace: Workspace,
  compiler: Compiler,
  affected: Module[],
): Module[] {
  if (affected.length <= MOST_CHECKED_WHOLE) return affected;
  const { moduleOf } = context.analysis;
  const changed = new Set<Module | undefined>(
    affected.filter((module) => mayHaveNewTypes(context, workspace, compiler, module)),
  );
  const hasNewExports = (module: Module | undefined): boolean =>
    module !== undefined && changed.has(module) && (hasExports(module) || !context.decisions.conversions.has(module));
  return affected.filter(
    (module) => changed.has(module) || module.loads.some(({ target }) => hasNewExports(moduleOf(target))),
  );
}
