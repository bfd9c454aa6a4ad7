// Rewrites every converted script as a module.

import path from 'node:path';

import { appendTo, memoize } from '../../../src/core/collections.js';
import { camelCase, capitalize } from '../../../src/core/syntax/identifiers.js';
import { quoted } from '../../../src/core/text/code-style.js';
import { type Reason, reasonAt } from '../../plan/reasons.js';
import type { Global } from '../decide/global.js';
import type { ImportPlan } from '../decide/import-plan.js';
import { planSharedFiles, type SharedFiles } from '../decide/shared-files.js';
import type { SitePlanAttempt } from '../decide/site-planner.js';
import type { Script } from '../project/model.js';
import { importBaseOf, urlFrom, urlOfTag } from '../project/urls.js';
import { type AnalyzedScript, definitionsIn, referencesTo } from '../read/analyzed-script.js';
import { internalFailure } from '../read/application.js';
import { unusedName } from '../read/names.js';

import { addStatements, trimEdges } from './add-statements.js';
import { addExports } from './exports.js';
import { pruneGlobalComments } from './global-comments.js';
import { type ConvertedScript, spreadExport } from './named-exports.js';
import { type AddedNames, rewriteGlobals } from './rewrite-globals.js';

/** A module is identified by its whole URL, so every import and tag has to repeat the query of its first tag. */
export function queryFor({ tags: [first] }: Script): string {
  return first ? urlOfTag(first).suffix : '';
}

/** `target` is a script, or the path of a new shared file. */
function specifierFor(user: Script, target: Script | string): string {
  if (typeof target === 'string') return urlFrom(importBaseOf(user), target);
  const tag = target.tags.find(({ page }) => page === user.inline?.page);
  const url = tag ? urlOfTag(tag).path.replace(/^(?![./])/, './') : urlFrom(importBaseOf(user), target.path);
  return url + queryFor(target);
}
class ScriptRewriter {
  readonly #attempt: SitePlanAttempt;
  readonly #importPlan: ImportPlan;
  readonly #shared: SharedFiles;
  readonly #names: AddedNames;

