import path from 'node:path';

import { oneLine } from '../host.js';
import type { Style } from '../style.js';
import { describeCheck } from '../verify/verification.js';
import { count, someOf } from '../wording.js';

import type { Report } from './report.js';
import {
  CHANGE_VERBS,
  type CodeGroup,
  describeDefaultExports,
  describeProgress,
  describeStatus,
  OUTCOME_MEANINGS,
  type Place,
  placeOf,
  REASONS_PAGE,
  sectionsOf,
  titleOfCommands,
} from './sections.js';

const PLACES_SHOWN = 5;
const CHANGES_SHOWN = 10;
const HELD_FILES_SHOWN = 3;

/** Never hides a single item, since that would save no line. */
function firstOf<Item>(items: Item[], limit: number, indent: string, render: (item: Item) => string[]): string[] {
  if (items.length <= limit + 1) return items.flatMap(render);
  const rest = `${indent}and ${items.length - limit} more, which --format markdown lists`;
  return [...items.slice(0, limit).flatMap(render), rest];
}

function renderOpening(report: Report, style: Style): string[][] {
  const { files, summary, status, nextCommands } = report;
  const outcomes = (['native', 'bridged', 'kept'] as const).map((outcome) => {
    const amount = String(summary[outcome]).padStart(String(files.length).length);
    return `  ${amount} ${outcome.padEnd('bridged'.length)}  ${style('dim', OUTCOME_MEANINGS[outcome])}`;
  });
  const width = Math.max(...nextCommands.map(({ command }) => command.length));
  const commands = nextCommands.map(
    ({ command, reason }) => `  ${command.padEnd(width)}  ${style('dim', `# ${reason}`)}`,
  );
  return [
    [
      ...describeProgress(report).flatMap((line) => [style('bold', line), ...outcomes]),
      ...describeDefaultExports(report).map((line) => style('bold', line)),
      describeStatus(report) + (status === 'written' ? ' `esmith undo` takes it back.' : ''),
    ],
    commands.length > 0 ? [style('bold', titleOfCommands(report)), ...commands] : [],
  ];
}

/** Paths are relative to `cwd`, so that a terminal can open them. */
export function renderText(report: Report, cwd: string, style: Style): string {
  const shown = (file: string): string => oneLine(path.relative(cwd, path.join(report.root, file)));
  const renderPlace = (place: Place): string[] => {
    const { others } = place;
    const held = `Holds back ${count(others.length, 'other file')}: ${someOf(others.map(shown), HELD_FILES_SHOWN)}`;
    return [
      `    ${style('cyan', placeOf(shown(place.path), place))}  ${oneLine(place.message)}`,
      ...(others.length > 0 ? [`      ${style('dim', held)}`] : []),
    ];
  };
  const renderGroup = ({ code, tally, nextStep, places }: CodeGroup): string[] => [
    `  ${style('yellow', code)} (${tally})`,
    ...firstOf(places, PLACES_SHOWN, '    ', renderPlace),
    `    ${style('bold', 'Next:')} ${oneLine(nextStep)}`,
  ];

  // Edits are too many to list, and a dry run's diff has already shown the rest.
  const changedNames = firstOf(
    (report.status === 'written' ? report.changes : []).filter(({ kind }) => kind !== 'edit'),
    CHANGES_SHOWN,
    '  ',
    ({ kind, path: file, newPath }) => [
      `  ${CHANGE_VERBS[kind]} ${shown(file)}${newPath ? ` -> ${shown(newPath)}` : ''}`,
    ],
  );
  const sections = sectionsOf(report);
  const paragraphs = [
    ...renderOpening(report, style),
    ...sections.flatMap(({ title, groups }) => [[style('bold', title)], ...groups.map(renderGroup)]),
    sections.length > 0 ? [style('dim', `Each code is explained in ${REASONS_PAGE}.`)] : [],
    changedNames.length > 0 ? [style('bold', 'Files renamed, created or deleted'), ...changedNames] : [],
    ...report.consumerNotices.map(({ packageName, messages }) => [
      style('bold', `What users of ${oneLine(packageName)} will notice`),
      ...messages.map((message) => `  - ${oneLine(message)}`),
    ]),
    ...(report.verification?.culprits ?? []).map(({ path: file, command, output }) => [
      style('bold', `Output of \`${oneLine(command)}\` with ${shown(file)} changed`),
      ...output.split('\n').map((line) => `    ${line}`.trimEnd()),
    ]),
    report.verification?.checks.length
      ? [
          style('bold', 'Verification'),
          ...report.verification.checks.map((check) => `  ${oneLine(describeCheck(check))}`),
        ]
      : [],
  ];
  return paragraphs
    .filter((lines) => lines.length > 0)
    .map((lines) => `${lines.join('\n')}\n`)
    .join('\n');
}
