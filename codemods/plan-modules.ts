import { encode } from '../src/core/text/encoding.js';

import { analyze } from './analyze/analyze.js';
import { type ProjectGraph } from './analyze/graph.js';
import { Checker } from './check/links.js';
import { consumerNotices, fileResults, reviewNotes } from './check/report.js';
import { decide } from './decide/decide.js';
import { Changes } from './plan/changes.js';
import type { NodeTarget } from './plan/node-target.js';
import type { MigrationPlan, ReportProgress } from './plan/plan.js';
import { type Reason, reasonAt } from './plan/reasons.js';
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
  const changes = new Changes(project);
  for (const [module, { text }] of results) {
    changes.set(
      module.path,
      module.bytes,
      encode({ text, encoding: module.encoding }),
      context.decisions.paths.renames.get(module),
    );
  }
  updateMentions(context, changes);
  updateDeclarations(context, changes);
  const jestRunners = updateManifests(context, changes);
  return {
    root: project.root,
    changes: changes.list(),
    files: fileResults(context, results),
    notes: reviewNotes(context, results, changes, jestRunners),
    consumerNotices: consumerNotices(context),
  };
}

export function planCommonJs(graph: ProjectGraph, target: NodeTarget, report: ReportProgress): MigrationPlan {
  report({ stage: 'decide', done: 0, total: graph.modules.size });
  const analysis = analyze(graph, target);
  const forced = new Map<Module, Reason>();
  for (;;) {
    const context = { analysis, decisions: decide(analysis, forced) };
    const { results, failures } = attempt(context, report);
    if (failures.size === 0) return assemble(context, results);
    for (const [module, problem] of failures)
      forced.set(module, reasonAt('check-failed', undefined, `The converted file ${problem.replace(/\.$/, '')}.`));
  }
}
