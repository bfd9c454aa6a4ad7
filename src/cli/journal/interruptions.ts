import fs from 'node:fs';

import { UserError } from '../../../codemods/plan/user-error.js';

import type { Journal } from './format.js';
import { overlaps } from './project-files.js';
import { findStagedFiles } from './replace-files.js';
import { inspectEntries, takeBackWrites } from './restore.js';
import { type JournalFile, listJournals, markJournal, readJournal } from './store.js';

export interface Interruption {
  blocksWriting: boolean;
  message: string;
}

/** The state of the project's files, compared with an unfinished journal. */
type ProjectState = 'half-written' | 'untouched' | 'written' | 'unrelated';

/** What the user should hear about earlier runs on this project that did not finish. */
export function findInterruptions(stateFolder: string, root: string): Interruption[] {
  return unfinishedJournals(stateFolder, root).flatMap((file): Interruption[] => {
    const journal = readJournal(file);
    const state = projectStateOf(journal);
    if (state === 'half-written') return [{ blocksWriting: true, message: halfWrittenMessage(file) }];
    if (state !== 'written') return [];
    // The next run would take the trial's failures for the project's own, and excuse them.
    if (journal.isTrial) {
      const message = `An earlier run was interrupted while it tried a migration of ${file.root}. Run \`esmith undo\` there first.`;
      return [{ blocksWriting: true, message }];
    }
    const message = `An earlier run was interrupted with ${file.root} migrated but perhaps not verified. \`esmith undo\` takes it back.`;
    return [{ blocksWriting: false, message }];
  });
}

/** Closes harmless unfinished journals, which the next writes might make look half-done. Needs the lock. */
export function settleInterruptions(stateFolder: string, root: string): void {
  for (const file of unfinishedJournals(stateFolder, root)) {
    const journal = readJournal(file);
    const state = projectStateOf(journal);
    if (state === 'half-written') throw new UserError(halfWrittenMessage(file));
    if (state === 'untouched') takeBackWrites(file, journal);
    else markJournal(file, 'finished');
  }
}

function unfinishedJournals(stateFolder: string, root: string): JournalFile[] {
  return listJournals(stateFolder).filter(
    (file) => file.state === 'unfinished' && overlaps(file.root, root) && fs.existsSync(file.root),
  );
}

/** Goes by content, never by a missing file alone, so that a new project at the same path is not blocked. */
function projectStateOf(journal: Journal): ProjectState {
  if (findStagedFiles(journal).length > 0) return 'half-written';
  const entries = inspectEntries(journal);
  if (entries.every(({ state }) => state === 'original')) return 'untouched';

  const states = new Set(entries.filter(({ found }) => found !== null).map(({ state }) => state));
  if (!states.has('migrated')) return 'unrelated';
  return states.has('original') ? 'half-written' : 'written';
}

function halfWrittenMessage({ root }: JournalFile): string {
  return `An earlier run was interrupted and left ${root} half-written. Run \`esmith undo\` there first.`;
}
