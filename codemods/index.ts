import { withTempCopy } from './named-exports/temp-copy.js';
import { composePlans } from './plan/compose-plans.js';
import { type NodeTarget, nodeTarget } from './plan/node-target.js';
import type { MigrationOptions, MigrationPlan, ReportProgress } from './plan/plan.js';
import { PlannedFiles } from './plan/planned-files.js';
import { planJavaScript } from './plan-javascript.js';
import { discoverProject, type Project } from './project/discover.js';
import { typeScriptByPackage } from './project/typescript-files.js';

async function planFormats(project: Project, target: NodeTarget, report: ReportProgress): Promise<MigrationPlan> {
  const javaScript = (each: Project): Promise<MigrationPlan> => planJavaScript(each, target, report);
  if (!project.converts('typescript') || typeScriptByPackage(project).size === 0) return await javaScript(project);
  // The compiler is slow to load, which a JavaScript project is spared.
  const { planTypeScript } = await import('./typescript/plan-typescript.js');
  return await planTypeScript(project, target, report, javaScript);
}

/** Runs every stage but the last: nothing in the project is written, and none of its code is run. */
export async function planMigration(options: MigrationOptions): Promise<MigrationPlan> {
  const report = options.onProgress ?? ((): void => undefined);
  const target = nodeTarget(options.targetNode);
  report({ stage: 'discover', done: 0, total: 1 });
  const project = discoverProject(options);
  if (!options.namedExports) return await planFormats(project, target, report);

  const { planNamedExports } = await import('./named-exports/plan-named-exports.js');
  if (options.from?.length === 0) return await planNamedExports(project, report);
  const migration = await planFormats(project, target, report);
  const files = new PlannedFiles(project.root).apply(migration.changes);
  const naming = await withTempCopy(project, files, (place) =>
    planNamedExports(
      project.relocate((file) => place(files.finalPathOf(file))),
      report,
    ),
  );
  return composePlans(migration, naming);
}
