import fs from 'node:fs';

import { removeFile } from './durable.js';
import { journalsFolder, listFolder, listJournals, PARTIAL_SUFFIX } from './store.js';

const JOURNALS_PER_PROJECT = 50;
const DAY = 24 * 60 * 60 * 1000;
const JOURNAL_LIFETIME = 90 * DAY;
/** Projects that no longer exist share one allowance, or each temporary checkout would leave a journal behind. */
const VANISHED = '';

export function pruneJournals(stateFolder: string): void {
  const seen = new Map<string, number>();
  for (const file of listJournals(stateFolder)) {
    const project = fs.existsSync(file.root) ? file.root : VANISHED;
    // It may be the only copy of a half-written project's files.
    if (file.state === 'unfinished' && project !== VANISHED) continue;

    const rank = (seen.get(project) ?? 0) + 1;
    seen.set(project, rank);
    if (rank > JOURNALS_PER_PROJECT || isOlderThan(JOURNAL_LIFETIME, file.path)) removeFile(file.path);
  }

  for (const file of listFolder(journalsFolder(stateFolder))) {
    if (file.endsWith(PARTIAL_SUFFIX) && isOlderThan(DAY, file)) removeFile(file);
  }
}

function isOlderThan(age: number, file: string): boolean {
  const stats = fs.statSync(file, { throwIfNoEntry: false });
  return stats !== undefined && Date.now() - stats.mtimeMs > age;
}
