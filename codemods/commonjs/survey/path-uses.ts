// What it means for a file that code elsewhere builds its path.
import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { isRelative } from '../../../src/core/resolution/specifier.js';
import { contains } from '../../../src/core/syntax/nodes.js';
import { configKindOf, isBundle, isTestPath } from '../../project/file-roles.js';
import { isWithin } from '../../project/paths.js';
import { reasonAt } from '../../reasons.js';
import type { PathUse } from '../../references/path-uses.js';
import { UNKNOWN } from '../../references/path-values.js';
import type { Module } from '../module.js';
import { localName, type Sources } from '../sources.js';
import type { Standings } from '../standing.js';

export interface CodeMention {
  holder: Module;
  use: PathUse;
  target: Module;
  /** A rename is carried into the path's last literal. Otherwise the target keeps its name. */
  follows: boolean;
}

/** The absolute paths that a use may mean, likeliest first. */
function spellingsOf(holder: Module, { text, purpose }: PathUse): string[] {
  // A command line holds its script as one of its words.
  const words = purpose === 'run' ? [text, ...text.split(/\s+/).slice(1)] : [text];
  const isSpecifier = purpose === 'load' || purpose === 'mock';
  if (isSpecifier && !isRelative(text) && !path.isAbsolute(text)) return [];
  const bases = isSpecifier ? [path.dirname(holder.path)] : [holder.package.folder, path.dirname(holder.path)];
  return words
    .filter((word) => !word.startsWith(UNKNOWN))
    .flatMap((word) => bases.map((base) => path.resolve(base, word.replace(/^<rootDir>/, '.'))));
}

/** The one script that a path names. */
export function namedModule({ modules, project }: Sources, holder: Module, use: PathUse): Module | undefined {
  // `proxyquire('..')` names the package, where `path.join(__dirname, '..')` is only a folder.
  const isBareArgument = use.node.type === T.Literal && use.callee !== undefined;
  for (const spelled of spellingsOf(holder, use).filter((each) => !each.includes(UNKNOWN))) {
    const completes =
      ['mock', 'run', 'load'].includes(use.purpose) ||
      (use.purpose === 'other' && isRelative(use.text) && (/\w/.test(use.text) || isBareArgument));
    const resolution = completes ? project.resolver.resolve(holder.path, spelled, 'require') : undefined;
    const found = modules.get(spelled) ?? (resolution?.kind === 'file' ? modules.get(resolution.path) : undefined);
    if (found) return found;
  }
  return undefined;
}

/** Whether the last literal ends in the file's ending, or is a whole specifier. */
function canFollow({ syntax }: Module, { tail, isResolved, purpose }: PathUse): boolean {
  if (!tail) return false;
  const isWholeSpecifier =
    (isResolved ?? purpose === 'mock') && tail.type === T.Literal && isRelative(String(tail.value));
  return isWholeSpecifier || /\.c?js.$/.test(syntax.text.slice(...tail.range));
}

