import fs from 'node:fs';
import path from 'node:path';

import type { Journal, JournalEntry } from './format.js';
import { OBSTRUCTED, readFingerprint } from './project-files.js';
import { type JournalFile, updateJournal } from './store.js';
import { readOriginal } from './write-plan.js';

/**
 * Makes what an install writes to the lock files part of a journal. Their originals are stored first, so that a kill
 * during the install loses nothing.
 */
export async function recordInstall<Result>(
  stateFolder: string,
  file: JournalFile,
  journal: Journal,
  lockFiles: string[],
  install: () => Promise<Result>,
): Promise<Result> {
  const { root, entries } = journal;
  const added = lockFiles.flatMap((name): JournalEntry[] => {
    const found = readFingerprint(root, name);
    if (found === OBSTRUCTED || entries.some((entry) => entry.path === name)) return [];
    const before = found === null ? null : readOriginal(root, name, fs.readFileSync(path.join(root, name)));
    return [{ path: name, before, after: before && { sha256: before.sha256 } }];
  });
  journal.entries = [...entries, ...added].map((entry) => ({ ...entry, isPending: lockFiles.includes(entry.path) }));
  updateJournal(stateFolder, file, journal);

  const result = await install();

  journal.entries = journal.entries.flatMap(({ isPending, ...entry }): JournalEntry[] => {
    const found = readFingerprint(root, entry.path);
    // Yarn lays out package.json again, and Corepack adds a field to it.
    const mayBeWritten = isPending === true || path.posix.basename(entry.path) === 'package.json';
    if (!mayBeWritten || found === OBSTRUCTED) return [entry];
    if (found === (entry.before?.sha256 ?? null)) return [];
    return [{ ...entry, after: found === null ? null : { sha256: found } }];
  });
  updateJournal(stateFolder, file, journal);
  return result;
}
