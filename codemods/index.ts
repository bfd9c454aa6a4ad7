// The phases, in order: discover, read, analyze, decide, rewrite, check. Writing is left to the caller.

import { preferRawTransfer } from '../src/core/syntax/parse.js';

import { analyze } from './analyze/analyze.js';
import type { Constraint } from './analyze/constraints.js';
import { buildGraph, type ProjectGraph } from './analyze/graph.js';
import { findNodeSide } from './browser/node-side.js';
import { checkLinks } from './check/links.js';
import { describePlan } from './check/report.js';
import { decide } from './decide/decide.js';
import { composePlans, joinPlans } from './plan/compose-plans.js';
import { type NodeTarget, nodeTarget } from './plan/node-target.js';
import { type MigrationOptions, type MigrationPlan, type ReportProgress, TEST_RUNNERS } from './plan/plan.js';
import { PlannedFiles } from './plan/planned-files.js';
import { VERIFICATION_FAILED } from './plan/reasons.js';
import { planWithRetries } from './plan/retry.js';
import { UserError } from './plan/user-error.js';
import { readAliases } from './project/aliases.js';
import { discoverProject, type Project } from './project/discover.js';
import { typeScriptByPackage } from './project/typescript-files.js';
import { rewriteContext } from './rewrite/context.js';
import { rewrite } from './rewrite/rewrite.js';
import { TOOL_MIGRATIONS, type ToolMigration } from './tools/index.js';
import { formatPlan } from './tools/linters/prettier/format-plan.js';
import { configsCheckingScripts } from './tools/linters/tsc.js';
import type { TypeScriptMigration } from './typescript/migration.js';

interface Run {
  target: NodeTarget;
  report: ReportProgress;
  tools: ToolMigration[];
  typeScript: TypeScriptMigration | undefined;
}

/** One attempt at a Node program, JavaScript and TypeScript together. Gives the plan, or the constraints that it lacked. */
function planModules(
  run: Run,
  graph: ProjectGraph,
  base: PlannedFiles,
  given: readonly Constraint[],
): MigrationPlan | Constraint[] {
  const { target, report, typeScript } = run;
  const tools: ToolMigration[] = [...run.tools, ...(typeScript ? [typeScript] : [])];
  report({ stage: 'decide', done: 0, total: graph.modules.size });
  const analysis = analyze(graph, target, tools, given);
  const compiler = typeScript?.rulesFor(analysis);
  const decisions = decide(analysis, compiler, undefined, report);
  if (decisions.paths.keptPackages.length > 0) return decisions.paths.keptPackages;
  const context = rewriteContext(analysis, decisions, base.clone(), compiler);
  rewrite(context, tools, report);
  if (context.failures.length > 0) return context.failures;
  const failures = checkLinks(context, report);
  if (failures.length === 0) failures.push(...(typeScript?.check(context, report) ?? []));
  if (failures.length > 0) return failures;
  for (const tool of tools) tool.finish?.(context);
  return describePlan(context);
}

/** Reads the project, and sets apart what pages load, which has a planner of its own. */
async function read(
  project: Project,
  { report, typeScript }: Run,
): Promise<{ graph: ProjectGraph; files: PlannedFiles; forPages?: MigrationPlan }> {
  const { files, compiler } = typeScript?.read() ?? { files: new PlannedFiles(project.root), compiler: undefined };
  const context = { project, files, compiler, aliases: readAliases(project) };
  const graph = buildGraph(context, report);
  const node = findNodeSide(graph);
  const hasStrayScript = graph.scripts.some(({ path, format }) => format !== 'module' && !node.used.has(path));
  if (!hasStrayScript && !project.files.some((file) => /\.html?$/i.test(file))) return { graph, files };
  const { planBrowser } = await import('./browser/plan-browser.js');
  const without = (isTaken: (file: string) => boolean): Project => ({
    ...project,
    files: project.files.filter((file) => !isTaken(file)),
  });
  const edited = new Set(files.changes().map(({ path }) => path));
  const { plan, claimed } = await planBrowser(
    without((file) => edited.has(project.nameOf(file)) || graph.isBuilt(file)),
    node,
    report,
  );
  const rest =
    claimed.size > 0
      ? buildGraph({ ...context, project: without((file) => claimed.has(file)) }, report, graph.modules)
      : graph;
  return { graph: rest, files, forPages: plan };
}

async function planFormats(project: Project, given: Omit<Run, 'typeScript'>): Promise<MigrationPlan> {
  // The compiler is slow to load, which a JavaScript project is spared.
  const hasTypeScript = project.converts('typescript') && typeScriptByPackage(project).size > 0;
  const typeScript = hasTypeScript
    ? new (await import('./typescript/migration.js')).TypeScriptMigration(project)
    : undefined;
  const run = { ...given, typeScript };
  let state = await read(project, run);
  return await planWithRetries<Constraint, MigrationPlan>(async (failures) => {
    if (typeScript?.restoreKeptScripts(failures)) state = await read(project, run);
    const { graph, files, forPages } = state;
    const kept = [...graph.modules.values()]
      .filter(({ path }) => project.failsVerification(path))
      .map((on): Constraint => ({ kind: 'keep-as-is', on, reason: VERIFICATION_FAILED }));
    const result = planModules(run, graph, files, [...kept, ...failures]);
    return forPages && !Array.isArray(result) ? joinPlans(forPages, result) : result;
  });
}

async function planChanges(
  project: Project,
  options: MigrationOptions,
  run: Omit<Run, 'typeScript'>,
): Promise<MigrationPlan> {
  const { report } = run;
  if (!options.namedExports) return await planFormats(project, run);

  const { planNamedExports } = await import('./named-exports/plan-named-exports.js');
  if (options.from?.length === 0) return await planNamedExports(project, report);
  const migration = await planFormats(project, run);
  const files = new PlannedFiles(project.root).apply(migration.changes);
  const { withTempCopy } = await import('./named-exports/temp-copy.js');
  const naming = await withTempCopy(project, files, (place) =>
    planNamedExports(
      project.relocate((file) => place(files.finalPathOf(file))),
      report,
    ),
  );
  return composePlans(migration, naming);
}

/** Runs every phase but the last: nothing in the project is written, and none of its code is run. */
export async function planMigration(options: MigrationOptions): Promise<MigrationPlan> {
  const report = options.onProgress ?? ((): void => undefined);
  const target = nodeTarget(options.targetNode);
  const { testRunner } = options;
  if (testRunner !== undefined && !TEST_RUNNERS.includes(testRunner))
    throw new UserError(`--test-runner takes ${TEST_RUNNERS.join(' or ')}, not "${testRunner}".`);
  report({ stage: 'discover', done: 0, total: 1 });
  preferRawTransfer();
  const project = discoverProject(options);
  const planWith = (each: Project, ...first: ToolMigration[]): Promise<MigrationPlan> =>
    planChanges(each, options, { target, report, tools: [...first, ...TOOL_MIGRATIONS] });
  const changes = testRunner
    ? await (await import('./tools/jest-to-vitest/index.js')).planWithVitest(project, planWith)
    : await planWith(project);
  const plan = await formatPlan(project, changes, report);
  // This comes after the layout, since a comment excuses an error by its line.
  const configs = plan.changes.length > 0 ? configsCheckingScripts(project) : [];
  if (configs.length === 0) return plan;
  return (await import('./typescript/checked-javascript.js')).excuseNewTypeErrors(project, plan, configs);
}
