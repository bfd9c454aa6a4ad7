// Turns the decisions about a site into the report's results and notes.

import { groupBy } from '../../../src/core/collections.js';
import { capitalize } from '../../../src/core/syntax/identifiers.js';
import { findingIn } from '../../plan/findings.js';
import type { FileResult, Finding } from '../../plan/plan.js';
import type { PlannedFiles } from '../../plan/planned-files.js';
import { reasonAt, type ReasonCode } from '../../plan/reasons.js';
import type { Round } from '../decide/site-planner.js';
import { formatOf } from '../project/formats.js';
import type { Page } from '../project/model.js';
import type { ConvertedSite } from '../rewrite/rewrite-scripts.js';

/** A page stands for its inline scripts, and is kept if any of them is. */
export function scriptResults({ project, converted, kept }: Round, files: PlannedFiles): FileResult[] {
  const scripts = [...[...converted].map(({ script }) => script), ...kept.keys()];
  return [...groupBy(scripts, ({ path }) => path)].map(([file, own]) => {
    const reasons = own.flatMap((script) => {
      const [reason, start = 0] = [kept.get(script), script.inline?.content[0]];
      return reason ? files.findingAt(file, { ...reason, offset: start + reason.offset }) : [];
    });
    const format = own[0]?.syntax ? formatOf(own[0].syntax) : 'globals';
    return { path: project.nameOf(file), format, outcome: reasons.length > 0 ? 'kept' : 'native', reasons };
  });
}

function globalNotes({ project, stages }: Round, { wiring, outputs }: ConvertedSite, files: PlannedFiles): Finding[] {
  return wiring.globals.flatMap(({ name, why, users }) => {
    const unit = users.find(({ script }) => outputs.get(script)?.revision.syntax.text.includes(`window.${name}`));
    if (why === undefined || !unit || stages.hasNoPage(unit)) return [];
    // The note points at code that the conversion wrote, so its offset is one into the new text.
    const text = files.text(unit.script.path) ?? '';
    return findingIn(project.nameOf(unit.script.path), text, {
      code: 'stays-global',
      offset: Math.max(0, text.indexOf(`window.${name}`)),
      message: `\`${name}\` stays on \`window\`. ${capitalize(why) === why ? why : `The script ${why}`}.`,
    });
  });
}

export function siteNotes(round: Round, site: ConvertedSite, changedPages: Page[], files: PlannedFiles): Finding[] {
  const { project, stages, applications, converted } = round;
  const notes: Finding[] = [];
  const addNote = (file: string | undefined, code: ReasonCode, message: string): void => {
    if (file !== undefined) notes.push(files.findingAt(file, reasonAt(code, undefined, message)));
  };

  const [first, ...others] = changedPages;
  const [subject, object] =
    others.length > 0 ? [`This page and ${others.length} more now load`, 'them'] : ['This page now loads', 'it'];
  addNote(first?.path, 'needs-server', `${subject} modules, so opening ${object} through file:// will stop working.`);

  const pageless = [...converted]
    .filter((unit) => stages.hasNoPage(unit) && !applications.some(({ units }) => units.has(unit.script)))
    .map(({ script }) => script.path);
  addNote(
    pageless[0],
    'change-tags',
    `No page here loads these scripts, so their globals stay on \`window\`. Give their tags type="module", with no query, and defer the classic scripts that use them; file:// will stop working: ${pageless.map(project.nameOf).join(', ')}.`,
  );

  for (const { scripts, instructions, retiredFiles } of applications) {
    const advice = `${instructions.join(' ')} Opening the pages through file:// will stop working.`;
    if (instructions.length > 0) addNote(scripts[0]?.path, 'change-tags', advice);
    for (const file of retiredFiles)
      if (!stages.units.some(({ script }) => script.path === file))
        addNote(file, 'loader-unused', 'No page loads it any more.');
  }
  return [...notes, ...globalNotes(round, site, files)];
}
