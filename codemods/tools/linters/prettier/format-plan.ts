// Lays out what a plan writes as the project's Prettier would. Ours is loaded only for a project that has one.

import path from 'node:path';

import { memoize } from '../../../../src/core/collections.js';
import type { JsonObject } from '../../../../src/core/packages/manifest.js';
import { decode, encode } from '../../../../src/core/text/encoding.js';
import { positionAt } from '../../../../src/core/text/lines.js';
import type { TextEditor } from '../../../../src/core/text/text-editor.js';
import type { FileChange, Finding, MigrationPlan } from '../../../plan/plan.js';
import type { Project } from '../../../project/discover.js';
import { optionsOf } from '../eslint/lint-settings.js';
import { EslintSetUp } from '../eslint/set-up.js';

import type { Format } from './format-edits.js';
import { PrettierSettings } from './settings.js';

function formatterFor(file: string, options: JsonObject): Format {
  return async (text) => {
    const { format } = await import('prettier');
    // It may need a plugin, or be of a kind that Prettier does not know.
    return await format(text, { ...options, filepath: file, endOfLine: 'lf' }).catch(() => undefined);
  };
}

function followFinding(finding: Finding, editor: TextEditor | undefined): Finding {
  const { line, column } = finding;
  if (!editor || (line === 1 && column === 1)) return finding;
  const start = editor.original.split('\n', line - 1).reduce((length, each) => length + each.length + 1, 0);
  return { ...finding, ...positionAt(editor.toString(), editor.offsetAfter(start + column - 1)) };
}

export async function formatPlan(project: Project, plan: MigrationPlan): Promise<MigrationPlan> {
  const settings = new PrettierSettings(project);
  const eslint = memoize(() => new EslintSetUp(project));
  const editors = new Map<string, TextEditor>();

  const formatChange = async (change: FileChange): Promise<FileChange> => {
    if (change.kind === 'delete') return change;
    const name = change.kind === 'rename' ? change.newPath : change.path;
    const file = path.join(plan.root, name);
    const inLinter = (): JsonObject => optionsOf(eslint(undefined).configOf(file)?.settings['rules prettier/prettier']);
    const formatting = settings.formattingOf(file, inLinter);
    if (!formatting) return change;
    const before = change.kind === 'create' ? '' : decode(Buffer.from(change.before)).text;
    const { text, encoding } = decode(Buffer.from(change.after));
    const { formatEdits } = await import('./format-edits.js');
    const format = formatterFor(file, formatting.options);
    const editor = text === before ? undefined : await formatEdits(before, text, format, formatting.isCertain);
    if (!editor) return change;
    editors.set(name, editor);
    return { ...change, after: encode({ text: editor.toString(), encoding }) };
  };

  const changes: FileChange[] = [];
  for (const change of plan.changes) changes.push(await formatChange(change));
  const follow = (findings: Finding[]): Finding[] =>
    findings.map((each) => followFinding(each, editors.get(each.path)));
  const withReasons = <Result extends { reasons: Finding[] }>(results: Result[]): Result[] =>
    results.map((result) => ({ ...result, reasons: follow(result.reasons) }));
  return {
    ...plan,
    changes,
    files: withReasons(plan.files),
    notes: follow(plan.notes),
    ...(plan.defaultExports && { defaultExports: withReasons(plan.defaultExports) }),
  };
}
