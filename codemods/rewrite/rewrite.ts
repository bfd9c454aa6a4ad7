// Turns the decisions into edits of modules, of the files that name them, and of tools' settings.

import type { Analysis } from '../analyze/analyze.js';
import type { ReportProgress } from '../plan/plan.js';
import { type Reason, reasonAt, type ReasonCode } from '../plan/reasons.js';
import type { Module } from '../read/module.js';

import { failedCheck, type RewriteContext, type ToolRewrite } from './context.js';
import { updateDeclarations } from './declaration-files.js';
import { writeForwarders } from './forwarders.js';
import { updateJsDocTypes } from './jsdoc-types.js';
import { updateManifests } from './manifests.js';
import { updateMentions } from './mentions.js';
import { rewriteModule } from './rewrite-module.js';
import { updateTypeTests } from './type-imports.js';

/** A package's TypeScript converts as one, so a file that may not be edited keeps it if that file would have to change. */
function whyNotEditable({ project }: Analysis, { path: file }: Module): Reason | undefined {
  const reason = (code: ReasonCode, why: string): Reason => ({
    ...reasonAt(code, undefined, `${why} would have to change with the rest of its package.`),
    file,
  });
  if (project.isExcluded(file)) return reason('excluded', 'It matches --exclude, and');
  if (project.isIgnored(file)) return reason('generated', 'Git ignores it, and it');
  return project.isSelected(file) ? undefined : reason('part-of-package', 'It is outside the given paths, and');
}

function writeModule(context: RewriteContext, module: Module): void {
  const { analysis, decisions, files, failures } = context;
  const { text, offsetOf } = rewriteModule(context, module);
  const newPath = decisions.paths.renames.get(module);
  const isChanged = text !== (module.repaired?.syntaxAsWritten ?? module.syntax).text;
  const mustFollow = module.emit === 'commonjs' && decisions.of(module) && (isChanged || newPath !== undefined);
  const reason = mustFollow && whyNotEditable(analysis, module);
  if (reason) failures.push({ kind: 'keep-package', on: module.package, reason });
  if (isChanged || module.repaired) files.write(module.path, text, offsetOf);
  if (newPath !== undefined) files.move(module.path, newPath);
}

export function rewrite(context: RewriteContext, tools: ToolRewrite[], report: ReportProgress): void {
  const { analysis, decisions, files, failures } = context;
  // Mentions come first, since their offsets are those of the files as they were read.
  updateMentions(context, files);
  const described = new Set(analysis.declarations.files.map(({ path }) => path));
  for (const [done, module] of [...analysis.modules.values()].entries()) {
    report({ stage: 'rewrite', done, total: analysis.modules.size });
    try {
      if (!described.has(module.path)) writeModule(context, module);
    } catch (error) {
      if (!decisions.conversions.has(module) || !(error instanceof Error)) throw error;
      failures.push(failedCheck(module, `could not be written: ${error.message}`));
    }
  }
  if (failures.length > 0) return;
  updateDeclarations(context, files);
  updateTypeTests(context);
  updateJsDocTypes(context);
  updateManifests(context, files);
  for (const tool of tools) tool.rewrite?.(context);
  writeForwarders(context);
}
