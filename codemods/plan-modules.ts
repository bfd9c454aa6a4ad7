import { analyze } from './analyze/analyze.js';
import type { ProjectGraph } from './analyze/graph.js';
import { Checker } from './check/links.js';
import { consumerNotices, fileResults, reviewNotes } from './check/report.js';
import { decide } from './decide/decide.js';
import type { NodeTarget } from './plan/node-target.js';
import type { MigrationPlan, ReportProgress } from './plan/plan.js';
import { PlannedFiles } from './plan/planned-files.js';
import { type Reason, reasonAt } from './plan/reasons.js';
import { planWithRetries } from './plan/retry.js';
import type { Module } from './read/module.js';
import { updateDeclarations } from './rewrite/declaration-files.js';
import { updateManifests } from './rewrite/manifests.js';
import { updateMentions } from './rewrite/mentions.js';
import { rewriteModule, type RewrittenModule } from './rewrite/rewrite-module.js';
import type { RewriteContext } from './rewrite/specifiers.js';

/** Rewrites and checks every module. `failures` has those whose conversion went wrong. */
function attempt(
  context: RewriteContext,
  report: ReportProgress,
): { results: Map<Module, RewrittenModule>; failures: Map<Module, string> } {
  const { analysis, decisions } = context;
  const results = new Map<Module, RewrittenModule>();
  const failures = new Map<Module, string>();
  for (const module of analysis.modules.values()) {
    report({ stage: 'rewrite', done: results.size, total: analysis.modules.size });
    try {
      results.set(module, rewriteModule(context, module));
    } catch (error) {
      if (!decisions.conversions.has(module) || !(error instanceof Error)) throw error;
      failures.set(module, `could not be written: ${error.message}`);
    }
  }
  if (failures.size > 0) return { results, failures };

  const checker = new Checker(context, new Map([...results].map(([module, { text }]) => [module, text])));
  for (const [done, [module, { bridged }]] of [...decisions.conversions].entries()) {
    report({ stage: 'check', done, total: decisions.conversions.size });
    const problem = checker.problemIn(module, bridged.length > 0);
    if (problem !== undefined) failures.set(module, problem);
  }
  return { results, failures };
}

function assemble(context: RewriteContext, results: Map<Module, RewrittenModule>): MigrationPlan {
  const { project } = context.analysis;
  const files = new PlannedFiles(project.root);
  for (const [module, { text, offsetOf }] of results) {
    files.write(module.path, text, offsetOf);
    const newPath = context.decisions.paths.renames.get(module);
    if (newPath !== undefined) files.move(module.path, newPath);
  }
  updateMentions(context, files);
  updateDeclarations(context, files);
  const jestRunners = updateManifests(context, files);
  return {
    root: project.root,
    changes: files.changes(),
    files: fileResults(context, files),
    notes: reviewNotes(context, files, jestRunners),
    consumerNotices: consumerNotices(context),
  };
}

export function planCommonJs(graph: ProjectGraph, target: NodeTarget, report: ReportProgress): Promise<MigrationPlan> {
  report({ stage: 'decide', done: 0, total: graph.modules.size });
  const analysis = analyze(graph, target);
  return planWithRetries<[Module, Reason], MigrationPlan>((forced) => {
    const context = { analysis, decisions: decide(analysis, new Map(forced)) };
    const { results, failures } = attempt(context, report);
    if (failures.size === 0) return assemble(context, results);
    return [...failures].map(([module, problem]) => [
      module,
      reasonAt('check-failed', undefined, `The converted file ${problem.replace(/\.$/, '')}.`),
    ]);
  });
}
