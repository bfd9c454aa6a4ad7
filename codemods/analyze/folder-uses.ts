// Constrains the files of a folder that code names, or that a partly computed path may lead to.

import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { appendTo } from '../../src/core/collections.js';
import { wildcardPattern } from '../../src/core/project/globs.js';
import { isWithin, UNKNOWN } from '../../src/core/project/paths.js';
import { isRelative } from '../../src/core/resolution/specifier.js';
import { contains, enclosingFunction, lastName } from '../../src/core/syntax/nodes.js';
import { staticString } from '../../src/core/syntax/static-string.js';
import { type Reason, reasonAt } from '../plan/reasons.js';
import { isScriptPath } from '../project/file-roles.js';
import { isConfig, isTest, loadsUnnamed, localName, type Module } from '../read/module.js';
import type { PathUse } from '../read/path-uses.js';

import type { Constraints } from './constraints.js';
import type { ProjectGraph } from './graph.js';

/** The absolute paths that a use may mean, likeliest first. */
export function pathsMeantBy(referrer: Module, { text, purpose }: PathUse): string[] {
  // A command line holds its script as one of its words.
  const words = purpose === 'run' ? [text, ...text.split(/\s+/).slice(1)] : [text];
  const isSpecifier = purpose === 'load' || purpose === 'mock';
  if (isSpecifier && !isRelative(text) && !path.isAbsolute(text)) return [];
  const bases = isSpecifier ? [path.dirname(referrer.path)] : [referrer.package.folder, path.dirname(referrer.path)];
  return words
    .filter((word) => !word.startsWith(UNKNOWN))
    .flatMap((word) => bases.map((base) => path.resolve(base, word.replace(/^<rootDir>/, '.'))));
}

export function patternOf(namedPath: string, isFolder: boolean): RegExp {
  const source = wildcardPattern(namedPath.replaceAll(/\*+(?:[\\/]\*+)*|\{.*?\}/g, UNKNOWN), UNKNOWN, '.*');
  return new RegExp(isFolder ? `^${source}[\\\\/]` : `^${source}(?:\\.js|[\\\\/]index\\.js)?$`, 's');
}

/** Whether it moves to another folder and writes a package.json there, as a test of a command does. */
function makesOwnPackage({ syntax }: Module): boolean {
  const calls = syntax.all(T.CallExpression);
  return (
    calls.some(({ callee }) => /^(?:chdir|cd)$/.test(lastName(callee) ?? '')) &&
    calls.some(
      ({ callee, arguments: [file] }) =>
        lastName(callee)?.startsWith('writeFile') && staticString(file) === 'package.json',
    )
  );
}

