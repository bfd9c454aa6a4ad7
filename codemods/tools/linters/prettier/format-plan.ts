// Lays out what a plan writes as the project's Prettier would. Ours is loaded only for a project that has one.

import path from 'node:path';

import { type JsonObject, parseManifest } from '../../../../src/core/packages/manifest.js';
import { relativePath } from '../../../../src/core/project/paths.js';
import { newlineOf } from '../../../../src/core/text/code-style.js';
import { decode } from '../../../../src/core/text/encoding.js';
import { TextEditor } from '../../../../src/core/text/text-editor.js';
import { prettier } from '../../../../src/tools/prettier.js';
import { editPlan } from '../../../plan/edit-plan.js';
import type { MigrationPlan, ReportProgress } from '../../../plan/plan.js';
import { PlannedFiles } from '../../../plan/planned-files.js';
import type { Project } from '../../../project/discover.js';
import { optionsOf } from '../eslint/lint-settings.js';
import { EslintSetUp } from '../eslint/set-up.js';

import type { Format } from './format-edits.js';
import { newlyCheckedFiles } from './newly-checked.js';
import { PrettierSettings } from './settings.js';

/** Prettier prints a package.json as `JSON.stringify` does, which is known without the time that it takes to load. */
function isFormattedManifest(file: string, text: string, { parser, useTabs, tabWidth }: JsonObject): boolean {
  if (path.basename(file) !== 'package.json' || parser !== undefined) return false;
  return text === `${JSON.stringify(parseManifest(text), null, useTabs === true ? '\t' : Number(tabWidth))}\n`;
}

function formatterFor(file: string, options: JsonObject): Format {
  return async (text) => {
    if (isFormattedManifest(file, text, options)) return text;
    const { format } = await import('prettier');
    // It may need a plugin, or be of a kind that Prettier does not know.
    return await format(text, { ...options, filepath: file, endOfLine: 'lf' }).catch(() => undefined);
  };
}

/** Whether Prettier would indent most lines anew, or all that are indented. Such a file has a style of its own, and formatting it is slow. */
function isIndentedOtherwise(text: string, { useTabs }: JsonObject): boolean {
  // A template keeps its indentation, and so does a comment other than JSDoc.
  const code = text.replaceAll(/\/\*[^]*?\*\/|\/\/.*|`(?:[^`\\]|\\[^])*`/g, (kept) =>
    kept.startsWith('/**') ? kept : '',
  );
  const [tabs, spaces] = [code.match(/^\t/gm)?.length ?? 0, code.match(/^ {2}/gm)?.length ?? 0];
  const [others, own] = useTabs === true ? [spaces, tabs] : [tabs, spaces];
  return others * 2 > text.split('\n').length || (others > 0 && own === 0);
}

/** Has Prettier go on passing by the files that its script only now takes in, where it would fail on them. */
async function ignoreNewlyChecked(
  project: Project,
  settings: PrettierSettings,
  plan: MigrationPlan,
): Promise<MigrationPlan> {
  const editors = new Map<string, TextEditor>();
  for (const owner of project.packages.values()) {
    const { runs } = project.tools.useOf(prettier, owner);
    if (runs.length === 0 || runs.some(({ hasFlag }) => hasFlag('--ignore-path'))) continue;
    const files = new PlannedFiles(plan.root).apply(plan.changes);
    const ignoreFile = path.join(owner.folder, '.prettierignore');
    const editor = new TextEditor(files.text(ignoreFile) ?? '');
    const { original } = editor;
    const names = /[^\n]$/.test(original) ? [''] : [];
    for (const file of newlyCheckedFiles(project, files, owner, runs)) {
      const [text = '', formatting] = [files.text(file), settings.formattingOf(file, () => undefined)];
      if (formatting && (await formatterFor(file, formatting.options)(text)) !== text.replaceAll('\r\n', '\n'))
        names.push(`/${relativePath(owner.folder, file)}`);
    }
    editor.insertAfter(original.length, names.map((name) => name + newlineOf(original)).join(''));
    if (names.some(Boolean)) editors.set(ignoreFile, editor);
  }
  return editPlan(plan, editors);
}

export async function formatPlan(
  project: Project,
  plan: MigrationPlan,
  report: ReportProgress,
): Promise<MigrationPlan> {
  const [settings, eslint] = [new PrettierSettings(project), new EslintSetUp(project)];
  const editors = new Map<string, TextEditor>();
  const written = plan.changes.filter((each) => each.kind !== 'delete');
  for (const [done, change] of written.entries()) {
    const file = path.join(plan.root, change.kind === 'rename' ? change.newPath : change.path);
    const inLinter = (): JsonObject => optionsOf(eslint.configOf(file)?.settings['rules prettier/prettier']);
    const formatting = settings.formattingOf(file, inLinter);
    if (!formatting) continue;
    report({ stage: 'format', done, total: written.length });
    const before = change.kind === 'create' ? '' : decode(Buffer.from(change.before)).text;
    if (/\.[cm]?[jt]sx?$/.test(file) && isIndentedOtherwise(before, formatting.options)) continue;
    const after = decode(Buffer.from(change.after)).text;
    const { formatEdits } = await import('./format-edits.js');
    const format = formatterFor(file, formatting.options);
    const editor = after === before ? undefined : await formatEdits(before, after, format, formatting.isCertain);
    if (editor?.changed) editors.set(file, editor);
  }
  return await ignoreNewlyChecked(project, settings, editPlan(plan, editors));
}
