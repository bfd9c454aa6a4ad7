// Constrains each file whose path other code builds.

import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { appendTo } from '../../src/core/collections.js';
import { UNKNOWN } from '../../src/core/project/paths.js';
import { isRelative } from '../../src/core/resolution/specifier.js';
import { contains } from '../../src/core/syntax/nodes.js';
import { type Reason, reasonAt } from '../plan/reasons.js';
import { isBundle } from '../project/file-roles.js';
import { isConfig, isTest, loadsUnnamed, type Module } from '../read/module.js';
import type { PathUse } from '../read/path-uses.js';

import type { Constraints } from './constraints.js';
import { detectFolderUse, pathsMeantBy } from './folder-uses.js';
import type { ProjectGraph } from './graph.js';

export interface CodeMention {
  referrer: Module;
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
export function namedModule({ modules, project }: ProjectGraph, referrer: Module, use: PathUse): Module | undefined {
  for (const namedPath of pathsMeantBy(referrer, use).filter((each) => !each.includes(UNKNOWN))) {
    const completes =
      ['mock', 'run', 'load'].includes(use.purpose) ||
      (use.purpose === 'other' && isRelative(use.text) && (/\w/.test(use.text) || isGivenAsSpecifier(use)));
    const resolution = completes ? project.resolver.resolve(referrer.path, namedPath, 'require') : undefined;
    const found = modules.get(namedPath) ?? (resolution?.kind === 'file' ? modules.get(resolution.path) : undefined);
    if (found?.language === 'js') return found;
  }
  return undefined;
}

/** Whether the last literal ends in the file's extension, or is a whole specifier. */
function canFollow({ syntax }: Module, { tail, isResolved, purpose }: PathUse): boolean {
  if (!tail) return false;
  const isWholeSpecifier =
    (isResolved ?? purpose === 'mock') && tail.type === T.Literal && isRelative(String(tail.value));
  return isWholeSpecifier || /\.c?js.$/.test(syntax.text.slice(...tail.range));
}

/** Why a file that nothing loads is data, if code hands its path to we know not what. */
function whyData(
  { project, usersOf }: ProjectGraph,
  constraints: Constraints,
  mention: CodeMention,
): Reason | undefined {
  const { referrer, use, target } = mention;
  const { isRun, isPublic } = constraints.of(target);
  const mayLoadIt = use.isResolved === true || isConfig(referrer) || loadsUnnamed(referrer);
  if (mayLoadIt || isRun || isPublic || target === referrer || usersOf(target).length > 0) return undefined;
  const handsOn = `Nothing loads it, and ${project.nameOf(referrer.path)} hands its path to`;
  if (!path.isAbsolute(use.text) && use.text.includes('/'))
    return reasonAt('read-as-text', undefined, `${handsOn} code that may read it as text.`);
  return isTest(referrer) && isTest(target) ? reasonAt('fixture', undefined, `${handsOn} other code.`) : undefined;
}

function runsText({ requires, syntax }: Module): boolean {
  return (
    requires.some(({ target }) => target.kind === 'builtin' && target.name === 'vm') ||
    syntax.bindings.free.has('Function')
  );
}

/** A generator that would put a warning on its output has not written a file that lacks it. */
function isTakenOver(generator: Module, { syntax }: Module): boolean {
  const warning = /do(?: not|n['’]t) (?:edit|modify)/i;
  const templates = generator.syntax.all(T.TemplateElement);
  return (
    templates.some(({ value }) => warning.test(value.raw) && /\bmodule\.exports\b/.test(value.raw)) &&
    !warning.test(syntax.text)
  );
}

/** A script that reads a file and writes it back, as to stamp a version into it, is not its source. */
function isOnlyPatched(graph: ProjectGraph, { referrer, use, target }: CodeMention): boolean {
  const call = use.node.parent;
  return referrer.pathUses.some(
    (other) =>
      other.purpose === 'read' && call && contains(call, other.node) && namedModule(graph, referrer, other) === target,
  );
}

function detectFile(graph: ProjectGraph, constraints: Constraints, mention: CodeMention): void {
  const { referrer, use, target } = mention;
  const name = graph.project.nameOf(referrer.path);

  // A file that reads itself is harmed only if it runs what it reads.
  if (use.purpose === 'read' && (target !== referrer || runsText(referrer))) {
    constraints.keepAsIs(target, reasonAt('read-as-text', undefined, `${name} reads it as text.`));
  } else if (use.purpose === 'write' && !isTakenOver(referrer, target)) {
    if (!isOnlyPatched(graph, mention))
      constraints.keepAsIs(target, reasonAt('generated', undefined, `${name} writes it.`));
    constraints.mark(target, 'isWritten');
  } else if (use.purpose === 'run') {
    constraints.mark(target, 'isRun');
  } else if (use.purpose === 'load') {
    constraints.mayBeRequired(target);
  } else if (use.purpose === 'other') {
    const reason = whyData(graph, constraints, mention);
    if (reason) constraints.keepAsIs(target, reason);
    else if (path.isAbsolute(use.text) || isConfig(referrer) || loadsUnnamed(referrer)) {
      const isForOthers = !loadsUnnamed(referrer) && graph.usersOf(target).length === 0;
      if (isForOthers) constraints.mayBeLoadedOutside(target);
      else constraints.mayBeRequired(target);
    }
  }
  const mayLoad = use.purpose === 'load' || (use.purpose === 'other' && isRelative(use.text) && loadsUnnamed(referrer));
  if (mayLoad) appendTo(constraints.indirectLoads, referrer, target);

  const isUnderstood = use.purpose === 'other' ? isConfig(referrer) || use.isResolved === true : use.purpose !== 'load';
  if (target === referrer && !use.tail) return;
  mention.follows = isUnderstood && canFollow(referrer, use) && !constraints.of(referrer).mustNotEdit;
  const mayForward = use.purpose !== 'mock' && referrer.loader.requireApi.length === 0;
  if (!mention.follows) constraints.add({ kind: 'keep-name', on: target, why: `${name} builds its path.`, mayForward });
}

export function detectPathUses(graph: ProjectGraph, constraints: Constraints): CodeMention[] {
  const mentions: CodeMention[] = [];
  for (const referrer of graph.modules.values()) {
    for (const { specifier, target } of referrer.language === 'js' ? referrer.requires : []) {
      // Each user adds such a file by hand, as CommonJS.
      const expected =
        target.kind === 'missing' && isRelative(specifier)
          ? path.resolve(path.dirname(referrer.path), specifier.replace(/(?:\.js)?$/, '.js'))
          : undefined;
      if (expected !== undefined && graph.project.isIgnored(expected))
        constraints.outputFolders.add(path.dirname(expected));
    }
    // A bundle's table of modules is full of paths, and none of them is read from the disk.
    for (const use of isBundle(referrer.syntax.text) ? [] : referrer.pathUses) {
      const isStaticRequire =
        use.purpose === 'load' &&
        referrer.requires.some(({ node: call, target }) => target.kind !== 'computed' && contains(call, use.node));
      if (isStaticRequire) continue;
      const target = namedModule(graph, referrer, use);
      if (!target) detectFolderUse(graph, constraints, referrer, use);
      else if (target !== referrer || use.tail || (use.purpose === 'read' && runsText(referrer)))
        mentions.push({ referrer, use, target, follows: false });
    }
  }
  for (const mention of mentions) detectFile(graph, constraints, mention);
  return mentions;
}
