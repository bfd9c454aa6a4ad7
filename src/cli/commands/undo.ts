import fs from 'node:fs';

import { LOCKS } from 'package-manager-detector/constants';

import { UserError } from '../../../codemods/plan/user-error.js';
import { type Host, oneLine } from '../host.js';
import { withProjectLock } from '../journal/lock.js';
import { isInside } from '../journal/project-files.js';
import { undoJournal } from '../journal/restore.js';
import { findStateFolder } from '../journal/state-folder.js';
import { type JournalFile, listJournals, readJournal } from '../journal/store.js';
import { count, someOf } from '../wording.js';

export async function undo(host: Host): Promise<void> {
  const stateFolder = findStateFolder(host);
  const cwd = fs.realpathSync(host.cwd());
  const findUndoable = (): JournalFile[] =>
    listJournals(stateFolder).filter(
      (file) => (isInside(file.root, cwd) || file.cwd === cwd) && fs.existsSync(file.root),
    );

  const [file] = findUndoable();
  if (!file) throw new UserError(explainNothingToUndo(stateFolder, cwd));

  await withProjectLock(stateFolder, file.root, () => {
    const [newest, ...earlier] = findUndoable();
    if (newest?.path !== file.path)
      throw new UserError('Another esmith has just changed this project. Nothing was undone.');

    const undone = undoJournal(file, readJournal(file));
    const revived = undone.filter(({ state }) => state === 'missing').map(({ path }) => path);
    const hasLockFile = undone.some(({ path }) => Object.hasOwn(LOCKS, path));
    const lines = [
      undone.length > 0
        ? `Undid the migration of ${file.root}: ${count(undone.length, 'file')} restored or removed.`
        : `${file.root} is already as it was before the migration.`,
      ...(revived.length > 0 ? [`Brought back, though moved or deleted since: ${someOf(revived, Infinity)}.`] : []),
      ...(hasLockFile ? ['The lock file is restored. Install the dependencies again.'] : []),
      ...(earlier.length > 0 ? [`\`esmith undo\` can take back ${count(earlier.length, 'earlier migration')}.`] : []),
    ];
    host.stdout.write(lines.map((line) => `${oneLine(line)}\n`).join(''));
  });
}

function explainNothingToUndo(stateFolder: string, cwd: string): string {
  const roots = new Set(listJournals(stateFolder).map(({ root }) => root));
  const below = [...roots].filter((root) => isInside(cwd, root) && fs.existsSync(root));
  const hint = below.length > 0 ? ` Run it inside the project: ${someOf(below)}.` : '';
  return `There is no migration to undo in ${cwd}.${hint}`;
}