  constructor(attempt: SitePlanAttempt, importPlan: ImportPlan, shared: SharedFiles) {
    this.#attempt = attempt;
    this.#importPlan = importPlan;
    this.#shared = shared;
    const files = [...attempt.converted].map(({ repaired }) => repaired.syntax);
    const claimed: string[] = [];
    const claim = (...candidates: string[]): string => {
      const name = unusedName(candidates, files, claimed);
      claimed.push(name);
      return name;
    };
    this.#names = {
      setterOf: memoize((name: string) =>
        claim(`set${capitalize(name)}`, `update${capitalize(name)}`, `assign${capitalize(name)}`),
      ),
      stateOf: memoize((owner: Script) =>
        claim('state', `${camelCase(path.parse(owner.path).name)}State`, 'sharedState'),
      ),
    };
  }

  #namesTaken(script: AnalyzedScript, global: Global): string[] {
    const { name } = global;
    if (global.kind !== 'variable' || !global.writes) return [name];
    if (global.writes === 'state') return [this.#names.stateOf(global.owner.raw)];
    const writes = definitionsIn(script, name);
    const isRead = referencesTo(script, name).some(
      ({ kind, node: { parent } }) => kind === 'read' || (parent && 'operator' in parent && parent.operator !== '='),
    );
    return [...(isRead ? [name] : []), ...(writes.length > 0 ? [this.#names.setterOf(name)] : [])];
  }

  #importsOf(script: AnalyzedScript, free: (name: string) => boolean, targets: ConvertedScript['targets']): string[] {
    const { order, globalsOf } = this.#importPlan;
    const { raw, repaired } = script;
    const taken = new Map<Script | string, string[]>();
    for (const global of globalsOf(script)) {
      const home =
        global.kind === 'variable'
          ? global.importers.includes(script) && global.owner.raw
          : this.#shared.homes.get(global);
      for (const name of home ? this.#namesTaken(script, global).filter(free) : [])
        if (home) appendTo(taken, home, name);
    }
    const line = (target: Script | string, names: string[] = []): string => {
      const specifier = specifierFor(raw, target);
      if (typeof target !== 'string') targets.set(specifier, target);
      const list = [...new Set(names)].sort((a, b) => a.localeCompare(b, 'en')).join(', ');
      return `import ${list && `{ ${list} } from `}${quoted(specifier, repaired.style.quote)}`;
    };
    const start = order.cycleStarts.get(script);
    const all = order.importsOf(script);
    // The import that has to come first gets a line with no names, since tools that sort imports do not move those.
    const isPinned = start !== undefined && all.length > 1;
    const ordered = all.filter((other) => !isPinned || other !== start || taken.has(other.raw));
    return [
      ...[...taken].filter(([home]) => typeof home === 'string').map(([home, names]) => line(home, names)),
      ...(start ? ['// It imports this file in turn, and has to run first.'] : []),
      ...(isPinned ? [line(start.raw)] : []),
      ...ordered.map((other) => line(other.raw, taken.get(other.raw))),
    ];
  }

  write(original: AnalyzedScript): ConvertedScript {
    const { raw } = original;
    const { script, preamble, footer, exported } = rewriteGlobals(
      original,
      this.#importPlan.globalsOf(original),
      this.#names,
    );
    const { repaired } = script;
    const targets = new Map(
      this.#attempt.applications.flatMap((application) => [...(application.targets.get(raw) ?? [])]),
    );
    const topImports = this.#importsOf(original, (name) => repaired.syntax.bindings.free.has(name), targets);
    addStatements(repaired, { topImports, preamble, footer });
    addExports(repaired, exported, this.#importPlan.inCycles.has(original));
    repaired.apply(pruneGlobalComments);
    repaired.apply(trimEdges);
    return { script: raw, repaired, targets };
  }
}

/** The exports that may become named ones: a module's default, or what a revealing module returned. */
function spreadable(
  { applications }: SitePlanAttempt,
  { globalsOf, inCycles }: ImportPlan,
  script: AnalyzedScript,
): string[] {
  const application = applications.find(({ analyzed }) => analyzed.has(script.raw));
  if (application) return application.fixedExports.has(script.raw) ? [] : ['default'];
  const isPlain = (global: Global): boolean =>
    global.kind === 'variable' &&
    global.owner === script &&
    !global.isExposed &&
    !global.writes &&
    global.importers.length > 0;
  return inCycles.has(script)
    ? []
    : globalsOf(script)
        .filter((global) => isPlain(global) && script.revealed.has(global.name))
        .map(({ name }) => name);
}

/** A script that has to stay classic after all, and why. */
export type ScriptFailure = [Script, Reason];

export interface ConvertedSite {
  importPlan: ImportPlan;
  shared: SharedFiles;
  outputs: Map<Script, ConvertedScript>;
}

/** Returns the failures instead, if there are any. */
export function rewriteScripts(attempt: SitePlanAttempt, importPlan: ImportPlan): ConvertedSite | ScriptFailure[] {
  const shared = planSharedFiles(importPlan.globals);
  const rewriter = new ScriptRewriter(attempt, importPlan, shared);
  const outputs = new Map<Script, ConvertedScript>();
  const failures: ScriptFailure[] = [];
  for (const script of attempt.converted) {
    attempt.report?.({ stage: 'rewrite', done: outputs.size, total: attempt.converted.size });
    try {
      outputs.set(script.raw, rewriter.write(script));
    } catch (error) {
      failures.push([script.raw, internalFailure(error)]);
    }
  }
  if (failures.length > 0) return failures;

  const importers = new Map<Script, ConvertedScript[]>();
  for (const output of outputs.values())
    for (const target of new Set(output.targets.values())) appendTo(importers, target, output);
  for (const script of attempt.converted) {
    const { raw } = script;
    const [output, users] = [outputs.get(raw), importers.get(raw)];
    const isSpread =
      output && users && spreadable(attempt, importPlan, script).some((name) => spreadExport(output, name, users));
    if (!isSpread && attempt.applications.some(({ needsNames }) => needsNames.has(raw))) {
      const message =
        'Another module in its cycle uses its `exports` object before it has run, and it cannot have named exports.';
      failures.push([raw, reasonAt('loader-feature', undefined, message)]);
    }
  }
  return failures.length > 0 ? failures : { importPlan, shared, outputs };
}
