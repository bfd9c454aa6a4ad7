import { planCommonJs } from './commonjs/plan-commonjs.js';
import { readSources } from './commonjs/sources.js';
import { findNodeSide } from './node-side.js';
import type { NodeTarget } from './node-target.js';
import type { MigrationPlan, Progress } from './plan.js';
import type { Project } from './project/discover.js';

function byPath(a: { path: string }, b: { path: string }): number {
  return a.path < b.path ? -1 : Number(a.path > b.path);
}

/** Plans for the project's JavaScript: what pages load as what it is, and the rest as a Node program. */
export async function planJavaScript(
  project: Project,
  target: NodeTarget,
  report: (progress: Progress) => void,
): Promise<MigrationPlan> {
  const sources = readSources(project, report);
  const node = findNodeSide(sources);
  const hasStrayScript = [...sources.modules.values()].some(
    ({ path, format }) => format !== 'module' && !node.used.has(path),
  );
  if (!hasStrayScript && !project.files.some((file) => /\.html?$/i.test(file)))
    return planCommonJs(project, target, report, sources);

  const { planBrowser } = await import('./browser/plan-browser.js');
  const { plan: forPages, claimed } = planBrowser(project, node);
  const rest = { ...project, files: project.files.filter((file) => !claimed.has(file)) };
  const forNode =
    claimed.size > 0 ? planCommonJs(rest, target, report) : planCommonJs(project, target, report, sources);
  const isPages = ({ path }: { path: string }): boolean =>
    forPages.files.some((file) => file.path === path) || forPages.changes.some((change) => change.path === path);
  return {
    ...forNode,
    changes: [...forPages.changes, ...forNode.changes.filter((change) => !isPages(change))].sort(byPath),
    files: [...forPages.files, ...forNode.files.filter((file) => !isPages(file))].sort(byPath),
    notes: [...forPages.notes, ...forNode.notes],
  };
}
