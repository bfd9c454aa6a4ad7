import fs from 'node:fs';
import path from 'node:path';

import { UserError } from '../../../codemods/plan/user-error.js';
import { bestEffort, describeError, tolerating } from '../errors.js';

import { createDurably, flushFolder, removeFile } from './durable.js';
import {
  decodeHeading,
  decodeJournal,
  encodeJournal,
  type Journal,
  JOURNAL_VERSION,
  type JournalHeading,
} from './format.js';
import { PRIVATE_FOLDER, unwritableStateFolder } from './state-folder.js';

/** The state is in the file's name, so that changing it is one atomic rename that needs no free space. */
export type JournalState = 'unfinished' | 'finished';

export interface JournalFile extends JournalHeading {
  path: string;
  /** Orders journals without trusting the clock. */
  sequence: number;
  state: JournalState;
}

const JOURNAL_NAME = /^(\d+)-[\da-f]+\.(unfinished|finished)\.jsonl$/;
/** Room for two paths of the greatest length that Linux allows, at any encoding. */
const HEADING_BYTES = 64 * 1024;

export const PARTIAL_SUFFIX = '.partial';

export function journalsFolder(stateFolder: string): string {
  return path.join(stateFolder, 'journals');
}

/** The full paths in a folder that need not exist yet. */
export function listFolder(folder: string): string[] {
  return (tolerating(['ENOENT', 'ENOTDIR', 'EACCES'], () => fs.readdirSync(folder)) ?? []).map((name) =>
    path.join(folder, name),
  );
}

/** The journals of all projects, newest first. */
export function listJournals(stateFolder: string): JournalFile[] {
  const buffer = Buffer.alloc(HEADING_BYTES);
  return listFolder(journalsFolder(stateFolder))
    .flatMap((file) => {
      const [, sequence, state] = JOURNAL_NAME.exec(path.basename(file)) ?? [];
      const heading = sequence === undefined ? undefined : readHeading(file, buffer);
      return heading ? [{ ...heading, path: file, sequence: Number(sequence), state: state as JournalState }] : [];
    })
    .sort((a, b) => b.sequence - a.sequence);
}

function readHeading(file: string, buffer: Buffer): JournalHeading | undefined {
  let descriptor: number | undefined;
  try {
    descriptor = fs.openSync(file, 'r');
    const start = buffer.subarray(0, fs.readSync(descriptor, buffer));
    return decodeHeading(start.toString('utf8', 0, start.indexOf('\n')));
  } catch {
    // Just renamed by a run on another project, or too damaged to say whose it is. Neither may stop this run.
    return undefined;
  } finally {
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }
}

export function readJournal(file: JournalFile): Journal {
  if (file.version > JOURNAL_VERSION) {
    throw new UserError(
      `The journal ${file.path} was written by a newer esmith. Run \`esmith undo\` with that release.`,
    );
  }
  try {
    return decodeJournal(fs.readFileSync(file.path, 'utf8'));
  } catch (cause) {
    throw new UserError(
      `Cannot read the journal ${file.path}: ${describeError(cause)}. Move it away to go on without it.`,
      { cause },
    );
  }
}

/** Stores a journal as unfinished. It appears whole or not at all. */
export function saveJournal(stateFolder: string, journal: Journal): JournalFile {
  const folder = journalsFolder(stateFolder);
  const sequence = (listJournals(stateFolder)[0]?.sequence ?? 0) + 1;
  const file = path.join(folder, `${String(sequence).padStart(6, '0')}-${journal.id}.unfinished.jsonl`);
  const partial = file + PARTIAL_SUFFIX;
  try {
    fs.mkdirSync(folder, PRIVATE_FOLDER);
    createDurably(partial, encodeJournal(journal), 'private');
    fs.renameSync(partial, file);
    flushFolder(folder);
    flushFolder(stateFolder);
  } catch (error) {
    bestEffort(() => {
      removeFile(partial);
      removeFile(file);
    });
    throw unwritableStateFolder(stateFolder, error);
  }
  return { version: JOURNAL_VERSION, root: journal.root, cwd: journal.cwd, path: file, sequence, state: 'unfinished' };
}

/** Stores a journal's new content. It is the old or the new at any moment. */
export function updateJournal(stateFolder: string, file: JournalFile, journal: Journal): void {
  const partial = file.path + PARTIAL_SUFFIX;
  try {
    removeFile(partial);
    createDurably(partial, encodeJournal(journal), 'private');
    fs.renameSync(partial, file.path);
    flushFolder(path.dirname(file.path));
  } catch (error) {
    throw unwritableStateFolder(stateFolder, error);
  }
}

export function markJournal(file: JournalFile, state: JournalState): JournalFile {
  if (file.state === state) return file;
  const renamed = file.path.replace(/\w+\.jsonl$/, `${state}.jsonl`);
  fs.renameSync(file.path, renamed);
  flushFolder(path.dirname(renamed));
  return { ...file, path: renamed, state };
}
