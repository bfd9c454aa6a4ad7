import fs from 'node:fs';

import type { MigrationPlan } from '../../../codemods/plan/plan.js';
import { UserError } from '../../../codemods/plan/user-error.js';
import { readGitState } from '../git.js';
import { EXIT_CHECK_FAILED, EXIT_SUCCESS, type Host, tell } from '../host.js';
import { findInterruptions, settleInterruptions } from '../journal/interruptions.js';
import { refuseIfLocked, withProjectLock } from '../journal/lock.js';
import { findStateFolder } from '../journal/state-folder.js';
import { finishWriting, prepareWriting, writeProject } from '../journal/write-plan.js';
import { withProgress } from '../progress.js';
import { printReport, type ReportFormat } from '../report/print-report.js';
import type { RunResult } from '../report/report.js';
import type { Replan, VerifyFlags } from '../verify/verification.js';
import { someOf } from '../wording.js';

export interface PlanFlags extends VerifyFlags {
  dryRun?: boolean;
  format: ReportFormat;
  force?: boolean;
}

const SUGGESTION_BEFORE_WRITING = 'Add --verify-scripts to run the build, lint and test scripts before and after.\n';
const SUGGESTION_AFTER_WRITING =
  'Nothing was run. To have the build, lint and test scripts check it, undo and add --verify-scripts.\n';

function verifies({ verify, verifyScripts }: PlanFlags): boolean {
  return verify !== undefined || verifyScripts === true;
}

/** All that follows planning, for any codemod: preview or write, verify, and report. Gives the exit status. */
export async function carryOutPlan(plan: MigrationPlan, replan: Replan, flags: PlanFlags, host: Host): Promise<number> {
  const result = await previewOrWrite(plan, replan, flags, host);
  const { status } = result;
  const verifyFailed = status === 'verify-failed' || status === 'rolled-back';
  // A person needs the failed command's output last on the screen; a program needs its report either way.
  if (!verifyFailed || flags.format !== 'text') await printReport(result, flags.format, host);
  if (flags.format === 'text' && !verifies(flags) && plan.changes.length > 0)
    host.stdout.write(`\n${status === 'written' ? SUGGESTION_AFTER_WRITING : SUGGESTION_BEFORE_WRITING}`);
  return verifyFailed ? EXIT_CHECK_FAILED : EXIT_SUCCESS;
}

async function previewOrWrite(plan: MigrationPlan, replan: Replan, flags: PlanFlags, host: Host): Promise<RunResult> {
  const stateFolder = findStateFolder(host);
  if (!flags.dryRun) refuseIfLocked(stateFolder, plan.root);
  // Before asking git, which would only call a half-written project dirty.
  for (const { blocksWriting, message } of findInterruptions(stateFolder, plan.root)) {
    if (blocksWriting && !flags.dryRun) throw new UserError(message);
    tell(host, message);
  }

  if (flags.dryRun || plan.changes.length === 0) {
    if (flags.verify !== undefined) tell(host, 'Nothing is written, so the --verify command does not run.');
    if (flags.verifyScripts) tell(host, 'Nothing is written, so no script runs.');
    return { plan, status: flags.dryRun ? 'dry-run' : 'unchanged' };
  }

  checkGit(plan.root, flags, host);
  return withProjectLock(stateFolder, plan.root, async (): Promise<RunResult> => {
    settleInterruptions(stateFolder, plan.root);
    if (verifies(flags)) {
      const { writeAndVerify } = await import('../verify/write-and-verify.js');
      return writeAndVerify(plan, replan, flags, stateFolder, host);
    }
    await withProgress(host, (onProgress) => {
      onProgress?.({ stage: 'write', done: 0, total: 1 });
      const writing = prepareWriting(plan, fs.realpathSync(host.cwd()));
      const total = writing.replacements.length;
      finishWriting(
        stateFolder,
        writeProject(stateFolder, writing, (done) => onProgress?.({ stage: 'write', done, total })),
      );
    });
    return { plan, status: 'written' };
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
