import fs from 'node:fs';
import path from 'node:path';

import { UserError } from '../../../codemods/plan/user-error.js';
import { bestEffort, describeError, tolerating } from '../errors.js';
import { someOf } from '../wording.js';

import { createDurably, removeFile } from './durable.js';
import type { Journal, JournalEntry } from './format.js';
import { type Fingerprint, fingerprintOf, isUnobstructed, OBSTRUCTED, readFingerprint } from './project-files.js';
import { removeStagedFiles, replaceFiles } from './replace-files.js';
import { PRIVATE_FOLDER } from './state-folder.js';
import { type JournalFile, markJournal } from './store.js';

export interface InspectedEntry extends JournalEntry {
  found: Fingerprint;
  state: 'original' | 'migrated' | 'missing' | 'edited';
}

/** Compares the files with the journal to see how far a run got. A log of progress could be wrong after a kill. */
export function inspectEntries(journal: Journal): InspectedEntry[] {
  return journal.entries.map((entry) => {
    const found = readFingerprint(journal.root, entry.path);
    if (found === fingerprintOf(entry.before)) return { ...entry, found, state: 'original' };
    if (found === fingerprintOf(entry.after) || (entry.isPending && found !== OBSTRUCTED))
      return { ...entry, found, state: 'migrated' };
    return { ...entry, found, state: found === null ? 'missing' : 'edited' };
  });
}

/** Restores all or, if anything has been edited since, nothing. Gives the entries that it acted on. */
export function undoJournal(file: JournalFile, journal: Journal): InspectedEntry[] {
  const entries = inspectEntries(journal).filter(({ state }) => state !== 'original');
  const edited = entries.filter(({ state }) => state === 'edited').map((entry) => entry.path);
  if (edited.length > 0) {
    throw new UserError(
      `Nothing was undone, because that would overwrite changes made since to ${someOf(edited, Infinity)}. ` +
        'Revert those changes or move those files away, then run `esmith undo` again.',
    );
  }
  orAdviseUndo(() => {
    restore(file, journal, entries);
  });
  return entries;
}

/** After a write that failed. A file that someone else changed meanwhile was not written, and stays as it is. */
export function takeBackWrites(file: JournalFile, journal: Journal): void {
  restore(
    file,
    journal,
    inspectEntries(journal).filter(({ state }) => state === 'migrated'),
  );
}

/**
 * After a failed check, which may itself have edited files, as `eslint --fix` does. Those are first copied to a
 * folder in the state folder, whose path is the result.
 */
export function rollBack(stateFolder: string, file: JournalFile, journal: Journal): string | undefined {
  return orAdviseUndo(() => {
    const entries = inspectEntries(journal).filter(({ state }) => state !== 'original');
    const edited = entries.filter(({ state }) => state === 'edited');
    const rescueFolder = path.join(stateFolder, 'rescued', journal.id);
    for (const entry of edited) {
      if (entry.found === OBSTRUCTED) throw new UserError(`${entry.path} is no longer a plain file.`);
      const copy = path.join(rescueFolder, entry.path);
      fs.mkdirSync(path.dirname(copy), PRIVATE_FOLDER);
      createDurably(copy, fs.readFileSync(path.join(journal.root, entry.path)), 'private');
    }
    restore(file, journal, entries);
    return edited.length > 0 ? rescueFolder : undefined;
  });
}

/** Safe to kill and run again: the journal is marked first and removed last. */
function restore(file: JournalFile, journal: Journal, entries: InspectedEntry[]): void {
  const unfinished = markJournal(file, 'unfinished');
  removeStagedFiles(journal);
  try {
    replaceFiles(
      journal,
      entries.map(({ path, found, before }) => ({
        path,
        expected: found,
        content: before && { bytes: before.bytes, permissions: before },
      })),
    );
  } catch (error) {
    bestEffort(() => {
      removeStagedFiles(journal);
    });
    throw error;
  }

  for (const folder of journal.folders.toReversed()) {
    if (!isUnobstructed(journal.root, folder)) continue;
    // A folder that has gained other files stays.
    tolerating(['ENOENT', 'ENOTEMPTY', 'EEXIST', 'ENOTDIR'], () => {
      fs.rmdirSync(path.join(journal.root, folder));
    });
  }
  removeFile(unfinished.path);
}

function orAdviseUndo<Result>(action: () => Result): Result {
  try {
    return action();
  } catch (cause) {
    throw new UserError(
      `The project is not yet restored. ${describeError(cause)}. Fix that, then run \`esmith undo\`.`,
      { cause },
    );
  }
}
