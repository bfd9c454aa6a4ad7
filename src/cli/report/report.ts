import type {
  ConsumerNotice,
  DefaultExportResult,
  FileChange,
  FileResult,
  Finding,
  MigrationPlan,
  Outcome,
} from '../../../codemods/plan/plan.js';
import { groupBy } from '../../core/collections.js';
import type { Verification } from '../verify/verification.js';
import { count } from '../wording.js';

export type RunStatus = 'written' | 'unchanged' | 'dry-run' | 'verify-failed' | 'rolled-back';

/** How a run ended. After a bisection, `plan` is the one that was written. */
export interface RunResult {
  plan: MigrationPlan;
  status: RunStatus;
  verification?: Verification;
}

/** The JSON report, specified in docs/cli.md. Text and Markdown are views of it. */
export interface Report {
  version: 1;
  status: RunStatus;
  root: string;
  summary: Record<Outcome, number>;
  changes: ReportedChange[];
  files: FileResult[];
  notes: Finding[];
  consumerNotices: ConsumerNotice[];
  defaultExports?: DefaultExportResult[];
  verification?: Verification;
  diff?: string;
}

export interface ReportedChange {
  kind: FileChange['kind'];
  path: string;
  newPath?: string;
}

export interface Section {
  title: string;
  groups: CodeGroup[];
}

export interface CodeGroup {
  code: string;
  size: number;
  /** Findings that share a next step, so that it is said once. */
  remedies: { nextStep: string; findings: Finding[] }[];
}

export const CHANGE_VERBS: Record<FileChange['kind'], string> = {
  edit: 'edited',
  rename: 'renamed',
  create: 'created',
  delete: 'deleted',
};

export const REASONS_PAGE = 'eslint-plugin-esmith/docs/reasons.md';

/** Copies field by field, so that what a plan gains later does not leak into a versioned format. */
export function buildReport({ plan, status, verification }: RunResult): Report {
  const summary = { native: 0, bridged: 0, kept: 0 };
  for (const { outcome } of plan.files) summary[outcome] += 1;
  return {
    version: 1,
    status,
    root: plan.root,
    summary,
    changes: plan.changes.map((change) => ({
      kind: change.kind,
      path: change.path,
      newPath: change.kind === 'rename' ? change.newPath : undefined,
    })),
    files: plan.files.map(({ path, newPath, format, outcome, reasons }) => ({
      path,
      newPath,
      format,
      outcome,
      reasons: reasons.map(copyFinding),
    })),
    notes: plan.notes.map(copyFinding),
    consumerNotices: plan.consumerNotices.map(({ packageName, messages }) => ({ packageName, messages })),
    defaultExports: plan.defaultExports?.map(({ path, names, reasons }) => ({
      path,
      names,
      reasons: reasons.map(copyFinding),
    })),
    verification,
  };
}

function copyFinding({ code, path, line, column, message, nextStep }: Finding): Finding {
  return { code, path, line, column, message, nextStep };
}

/** The findings as people read them: by outcome, then by code, the commonest first. */
export function sectionsOf({ files, notes, summary, defaultExports = [] }: Report): Section[] {
  const left = defaultExports.flatMap(({ reasons }) => reasons);
  const reasonsFor = (outcome: Outcome): Finding[] =>
    distinct(files.flatMap((file) => (file.outcome === outcome ? file.reasons : [])));
  return [
    {
      title: `Bridged: ${count(summary.bridged, 'ES module')} still using require`,
      groups: groupByCode(reasonsFor('bridged')),
    },
    { title: `Kept: ${count(summary.kept, 'file')} not converted`, groups: groupByCode(reasonsFor('kept')) },
    { title: `Left in place: ${count(left.length, 'default export')}`, groups: groupByCode(left) },
    { title: `To review: ${count(notes.length, 'note')}`, groups: groupByCode(notes) },
  ].filter(({ groups }) => groups.length > 0);
}

/** The reason that keeps a whole TypeScript package is on each of its files, and is printed only once. */
function distinct(findings: Finding[]): Finding[] {
  return [...new Map(findings.map((finding) => [JSON.stringify(finding), finding])).values()];
}

function groupByCode(all: Finding[]): CodeGroup[] {
  return [...groupBy(all, ({ code }) => code)]
    .map(([code, sameCode]) => ({
      code,
      size: sameCode.length,
      remedies: [...groupBy(sameCode, ({ nextStep }) => nextStep)].map(([nextStep, findings]) => ({
        nextStep,
        findings,
      })),
    }))
    .sort((a, b) => b.size - a.size);
}

export function placeOf(path: string, { line, column }: Finding): string {
  return [path, line, column].join(':');
}

/** Whether the run was only about default exports, so that there are no formats to count. */
export function isOnlyNaming({ files, defaultExports }: Report): boolean {
  return defaultExports !== undefined && files.length === 0;
}

export function describeDefaultExports({ defaultExports }: Report): string[] {
  if (!defaultExports) return [];
  const named = defaultExports.filter(({ names }) => names.length > 0).length;
  return [`${count(named, 'default export')} named, ${defaultExports.length - named} left in place`];
}

/** One sentence on what became of the plan. */
export function describeStatus({ status, changes }: Report): string {
  const tally = Object.entries(CHANGE_VERBS)
    .map(([kind, verb]) => ({ verb, amount: changes.filter((change) => change.kind === kind).length }))
    .filter(({ amount }) => amount > 0)
    .map(({ verb, amount }) => `${amount} ${verb}`);
  const files = `${count(changes.length, 'file')} (${tally.join(', ')})`;
  const sentences: Record<RunStatus, string> = {
    written: `Changed ${files}.`,
    unchanged: 'Nothing to change.',
    'dry-run':
      changes.length > 0 ? `Dry run: would change ${files}. Nothing was written.` : 'Dry run: nothing to change.',
    'verify-failed': 'The --verify command failed before the migration, so nothing was written.',
    'rolled-back': 'Verification failed after the migration, so it was rolled back.',
  };
  return sentences[status];
}