function detectOutput({ scripts }: ProjectGraph, constraints: Constraints, referrer: Module, use: PathUse): void {
  if (!path.isAbsolute(use.text) && makesOwnPackage(referrer)) return;
  const [namedPath] = pathsMeantBy(referrer, use);
  if (namedPath !== undefined) constraints.writtenFiles.add(namedPath);
  const call = use.node.parent;
  const writesModule =
    call !== undefined && /['"`\n]\s*(?:import|export)\s/.test(referrer.syntax.text.slice(...call.range));
  if (!namedPath?.endsWith('.js') || writesModule) return;
  const folder = path.dirname(namedPath.replace(/\0.*/s, '_'));
  const isSource = (module: Module): boolean =>
    path.dirname(module.path) === folder && !constraints.of(module).keptAsIs;
  // A maintainer's script that adds one more source writes a first draft, which nothing runs as it is.
  const isDraft =
    isScriptPath(localName(referrer)) &&
    namedPath.includes(UNKNOWN) &&
    referrer.syntax.text.includes('process.argv') &&
    scripts.some(isSource);
  if (isDraft) constraints.templates.push({ module: referrer, node: use.node, folder });
  else constraints.outputFolders.add(folder);
}

/** A maintainer's script that loads nothing by a computed name, and uses no package that could. */
function isSelfContainedScript(module: Module): boolean {
  return (
    /^(?:scripts?|tools?)\//.test(localName(module)) &&
    module.requires.every(({ target }) => target.kind === 'builtin' || target.kind === 'json') &&
    module.imports.length === 0
  );
}

/** Whether it has a computed `require`, and neither reads the files nor looks into the loader. */
export function onlyLoads(module: Module): boolean {
  return (
    loadsUnnamed(module) &&
    module.loader.requireApi.length === 0 &&
    !module.pathUses.some(({ purpose, text }) => purpose === 'read' && text.includes(UNKNOWN))
  );
}

/** One use of a path, with the modules that it may mean. */
interface FolderUse {
  referrer: Module;
  use: PathUse;
  folder: string;
  found: Module[];
}

/** Why a file that the use reaches is data, if it is. */
function whyData(
  { project, usersOf }: ProjectGraph,
  { referrer, use, found }: FolderUse,
  module: Module,
): Reason | undefined {
  const name = project.nameOf(referrer.path);
  if (use.purpose === 'serve') return reasonAt('page-script', undefined, `${name} serves it to browsers.`);
  if (usersOf(module).some((user) => !found.includes(user))) return undefined;
  if (use.purpose === 'read') return reasonAt('read-as-text', undefined, `${name} reads its folder as text.`);
  return isTest(referrer) && isTest(module)
    ? reasonAt('fixture', undefined, `${name} uses its folder as test data.`)
    : undefined;
}

/** The folder is read, served or handed to code that we cannot follow. */
function detectHandedOut(graph: ProjectGraph, constraints: Constraints, folderUse: FolderUse): void {
  const { referrer, use, folder, found } = folderUse;
  const isAround = isWithin(folder, referrer.path);
  // `loadAll(__dirname)` is about the files beside it. Other mentions of the file's own folder are about a place.
  const isGiven =
    use.purpose === 'other' && use.callee !== undefined && use.text === folder && folder !== referrer.package.folder;
  if (isAround && !isGiven) return;
  const why = `${graph.project.nameOf(referrer.path)} hands its folder to other code.`;
  for (const module of found) {
    const reason = isAround ? undefined : whyData(graph, folderUse, module);
    if (reason) constraints.keepAsIs(module, reason);
    if (reason || isSelfContainedScript(referrer) || isTest(referrer)) continue;
    constraints.requiredExternally(module, why, onlyLoads(referrer), { module: referrer, node: use.node });
    if (graph.usersOf(module).length === 0) constraints.mayBeLoadedOutside(module);
    if (!enclosingFunction(use.node)) appendTo(constraints.indirectLoads, referrer, module);
  }
}

function detectUseOfFiles(graph: ProjectGraph, constraints: Constraints, folderUse: FolderUse): void {
  const { referrer, use, found } = folderUse;
  const name = graph.project.nameOf(referrer.path);
  const load = referrer.requires.find(
    ({ node: call, target }) => target.kind === 'computed' && (use.purpose === 'list' || contains(call, use.node)),
  );
  if (load) constraints.candidates.set(load, [...(constraints.candidates.get(load) ?? []), ...found]);

  const loadsListed = use.purpose === 'list' && (load !== undefined || referrer.loader.requireApi.length > 0);
  if (use.purpose === 'load' || loadsListed) {
    // A list of the whole folder would have both the file and its forwarder.
    const mayForward = onlyLoads(referrer) && !constraints.closedFolders.has(folderUse.folder);
    for (const module of found)
      constraints.requiredExternally(module, `${name} loads it by a computed path.`, mayForward);
  } else if (use.purpose === 'list') {
    for (const module of found) constraints.keepName(module, `${name} finds it by listing its folder.`);
  } else if (use.purpose === 'run') {
    for (const module of found) constraints.keepName(module, `${name} may run it by a computed path.`);
  } else if (isConfig(referrer)) {
    for (const module of found.filter(isTest)) constraints.keepName(module, `A pattern in ${name} finds it.`);
  } else {
    detectHandedOut(graph, constraints, folderUse);
  }
}

export function detectFolderUse(graph: ProjectGraph, constraints: Constraints, referrer: Module, use: PathUse): void {
  const isPattern = /[\0*]/.test(use.text);
  if (use.purpose === 'write') detectOutput(graph, constraints, referrer, use);
  if (use.purpose === 'probe' || use.purpose === 'write' || use.purpose === 'mock') return;
  // A bare string is evidence only where it is plainly used as a path.
  if (use.purpose === 'other' && !path.isAbsolute(use.text) && !(isConfig(referrer) && isPattern)) return;

  for (const namedPath of pathsMeantBy(referrer, use)) {
    const folder = isPattern ? path.dirname(namedPath.replace(/[\0*].*/s, '_')) : namedPath;
    const pattern = patternOf(namedPath, !isPattern);
    const matching = graph.scripts.filter((module) => module !== referrer && pattern.test(module.path));
    // A path that starts from the file's own folder most likely ends there, but a helper like `fromRoot(name)` can reach anything.
    const endsHere = isWithin(folder, referrer.path) && !use.text.includes('*');
    const found = endsHere ? matching.filter((module) => path.dirname(module.path) === folder) : matching;
    if (use.purpose === 'load' && !referrer.pathUses.some(({ purpose }) => purpose === 'list')) {
      const why = `${graph.project.nameOf(referrer.path)} loads it by a computed path.`;
      for (const module of matching) constraints.requiredExternally(module, why, onlyLoads(referrer));
    }
    if (found.length === 0) continue;
    if (use.purpose === 'list' && !isPattern) constraints.closedFolders.add(folder);
    detectUseOfFiles(graph, constraints, { referrer, use, folder, found });
    return;
  }
}
