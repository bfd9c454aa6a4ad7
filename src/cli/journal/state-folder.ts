import os from 'node:os';
import path from 'node:path';

import { UserError } from '../../../codemods/plan/user-error.js';
import { describeError } from '../errors.js';
import type { Host } from '../host.js';

/** Journals hold source code, so only their owner may read them. */
export const PRIVATE_FOLDER = { recursive: true, mode: 0o700 } as const;
export const PRIVATE_FILE_MODE = 0o600;

export function findStateFolder(host: Host, platform: NodeJS.Platform = process.platform): string {
  const { ESMITH_STATE_DIR, XDG_STATE_HOME, LOCALAPPDATA } = host.env;
  if (ESMITH_STATE_DIR) return path.resolve(host.cwd(), ESMITH_STATE_DIR);
  // The XDG specification says to ignore a relative path.
  if (XDG_STATE_HOME && path.isAbsolute(XDG_STATE_HOME)) return path.join(XDG_STATE_HOME, 'esmith');
  if (platform === 'win32') return path.join(LOCALAPPDATA ?? path.join(os.homedir(), 'AppData', 'Local'), 'esmith');
  if (platform === 'darwin') return path.join(os.homedir(), 'Library', 'Application Support', 'esmith');
  return path.join(os.homedir(), '.local', 'state', 'esmith');
}

export function unwritableStateFolder(stateFolder: string, cause: unknown): UserError {
  return new UserError(
    `Cannot write to the state folder ${stateFolder}: ${describeError(cause)}. The project was not touched. ` +
      'Fix that, or choose another folder with ESMITH_STATE_DIR.',
    { cause },
  );
}
