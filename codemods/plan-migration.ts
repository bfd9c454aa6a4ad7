import { nodeTarget } from './node-target.js';
import type { MigrationOptions, MigrationPlan } from './plan.js';
import { planJavaScript } from './plan-javascript.js';
import { discoverProject } from './project/discover.js';

/** Runs every stage but the last: nothing is written, and none of the project's code is run. */
export async function planMigration(options: MigrationOptions): Promise<MigrationPlan> {
  const report = options.onProgress ?? ((): void => undefined);
  const target = nodeTarget(options.targetNode);
  report({ stage: 'discover', done: 0, total: 1 });
  return await planJavaScript(discoverProject(options), target, report);
}
