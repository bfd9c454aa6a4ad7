// `--test-runner vitest`. Jest is taken out of the project before anything is decided, so no file is kept for its sake.
// https://vitest.dev/guide/migration/jest

import path from 'node:path';

import { parseManifest } from '../../../src/core/packages/manifest.js';
import { isWithin } from '../../../src/core/project/paths.js';
import { jest } from '../../../src/tools/jest.js';
import type { MigrationPlan } from '../../plan/plan.js';
import { reasonAt } from '../../plan/reasons.js';
import { planWithRetries } from '../../plan/retry.js';
import type { Project } from '../../project/discover.js';
import type { RewriteContext } from '../../rewrite/context.js';
import type { ToolMigration } from '../index.js';

import { rewriteCallbacks } from './callbacks.js';
import { updateChecks } from './checks.js';
import { rewriteCommands } from './commands.js';
import { checkSyntax } from './compilers.js';
import { constrainTests } from './constraints.js';
import { replaceDependencies } from './dependencies.js';
import { hoistFactoryVariables } from './hoisted-variables.js';
import { dropJestGlobals } from './jest-globals.js';
import { checkMocks } from './mock-checks.js';
import { rewriteMockFactories } from './mock-factories.js';
import { rewriteMockFunctions } from './mock-functions.js';
import { awaitModules, rewriteRegistryCalls } from './module-registry.js';
import { chooseVersions, type Move, packagesOnJest, readMove } from './move.js';
import { rewriteNames } from './names.js';
import { dropIdleMocks } from './native-mode.js';
import { inPackage, Obstacle } from './obstacle.js';
import { allowPackageSpies } from './package-spies.js';
import { PlannedModules } from './planned-modules.js';
import { listOf, objectOf } from './read-settings.js';
import { rewriteRetries } from './retries.js';
import { checkSandbox } from './sandbox.js';
import { rewriteSnapshots } from './snapshots.js';
import { editTest, type MoveContext } from './test-editor.js';
import { rewriteTimers } from './timers.js';
import { configPathOf, writeConfigs } from './write-configs.js';

/** Each sees the result of the last. */
const PASSES = [
  dropIdleMocks,
  rewriteMockFunctions,
  rewriteMockFactories,
  awaitModules,
  rewriteRegistryCalls,
  hoistFactoryVariables,
  allowPackageSpies,
  rewriteCallbacks,
  rewriteTimers,
];
const MAY_USE_JEST =
  /\bjest\b|\bJEST_WORKER_ID\b|\b(?:[fx]?(?:it|test|describe)|expect|(?:before|after)(?:Each|All))[.(]/;

function rewriteTest(context: MoveContext, file: string): void {
  const imported: string[] = [];
  editTest(context, file, (edits) => imported.push(...dropJestGlobals(edits)));
  for (const pass of PASSES) editTest(context, file, pass);
  editTest(context, file, (edits) => imported.push(...rewriteRetries(edits)));
  editTest(context, file, (edits) => {
    rewriteNames(edits, imported);
  });
}

/** The files that must not change, with their text. */
function fixedTexts({ analysis: { project }, files, loaded }: MoveContext): (readonly [string, string | undefined])[] {
  return loaded
    .filter((file) => project.isExcluded(file) || project.failsVerification(file))
    .map((file) => [file, files.text(file)]);
}

function finishMove(given: RewriteContext, move: Move): void {
  const { analysis, files } = given;
  const modules = new PlannedModules(given);
  const loaded = modules.loadedFrom([
    ...move.tests,
    ...move.setUpFiles,
    ...move.manualMocks,
    ...move.globalFiles,
    ...move.helpers,
  ]);
  const context: MoveContext = { ...given, move, modules, loaded };
  const { engines } = parseManifest(files.text(path.join(move.owner.folder, 'package.json')) ?? '') ?? {};
  const versions = chooseVersions(analysis.project, move, analysis.target, listOf(objectOf(engines).node).join());
  checkSyntax(context, versions);
  checkMocks(context);
  checkSandbox(context);
  for (const test of move.tests) rewriteSnapshots(context, test);
  const fixed = fixedTexts(context);
  for (const file of loaded) if (MAY_USE_JEST.test(modules.syntaxOf(file).text)) rewriteTest(context, file);
  const [changed] = fixed.find(([file, text]) => files.text(file) !== text) ?? [];
  if (changed !== undefined) throw new Obstacle(changed, 'This file would have to change, and is to stay as it is.');
  writeConfigs(context, versions);
  replaceDependencies(context, versions);
  updateChecks(context);
}

function migrationFor(moves: Move[], obstacles: readonly Obstacle[]): ToolMigration {
  const inEach = (step: (move: Move) => void): void => {
    for (const move of moves)
      inPackage(move.owner, () => {
        step(move);
      });
  };
  return {
    assignRuntimes(context) {
      for (const move of moves) constrainTests(context, move);
    },
    rewrite(context) {
      inEach((move) => {
        rewriteCommands(context, move, (file) => {
          const config = move.configs.find((each) => each.file === file);
          return config && configPathOf(context, config);
        });
      });
    },
    finish(context) {
      inEach((move) => {
        finishMove(context, move);
      });
      context.notes.push(...obstacles.map(({ note }) => note));
      if (moves.length + obstacles.length > 0) return;
      const reason = reasonAt(
        'no-jest',
        undefined,
        'No package uses Jest, so --test-runner vitest has nothing to move.',
      );
      context.notes.push({ ...reason, file: path.join(context.analysis.project.root, 'package.json') });
    },
  };
}

/** `plan` makes the rest of the migration. A package whose move meets an obstacle is planned again, with Jest. */
export async function planWithVitest(
  project: Project,
  plan: (project: Project, move: ToolMigration) => Promise<MigrationPlan>,
): Promise<MigrationPlan> {
  const owners = packagesOnJest(project);
  return await planWithRetries<Obstacle, MigrationPlan>(async (obstacles) => {
    try {
      const moves = owners
        .filter((owner) => !obstacles.some((each) => each.owner === owner))
        .map((owner) => inPackage(owner, () => readMove(project, owner)));
      const obsolete = new Set(moves.flatMap((move) => move.obsolete));
      const withoutJest: Project = {
        ...project,
        files: project.files.filter((file) => !obsolete.has(file)),
        isLeaving: (tool, { folder }) => tool === jest && moves.some(({ owner }) => isWithin(owner.folder, folder)),
      };
      return await plan(withoutJest, migrationFor(moves, obstacles));
    } catch (error) {
      if (error instanceof Obstacle && error.owner) return [error];
      throw error;
    }
  });
}
