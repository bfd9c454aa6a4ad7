import path from 'node:path';

import { groupBy, memoize } from '../../src/core/collections.js';
import { isTypeScript } from '../../src/core/project/file-kinds.js';
import { relativePath } from '../../src/core/project/folders.js';
import { readBytes, readStart, readText } from '../../src/core/project/read-file.js';
import type { ReportProgress } from '../plan/plan.js';
import type { Project } from '../project/discover.js';
import { generatedBecause, isFixturePath, isNodeScript, isRcFile } from '../project/file-roles.js';
import { findTextMentions, type TextMention } from '../project/text-mentions.js';
import type { Load, Module, Target } from '../read/module.js';
import { type ReadContext, readModule } from '../read/read-module.js';
import { readTypeScriptModule } from '../read/read-typescript.js';

import { InstalledPackages } from './effects/packages.js';
import { loadedFixtures } from './fixtures.js';

/** All the JavaScript and TypeScript of a project, read, with who loads whom. */
export interface ProjectGraph {
  project: Project;
  modules: Map<string, Module>;
  /** The modules that are JavaScript, and so are loaded as they lie on disk. */
  scripts: Module[];
  /** The project's own module behind a target. */
  moduleOf: (target: Target) => Module | undefined;
  /** The module that has this path, or is compiled to it. */
  moduleAt: (file: string) => Module | undefined;
  /** The same as `moduleOf`, or the entry file of an installed package, which is read when first asked for. */
  inspect: (target: Target) => Module | undefined;
  packages: InstalledPackages;
  requirersOf: (module: Module) => Load[];
  importersOf: (module: Module) => Load[];
  /** The modules that require or import it. */
  usersOf: (module: Module) => Module[];
  /** The modules that it requires or imports. */
  dependenciesOf: (module: Module) => Module[];
  /** Whether the TypeScript compiler has written the file, or will. */
  isBuilt: (file: string) => boolean;
  /** Where files that are not code name a module or its output. */
  textMentions: TextMention[];
}

// A package's entry file beyond this is a bundle, and tells us little for the time that it takes.
const LARGEST_INSPECTED = 200_000;

function isJavaScript(file: string): boolean {
  if (path.extname(file) !== '') return /\.(?:[cm]?js|jsx)$/.test(file);
  // Settings with no extension may be code too, which newer releases of Node read by the package's "type".
  return (
    isNodeScript(readStart(file)) || (isRcFile(file) && /\bmodule\.exports\s*=|^export default\b/m.test(readText(file)))
  );
}

function readOwnModule(context: ReadContext, file: string, isLoaded: boolean): Module | undefined {
  const { project, files } = context;
  if (isTypeScript(file)) return readTypeScriptModule(context, file);
  const bytes = files.bytes(file);
  if (!bytes) return undefined;
  const name = relativePath(project.packageOf(file).folder, file);
  const mayConvert =
    project.isSelected(file) &&
    (project.isNamed(file) || !file.endsWith('.cjs')) &&
    (isLoaded || !isFixturePath(name)) &&
    !generatedBecause(name, bytes.toString());
  return readModule(context, file, bytes, mayConvert);
}

/** The graph of modules that have been read. */
export function graphOf(context: ReadContext, modules: Map<string, Module>): ProjectGraph {
  const all = [...modules.values()];
  const byPath = new Map([
    ...all.flatMap((module) => module.outputs.map((output) => [output, module] as const)),
    ...modules,
  ]);
  const moduleOf = (target: Target): Module | undefined =>
    target.kind === 'module' ? modules.get(target.path) : undefined;
  const requirers = groupBy(
    all.flatMap(({ requires }) => requires),
    ({ target }) => moduleOf(target),
  );
  const importers = groupBy(
    all.flatMap(({ imports }) => imports),
    ({ target }) => moduleOf(target),
  );
  const installed = memoize((file: string) => {
    const bytes = readBytes(file);
    return bytes && bytes.length <= LARGEST_INSPECTED ? readModule(context, file, bytes, false) : undefined;
  });
  return {
    project: context.project,
    modules,
    scripts: all.filter(({ language }) => language === 'js'),
    textMentions: findTextMentions(context.project, context.files, new Set(byPath.keys())),
    isBuilt: (file) => context.compiler?.isBuilt(file) ?? false,
    packages: new InstalledPackages(context.project.resolver),
    moduleOf,
    moduleAt: (file) => byPath.get(file),
    inspect: (target) => (target.kind === 'package' ? installed(target.path) : moduleOf(target)),
    requirersOf: (module) => requirers.get(module) ?? [],
    importersOf: (module) => importers.get(module) ?? [],
    usersOf: memoize((module: Module) =>
      [...(requirers.get(module) ?? []), ...(importers.get(module) ?? [])].map((load) => load.module),
    ),
    dependenciesOf: memoize((module: Module) => [
      ...new Set([...module.requires, ...module.imports].flatMap(({ target }) => moduleOf(target) ?? [])),
    ]),
  };
}

/** Reads every module. Those in `known` are not read again. */
export function buildGraph(
  context: ReadContext,
  onProgress: ReportProgress,
  known?: ReadonlyMap<string, Module>,
): ProjectGraph {
  const { project, compiler } = context;
  const modules = new Map<string, Module>();
  const scripts = project.files.filter((file) => isJavaScript(file) && !compiler?.isBuilt(file));
  const pending = new Set([...scripts, ...(compiler?.sources ?? [])]);

  for (const file of pending) {
    onProgress({ stage: 'read', done: modules.size, total: pending.size });
    const module = known?.get(file) ?? readOwnModule(context, file, false);
    if (!module) continue;
    modules.set(file, module);
    // A file that git ignores still matters once it is loaded.
    for (const { target } of [...module.requires, ...module.imports])
      if (target.kind === 'module') pending.add(target.path);
  }
  // A helper among the fixtures may be converted, which shows only once its users are read.
  for (const { path: file } of known ? [] : loadedFixtures(project, modules)) {
    const module = readOwnModule(context, file, true);
    if (module) modules.set(file, module);
  }
  return graphOf(context, modules);
}
