import { oneLine } from '../host.js';
import { describeCheck, type Verification } from '../verify/verification.js';
import { count } from '../wording.js';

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

/** A longer list is folded, so that the page can be skimmed. */
const LONGEST_OPEN_LIST = 10;

/** A code span as CommonMark finds it, or else one character that Markdown or GitHub would act on. */
const SPAN_OR_MARKUP = /(?<!`)(`+)(?!`).+?(?<!`)\1(?!`)|[\\`*_[\]<>&|~#$]/g;

/** GitHub-flavoured Markdown, for the description of a pull request. */
export function renderMarkdown(report: Report): string {
  const { summary, nextCommands } = report;
  const isOnlyNaming = report.defaultExports !== undefined && report.files.length === 0;
  const outcomes = (['native', 'bridged', 'kept'] as const).map(
    (outcome) => `| ${summary[outcome]} | ${outcome} | ${OUTCOME_MEANINGS[outcome]} |`,
  );
  const commands = nextCommands.map(({ command, reason }) => `1. ${code(command)}: ${reason}`);
  const sections = sectionsOf(report);
  const changes = report.changes.map(
    ({ kind, path, newPath }) => `- ${CHANGE_VERBS[kind]} ${code(path)}${newPath ? ` → ${code(newPath)}` : ''}`,
  );

  const blocks = [
    isOnlyNaming ? '## Named exports' : '## Migration to ES modules',
    [...describeProgress(report).map((line) => `**${line}**`), describeStatus(report)].join(' '),
    ...(isOnlyNaming ? [] : [['| Files | Outcome | Meaning |', '| ---: | --- | --- |', ...outcomes].join('\n')]),
    ...describeDefaultExports(report).map((line) => `${line}.`),
    ...(commands.length > 0 ? [`### ${titleOfCommands(report)}`, commands.join('\n')] : []),
    ...sections.flatMap(({ title, groups }) => [`### ${title}`, ...groups.flatMap(renderGroup)]),
    ...(sections.length > 0 ? [`Each code is explained in ${code(REASONS_PAGE)}.`] : []),
    ...report.consumerNotices.flatMap(({ packageName, messages }) => [
      `### What users of ${code(packageName)} will notice`,
      messages.map((message) => `- ${prose(message)}`).join('\n'),
    ]),
    ...(report.verification ? renderVerification(report.verification) : []),
    ...(changes.length > 0 ? [folded('Changed files', changes.join('\n'))] : []),
    ...(report.diff ? [folded('Diff', fenced(report.diff, 'diff'))] : []),
  ];
  return `${blocks.join('\n\n')}\n`;
}

function renderVerification({ checks, culprits }: Verification): string[] {
  return [
    '### Verification',
    checks.map((check) => `- ${prose(describeCheck(check))}`).join('\n') || 'Nothing could be run.',
    ...culprits.flatMap(({ path, command, output }) => [
      `Output of ${code(command)} with ${code(path)} changed:`,
      fenced(`${output}\n`, 'text'),
    ]),
  ];
}

function renderPlace(place: Place): string {
  const { others } = place;
  const item = `- ${code(placeOf(place.path, place))} ${prose(place.message)}`;
  const [held, names] = [`Holds back ${count(others.length, 'other file')}`, others.map(code).join(', ')];
  if (others.length === 0) return item;
  if (others.length <= LONGEST_OPEN_LIST) return `${item} ${held}: ${names}.`;
  return `${item}\n${folded(held, names).replaceAll(/^(?=.)/gm, '  ')}`;
}

function renderGroup({ code: name, tally, nextStep, places }: CodeGroup): string[] {
  const items = places.map(renderPlace);
  const rest = items.slice(LONGEST_OPEN_LIST);
  return [
    `#### ${code(name)} (${tally})`,
    items.slice(0, LONGEST_OPEN_LIST).join('\n'),
    ...(rest.length > 0 ? [folded(`${rest.length} more`, rest.join('\n'))] : []),
    `**Next:** ${prose(nextStep)}`,
  ];
}

/** Messages quote code in backticks, which stay. All else is text, be it `__dirname` or `<script>`. */
function prose(text: string): string {
  return oneLine(text)
    .replace(SPAN_OR_MARKUP, (match) => (match.length === 1 ? `\\${match}` : match))
    .replace(/^(\d+(?=[.)] )|(?=[-+]))/, '$1\\');
}

function code(text: string): string {
  const ticks = backticksAround(text, 1);
  const padding = text.includes('`') ? ' ' : '';
  return ticks + padding + oneLine(text) + padding + ticks;
}

function fenced(text: string, language: string): string {
  const fence = backticksAround(text, 3);
  return `${fence}${language}\n${text}${fence}`;
}

function backticksAround(text: string, least: number): string {
  return '`'.repeat((text.match(/`+/g) ?? []).reduce((length, run) => Math.max(length, run.length + 1), least));
}

function folded(summary: string, body: string): string {
  return `<details>\n<summary>${summary}</summary>\n\n${body}\n\n</details>`;
}
