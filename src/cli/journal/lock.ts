// Each run first writes a claim and then looks for others, so of two concurrent runs at least one sees the other and
// stops. Lock libraries detect a live process by a heartbeat, which synchronous work would miss and which makes `undo`
// wait after a kill. A claim names its process instead.

import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';

import { UserError } from '../../../codemods/plan/user-error.js';
import { bestEffort, errorCode, tolerating } from '../errors.js';

import { removeFile } from './durable.js';
import { overlaps } from './project-files.js';
import { PRIVATE_FOLDER, unwritableStateFolder } from './state-folder.js';
import { listFolder } from './store.js';

/** `<pid>-<start time>-<random>.lock`, holding the project's root and a line break. */
const CLAIM_NAME = /^([1-9]\d*)-(\d+)-.+\.lock$/;
const UNKNOWN_START = '0';

export async function withProjectLock<Result>(
  stateFolder: string,
  root: string,
  work: () => Result | Promise<Result>,
): Promise<Result> {
  const name = `${process.pid}-${startTimeOf(process.pid) ?? UNKNOWN_START}-${randomUUID()}.lock`;
  const claim = path.join(locksFolder(stateFolder), name);
  try {
    try {
      fs.mkdirSync(locksFolder(stateFolder), PRIVATE_FOLDER);
      fs.writeFileSync(claim, `${root}\n`);
    } catch (error) {
      throw unwritableStateFolder(stateFolder, error);
    }
    refuseIfLocked(stateFolder, root, claim);
    return await work();
  } finally {
    discard(claim);
  }
}

/** Throws if a live process has claimed this project, one around it or one inside it. */
export function refuseIfLocked(stateFolder: string, root: string, ownClaim?: string): void {
  for (const claim of listFolder(locksFolder(stateFolder))) {
    const [, pid, startTime] = CLAIM_NAME.exec(path.basename(claim)) ?? [];
    if (pid === undefined || claim === ownClaim) continue;
    if (startTimeOf(Number(pid)) !== startTime) {
      discard(claim);
      continue;
    }

    // A run whose claim is not fully written has not looked for others yet, and will see ours.
    const content = tolerating(['ENOENT'], () => fs.readFileSync(claim, 'utf8'));
    if (content?.endsWith('\n') && overlaps(content.slice(0, -1), root)) {
      throw new UserError(
        `Another esmith (process ${pid}) is working on this project. Wait for it; if there is none, delete ${claim}.`,
      );
    }
  }
}

function locksFolder(stateFolder: string): string {
  return path.join(stateFolder, 'locks');
}

function discard(claim: string): void {
  bestEffort(() => {
    removeFile(claim);
  });
}

/** `undefined` for a dead process. Containers soon reuse ids, so on Linux the start time tells processes apart. */
function startTimeOf(pid: number): string | undefined {
  const stat = tolerating(['ENOENT', 'ESRCH', 'EACCES', 'EPERM'], () => fs.readFileSync(`/proc/${pid}/stat`, 'utf8'));
  if (stat !== undefined) {
    // Fields 3 and 22 of proc(5). Field 2 is a name in parentheses, which may itself hold spaces.
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    const isZombie = fields[0] === 'Z';
    return isZombie ? undefined : fields[19];
  }
  try {
    process.kill(pid, 0);
    return UNKNOWN_START;
  } catch (error) {
    return errorCode(error) === 'EPERM' ? UNKNOWN_START : undefined;
  }
}