function surveyFile(sources: Sources, standings: Standings, mention: CodeMention): void {
  const { holder, use, target } = mention;
  const name = sources.project.nameOf(holder.path);
  const standing = standings.of(target);
  const isAnchored = path.isAbsolute(use.text);
  const isConfig = configKindOf(localName(holder)) !== undefined;
  const hasComputedRequire = holder.requires.some((site) => site.target.kind === 'computed');
  const isUnloaded = sources.usersOf(target).length === 0 && !standing.isRun && !standing.isPublic && target !== holder;
  const isOnlyNamed = isUnloaded && !isAnchored && use.text.includes('/');

  const isTestInput =
    isUnloaded && [holder, target].every((module) => isTestPath(localName(module))) && !hasComputedRequire;
  if (use.purpose === 'read' && target !== holder) {
    standings.freeze(target, reasonAt('read-as-text', undefined, `${name} reads it as text.`));
  } else if (use.purpose === 'write') {
    // The generator follows a rename, so the name is free after all.
    standings.keep(target, reasonAt('generated', undefined, `${name} writes it.`));
    standing.isFrozen = true;
    if (standing.fixedName === standing.kept?.message) standing.fixedName = undefined;
  } else if (use.purpose === 'run') {
    standing.isRun = true;
  } else if (use.purpose === 'other' && !use.isResolved && !isConfig && !hasComputedRequire && isOnlyNamed) {
    standings.freeze(
      target,
      reasonAt(
        'read-as-text',
        undefined,
        `Nothing loads it, and ${name} hands its path to code that may read it as text.`,
      ),
    );
  } else if (use.purpose === 'other' && !use.isResolved && !isConfig && isTestInput) {
    standings.freeze(
      target,
      reasonAt('fixture', undefined, `Nothing loads it, and ${name} hands its path to other code.`),
    );
  } else if (use.purpose === 'load' || (use.purpose === 'other' && (isAnchored || isConfig || hasComputedRequire))) {
    standing.hiddenUser ??= 'require';
  }

  const isUnderstood = use.purpose === 'other' ? isConfig || use.isResolved === true : use.purpose !== 'load';
  mention.follows = isUnderstood && canFollow(holder, use) && !standings.of(holder).isFrozen;
  if (!mention.follows) standings.fixName(target, `${name} builds its path.`);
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

/** A folder, or a path with a part that is known only at run time. */
function surveyMany(sources: Sources, standings: Standings, holder: Module, use: PathUse): void {
  const isPattern = /[\0*]/.test(use.text);
  const isConfig = configKindOf(localName(holder)) !== undefined;
  if (use.purpose === 'write') surveyOutput(standings, holder, use);
  if (use.purpose === 'probe' || use.purpose === 'write' || use.purpose === 'mock') return;
  // A bare string is evidence only where it is plainly used as a path.
  if (use.purpose === 'other' && !path.isAbsolute(use.text) && !(isConfig && isPattern)) return;

  const name = sources.project.nameOf(holder.path);
  for (const spelled of spellingsOf(holder, use)) {
    const folder = isPattern ? path.dirname(spelled.replace(/[\0*].*/s, '_')) : spelled;
    const isAround = isWithin(folder, holder.path);
    const pattern = patternOf(spelled, !isPattern);
    const matching = [...sources.modules.values()].filter((module) => module !== holder && pattern.test(module.path));
    // A path that starts from the file's own folder most likely ends there, but a helper like `fromRoot(name)` can reach anything.
    const found =
      isAround && !use.text.includes('*')
        ? matching.filter((module) => path.dirname(module.path) === folder)
        : matching;
    if (use.purpose === 'load' && !holder.pathUses.some(({ purpose }) => purpose === 'list')) {
      for (const module of matching) standings.requireUnseen(module, `${name} loads it by a computed path.`);
    }
    if (found.length === 0) continue;

    const site = holder.requires.find(
      ({ call, target }) => target.kind === 'computed' && (use.purpose === 'list' || contains(call, use.node)),
    );
    const loadsListed = use.purpose === 'list' && (site !== undefined || holder.loader.requireApi.length > 0);
    if (site) standings.candidates.set(site, [...(standings.candidates.get(site) ?? []), ...found]);
    if (use.purpose === 'list' && !isPattern) standings.closedFolders.add(folder);

    for (const module of found) {
      const isLoaded = sources.usersOf(module).some((user) => !found.includes(user));
      const freeze = (code: 'read-as-text' | 'fixture' | 'page-script', message: string): void => {
        standings.freeze(module, reasonAt(code, undefined, message));
      };
      if (use.purpose === 'load' || loadsListed)
        standings.requireUnseen(module, `${name} loads it by a computed path.`);
      else if (use.purpose === 'list') standings.fixName(module, `${name} finds it by listing its folder.`);
      else if (use.purpose === 'run') standings.fixName(module, `${name} may run it by a computed path.`);
      else if (isConfig) {
        if (isTestPath(localName(module))) standings.fixName(module, `A pattern in ${name} finds it.`);
      } else if (isAround) continue;
      else if (use.purpose === 'serve') freeze('page-script', `${name} serves it to browsers.`);
      else if (use.purpose === 'read' && !isLoaded) freeze('read-as-text', `${name} reads its folder as text.`);
      else if (isTestPath(localName(holder)) && isTestPath(localName(module)) && !isLoaded)
        freeze('fixture', `${name} uses its folder as test data.`);
      else if (isChore(holder)) continue;
      else if (!isTestPath(localName(holder)))
        standings.requireUnseen(module, `${name} hands its folder to other code.`);
    }
    return;
  }
}

export function surveyPathUses(sources: Sources, standings: Standings): CodeMention[] {
  const mentions: CodeMention[] = [];
  for (const holder of sources.modules.values()) {
    for (const { specifier, target } of holder.requires) {
      // Each user adds such a file by hand, as CommonJS.
      const expected =
        target.kind === 'missing' && isRelative(specifier)
          ? path.resolve(path.dirname(holder.path), specifier.replace(/(?:\.js)?$/, '.js'))
          : undefined;
      if (expected !== undefined && sources.project.isIgnored(expected))
        standings.outputFolders.add(path.dirname(expected));
    }
    // A bundle's table of modules is full of paths, and none of them is read from the disk.
    for (const use of isBundle(holder.syntax.text) ? [] : holder.pathUses) {
      const isStaticRequire =
        use.purpose === 'load' &&
        holder.requires.some(({ call, target }) => target.kind !== 'computed' && contains(call, use.node));
      if (isStaticRequire) continue;
      const target = namedModule(sources, holder, use);
      if (!target) surveyMany(sources, standings, holder, use);
      else if (target !== holder || use.tail) mentions.push({ holder, use, target, follows: false });
    }
  }
  for (const mention of mentions) surveyFile(sources, standings, mention);
  return mentions;
}
