import { planCommonJs } from './commonjs/plan-commonjs.js';
import type { NodeTarget } from './node-target.js';
import type { MigrationPlan, Progress } from './plan.js';
import type { Project } from './project/discover.js';

/** Plans for the project's JavaScript, whatever its format. */
export function planJavaScript(
  project: Project,
  target: NodeTarget,
  report: (progress: Progress) => void,
): Promise<MigrationPlan> {
  return Promise.resolve(planCommonJs(project, target, report));
}
