// Turns the decisions about a site into what the report says.

import type { TextEditor } from '../../src/core/text/text-editor.js';
import { findingIn } from '../plan/findings.js';
import type { FileResult, Finding } from '../plan/plan.js';
import { type Reason, reasonAt } from '../plan/reasons.js';

import type { Output } from './finish/output.js';
import type { Page, Script } from './model.js';
import type { Round } from './round.js';
import type { Global } from './scripts/global.js';
import { formatOf } from './site/formats.js';

export interface Result {
  round: Round;
  globals: Global[];
  outputs: Map<Script, Output>;
  pages: Map<Page, TextEditor>;
}

function findingAt({ round }: Result, file: string, text: string, reason: Reason): Finding {
  return findingIn(round.project.nameOf(file), text, reason);
}

function findingInKept(result: Result, { path, text, inline }: Script, reason: Reason): Finding {
  const editor = inline && result.pages.get(inline.page);
  if (!inline || !editor) return findingAt(result, path, text, reason);
  return findingAt(result, path, editor.toString(), {
    ...reason,
    offset: editor.offsetAfter(inline.content[0] + reason.offset),
  });
}

/** A page stands for its inline scripts, and is kept if any of them is. */
export function fileResults(result: Result): FileResult[] {
  const { round, outputs } = result;
  const byPath = new Map<string, FileResult>();
  for (const script of [...outputs.keys(), ...round.kept.keys()]) {
    const path = round.project.nameOf(script.path);
    const entry = byPath.get(path) ?? {
      path,
      format: script.syntax ? formatOf(script.syntax) : 'globals',
      outcome: 'native',
      reasons: [],
    };
    const reason = round.kept.get(script);
    byPath.set(
      path,
      reason
        ? { ...entry, outcome: 'kept', reasons: [...entry.reasons, findingInKept(result, script, reason)] }
        : entry,
    );
  }
  return [...byPath.values()];
}

function globalNotes(result: Result): Finding[] {
  const { round, globals, outputs, pages } = result;
  return globals.flatMap(({ name, why, users }) => {
    const unit = users.find(({ script }) => outputs.get(script)?.revision.syntax.text.includes(`window.${name}`));
    if (why === undefined || !unit || round.stages.hasNoPage(unit)) return [];
    const { path, inline } = unit.script;
    const text = (inline ? pages.get(inline.page)?.toString() : outputs.get(unit.script)?.revision.syntax.text) ?? '';
    return [
      findingAt(result, path, text, {
        code: 'stays-global',
        offset: Math.max(0, text.indexOf(`window.${name}`)),
        message: `\`${name}\` stays on \`window\`. ${why.charAt(0).toUpperCase() === why.charAt(0) ? why : `The script ${why}`}.`,
      }),
    ];
  });
}

export function reviewNotes(result: Result): Finding[] {
  const { round, pages } = result;
  const { project, stages, applications } = round;
  const note = (file: string, code: Reason['code'], message: string): Finding =>
    findingAt(result, file, '', reasonAt(code, undefined, message));
  const [first, ...others] = [...pages].filter(([, editor]) => editor.changed).map(([{ path }]) => path);
  const subject = others.length > 0 ? `This page and ${others.length} more now load` : 'This page now loads';
  const notes =
    first === undefined
      ? []
      : [
          note(
            first,
            'needs-server',
            `${subject} modules, so opening ${others.length > 0 ? 'them' : 'it'} through file:// will stop working.`,
          ),
        ];

  const isLoaded = (script: Script): boolean => applications.some(({ units }) => units.has(script));
  const loose = [...round.converted]
    .filter((unit) => stages.hasNoPage(unit) && !isLoaded(unit.script))
    .map(({ script }) => script.path);
  if (loose[0] !== undefined)
    notes.push(
      note(
        loose[0],
        'change-tags',
        `No page here loads these scripts, so their globals stay on \`window\`. Give their tags type="module", with no query, and defer the classic scripts that use them; file:// will stop working: ${loose.map(project.nameOf).join(', ')}.`,
      ),
    );
  for (const {
    scripts: [script],
    instructions,
    retiredFiles,
  } of applications) {
    if (script && instructions.length > 0)
      notes.push(
        note(
          script.path,
          'change-tags',
          `${instructions.join(' ')} Opening the pages through file:// will stop working.`,
        ),
      );
    const isStillUsed = (file: string): boolean => stages.units.some((unit) => unit.script.path === file);
    for (const file of retiredFiles)
      if (!isStillUsed(file)) notes.push(note(file, 'loader-unused', 'No page loads it any more.'));
  }
  return [...notes, ...globalNotes(result)];
}
