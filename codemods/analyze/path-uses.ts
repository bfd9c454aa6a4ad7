// What it means for a file that code elsewhere builds its path.

import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { appendTo } from '../../src/core/collections.js';
import { isRelative } from '../../src/core/resolution/specifier.js';
import { contains } from '../../src/core/syntax/nodes.js';
import { reasonAt, type Reason } from '../plan/reasons.js';
import { isBundle } from '../project/file-roles.js';
import { UNKNOWN } from '../project/path-values.js';
import { loadsUnnamed, type Module } from '../read/module.js';
import type { PathUse } from '../read/path-uses.js';

import type { Standings } from './constraints.js';
import { spellingsOf, surveyFolderUse } from './folder-uses.js';
import { isConfig, isTest, type Sources } from './graph.js';

export interface CodeMention {
  holder: Module;
  use: PathUse;
  target: Module;
  /** A rename is carried into the path's last literal. Otherwise the target keeps its name. */
  follows: boolean;
}

/** `load('..')` names the package, where `path.join(__dirname, '..')` is only a folder and `split('.')` only text. */
function isGivenAsSpecifier({ node, callee }: PathUse): boolean {
  const isFirst = node.parent?.type === T.CallExpression && node.parent.arguments[0] === node;
  const handlesText = [String, Array, RegExp, Map].some(({ prototype }) => (callee ?? '') in prototype);
  return node.type === T.Literal && isFirst && !handlesText;
}

/** The one script that a path names. */
export function namedModule({ modules, project }: Sources, holder: Module, use: PathUse): Module | undefined {
  for (const spelled of spellingsOf(holder, use).filter((each) => !each.includes(UNKNOWN))) {
    const completes =
      ['mock', 'run', 'load'].includes(use.purpose) ||
      (use.purpose === 'other' && isRelative(use.text) && (/\w/.test(use.text) || isGivenAsSpecifier(use)));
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

/** Why a file that nothing loads is data, if code hands its path to we know not what. */
function whyData({ project, usersOf }: Sources, standings: Standings, mention: CodeMention): Reason | undefined {
  const { holder, use, target } = mention;
  const { isRun, isPublic } = standings.of(target);
  const mayLoadIt = use.isResolved === true || isConfig(holder) || loadsUnnamed(holder);
  if (mayLoadIt || isRun || isPublic || target === holder || usersOf(target).length > 0) return undefined;
  const handsOn = `Nothing loads it, and ${project.nameOf(holder.path)} hands its path to`;
  if (!path.isAbsolute(use.text) && use.text.includes('/'))
    return reasonAt('read-as-text', undefined, `${handsOn} code that may read it as text.`);
  return isTest(holder) && isTest(target) ? reasonAt('fixture', undefined, `${handsOn} other code.`) : undefined;
}

function surveyFile(sources: Sources, standings: Standings, mention: CodeMention): void {
  const { holder, use, target } = mention;
  const name = sources.project.nameOf(holder.path);
  const standing = standings.of(target);
  if (use.purpose === 'read' && target !== holder) {
    standings.freeze(target, reasonAt('read-as-text', undefined, `${name} reads it as text.`));
  } else if (use.purpose === 'write') {
    // The generator follows a rename, so the name is free after all.
    standings.keep(target, reasonAt('generated', undefined, `${name} writes it.`));
    standing.isFrozen = true;
    if (standing.fixedName === standing.kept?.message) standing.fixedName = undefined;
  } else if (use.purpose === 'run') {
    standing.isRun = true;
  } else if (use.purpose === 'load') {
    standing.hiddenUser ??= 'require';
  } else if (use.purpose === 'other') {
    const reason = whyData(sources, standings, mention);
    if (reason) standings.freeze(target, reason);
    else if (path.isAbsolute(use.text) || isConfig(holder) || loadsUnnamed(holder)) standing.hiddenUser ??= 'require';
  }
  const mayLoad = use.purpose === 'load' || (use.purpose === 'other' && isRelative(use.text) && loadsUnnamed(holder));
  if (mayLoad) appendTo(standings.hiddenLoads, holder, target);

  const isUnderstood = use.purpose === 'other' ? isConfig(holder) || use.isResolved === true : use.purpose !== 'load';
  mention.follows = isUnderstood && canFollow(holder, use) && !standings.of(holder).isFrozen;
  if (!mention.follows) standings.fixName(target, `${name} builds its path.`);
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
      if (!target) surveyFolderUse(sources, standings, holder, use);
      else if (target !== holder || use.tail) mentions.push({ holder, use, target, follows: false });
    }
  }
  for (const mention of mentions) surveyFile(sources, standings, mention);
  return mentions;
}
