import fs from 'node:fs';

import type { MigrationPlan } from '../../../codemods/plan/plan.js';
import { type Host, tell } from '../host.js';
import { prepareWriting } from '../journal/write-plan.js';
import type { RunResult, RunStatus } from '../report/report.js';
import { count, someOf } from '../wording.js';

import { bisect } from './bisect.js';
import { Checks } from './checks.js';
import { excerptOf } from './output.js';
import { changesDependencies, findPackageManager } from './package-manager.js';
import { Interrupted } from './run-command.js';
import { Trials } from './trials.js';
import type { Culprit, Failure, Replan, VerifyFlags } from './verification.js';

const NOT_INSTALLED =
  'It changes dependencies, and --verify installs nothing. Add --verify-scripts, which installs them before it checks.';

function showOutput(host: Host, { output }: Failure): void {
  if (output.trim() !== '') host.stderr.write(`${excerptOf(output)}\n`);
}

/** Verifies, writes and verifies again. It ends with a plan that has passed on the disk, or with none. Needs the lock. */
export async function writeAndVerify(
  plan: MigrationPlan,
  replan: Replan,
  flags: VerifyFlags,
  stateFolder: string,
  host: Host,
): Promise<RunResult> {
  const { root } = plan;
  const cwd = fs.realpathSync(host.cwd());
  // Check early that the files can be written, so that a read-only file is reported before the first test run.
  prepareWriting(plan, cwd);

  const manager = await findPackageManager(root);
  const checks = new Checks(root, manager, flags, host);
  const context = { root, stateFolder, checks, manager, flags, host };
  const trials = new Trials(context);
  const ending = (status: RunStatus, final = plan, culprits: Culprit[] = []): RunResult => ({
    plan: final,
    status,
    verification: { checks: checks.results, runs: checks.runs, culprits },
    isInstalled: trials.installs,
  });

  try {
    const failure = await checks.runBefore();
    if (failure) {
      showOutput(host, failure);
      tell(host, `${failure.label} failed before the migration (${failure.reason}). Nothing was written.`);
      return ending('verify-failed');
    }
  } catch (error) {
    if (!(error instanceof Interrupted)) throw error;
    tell(host, `${error.message} Nothing was written.`);
    return ending('verify-failed');
  }
  // A planned file that has changed meanwhile stops the run here, before it could be taken for a build's output.
  prepareWriting(plan, cwd);

  const rollBack = async (mayInstall: boolean, advice = ''): Promise<RunResult> => {
    await trials.abandon(mayInstall);
    tell(host, `The migration was rolled back. ${advice}`);
    return ending('rolled-back');
  };
  try {
    const failure = await trials.run(plan, true);
    if (!failure) {
      trials.finish();
      return ending('written');
    }
    if (!flags.bisect) showOutput(host, failure);
    tell(host, `${failure.label} failed after the migration (${failure.reason}).`);
    if (!trials.installs && changesDependencies(plan)) return await rollBack(true, NOT_INSTALLED);
    if (!flags.bisect)
      return await rollBack(true, 'Add --bisect to keep the files that cause this, and write the rest.');

    const found = await bisect(plan, failure, replan, trials, context);
    if ('failure' in found) {
      showOutput(host, found.failure);
      tell(host, found.advice);
      return await rollBack(true);
    }
    const kept = someOf(found.culprits.map(({ path }) => path));
    tell(host, `Found in ${count(checks.runs, 'run')}: verification passes with ${kept} kept.`);
    if (found.plan.changes.length > 0) {
      trials.finish();
      return ending('written', found.plan, found.culprits);
    }
    await trials.abandon(true);
    tell(host, 'That leaves nothing to convert, so nothing was written.');
    return ending('unchanged', found.plan, found.culprits);
  } catch (error) {
    if (!(error instanceof Interrupted)) {
      await trials.abandon(false);
      throw error;
    }
    tell(host, error.message);
    return await rollBack(false);
  }
}
