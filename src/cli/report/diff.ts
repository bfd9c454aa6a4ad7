import { formatPatch, structuredPatch, type StructuredPatchHunk } from 'diff';

import type { FileChange, MigrationPlan } from '../../../codemods/plan/plan.js';
import { lstat } from '../journal/project-files.js';
import type { Color, Style } from '../style.js';

const CONTEXT_LINES = 3;
/** Comparing takes quadratic time, so a file with more changed lines than this is shown as replaced. */
const MOST_CHANGED_LINES = 3000;
const NO_FILE = '/dev/null';
const OWNER_EXECUTES = 0o100;
const LINE_COLORS: Partial<Record<string, Color>> = { '@': 'cyan', '-': 'red', '+': 'green' };

/**
 * A patch in git's format. `prefix` leads from the top of the repository to the root, since `git apply` silently
 * skips paths that start anywhere else.
 */
export function renderDiff({ root, changes }: MigrationPlan, prefix: string, style: Style): Buffer {
  return Buffer.concat(
    changes.map((change) => Buffer.from(colorPatch(patchOf(change, root, prefix), style), 'latin1')),
  );
}

function patchOf(change: FileChange, root: string, prefix: string): string {
  const isCreate = change.kind === 'create';
  const isDelete = change.kind === 'delete';
  const isRename = change.kind === 'rename';
  const hunks = hunksOf(isCreate ? '' : byteString(change.before), isDelete ? '' : byteString(change.after));
  if (change.kind === 'edit' && hunks.length === 0) return '';

  return formatPatch({
    isGit: true,
    isCreate,
    isDelete,
    isRename,
    oldFileName: isCreate ? NO_FILE : `a/${prefix}${change.path}`,
    newFileName: isDelete ? NO_FILE : `b/${prefix}${isRename ? change.newPath : change.path}`,
    oldMode: isDelete && (lstat(root, change.path)?.mode ?? 0) & OWNER_EXECUTES ? '100755' : undefined,
    oldHeader: undefined,
    newHeader: undefined,
    hunks,
  });
}

/** Latin-1 gives each byte one character and takes it back, so any encoding survives. */
function byteString(bytes: Uint8Array): string {
  return Buffer.from(bytes).toString('latin1');
}

function hunksOf(before: string, after: string): StructuredPatchHunk[] {
  const patch = structuredPatch('', '', before, after, '', '', {
    context: CONTEXT_LINES,
    maxEditLength: MOST_CHANGED_LINES,
  });
  if (patch) return patch.hunks;

  const [removed] = structuredPatch('', '', before, '').hunks;
  const [added] = structuredPatch('', '', '', after).hunks;
  const lines = [...(removed?.lines ?? []), ...(added?.lines ?? [])];
  return [{ oldStart: 1, oldLines: removed?.oldLines ?? 0, newStart: 1, newLines: added?.newLines ?? 0, lines }];
}

function colorPatch(patch: string, style: Style): string {
  let inHeader = true;
  return patch.replace(/[^\n]+/g, (line) => {
    inHeader &&= !line.startsWith('@@');
    const color = inHeader ? 'bold' : LINE_COLORS[line.charAt(0)];
    return color ? style(color, line) : line;
  });
}
