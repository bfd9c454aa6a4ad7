import fs from 'node:fs';
import path from 'node:path';

import { sha256 } from './format.js';

/** Stands for a link or a folder where a file should be, or a link or a file where one of its folders should be. */
export const OBSTRUCTED = 'obstructed';

/** The SHA-256 of a file, `null` for no file, or `OBSTRUCTED`. */
export type Fingerprint = string | null;

export function fingerprintOf(file: { sha256: string } | null): Fingerprint {
  return file?.sha256 ?? null;
}

/** Follows no link below the root, so whatever passes this test is really inside the project. */
export function readFingerprint(root: string, file: string): Fingerprint {
  if (!isUnobstructed(root, file)) return OBSTRUCTED;
  const stats = lstat(root, file);
  if (!stats) return null;
  return stats.isFile() ? sha256(fs.readFileSync(path.join(root, file))) : OBSTRUCTED;
}

/** Whether each folder above `file` is a real folder, or is missing. */
export function isUnobstructed(root: string, file: string): boolean {
  return parentFolders(file).every((folder) => lstat(root, folder)?.isDirectory() ?? true);
}

/** `a/b/c.js` gives `a` and `a/b`. */
export function parentFolders(file: string): string[] {
  const parts = file.split('/');
  return parts.slice(1).map((_part, index) => parts.slice(0, index + 1).join('/'));
}

export function lstat(root: string, file: string): fs.Stats | undefined {
  return fs.lstatSync(path.join(root, file), { throwIfNoEntry: false });
}

export function isInside(folder: string, other: string): boolean {
  const relative = path.relative(folder, other);
  return relative.split(path.sep, 1)[0] !== '..' && !path.isAbsolute(relative);
}

export function overlaps(first: string, second: string): boolean {
  return isInside(first, second) || isInside(second, first);
}
