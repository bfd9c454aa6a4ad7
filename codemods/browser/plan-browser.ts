import { readText } from '../../src/core/project/read-file.js';
import type { MigrationPlan, ReportProgress } from '../plan/plan.js';
import { PlannedFiles } from '../plan/planned-files.js';
import { reasonAt, VERIFICATION_FAILED } from '../plan/reasons.js';
import { planWithRetries } from '../plan/retry.js';
import type { Project } from '../project/discover.js';

import { amdApplications } from './amd/applications.js';
import { checkModules } from './check/check-modules.js';
import { scriptResults, siteNotes } from './check/report.js';
import { claimFiles } from './decide/claims.js';
import { planImports } from './decide/import-plan.js';
import { type SitePlanAttempt, SitePlanner } from './decide/site-planner.js';
import type { NodeSide } from './node-side.js';
import { type Script, taggedScripts } from './project/model.js';
import { modulesOfPages } from './project/page-modules.js';
import { findPageless } from './project/pageless.js';
import { readSite, type Site } from './project/read-site.js';
import { readUnchanged } from './read/analyzed-script.js';
import { editPage } from './rewrite/page-editor.js';
import { type ConvertedSite, rewriteScripts, type ScriptFailure } from './rewrite/rewrite-scripts.js';
import { tagChangesOf } from './rewrite/tag-changes.js';
import { systemApplications } from './system/applications.js';

const NAMES_SCRIPTS = /importScripts|<script/;
const MAKES_TAGS = /createElement\(\s*['"]script|getScript\(|<script|loadScript/i;

const NOT_LOADED = reasonAt(
  'loaded-by-code',
  undefined,
  'No tag names it, so it is unused, or loaded in a way that cannot be seen.',
);

/** The globals that untagged scripts use, if the site adds script tags at run time and so may load them. */
function namesInUntagged(site: Site, known: Script[]): string[] {
  if (!known.some(({ role, text }) => role === 'own' && MAKES_TAGS.test(text))) return [];
  const others = site.untagged
    .flatMap((file) => site.store.file(file) ?? [])
    .filter((script) => !known.includes(script) && script.role !== 'third-party');
  return others.flatMap((script) =>
    [...readUnchanged(script).references].map(([name, references]) =>
      references.some(({ kind }) => kind !== 'read') ? `${name} = 0` : name,
    ),
  );
}

/** Reads the code and the builds that may name a script, now that it is known which scripts run in pages. */
function collectMentions({ project, store, mentions }: Site, known: Script[]): void {
  if (known.length === 0) return;
  for (const script of known) if (script.role === 'own' || script.role === 'out-of-scope') mentions.code(script);
  for (const file of project.files.filter((each) => each.endsWith('.js') && NAMES_SCRIPTS.test(readText(each)))) {
    const script = store.file(file);
    if (script && script.role !== 'third-party') mentions.code(script);
  }
  mentions.builds();
}

/** Decides the imports of the scripts that an attempt converts, rewrites them and checks the result. */
export function convertScripts(attempt: SitePlanAttempt, unparsedCode: string[]): ConvertedSite | ScriptFailure[] {
  const converted = rewriteScripts(attempt, planImports(attempt, unparsedCode));
  const failures = Array.isArray(converted) ? converted : checkModules(converted.outputs);
  return failures.length > 0 ? failures : converted;
}

function assemble({ project, pages }: Site, attempt: SitePlanAttempt, converted: ConvertedSite): MigrationPlan {
  const { importPlan, shared, outputs } = converted;
  const files = new PlannedFiles(project.root);
  for (const { script, repaired } of outputs.values())
    if (!script.inline) files.write(script.path, repaired.syntax.text);
  for (const [file, text] of shared.texts) files.write(file, text);
  const imported = new Set([...outputs.values()].flatMap(({ targets }) => [...targets.values()]));
  const changedPages = pages.filter((page) =>
    files.edit(page.path, (editor) => {
      editPage(editor, page, tagChangesOf(attempt, importPlan.order, outputs, imported, page));
    }),
  );
  return {
    root: project.root,
    changes: files.changes(),
    files: scriptResults(attempt, files),
    notes: siteNotes(attempt, converted, changedPages, files),
    consumerNotices: [],
  };
}

/** Plans for the pages and their scripts. The plan for Node has to leave the `claimed` files alone. */
export function planBrowser(
  project: Project,
  node: NodeSide,
  report: ReportProgress,
): Promise<{ plan: MigrationPlan; claimed: Set<string> }> {
  const site = readSite(project, node);
  const pageModules = modulesOfPages(site);
  const pageless = findPageless(site, node, pageModules);
  const applications = [...amdApplications(site, pageless), ...systemApplications(site, pageless)];
  const known = [
    ...new Set([
      ...taggedScripts(site.pages),
      ...pageless,
      ...applications.flatMap(({ loaded }) => [...loaded.values()].flat()),
    ]),
  ];
  collectMentions(site, known);

  const planner = new SitePlanner(site, pageless, applications);
  const unparsedCode = [...site.unparsedCode, ...namesInUntagged(site, known)];
  const kept = known
    .filter(({ path }) => project.failsVerification(path))
    .map((script): ScriptFailure => [script, VERIFICATION_FAILED]);
  return planWithRetries((failures: readonly ScriptFailure[]) => {
    const attempt = planner.planSite(new Map([...kept, ...failures]), report);
    const converted = convertScripts(attempt, unparsedCode);
    if (Array.isArray(converted)) return converted;

    const isDecided = (script: Script): boolean => converted.outputs.has(script) || attempt.kept.has(script);
    const { files: claimed, unloaded } = claimFiles(site, node, pageModules, known, isDecided);
    for (const script of unloaded) attempt.kept.set(script, site.mentions.reasons.get(script.path) ?? NOT_LOADED);
    return { plan: assemble(site, attempt, converted), claimed };
  });
}
