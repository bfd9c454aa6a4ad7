import path from 'node:path';

import { appendTo, memoize } from '../../src/core/collections.js';
import { relativePath } from '../../src/core/project/paths.js';
import { readBytes, readStart } from '../../src/core/project/read-file.js';
import type { ReportProgress } from '../plan/plan.js';
import { readAliases } from '../project/aliases.js';
import type { Project } from '../project/discover.js';
import { configKindOf, generatedBecause, isFixturePath, isNodeScript, isTestPath } from '../project/file-roles.js';
import { type TextMention, findTextMentions } from '../project/text-mentions.js';
import type { ImportSite, Module, RequireSite, Target } from '../read/module.js';
import { readModule, type ReadContext } from '../read/read-module.js';

/** All the JavaScript of a project, read, with who loads whom. */
export interface ProjectGraph {
  project: Project;
  modules: Map<string, Module>;
  /** The project's own module behind a target. */
  moduleOf: (target: Target) => Module | undefined;
  /** The same, or the entry file of an installed package, which is read when first asked for. */
  inspect: (target: Target) => Module | undefined;
  requirersOf: (module: Module) => RequireSite[];
  importersOf: (module: Module) => { module: Module; site: ImportSite }[];
  /** The modules that require or import it. */
  usersOf: (module: Module) => Module[];
  /** The modules that it names in any `require` or `import`. */
  dependenciesOf: (module: Module) => Module[];
  /** Where files that are not JavaScript name a module. */
  textMentions: TextMention[];
}

// A package's entry file beyond this is a bundle, and tells us little for the time that it takes.
const LARGEST_INSPECTED = 200_000;

function isJavaScript(file: string): boolean {
  return /\.(?:[cm]?js|jsx)$/.test(file) || (path.extname(file) === '' && isNodeScript(readStart(file)));
}

/** The name of a file within its package. */
export function localName({ package: owner, path: file }: Module): string {
  return relativePath(owner.folder, file);
}

export function isTest(module: Module): boolean {
  return isTestPath(localName(module));
}

/** Whether it holds a tool's settings. */
export function isConfig(module: Module): boolean {
  return configKindOf(localName(module)) !== undefined;
}

function readOwnModule(context: ReadContext, file: string): Module | undefined {
  const { project } = context;
  const bytes = readBytes(file);
  if (!bytes) return undefined;
  const name = relativePath(project.packageOf(file).folder, file);
  const mayConvert =
    project.isSelected(file) &&
    (project.isNamed(file) || !file.endsWith('.cjs')) &&
    !isFixturePath(name) &&
    !generatedBecause(name, bytes.toString());
  return readModule(context, file, bytes, mayConvert);
}

/** The modules in `known` are not read again. */
export function buildGraph(
  project: Project,
  onProgress: ReportProgress,
  known?: ReadonlyMap<string, Module>,
): ProjectGraph {
  const context = { project, aliases: readAliases(project) };
  const modules = new Map<string, Module>();
  const pending = new Set(project.files.filter(isJavaScript));
  for (const file of pending) {
    onProgress({ stage: 'read', done: modules.size, total: pending.size });
    const module = known?.get(file) ?? readOwnModule(context, file);
    if (!module) continue;
    modules.set(file, module);
    // A file that git ignores still matters once it is loaded.
    for (const { target } of [...module.requires, ...module.imports])
      if (target.kind === 'module') pending.add(target.path);
  }

  const moduleOf = (target: Target): Module | undefined =>
    target.kind === 'module' ? modules.get(target.path) : undefined;
  const requirers = new Map<Module | undefined, RequireSite[]>();
  const importers = new Map<Module | undefined, { module: Module; site: ImportSite }[]>();
  for (const module of modules.values()) {
    for (const site of module.requires) appendTo(requirers, moduleOf(site.target), site);
    for (const site of module.imports) appendTo(importers, moduleOf(site.target), { module, site });
  }

  const installed = memoize((file: string) => {
    const bytes = readBytes(file);
    return bytes && bytes.length <= LARGEST_INSPECTED ? readModule(context, file, bytes, false) : undefined;
  });
  return {
    project,
    modules,
    textMentions: findTextMentions(project, new Set(modules.keys())),
    moduleOf,
    inspect: (target) => (target.kind === 'package' ? installed(target.path) : moduleOf(target)),
    requirersOf: (module) => requirers.get(module) ?? [],
    importersOf: (module) => importers.get(module) ?? [],
    usersOf: memoize((module: Module) =>
      [...(requirers.get(module) ?? []), ...(importers.get(module) ?? [])].map((user) => user.module),
    ),
    dependenciesOf: memoize((module: Module) => [
      ...new Set([...module.requires, ...module.imports].flatMap(({ target }) => moduleOf(target) ?? [])),
    ]),
  };
}
