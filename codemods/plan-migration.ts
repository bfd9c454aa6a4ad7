import { nodeTarget } from './node-target.js';
import type { MigrationOptions, MigrationPlan } from './plan.js';
import { planJavaScript } from './plan-javascript.js';
import { discoverProject, type Project } from './project/discover.js';
import { typeScriptByPackage } from './typescript/find-sources.js';

/** Runs every stage but the last: nothing is written, and none of the project's code is run. */
export async function planMigration(options: MigrationOptions): Promise<MigrationPlan> {
  const report = options.onProgress ?? ((): void => undefined);
  const target = nodeTarget(options.targetNode);
  report({ stage: 'discover', done: 0, total: 1 });
  const project = discoverProject(options);
  const javaScript = (each: Project): Promise<MigrationPlan> => planJavaScript(each, target, report);
  if (!project.converts('typescript') || typeScriptByPackage(project).size === 0) return await javaScript(project);
  // The compiler takes a third of a second to load, which a JavaScript project is spared.
  const { planTypeScript } = await import('./typescript/plan-typescript.js');
  return await planTypeScript(project, target, report, javaScript);
}
