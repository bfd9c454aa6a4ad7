// What it means for the files of a folder that code names the folder, or a path with a part that only a run would tell.

import path from 'node:path';

import { appendTo } from '../../src/core/collections.js';
import { isWithin } from '../../src/core/project/paths.js';
import { isRelative } from '../../src/core/resolution/specifier.js';
import { contains, enclosingFunction } from '../../src/core/syntax/nodes.js';
import { reasonAt, type Reason } from '../plan/reasons.js';
import { UNKNOWN } from '../project/path-values.js';
import type { Module } from '../read/module.js';
import type { PathUse } from '../read/path-uses.js';

import type { Standings } from './constraints.js';
import { isConfig, isTest, localName, type Sources } from './graph.js';

/** The absolute paths that a use may mean, likeliest first. */
export function spellingsOf(holder: Module, { text, purpose }: PathUse): string[] {
  // A command line holds its script as one of its words.
  const words = purpose === 'run' ? [text, ...text.split(/\s+/).slice(1)] : [text];
  const isSpecifier = purpose === 'load' || purpose === 'mock';
  if (isSpecifier && !isRelative(text) && !path.isAbsolute(text)) return [];
  const bases = isSpecifier ? [path.dirname(holder.path)] : [holder.package.folder, path.dirname(holder.path)];
  return words
    .filter((word) => !word.startsWith(UNKNOWN))
    .flatMap((word) => bases.map((base) => path.resolve(base, word.replace(/^<rootDir>/, '.'))));
}

export function patternOf(spelled: string, isFolder: boolean): RegExp {
  const source = spelled
    .replaceAll(/\*+(?:[\\/]\*+)*|\{.*?\}/g, UNKNOWN)
    .split(UNKNOWN)
    .map((part) => part.replaceAll(/[\\^$.*+?()[\]{}|]/g, '\\$&'))
    .join('.*');
  return new RegExp(isFolder ? `^${source}[\\\\/]` : `^${source}(?:\\.js|[\\\\/]index\\.js)?$`, 's');
}

function surveyOutput(standings: Standings, holder: Module, use: PathUse): void {
  const [spelled] = spellingsOf(holder, use);
  if (spelled !== undefined) standings.writtenFiles.add(spelled);
  const call = use.node.parent;
  const writesModule =
    call !== undefined && /['"`\n]\s*(?:import|export)\s/.test(holder.syntax.text.slice(...call.range));
  if (spelled?.endsWith('.js') && !writesModule)
    standings.outputFolders.add(path.dirname(spelled.replace(/\0.*/s, '_')));
}

/** A maintainer's script that loads nothing by a computed name, and uses no package that could. */
function isChore(module: Module): boolean {
  return (
    /^(?:scripts?|tools?)\//.test(localName(module)) &&
    module.requires.every(({ target }) => target.kind === 'builtin' || target.kind === 'json') &&
    module.imports.length === 0
  );
}

/** What one use of a path reaches. */
interface Reach {
  holder: Module;
  use: PathUse;
  folder: string;
  found: Module[];
}

/** Why a file that the use reaches is data, if it is. */
function whyData({ project, usersOf }: Sources, { holder, use, found }: Reach, module: Module): Reason | undefined {
  const name = project.nameOf(holder.path);
  if (use.purpose === 'serve') return reasonAt('page-script', undefined, `${name} serves it to browsers.`);
  if (usersOf(module).some((user) => !found.includes(user))) return undefined;
  if (use.purpose === 'read') return reasonAt('read-as-text', undefined, `${name} reads its folder as text.`);
  return isTest(holder) && isTest(module)
    ? reasonAt('fixture', undefined, `${name} uses its folder as test data.`)
    : undefined;
}

/** The folder is read, served or handed to code that we cannot follow. */
function surveyHandedOut(sources: Sources, standings: Standings, reach: Reach): void {
  const { holder, use, folder, found } = reach;
  const isAround = isWithin(folder, holder.path);
  // `loadAll(__dirname)` is about the files beside it. Other mentions of the file's own folder are about a place.
  const isGiven =
    use.purpose === 'other' && use.callee !== undefined && use.text === folder && folder !== holder.package.folder;
  if (isAround && !isGiven) return;
  const why = `${sources.project.nameOf(holder.path)} hands its folder to other code.`;
  for (const module of found) {
    const reason = isAround ? undefined : whyData(sources, reach, module);
    if (reason) standings.freeze(module, reason);
    if (reason || isChore(holder) || isTest(holder)) continue;
    standings.requireUnseen(module, why);
    if (!enclosingFunction(use.node)) appendTo(standings.hiddenLoads, holder, module);
  }
}

function surveyReach(sources: Sources, standings: Standings, reach: Reach): void {
  const { holder, use, found } = reach;
  const name = sources.project.nameOf(holder.path);
  const site = holder.requires.find(
    ({ call, target }) => target.kind === 'computed' && (use.purpose === 'list' || contains(call, use.node)),
  );
  if (site) standings.candidates.set(site, [...(standings.candidates.get(site) ?? []), ...found]);

  const loadsListed = use.purpose === 'list' && (site !== undefined || holder.loader.requireApi.length > 0);
  if (use.purpose === 'load' || loadsListed) {
    for (const module of found) standings.requireUnseen(module, `${name} loads it by a computed path.`);
  } else if (use.purpose === 'list') {
    for (const module of found) standings.fixName(module, `${name} finds it by listing its folder.`);
  } else if (use.purpose === 'run') {
    for (const module of found) standings.fixName(module, `${name} may run it by a computed path.`);
  } else if (isConfig(holder)) {
    for (const module of found.filter(isTest)) standings.fixName(module, `A pattern in ${name} finds it.`);
  } else {
    surveyHandedOut(sources, standings, reach);
  }
}

export function surveyFolderUse(sources: Sources, standings: Standings, holder: Module, use: PathUse): void {
  const isPattern = /[\0*]/.test(use.text);
  if (use.purpose === 'write') surveyOutput(standings, holder, use);
  if (use.purpose === 'probe' || use.purpose === 'write' || use.purpose === 'mock') return;
  // A bare string is evidence only where it is plainly used as a path.
  if (use.purpose === 'other' && !path.isAbsolute(use.text) && !(isConfig(holder) && isPattern)) return;

  for (const spelled of spellingsOf(holder, use)) {
    const folder = isPattern ? path.dirname(spelled.replace(/[\0*].*/s, '_')) : spelled;
    const pattern = patternOf(spelled, !isPattern);
    const matching = [...sources.modules.values()].filter((module) => module !== holder && pattern.test(module.path));
    // A path that starts from the file's own folder most likely ends there, but a helper like `fromRoot(name)` can reach anything.
    const endsHere = isWithin(folder, holder.path) && !use.text.includes('*');
    const found = endsHere ? matching.filter((module) => path.dirname(module.path) === folder) : matching;
    if (use.purpose === 'load' && !holder.pathUses.some(({ purpose }) => purpose === 'list')) {
      const why = `${sources.project.nameOf(holder.path)} loads it by a computed path.`;
      for (const module of matching) standings.requireUnseen(module, why);
    }
    if (found.length === 0) continue;
    if (use.purpose === 'list' && !isPattern) standings.closedFolders.add(folder);
    surveyReach(sources, standings, { holder, use, folder, found });
    return;
  }
}
