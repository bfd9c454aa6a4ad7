// A computed `require` whose path does not start from a known folder, as in `require(common.lib + '/retry')`.

import path from 'node:path';

import { isWithin, UNKNOWN } from '../../src/core/project/paths.js';
import { isRelative } from '../../src/core/resolution/specifier.js';
import { evaluatePath } from '../../src/core/syntax/path-values.js';
import { reasonAt } from '../plan/reasons.js';
import { hasExports, type Load, type Module } from '../read/module.js';

import type { Constraints } from './constraints.js';
import { patternOf } from './folder-uses.js';
import type { ProjectGraph } from './graph.js';

function pathOf({ module, argument }: Load): string {
  const context = { file: module.path, cwd: module.package.folder, syntax: module.syntax, resolve: () => undefined };
  return evaluatePath(context, argument).text;
}

/** How the path goes on after its unknown start, if that says anything of the file. */
function knownEndOf(load: Load): string | undefined {
  const text = pathOf(load);
  const end = text.replace(/^.*[\\/]\.\.?(?=[\\/])/s, UNKNOWN);
  return text.startsWith(UNKNOWN) && /\w/.test(end.replace(/\.\w+$/, '')) ? path.normalize(end) : undefined;
}

/** The files and folders whose paths a module keeps or passes on, for any purpose that we cannot tell. */
function handedOutBy({ project, modules, scripts }: ProjectGraph, referrer: Module): Module[] {
  return referrer.pathUses.flatMap(({ purpose, text, callee }) => {
    if (purpose !== 'other' || text.includes(UNKNOWN) || !(path.isAbsolute(text) || isRelative(text))) return [];
    const namedPath = path.resolve(path.dirname(referrer.path), text);
    const resolution = project.resolver.resolve(referrer.path, namedPath, 'require');
    const named = resolution.kind === 'file' ? modules.get(resolution.path) : undefined;
    // A folder that holds the file itself is where other paths start from, unless it is given to a function.
    const isAround = isWithin(namedPath, referrer.path);
    // A bare `'.'` is more often a token or a separator.
    const isGiven = callee !== undefined && path.isAbsolute(text);
    const inside = scripts.filter(({ path: file }) =>
      isAround ? isGiven && path.dirname(file) === namedPath : isWithin(namedPath, file),
    );
    return named ? [named, ...inside] : inside;
  });
}

function suspectsOf(graph: ProjectGraph, load: Load): Module[] {
  const end = knownEndOf(load);
  if (end !== undefined) {
    const pattern = patternOf(end, false);
    return graph.scripts.filter((module) => pattern.test(module.path));
  }
  const { module } = load;
  const neighbours = [module, ...graph.dependenciesOf(module), ...graph.usersOf(module)];
  return neighbours.flatMap((referrer) => handedOutBy(graph, referrer));
}

/** Returns whether the project has such a call, which may then load any file that nothing else does. */
export function detectComputedRequires(graph: ProjectGraph, constraints: Constraints): boolean {
  const { project, modules, textMentions } = graph;
  const loads = [...modules.values()]
    .flatMap(({ requires }) => requires)
    .filter(
      (load) => load.target.kind === 'computed' && !constraints.candidates.has(load) && !pathOf(load).endsWith('.json'),
    );
  if (loads.length === 0) return false;

  for (const load of loads) {
    const why = `${project.nameOf(load.module.path)} may load it by a computed path.`;
    for (const module of suspectsOf(graph, load))
      if (module !== load.module) constraints.requiredExternally(module, why, false, load);
  }
  for (const { role, namedPath, targets, referrer } of textMentions) {
    if (role !== 'command' || namedPath === undefined) continue;
    for (const module of targets.flatMap((file) => modules.get(file) ?? []).filter(hasExports))
      constraints.requiredExternally(
        module,
        `A command in ${project.nameOf(referrer)} may hand it to a computed \`require\`.`,
      );
  }
  return true;
}

/** Only Node knows the 'module.exports' export, by which an ES module gives a computed `require` its old value. */
export function detectComputedRequiresOutsideNode({ project, modules }: ProjectGraph, constraints: Constraints): void {
  for (const module of modules.values()) {
    if (!constraints.toolLacking(module, 'moduleExportsAlias')) continue;
    const message = `${project.nameOf(module.path)} loads it by a computed path, outside plain Node.`;
    for (const candidate of module.requires.flatMap((load) => constraints.candidates.get(load) ?? []))
      constraints.keepFormat(candidate, reasonAt('no-bridge', undefined, message));
  }
}
