// Carries the decisions into the text of every converted script.

import path from 'node:path';

import { appendTo, memoize } from '../../../src/core/collections.js';
import { camelCase, capitalize } from '../../../src/core/syntax/identifiers.js';
import { quoted } from '../../../src/core/text/code-style.js';
import { type Reason, reasonAt } from '../../plan/reasons.js';
import type { Global } from '../decide/global.js';
import type { Wiring } from '../decide/import-plan.js';
import { planSharedFiles, type SharedFiles } from '../decide/shared-files.js';
import type { Round } from '../decide/site-planner.js';
import type { Script } from '../project/model.js';
import { importBaseOf, urlFrom, urlOfTag } from '../project/urls.js';
import { definitionsIn, type Unit } from '../read/analyzed-script.js';
import { ownFault } from '../read/application.js';
import { unusedName } from '../read/names.js';

import { addStatements, trimEdges } from './add-statements.js';
import { addExports } from './exports.js';
import { pruneGlobalComments } from './global-comments.js';
import { type Output, spreadExport } from './named-exports.js';
import { type AddedNames, linkUnit } from './rewrite-globals.js';

/** A module is known by its whole URL, so every import and tag has to repeat the query of its first tag. */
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
class Writer {
  readonly #round: Round;
  readonly #wiring: Wiring;
  readonly #shared: SharedFiles;
  readonly #names: AddedNames;

  constructor(round: Round, wiring: Wiring, shared: SharedFiles) {
    this.#round = round;
    this.#wiring = wiring;
    this.#shared = shared;
    const files = [...round.converted].map(({ revision }) => revision.syntax);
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

  #namesTaken(unit: Unit, global: Global): string[] {
    const { name } = global;
    if (global.kind !== 'binding' || !global.writes) return [name];
    if (global.writes === 'state') return [this.#names.stateOf(global.owner.script)];
    const writes = definitionsIn(unit, name);
    const isRead = unit.accesses
      .get(name)
      ?.some(
        ({ kind, node: { parent } }) => kind === 'read' || (parent && 'operator' in parent && parent.operator !== '='),
      );
    return [...(isRead ? [name] : []), ...(writes.length > 0 ? [this.#names.setterOf(name)] : [])];
  }

  #importsOf(unit: Unit, free: (name: string) => boolean, targets: Output['targets']): string[] {
    const { arrangement, globalsOf } = this.#wiring;
    const { script, revision } = unit;
    const taken = new Map<Script | string, string[]>();
    for (const global of globalsOf(unit)) {
      const home =
        global.kind === 'binding'
          ? global.importers.includes(unit) && global.owner.script
          : this.#shared.homes.get(global);
      for (const name of home ? this.#namesTaken(unit, global).filter(free) : []) if (home) appendTo(taken, home, name);
    }
    const line = (target: Script | string, names: string[] = []): string => {
      const specifier = specifierFor(script, target);
      if (typeof target !== 'string') targets.set(specifier, target);
      const list = [...new Set(names)].sort((a, b) => a.localeCompare(b, 'en')).join(', ');
      return `import ${list && `{ ${list} } from `}${quoted(specifier, revision.style.quote)}`;
    };
    const start = arrangement.cycleStarts.get(unit);
    const all = arrangement.importsOf(unit);
    // An import with no names is one that no tool sorts.
    const isPinned = start !== undefined && all.length > 1;
    const ordered = all.filter((other) => !isPinned || other !== start || taken.has(other.script));
    return [
      ...[...taken].filter(([home]) => typeof home === 'string').map(([home, names]) => line(home, names)),
      ...(start ? ['// It imports this file in turn, and has to run first.'] : []),
      ...(isPinned ? [line(start.script)] : []),
      ...ordered.map((other) => line(other.script, taken.get(other.script))),
    ];
  }

  write(original: Unit): Output {
    const { script } = original;
    const { unit, preamble, footer, exported } = linkUnit(original, this.#wiring.globalsOf(original), this.#names);
    const { revision } = unit;
    const targets = new Map(
      this.#round.applications.flatMap((application) => [...(application.targets.get(script) ?? [])]),
    );
    const topImports = this.#importsOf(original, (name) => revision.syntax.bindings.free.has(name), targets);
    addStatements(revision, { topImports, preamble, footer });
    addExports(revision, exported, this.#wiring.inCycles.has(original));
    revision.apply(pruneGlobalComments);
    revision.apply(trimEdges);
    return { script, revision, targets };
  }
}

/** The exports that may become named ones: a module's default, or what a revealing module returned. */
function spreadable({ applications }: Round, { globalsOf, inCycles }: Wiring, unit: Unit): string[] {
  const application = applications.find(({ units }) => units.has(unit.script));
  if (application) return application.fixedExports.has(unit.script) ? [] : ['default'];
  const isPlain = (global: Global): boolean =>
    global.kind === 'binding' &&
    global.owner === unit &&
    !global.isExposed &&
    !global.writes &&
    global.importers.length > 0;
  return inCycles.has(unit)
    ? []
    : globalsOf(unit)
        .filter((global) => isPlain(global) && unit.revealed.has(global.name))
        .map(({ name }) => name);
}

/** A script that has to stay classic after all, and why. */
export type ScriptFailure = [Script, Reason];

export interface ConvertedSite {
  wiring: Wiring;
  shared: SharedFiles;
  outputs: Map<Script, Output>;
}

/** Returns the failures instead, if there are any. */
export function writeModules(round: Round, wiring: Wiring): ConvertedSite | ScriptFailure[] {
  const shared = planSharedFiles(wiring.globals);
  const writer = new Writer(round, wiring, shared);
  const outputs = new Map<Script, Output>();
  const failures: ScriptFailure[] = [];
  for (const unit of round.converted) {
    try {
      outputs.set(unit.script, writer.write(unit));
    } catch (error) {
      failures.push([unit.script, ownFault(error)]);
    }
  }
  if (failures.length > 0) return failures;

  const importers = new Map<Script, Output[]>();
  for (const output of outputs.values())
    for (const target of new Set(output.targets.values())) appendTo(importers, target, output);
  for (const unit of round.converted) {
    const { script } = unit;
    const [output, users] = [outputs.get(script), importers.get(script)];
    const isSpread =
      output && users && spreadable(round, wiring, unit).some((name) => spreadExport(output, name, users));
    if (!isSpread && round.applications.some(({ needsNames }) => needsNames.has(script))) {
      const message = 'A module on a cycle with it uses its `exports` object before it has run.';
      failures.push([script, reasonAt('loader-feature', undefined, message)]);
    }
  }
  return failures.length > 0 ? failures : { wiring, shared, outputs };
}
