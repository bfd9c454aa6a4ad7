// Reads what a command has printed.

import { stripVTControlCharacters } from 'node:util';

import { TOOLS } from '../../tools/index.js';

const TEST_COUNTS = TOOLS.flatMap(({ testCount }) => testCount ?? []);
const NAMES_ERROR = /\b\w*Error\b(?: \[\w+\])?:|\berror\b|^not ok\b/;
const EXCERPT_LINES = 30;
const LINES_BEFORE_ERROR = 8;
const LONGEST_LINE = 300;

/** Without colours and other control characters, and with long lines cut. */
export function linesOf(output: string): string[] {
  return stripVTControlCharacters(output)
    .split(/\r\n?|\n/)
    .map((line) =>
      line
        .slice(0, LONGEST_LINE)
        .replaceAll(/(?!\t)\p{Cc}/gu, '')
        .trimEnd(),
    );
}

/** The tests that passed, over all summaries. Every runner's form is tried, since a wrapper may hide which one runs. */
export function countTests(output: string): number | undefined {
  const counts = linesOf(output).flatMap((line) => {
    const groups = TEST_COUNTS.find((pattern) => pattern.test(line))?.exec(line)?.groups;
    return groups ? Number(groups.tests) - Number(groups.skipped ?? 0) : [];
  });
  return counts.length > 0 ? counts.reduce((sum, each) => sum + each) : undefined;
}

/** An exception says more than a test whose title has the word "error". */
function indexOfError(lines: string[]): number {
  const exception = lines.findIndex((line) => /^\W*\w*Error\b(?: \[\w+\])?:/.test(line));
  return exception === -1 ? lines.findIndex((line) => NAMES_ERROR.test(line)) : exception;
}

export function firstError(output: string): string | undefined {
  const lines = linesOf(output);
  return lines[indexOfError(lines)]?.trim();
}

/** The lines around the first error, or else the last lines. */
export function excerptOf(output: string): string {
  const lines = linesOf(output.trim());
  const [error, last] = [indexOfError(lines), lines.length - EXCERPT_LINES];
  const start = Math.max(0, error === -1 ? last : Math.min(error - LINES_BEFORE_ERROR, last));
  return lines.slice(start, start + EXCERPT_LINES).join('\n');
}
