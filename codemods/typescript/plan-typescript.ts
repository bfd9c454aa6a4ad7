import { mergeReports } from '../plan/compose-plans.js';
import type { NodeTarget } from '../plan/node-target.js';
import type { MigrationPlan, Progress } from '../plan/plan.js';
import { PlannedFiles } from '../plan/planned-files.js';
import type { Package, Project } from '../project/discover.js';

import { attempt } from './attempt.js';
import { check } from './check.js';
import { checkJavaScript } from './check-javascript.js';
import type { Given } from './decide/settle.js';
import { consumerNotices, fileResults, reviewNotes } from './findings.js';
import { joinGlobalScripts } from './global-scripts/join-scripts.js';
import { type JavaScriptPlanner, planBeside } from './plan-beside.js';
import { findOutsideUsers } from './read/outside-users.js';
import { Sources } from './read/sources.js';
import { Retreat, Retry } from './retreat.js';
import { Workspace } from './workspace.js';

type Report = (progress: Progress) => void;

/** Plans for a project that has TypeScript, and for its JavaScript with it. */
export async function planTypeScript(
  project: Project,
  nodeTarget: NodeTarget,
  report: Report,
  planJavaScript: JavaScriptPlanner,
): Promise<MigrationPlan> {
  const retreat = new Retreat();
  const original = new Workspace(project, new PlannedFiles(project.root));
  const javaScriptPlans = new Map<string, MigrationPlan>();
  let given: Given | undefined;
  let joined = new Set<Package>();
  for (;;) {
    try {
      // Scripts are made modules first, and are scripts again if their package is kept after all.
      if (!given || [...retreat.keptPackages.keys()].some((owner) => joined.has(owner))) {
        const scripts = joinGlobalScripts(original, retreat);
        joined = scripts.packages;
        const sources = new Sources(
          joined.size > 0 ? new Workspace(project, scripts.files, original) : original,
          report,
        );
        given = { sources, outside: findOutsideUsers(sources), nodeTarget, retreat };
      }
      report({ stage: 'decide', done: 0, total: 1 });
      const start = given.sources.workspace.files;
      const first = attempt(given, start);
      const key = [...first.flipped].map(({ folder }) => folder).join();
      const javaScript = javaScriptPlans.get(key) ?? (await planBeside(project, first, planJavaScript));
      javaScriptPlans.set(key, javaScript);
      const result = javaScript.changes.length === 0 ? first : attempt(given, start.clone().apply(javaScript.changes));
      checkJavaScript(result, javaScript);
      check(result, report);

      // The last attempt was made on top of the JavaScript's changes, and so holds them too.
      return mergeReports(javaScript, {
        root: project.root,
        changes: result.files.changes(),
        files: fileResults(result),
        notes: reviewNotes(result),
        consumerNotices: consumerNotices(result),
      });
    } catch (error) {
      if (!(error instanceof Retry)) throw error;
    }
  }
}
