// Turns the decisions about a site into the report's results and notes.

import { groupBy } from '../../../src/core/collections.js';
import { capitalize } from '../../../src/core/syntax/identifiers.js';
import { findingIn } from '../../plan/findings.js';
import type { FileResult, Finding } from '../../plan/plan.js';
import type { PlannedFiles } from '../../plan/planned-files.js';
import { reasonAt, type ReasonCode } from '../../plan/reasons.js';
import type { SitePlanAttempt } from '../decide/site-planner.js';
import { formatOf } from '../project/formats.js';
import type { Page } from '../project/model.js';
import type { ConvertedSite } from '../rewrite/rewrite-scripts.js';

/** Inline scripts are reported as their page, which counts as kept if any of them is. */
export function scriptResults({ project, converted, kept }: SitePlanAttempt, files: PlannedFiles): FileResult[] {
  const scripts = [...[...converted].map(({ raw }) => raw), ...kept.keys()];
  return [...groupBy(scripts, ({ path }) => path)].map(([file, own]) => {
    const reasons = own.flatMap((script) => {
      const [reason, start = 0] = [kept.get(script), script.inline?.content[0]];
      return reason ? files.findingAt(file, { ...reason, offset: start + reason.offset }) : [];
    });
    const format = own[0]?.syntax ? formatOf(own[0].syntax) : 'globals';
    return { path: project.nameOf(file), format, outcome: reasons.length > 0 ? 'kept' : 'native', reasons };
  });
}

function globalNotes(
  { project, scopes }: SitePlanAttempt,
  { importPlan, outputs }: ConvertedSite,
  files: PlannedFiles,
): Finding[] {
  return importPlan.globals.flatMap(({ name, why, users }) => {
    const script = users.find(({ raw }) => outputs.get(raw)?.repaired.syntax.text.includes(`window.${name}`));
    if (why === undefined || !script || scopes.hasNoPage(script)) return [];
    // The note points at code that the conversion wrote, so its offset is one into the new text.
    const text = files.text(script.raw.path) ?? '';
    return findingIn(project.nameOf(script.raw.path), text, {
      code: 'stays-global',
      offset: Math.max(0, text.indexOf(`window.${name}`)),
      message: `\`${name}\` stays on \`window\`. ${capitalize(why) === why ? why : `The script ${why}`}.`,
    });
  });
}

export function siteNotes(
  attempt: SitePlanAttempt,
  site: ConvertedSite,
  changedPages: Page[],
  files: PlannedFiles,
): Finding[] {
  const { project, scopes, applications, converted } = attempt;
  const notes: Finding[] = [];
  const addNote = (file: string | undefined, code: ReasonCode, message: string): void => {
    if (file !== undefined) notes.push(files.findingAt(file, reasonAt(code, undefined, message)));
  };

  const [first, ...others] = changedPages;
  const [subject, object] =
    others.length > 0 ? [`This page and ${others.length} more now load`, 'them'] : ['This page now loads', 'it'];
  addNote(first?.path, 'needs-server', `${subject} modules, so opening ${object} through file:// will stop working.`);

  const pageless = [...converted]
    .filter((script) => scopes.hasNoPage(script) && !applications.some(({ analyzed }) => analyzed.has(script.raw)))
    .map(({ raw }) => raw.path);
  addNote(
    pageless[0],
    'change-tags',
    `No page here loads these scripts, so their globals stay on \`window\`. Give their tags type="module", with no query, and defer the classic scripts that use them; file:// will stop working: ${pageless.map(project.nameOf).join(', ')}.`,
  );

  for (const { scripts, instructions, loaderFiles } of applications) {
    const advice = `${instructions.join(' ')} Opening the pages through file:// will stop working.`;
    if (instructions.length > 0) addNote(scripts[0]?.path, 'change-tags', advice);
    for (const file of loaderFiles)
      if (!scopes.scripts.some(({ raw }) => raw.path === file))
        addNote(file, 'loader-unused', 'No page loads it any more.');
  }
  return [...notes, ...globalNotes(attempt, site, files)];
}
