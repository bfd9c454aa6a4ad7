// The report as people read it. Text and Markdown lay out the same sentences and sections.

import type { Finding } from '../../../codemods/plan/plan.js';
import { groupBy } from '../../core/collections.js';
import { count } from '../wording.js';

import { isOwnModule, mayStay, nameOf } from './causes.js';
import type { Report, ReportedChange, RunStatus } from './report.js';

export interface Section {
  title: string;
  groups: CodeGroup[];
}

/** Findings with one code and one next step, so that it is said once. */
export interface CodeGroup {
  code: string;
  /** Such as `3 kept, 1 bridged`. */
  tally: string;
  nextStep: string;
  places: Place[];
}

export interface Place extends Finding {
  /** The files that it holds back, besides the one that it is in. */
  others: string[];
}

export const CHANGE_VERBS: Record<ReportedChange['kind'], string> = {
  edit: 'edited',
  rename: 'renamed',
  create: 'created',
  delete: 'deleted',
};

export const OUTCOME_MEANINGS = {
  native: 'an ES module with only import and export',
  bridged: 'an ES module that still calls require',
  kept: 'left in its old format',
};

export const REASONS_PAGE = 'eslint-plugin-esmith/docs/reasons.md';

function byCode<Item extends Finding>(findings: Item[]): [Item, ...Item[]][] {
  return [...groupBy(findings, ({ code, nextStep }) => `${code} ${nextStep}`).values()] as [Item, ...Item[]][];
}

function findingGroups(findings: Finding[]): CodeGroup[] {
  return byCode(findings)
    .sort((a, b) => b.length - a.length)
    .map((same) => ({
      code: same[0].code,
      tally: String(same.length),
      nextStep: same[0].nextStep,
      places: same.map((finding) => ({ ...finding, others: [] })),
    }));
}

/** The code that holds back the most files comes first. */
function causeGroups({ causes, files }: Report, areHarmless: boolean): CodeGroup[] {
  const results = new Map(files.map((file) => [nameOf(file), file]));
  const resultsOf = (names: string[]): Report['files'] =>
    [...new Set(names)].flatMap((name) => results.get(name) ?? []);
  return byCode(causes.filter((cause) => resultsOf(cause.files).every(mayStay) === areHarmless))
    .map((same) => ({ same, held: resultsOf(same.flatMap((cause) => cause.files)) }))
    .sort((a, b) => b.held.length - a.held.length)
    .map(({ same, held }) => ({
      code: same[0].code,
      tally: [...groupBy(held, ({ outcome }) => outcome)]
        .map(([outcome, all]) => `${all.length} ${outcome}`)
        .join(', '),
      nextStep: same[0].nextStep,
      places: same.map((cause) => ({ ...cause, others: cause.files.filter((name) => name !== cause.path) })),
    }));
}

export function sectionsOf(report: Report): Section[] {
  const { files, notes, defaultExports = [] } = report;
  const left = defaultExports.flatMap(({ reasons }) => reasons);
  const held = files.filter((file) => !mayStay(file));
  return [
    { title: `What holds back ${count(held.length, 'file')}`, groups: causeGroups(report, false) },
    { title: `Left in place: ${count(left.length, 'default export')}`, groups: findingGroups(left) },
    { title: `To review: ${count(notes.length, 'note')}`, groups: findingGroups(notes) },
    { title: 'What can stay as it is', groups: causeGroups(report, true) },
  ].filter(({ groups }) => groups.length > 0);
}

export function placeOf(path: string, { line, column }: Finding): string {
  return [path, line, column].join(':');
}

/** Whether the migration is finished. Nothing, if there were no files to convert or it was not written. */
export function describeProgress({ status, finished, files, summary: { native } }: Report): string[] {
  if (files.length === 0 || status === 'verify-failed' || status === 'rolled-back') return [];
  const verdicts = status === 'dry-run' ? ['Would be finished', 'Would not be finished'] : ['Finished', 'Not finished'];
  const rest = finished && native < files.length ? ', and the rest can stay' : '';
  const own = files.filter(isOwnModule).length;
  const apart = own > 0 && own < files.length ? ` Without fixtures and generated files: ${native} of ${own}.` : '';
  return [`${verdicts[finished ? 0 : 1] ?? ''}: ${native} of ${count(files.length, 'file')} native${rest}.${apart}`];
}

export function describeDefaultExports({ defaultExports }: Report): string[] {
  if (!defaultExports) return [];
  const named = defaultExports.filter(({ names }) => names.length > 0).length;
  return [`${count(named, 'default export')} named, ${defaultExports.length - named} left in place`];
}

export function titleOfCommands({ status }: Report): string {
  return status === 'dry-run' ? 'Run after the migration' : 'Run next';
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
