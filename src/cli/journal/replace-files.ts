import fs from 'node:fs';
import path from 'node:path';

import { UserError } from '../../../codemods/plan/user-error.js';
import { describeError, errorCode } from '../errors.js';

import { createDurably, flushFolder, removeFile } from './durable.js';
import { type Journal, type Permissions, sha256 } from './format.js';
import { type Fingerprint, parentFolders, isUnobstructed, lstat, readFingerprint } from './project-files.js';

export interface Replacement {
  path: string;
  /** What must be there now. */
  expected: Fingerprint;
  /** `null` removes the file. */
  content: { bytes: Uint8Array; permissions?: Permissions } | null;
}

/**
 * The one place that changes a project's files, forwards and back. New contents are staged beside their files and
 * only then renamed into place. So a full disk shows before any file has changed, no file is ever half-written, and
 * the other names of a hard-linked file keep their content.
 */
export function replaceFiles(journal: Journal, replacements: Replacement[]): void {
  const absolute = (file: string): string => path.join(journal.root, file);
  const confirm = ({ path: file, expected }: Replacement): void => {
    if (readFingerprint(journal.root, file) !== expected)
      throw new UserError(`${file} changed while esmith was running.`);
  };

  forEachFile(replacements, (replacement) => {
    confirm(replacement);
    if (!replacement.content) return;
    const staged = absolute(stagedPath(journal, replacement.path));
    if (!fs.existsSync(path.dirname(staged))) fs.mkdirSync(path.dirname(staged), { recursive: true });
    createDurably(staged, replacement.content.bytes, replacement.content.permissions);
  });

  // Removals come last, so that a renamed file is always there under one of its names.
  const writesFirst = replacements.toSorted((a, b) => Number(!a.content) - Number(!b.content));
  forEachFile(writesFirst, (replacement) => {
    confirm(replacement);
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

function forEachFile(replacements: Replacement[], action: (replacement: Replacement) => void): void {
  for (const replacement of replacements) {
    try {
      action(replacement);
    } catch (cause) {
      if (errorCode(cause) === undefined) throw cause;
      throw new UserError(`Cannot write ${replacement.path}: ${describeError(cause)}.`, { cause });
    }
  }
}
