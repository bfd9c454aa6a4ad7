import { readText } from '../../src/core/project/read-file.js';
import { encode } from '../../src/core/text/encoding.js';
import type { MigrationPlan } from '../plan/plan.js';
import { PlannedFiles } from '../plan/planned-files.js';
import { type Reason, reasonAt } from '../plan/reasons.js';
import type { Project } from '../project/discover.js';

import { amdApplications } from './amd/applications.js';
import { fileResults, type Result, reviewNotes } from './findings.js';
import { writeModules } from './finish/write-modules.js';
import { bytesOf, writePage } from './finish/write-pages.js';
import type { Script } from './model.js';
import type { NodeSide } from './node-side.js';
import { Rounds } from './round.js';
import { planSharedFiles, type SharedFiles } from './scripts/shared-files.js';
import { readAsItIs } from './scripts/unit.js';
import { wire } from './scripts/wiring.js';
import { claimFiles } from './site/claims.js';
import { modulesOfPages } from './site/page-modules.js';
import { findPageless } from './site/pageless.js';
import { readSite, type Site } from './site/read-site.js';
import { systemApplications } from './system/applications.js';

const NAMES_SCRIPTS = /importScripts|<script/;
const MAKES_TAGS = /createElement\(\s*['"]script|getScript\(|<script|loadScript/i;

/** The names that scripts with no tag use, if some script may load them as the page runs. */
function namesInUntagged(site: Site, known: Script[]): string[] {
  if (!known.some(({ role, text }) => role === 'own' && MAKES_TAGS.test(text))) return [];
  const others = site.untagged
    .flatMap((file) => site.store.file(file) ?? [])
    .filter((script) => !known.includes(script) && script.role !== 'third-party');
  return others.flatMap((script) =>
    [...readAsItIs(script).accesses].map(([name, accesses]) =>
      accesses.some(({ kind }) => kind !== 'read') ? `${name} = 0` : name,
    ),
  );
}

/** Reads the code and the builds that may name a script, now that it is known which scripts run in pages. */
function collectMentions({ project, store, mentions }: Site, known: Script[]): void {
  if (known.length === 0) return;
  for (const script of known) if (script.role === 'own' || script.role === 'aside') mentions.code(script);
  for (const file of project.files.filter((each) => each.endsWith('.js') && NAMES_SCRIPTS.test(readText(each)))) {
    const script = store.file(file);
    if (script && script.role !== 'third-party') mentions.code(script);
  }
  mentions.builds();
}

function assemble(project: Project, result: Result, shared: SharedFiles): MigrationPlan {
  const files = new PlannedFiles(project.root);
  for (const output of result.outputs.values())
    if (!output.script.inline) files.writeBytes(output.script.path, bytesOf(output));
  for (const [{ path, encoding }, editor] of result.pages)
    files.writeBytes(path, encode({ text: editor.toString(), encoding }));
  for (const [file, text] of shared.texts) files.write(file, text);
  return {
    root: project.root,
    changes: files.changes(),
    files: fileResults(result),
    notes: reviewNotes(result),
    consumerNotices: [],
  };
}

/** Plans for the pages and their scripts. `claimed` has the files that are thereby not Node's business. */
export function planBrowser(project: Project, node: NodeSide): { plan: MigrationPlan; claimed: Set<string> } {
  const site = readSite(project, node);
  const pageModules = modulesOfPages(site);
  const pageless = findPageless(site, node, pageModules);
  const applications = [...amdApplications(site, pageless), ...systemApplications(site, pageless)];
  const known = [
    ...new Set([
      ...site.pages.flatMap(({ tags }) => tags.flatMap(({ script }) => script ?? [])),
      ...pageless,
      ...applications.flatMap(({ loaded }) => [...loaded.values()].flat()),
    ]),
  ];
  collectMentions(site, known);

  const rounds = new Rounds(site, pageless, applications);
  const looseCode = [...site.looseCode, ...namesInUntagged(site, known)];
  const forced = new Map<Script, Reason>();
  for (;;) {
    const round = rounds.play(forced);
    const wiring = wire(round, looseCode);
    const shared = planSharedFiles(wiring.globals);
    const { outputs, failures } = writeModules(round, wiring, shared);
    for (const [script, reason] of failures) forced.set(script, reason);
    if (failures.size > 0) continue;

    const imported = new Set([...outputs.values()].flatMap(({ targets }) => [...targets.values()]));
    const pages = new Map(
      site.pages.map((page) => [page, writePage(round, wiring.arrangement, outputs, imported, page)]),
    );
    const { files: claimed, strays } = claimFiles(
      site,
      node,
      pageModules,
      known,
      (script) => outputs.has(script) || round.kept.has(script),
    );
    for (const script of strays)
      round.kept.set(
        script,
        site.mentions.reasons.get(script.path) ??
          reasonAt(
            'loaded-by-code',
            undefined,
            'No tag names it, so it is unused, or loaded in a way that cannot be seen.',
          ),
      );
    return { plan: assemble(project, { round, globals: wiring.globals, outputs, pages }, shared), claimed };
  }
}
