import { byPath } from '../src/core/collections.js';

import { buildGraph } from './analyze/graph.js';
import { findNodeSide } from './browser/node-side.js';
import type { NodeTarget } from './plan/node-target.js';
import type { MigrationPlan, ReportProgress } from './plan/plan.js';
import { planCommonJs } from './plan-modules.js';
import type { Project } from './project/discover.js';

/** A script that both a page and Node load is kept by both plans, and reported by the one for pages. */
function joinPlans(forPages: MigrationPlan, forNode: MigrationPlan): MigrationPlan {
  const changed = new Set(forPages.changes.map(({ path }) => path));
  const conflict = forNode.changes.find(({ path }) => changed.has(path));
  if (conflict) throw new Error(`The plans for pages and for Node both change ${conflict.path}.`);

  const reported = new Set(forPages.files.map(({ path }) => path));
  return {
    ...forNode,
    changes: [...forPages.changes, ...forNode.changes].sort(byPath),
    files: [...forPages.files, ...forNode.files.filter(({ path }) => !reported.has(path))].sort(byPath),
    notes: [...forPages.notes, ...forNode.notes],
  };
}

/** Plans for the project's JavaScript: what pages load as what it is, and the rest as a Node program. */
export async function planJavaScript(
  project: Project,
  target: NodeTarget,
  report: ReportProgress,
): Promise<MigrationPlan> {
  const sources = buildGraph(project, report);
  const node = findNodeSide(sources);
  const hasStrayScript = [...sources.modules.values()].some(
    ({ path, format }) => format !== 'module' && !node.used.has(path),
  );
  const hasPage = project.files.some((file) => /\.html?$/i.test(file));
  if (!hasStrayScript && !hasPage) return planCommonJs(sources, target, report);

  const { planBrowser } = await import('./browser/plan-browser.js');
  const { plan: forPages, claimed } = await Promise.resolve(planBrowser(project, node));
  const rest = { ...project, files: project.files.filter((file) => !claimed.has(file)) };
  const forNode = await planCommonJs(
    claimed.size > 0 ? buildGraph(rest, report, sources.modules) : sources,
    target,
    report,
  );
  return joinPlans(forPages, forNode);
}
