// The API for scripts: `eslint-plugin-esmith/codemods`.

import fs from 'node:fs';

import { planMigration as plan } from '../codemods/index.js';
import type { MigrationOptions, MigrationPlan } from '../codemods/plan/plan.js';
import { UserError } from '../codemods/plan/user-error.js';

import { findInterruptions, settleInterruptions } from './cli/journal/interruptions.js';
import { withProjectLock } from './cli/journal/lock.js';
import { findStateFolder } from './cli/journal/state-folder.js';
import { finishWriting, prepareWriting, writeProject } from './cli/journal/write-plan.js';

export type {
  ConsumerNotice,
  DefaultExportResult,
  FileChange,
  FileResult,
  Finding,
  MigrationPlan,
  Outcome,
  Progress,
  SourceFormat,
} from '../codemods/plan/plan.js';
export type { ReasonCode } from '../codemods/plan/reasons.js';
export { UserError };

export type PlanOptions = Partial<MigrationOptions>;

/** Works out what `esmith migrate` would do. Nothing is written, and none of the project's code is run. */
export function planMigration({
  cwd = process.cwd(),
  paths = ['.'],
  ...options
}: PlanOptions = {}): Promise<MigrationPlan> {
  return plan({ ...options, cwd, paths });
}

/** The same for `esmith named-exports`. */
export function planNamedExports(
  options: Pick<PlanOptions, 'cwd' | 'paths' | 'exclude' | 'onProgress'> = {},
): Promise<MigrationPlan> {
  return planMigration({ ...options, from: [], namedExports: true });
}

/** Writes all of a plan or none of it, through the journal that `esmith undo` reads. Git is not asked. */
export async function applyPlan(migration: MigrationPlan): Promise<void> {
  if (migration.changes.length === 0) return;
  const stateFolder = findStateFolder(process);
  const unfinished = findInterruptions(stateFolder, migration.root).find(({ blocksWriting }) => blocksWriting);
  if (unfinished) throw new UserError(unfinished.message);
  await withProjectLock(stateFolder, migration.root, () => {
    settleInterruptions(stateFolder, migration.root);
    finishWriting(stateFolder, writeProject(stateFolder, prepareWriting(migration, fs.realpathSync(migration.root))));
  });
}
