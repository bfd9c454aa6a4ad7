import { oneLine } from '../host.js';
import { describeCheck, type Verification } from '../verify/verification.js';

import {
  CHANGE_VERBS,
  type CodeGroup,
  describeDefaultExports,
  describeStatus,
  isOnlyNaming,
  placeOf,
  REASONS_PAGE,
  type Report,
  sectionsOf,
} from './report.js';

/** A longer list is folded, so that the page can be skimmed. */
const LONGEST_OPEN_LIST = 10;

/** A code span as CommonMark finds it, or else one character that Markdown or GitHub would act on. */
const SPAN_OR_MARKUP = /(?<!`)(`+)(?!`).+?(?<!`)\1(?!`)|[\\`*_[\]<>&|~#$]/g;

/** GitHub-flavoured Markdown, for the description of a pull request. */
export function renderMarkdown(report: Report): string {
  const { native, bridged, kept } = report.summary;
  const sections = sectionsOf(report);
  const changes = report.changes.map(
    ({ kind, path, newPath }) => `- ${CHANGE_VERBS[kind]} ${code(path)}${newPath ? ` → ${code(newPath)}` : ''}`,
  );

  const blocks = [
    isOnlyNaming(report) ? '## Named exports' : '## Migration to ES modules',
    describeStatus(report),
    ...(isOnlyNaming(report)
      ? []
      : [`| Native | Bridged | Kept |\n| ---: | ---: | ---: |\n| ${[native, bridged, kept].join(' | ')} |`]),
    ...describeDefaultExports(report).map((line) => `${line}.`),
    ...report.consumerNotices.flatMap(({ packageName, messages }) => [
      `### What users of ${code(packageName)} will notice`,
      messages.map((message) => `- ${prose(message)}`).join('\n'),
    ]),
    ...sections.flatMap(({ title, groups }) => [`### ${title}`, ...groups.flatMap(renderGroup)]),
    ...(sections.length > 0 ? [`Each code is explained in ${code(REASONS_PAGE)}.`] : []),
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

function renderGroup(group: CodeGroup): string[] {
  const body = group.remedies
    .flatMap(({ nextStep, findings }) => [
      findings.map((finding) => `- ${code(placeOf(finding.path, finding))} ${prose(finding.message)}`).join('\n'),
      `**Next:** ${prose(nextStep)}`,
    ])
    .join('\n\n');
  return [`#### ${code(group.code)} (${group.size})`, group.size > LONGEST_OPEN_LIST ? folded('Places', body) : body];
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
