// Lays out what a plan writes as the project's Prettier would. Ours is loaded only for a project that has one.

import path from 'node:path';

import type { JsonObject } from '../../../../src/core/packages/manifest.js';
import { decode } from '../../../../src/core/text/encoding.js';
import type { TextEditor } from '../../../../src/core/text/text-editor.js';
import { editPlan } from '../../../plan/edit-plan.js';
import type { MigrationPlan } from '../../../plan/plan.js';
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

export async function formatPlan(project: Project, plan: MigrationPlan): Promise<MigrationPlan> {
  const [settings, eslint] = [new PrettierSettings(project), new EslintSetUp(project)];
  const editors = new Map<string, TextEditor>();
  for (const change of plan.changes.filter((each) => each.kind !== 'delete')) {
    const file = path.join(plan.root, change.kind === 'rename' ? change.newPath : change.path);
    const inLinter = (): JsonObject => optionsOf(eslint.configOf(file)?.settings['rules prettier/prettier']);
    const formatting = settings.formattingOf(file, inLinter);
    if (!formatting) continue;
    const before = change.kind === 'create' ? '' : decode(Buffer.from(change.before)).text;
    const after = decode(Buffer.from(change.after)).text;
    const { formatEdits } = await import('./format-edits.js');
    const format = formatterFor(file, formatting.options);
    const editor = after === before ? undefined : await formatEdits(before, after, format, formatting.isCertain);
    if (editor?.changed) editors.set(file, editor);
  }
  return editPlan(plan, editors);
}
