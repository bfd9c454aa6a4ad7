import fs from 'node:fs';
import path from 'node:path';

import { UserError } from '../../../codemods/plan/user-error.js';
import { describeError, errorCode } from '../errors.js';

import { createOpen, flushFolder, removeFile } from './durable.js';
import { type Journal, type Permissions, sha256 } from './format.js';
import { type Fingerprint, parentFolders, isUnobstructed, lstat, readFingerprint } from './project-files.js';

export interface Replacement {
  path: string;
  /** What must be there now. */
  expected: Fingerprint;
  /** `null` removes the file. */
  content: { bytes: Uint8Array; permissions?: Permissions } | null;
}

// macOS lets a process open 256.
const MOST_OPEN_FILES = 128;

function confirm({ root }: Journal, { path: file, expected }: Replacement): void {
  if (readFingerprint(root, file) !== expected) throw new UserError(`${file} changed while esmith was running.`);
}

/** Writes them all before it flushes any, which lets the file system commit them together. */
function stage(journal: Journal, replacements: Replacement[]): void {
  const open: { path: string; descriptor: number }[] = [];
  try {
    forEachFile(replacements, (replacement) => {
      confirm(journal, replacement);
      const { path: file, content } = replacement;
      if (!content) return;
      const staged = path.join(journal.root, stagedPath(journal, file));
      if (!fs.existsSync(path.dirname(staged))) fs.mkdirSync(path.dirname(staged), { recursive: true });
      open.push({ path: file, descriptor: createOpen(staged, content.bytes, content.permissions) });
    });
    forEachFile(open, ({ descriptor }) => {
      fs.fsyncSync(descriptor);
    });
  } finally {
    forEachFile(open, ({ descriptor }) => {
      fs.closeSync(descriptor);
    });
  }
}

/**
 * The one place that changes a project's files, forwards and back. New contents are staged beside their files and
 * only then renamed into place. So a full disk shows before any file has changed, no file is ever half-written, and
 * the other names of a hard-linked file keep their content.
 */
export function replaceFiles(journal: Journal, replacements: Replacement[], onStaged?: (count: number) => void): void {
  const absolute = (file: string): string => path.join(journal.root, file);

  for (let start = 0; start < replacements.length; start += MOST_OPEN_FILES) {
    onStaged?.(start);
    stage(journal, replacements.slice(start, start + MOST_OPEN_FILES));
  }

  // Removals come last, so that a renamed file is always there under one of its names.
  const writesFirst = replacements.toSorted((a, b) => Number(!a.content) - Number(!b.content));
  forEachFile(writesFirst, (replacement) => {
    confirm(journal, replacement);
    if (replacement.content) fs.renameSync(absolute(stagedPath(journal, replacement.path)), absolute(replacement.path));
    else fs.unlinkSync(absolute(replacement.path));
  });

  for (const folder of new Set(journal.entries.flatMap((entry) => ['.', ...parentFolders(entry.path)]))) {
    if (isUnobstructed(journal.root, folder)) flushFolder(absolute(folder));
  }
}

/** Staged files have names that follow from the journal, so that none is ever forgotten. */
export function findStagedFiles(journal: Journal): string[] {
  return journal.entries
    .map((entry) => stagedPath(journal, entry.path))
    .filter((staged) => isUnobstructed(journal.root, staged) && lstat(journal.root, staged) !== undefined);
}

export function removeStagedFiles(journal: Journal): void {
  for (const staged of findStagedFiles(journal)) removeFile(path.join(journal.root, staged));
}

/** Of a fixed length, since the file's own name may already be as long as a name can be. */
function stagedPath({ id }: Journal, file: string): string {
  return path.posix.join(path.posix.dirname(file), `.esmith-${id}-${sha256(Buffer.from(file)).slice(0, 16)}.tmp`);
}

function forEachFile<File extends { path: string }>(files: File[], action: (file: File) => void): void {
  for (const file of files) {
    try {
      action(file);
    } catch (cause) {
      if (errorCode(cause) === undefined) throw cause;
      throw new UserError(`Cannot write ${file.path}: ${describeError(cause)}.`, { cause });
    }
  }
}
