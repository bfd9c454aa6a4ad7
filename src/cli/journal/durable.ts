import fs from 'node:fs';

import { tolerating } from '../errors.js';

import type { Permissions } from './format.js';
import { PRIVATE_FILE_MODE } from './state-folder.js';

export const PERMISSION_BITS = 0o7777;

/** Makes a file that does not exist yet, never through a link. Gives its descriptor, to be flushed and closed. */
export function createOpen(file: string, content: Uint8Array | string, permissions?: Permissions | 'private'): number {
  const descriptor = fs.openSync(file, 'wx', permissions ? PRIVATE_FILE_MODE : undefined);
  try {
    fs.writeFileSync(descriptor, content);
    if (typeof permissions === 'object') applyPermissions(descriptor, permissions);
    return descriptor;
  } catch (error) {
    fs.closeSync(descriptor);
    throw error;
  }
}

/** The same, and returns once the file is on the disk. */
export function createDurably(file: string, content: Uint8Array | string, permissions?: Permissions | 'private'): void {
  const descriptor = createOpen(file, content, permissions);
  try {
    fs.fsyncSync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

/** Changes only what differs, since some file systems refuse these calls altogether. */
function applyPermissions(descriptor: number, { mode, uid, gid }: Permissions): void {
  const stats = fs.fstatSync(descriptor);
  // Only root may give a file away, but any member of a group may hand it to that group.
  const tryChown = (owner: number, group: number): void => {
    tolerating(['EPERM', 'EINVAL', 'ENOTSUP'], () => {
      fs.fchownSync(descriptor, owner, group);
    });
  };
  if (stats.gid !== gid) tryChown(-1, gid);
  if (stats.uid !== uid) tryChown(uid, -1);
  // Last, because a change of owner clears the set-id bits.
  if ((stats.mode & PERMISSION_BITS) !== mode) fs.fchmodSync(descriptor, mode);
}

/** Makes the renames and removals in a folder outlast a power cut, where the platform can. */
export function flushFolder(folder: string): void {
  tolerating(['ENOENT', 'EISDIR', 'EPERM', 'EINVAL', 'ENOTSUP'], () => {
    const descriptor = fs.openSync(folder, 'r');
    try {
      fs.fsyncSync(descriptor);
    } finally {
      fs.closeSync(descriptor);
    }
  });
}

export function removeFile(file: string): void {
  tolerating(['ENOENT'], () => {
    fs.unlinkSync(file);
  });
}
