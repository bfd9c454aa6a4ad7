import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';

import type { FileChange, MigrationPlan } from '../../../codemods/plan/plan.js';
import { UserError } from '../../../codemods/plan/user-error.js';
import { bestEffort, describeError, errorCode } from '../errors.js';

import { PERMISSION_BITS } from './durable.js';
import { asProjectPath, type Journal, type JournalEntry, type OriginalFile, sha256 } from './format.js';
import { fingerprintOf, parentFolders, lstat, OBSTRUCTED, readFingerprint } from './project-files.js';
import { pruneJournals } from './prune.js';
import { replaceFiles, type Replacement } from './replace-files.js';
import { takeBackWrites } from './restore.js';
import { type JournalFile, markJournal, saveJournal } from './store.js';

export interface Writing {
  journal: Journal;
  replacements: Replacement[];
}

interface Step {
  path: string;
  before: OriginalFile | null;
  content: Replacement['content'];
}

/** Checks that the plan can be written, and works out its journal. Writes nothing. */
export function prepareWriting({ root, changes }: MigrationPlan, cwd: string): Writing {
  const steps = changes.flatMap((change) => {
    try {
      return stepsOf(root, change);
    } catch (cause) {
      if (errorCode(cause) === undefined) throw cause;
      throw new UserError(`Cannot write ${change.path}: ${describeError(cause)}. Nothing was written.`, { cause });
    }
  });
  const paths = new Set(steps.map((step) => step.path));
  if (paths.size < steps.length) throw new Error('The plan changes one file twice.');

  const folders = [...new Set([...paths].flatMap(parentFolders))].filter((folder) => !lstat(root, folder));
  const entries = steps.map(({ path, before, content }): JournalEntry => ({
    path,
    before,
    after: content && { sha256: sha256(content.bytes) },
  }));
  return {
    journal: { id: randomBytes(6).toString('hex'), root, cwd, folders, entries },
    replacements: steps.map(({ path, before, content }) => ({ path, expected: fingerprintOf(before), content })),
  };
}

/** Writes all of it or none. The journal stays unfinished until `finishWriting`. */
export function writeProject(
  stateFolder: string,
  { journal, replacements }: Writing,
  onStaged?: (count: number) => void,
): JournalFile {
  const file = saveJournal(stateFolder, journal);
  try {
    replaceFiles(journal, replacements, onStaged);
    return file;
  } catch (cause) {
    let outcome = 'Nothing was migrated.';
    try {
      takeBackWrites(file, journal);
    } catch {
      outcome = 'The project may be half-written: fix that, then run `esmith undo`.';
    }
    throw new UserError(`${describeError(cause)}. ${outcome}`, { cause });
  }
}

export function finishWriting(stateFolder: string, file: JournalFile): void {
  // The project is whole by now. An unfinished journal of a whole project blocks nothing, and can still be undone.
  bestEffort(() => {
    markJournal(file, 'finished');
    pruneJournals(stateFolder);
  });
}

function stepsOf(root: string, change: FileChange): Step[] {
  if (change.kind === 'create') {
    confirmPlanned(root, change.path, null);
    return [{ path: change.path, before: null, content: { bytes: change.after } }];
  }

  const before = readOriginal(root, change.path, change.before);
  if (change.kind === 'delete') return [{ path: change.path, before, content: null }];

  const content = { bytes: change.after, permissions: before };
  if (change.kind === 'edit') return [{ path: change.path, before, content }];

  confirmPlanned(root, change.newPath, null);
  return [
    { path: change.newPath, before: null, content },
    { path: change.path, before, content: null },
  ];
}

export function readOriginal(root: string, file: string, bytes: Uint8Array): OriginalFile {
  const checksum = sha256(bytes);
  confirmPlanned(root, file, checksum);
  // A rename would replace a read-only file without complaint, against its owner's wish.
  fs.accessSync(path.join(root, file), fs.constants.W_OK);
  const { mode, uid, gid } = fs.lstatSync(path.join(root, file));
  return { mode: mode & PERMISSION_BITS, uid, gid, sha256: checksum, bytes };
}

function confirmPlanned(root: string, file: string, expected: string | null): void {
  const found = readFingerprint(root, asProjectPath(file));
  if (found === expected) return;
  if (found === OBSTRUCTED) {
    throw new UserError(
      `${file} is not a plain file, or is reached through a link. Nothing was written. Leave it out with --exclude.`,
    );
  }
  const problem = expected === null ? 'is in the way of a new file' : 'changed while esmith was running';
  throw new UserError(`${file} ${problem}. Nothing was written.`);
}
