import path from 'node:path';

import { oneLine } from '../host.js';
import type { Style } from '../style.js';
import { describeCheck } from '../verify/verification.js';

import {
  CHANGE_VERBS,
  type CodeGroup,
  describeDefaultExports,
  describeStatus,
  placeOf,
  REASONS_PAGE,
  type Report,
  sectionsOf,
} from './report.js';

const OUTCOME_LEGEND = 'native: ES module; bridged: ES module that still uses require; kept: not converted';

/** Paths are relative to `cwd`, so that a terminal can open them. The summary comes last, to stay on screen. */
export function renderText(report: Report, cwd: string, style: Style): string {
  const shown = (file: string): string => oneLine(path.relative(cwd, path.join(report.root, file)));
  const renderGroup = ({ code, size, remedies }: CodeGroup): string[] => [
    `  ${style('yellow', code)} (${size})`,
    ...remedies.flatMap(({ nextStep, findings }) => [
      ...findings.map(
        (finding) => `    ${style('cyan', placeOf(shown(finding.path), finding))}  ${oneLine(finding.message)}`,
      ),
      `      ${style('bold', 'Next:')} ${oneLine(nextStep)}`,
    ]),
  ];

  // Edits are too many to list, and a dry run's diff has already shown the rest.
  const changedNames = (report.status === 'written' ? report.changes : [])
    .filter(({ kind }) => kind !== 'edit')
    .map(
      ({ kind, path: file, newPath }) =>
        `  ${CHANGE_VERBS[kind]} ${shown(file)}${newPath ? ` -> ${shown(newPath)}` : ''}`,
    );
  const sections = sectionsOf(report);
  const { native, bridged, kept } = report.summary;

  const summary = `${style('bold', `${native} native, ${bridged} bridged, ${kept} kept`)} (${OUTCOME_LEGEND})`;
  const paragraphs = [
    changedNames.length > 0 ? [style('bold', 'Files renamed, created or deleted'), ...changedNames] : [],
    ...sections.flatMap(({ title, groups }) => [[style('bold', title)], ...groups.map(renderGroup)]),
    sections.length > 0 ? [style('dim', `Each code is explained in ${REASONS_PAGE}.`)] : [],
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
    [
      describeStatus(report) + (report.status === 'written' ? ' `esmith undo` takes it back.' : ''),
      ...(report.files.length === 0 ? [] : [summary]),
      ...describeDefaultExports(report).map((line) => style('bold', line)),
    ],
  ];
  return paragraphs
    .filter((lines) => lines.length > 0)
    .map((lines) => `${lines.join('\n')}\n`)
    .join('\n');
}
