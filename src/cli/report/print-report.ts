import fs from 'node:fs';

import { readGitPrefix } from '../git.js';
import type { Host } from '../host.js';
import { plain, styleFor } from '../style.js';

import { renderDiff } from './diff.js';
import { renderMarkdown } from './markdown.js';
import { findNextCommands } from './next-commands.js';
import { buildReport, type RunResult } from './report.js';
import { renderText } from './text.js';

export type ReportFormat = 'text' | 'json' | 'markdown';

export async function printReport(result: RunResult, format: ReportFormat, host: Host): Promise<void> {
  const { plan, status } = result;
  const style = format === 'text' ? styleFor(host.stdout, host.env) : plain;
  const diff = status === 'dry-run' ? renderDiff(plan, readGitPrefix(plan.root, host.env), style) : undefined;
  const report = buildReport(result, await findNextCommands(result));

  if (format === 'text') {
    // `git apply` passes over the report, as it does over the text of an email.
    if (diff?.length) host.stdout.write(Buffer.concat([diff, Buffer.from('\n')]));
    host.stdout.write(renderText(report, fs.realpathSync(host.cwd()), style));
    return;
  }

  const withDiff = { ...report, diff: diff?.toString('utf8') };
  host.stdout.write(format === 'json' ? `${JSON.stringify(withDiff, undefined, 2)}\n` : renderMarkdown(withDiff));
}
