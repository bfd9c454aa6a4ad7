import { diffLines } from 'diff';

import { byPath } from '../../src/core/collections.js';
import { decode } from '../../src/core/text/encoding.js';

import { moveFinding } from './findings.js';
import type { ConsumerNotice, FileChange, Finding, MigrationPlan } from './plan.js';
import { PlannedFiles } from './planned-files.js';

const textOf = (bytes: Uint8Array): string => decode(Buffer.from(bytes)).text;

function lineAfter(before: string, after: string, line: number): number {
  let [passed, shift] = [0, 0];
  for (const { added, removed, count } of diffLines(before, after)) {
    if (!added && passed + count >= line) break;
    if (!added) passed += count;
    if (added || removed) shift += added ? count : -count;
  }
  return line + shift;
}

function follow(finding: Finding, changes: Map<string, FileChange>): Finding {
  const change = changes.get(finding.path);
  if (change?.kind !== 'edit' && change?.kind !== 'rename') return finding;
  return {
    ...finding,
    path: change.kind === 'rename' ? change.newPath : change.path,
    line: lineAfter(textOf(change.before), textOf(change.after), finding.line),
  };
}

function mergeNotices(notices: ConsumerNotice[]): ConsumerNotice[] {
  return [...new Set(notices.map(({ packageName }) => packageName))].map((packageName) => ({
    packageName,
    messages: [...new Set(notices.flatMap((notice) => (notice.packageName === packageName ? notice.messages : [])))],
  }));
}

/** `later`, with all that both plans have to report. */
function mergeReports(earlier: MigrationPlan, later: MigrationPlan): MigrationPlan {
  return {
    ...later,
    files: [...earlier.files, ...later.files].sort(byPath),
    notes: [...earlier.notes, ...later.notes],
    consumerNotices: mergeNotices([...earlier.consumerNotices, ...later.consumerNotices]),
  };
}

/** One plan that does both. `later` was made against the state that `earlier` leaves. */
export function composePlans(earlier: MigrationPlan, later: MigrationPlan): MigrationPlan {
  const { root } = earlier;
  const changes = new Map(later.changes.map((change) => [change.path, change]));
  const moved = (findings: Finding[]): Finding[] =>
    findings.map((finding) => moveFinding(finding, (each) => follow(each, changes)));
  return mergeReports(
    {
      ...earlier,
      files: earlier.files.map((file) => ({ ...file, reasons: moved(file.reasons) })),
      notes: moved(earlier.notes),
    },
    { ...later, root, changes: new PlannedFiles(root).apply(earlier.changes).apply(later.changes).changes() },
  );
}

/** A script that both a page and Node load is kept by both plans, and reported by the one for pages. */
export function joinPlans(forPages: MigrationPlan, forNode: MigrationPlan): MigrationPlan {
  const changed = new Set(forPages.changes.map(({ path }) => path));
  const conflict = forNode.changes.find(({ path }) => changed.has(path));
  if (conflict) throw new Error(`The plans for pages and for Node both change ${conflict.path}.`);
  const reported = new Set(forPages.files.map(({ path }) => path));
  return mergeReports(forPages, {
    ...forNode,
    changes: [...forPages.changes, ...forNode.changes].sort(byPath),
    files: forNode.files.filter(({ path }) => !reported.has(path)),
  });
}
