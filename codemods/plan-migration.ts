import { planCommonJs } from './commonjs/plan-commonjs.js';
import { nodeTarget } from './node-target.js';
import type { MigrationOptions, MigrationPlan } from './plan.js';
import { discoverProject } from './project/discover.js';

/** Runs every stage but the last: nothing is written, and none of the project's code is run. */
export function planMigration(options: MigrationOptions): MigrationPlan {
  const report = options.onProgress ?? ((): void => undefined);
  const target = nodeTarget(options.targetNode);
  report({ stage: 'discover', done: 0, total: 1 });
  return planCommonJs(discoverProject(options), target, report);
}
