import fs from 'node:fs';

import type { MigrationPlan } from '../../../codemods/plan/plan.js';
import { UserError } from '../../../codemods/plan/user-error.js';
import { readGitState } from '../git.js';
import { EXIT_CHECK_FAILED, EXIT_SUCCESS, type Host, tell } from '../host.js';
import { findInterruptions, settleInterruptions } from '../journal/interruptions.js';
import { refuseIfLocked, withProjectLock } from '../journal/lock.js';
import { rollBack } from '../journal/restore.js';
import { findStateFolder } from '../journal/state-folder.js';
import { finishWriting, prepareWriting, writeProject } from '../journal/write-plan.js';
import { printReport, type ReportFormat } from '../report/print-report.js';
import type { RunStatus } from '../report/report.js';
import { runVerifyCommand } from '../verify.js';
import { someOf } from '../wording.js';

export interface PlanFlags {
  dryRun?: boolean;
  verify?: string;
  format: ReportFormat;
  force?: boolean;
}

/** All that follows planning, for any codemod: preview or write, verify, and report. Gives the exit status. */
export async function carryOutPlan(plan: MigrationPlan, flags: PlanFlags, host: Host): Promise<number> {
  const status = await previewOrWrite(plan, flags, host);
  const verifyFailed = status === 'verify-failed' || status === 'rolled-back';
  // A person needs the failed command's output last on the screen; a program needs its report either way.
  if (!verifyFailed || flags.format !== 'text') printReport(plan, status, flags.format, host);
  return verifyFailed ? EXIT_CHECK_FAILED : EXIT_SUCCESS;
}

async function previewOrWrite(plan: MigrationPlan, flags: PlanFlags, host: Host): Promise<RunStatus> {
  const stateFolder = findStateFolder(host);
  if (!flags.dryRun) refuseIfLocked(stateFolder, plan.root);
  // Before asking git, which would only call a half-written project dirty.
  for (const { blocksWriting, message } of findInterruptions(stateFolder, plan.root)) {
    if (blocksWriting && !flags.dryRun) throw new UserError(message);
    tell(host, message);
  }

  if (flags.dryRun || plan.changes.length === 0) {
    if (flags.verify !== undefined) tell(host, 'Nothing is written, so the --verify command does not run.');
    return flags.dryRun ? 'dry-run' : 'unchanged';
  }

  checkGit(plan.root, flags, host);
  return withProjectLock(stateFolder, plan.root, () => {
    settleInterruptions(stateFolder, plan.root);
    return writeAndVerify(plan, flags.verify, stateFolder, host);
  });
}

function checkGit(root: string, { force }: PlanFlags, host: Host): void {
  const state = readGitState(root, host.env);
  if (state.kind === 'absent') {
    tell(host, 'There is no git to fall back on here, so `esmith undo` is the only way back.');
  } else if (state.kind === 'dirty' && !force) {
    throw new UserError(`Git has uncommitted changes (${someOf(state.paths)}). Commit or stash them, or pass --force.`);
  } else if (state.kind === 'unknown' && !force) {
    throw new UserError(`\`git status\` failed: ${state.problem.replace(/\.$/, '')}. Fix that, or pass --force.`);
  }
}

async function writeAndVerify(
  plan: MigrationPlan,
  command: string | undefined,
  stateFolder: string,
  host: Host,
): Promise<RunStatus> {
  const verify = async (moment: string): Promise<string | undefined> => {
    if (command === undefined) return undefined;
    tell(host, `Running \`${command}\` ${moment} the migration.`);
    const failure = await runVerifyCommand(command, host);
    return failure && `\`${command}\` failed ${moment} the migration (${failure}).`;
  };

  const cwd = fs.realpathSync(host.cwd());
  // Check early that the files can be written, so that a read-only file is reported before the first test run.
  if (command !== undefined) prepareWriting(plan, cwd);
  const failureBefore = await verify('before');
  if (failureBefore) {
    tell(host, `${failureBefore} Nothing was written.`);
    return 'verify-failed';
  }

  const writing = prepareWriting(plan, cwd);
  const journalFile = writeProject(stateFolder, writing);
  const failureAfter = await verify('after');
  if (failureAfter) {
    tell(host, failureAfter);
    const rescueFolder = rollBack(stateFolder, journalFile, writing.journal);
    if (rescueFolder) tell(host, `Files that changed while it ran were copied to ${rescueFolder}.`);
    tell(host, 'The migration was rolled back.');
    return 'rolled-back';
  }

  finishWriting(stateFolder, journalFile);
  return 'written';
}
