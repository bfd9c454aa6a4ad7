// Packages in which a compiler stands between the sources and Node, and hands Node CommonJS.

import fs from 'node:fs';
import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { groupBy, reachable } from '../../src/core/collections.js';
import { Disk } from '../../src/core/project/disk.js';
import { withExtension } from '../../src/core/project/paths.js';
import { ProjectFiles } from '../../src/core/project/project-files.js';
import { readText } from '../../src/core/project/read-file.js';
import { sourcesOfOutput } from '../../src/core/typescript/tsconfig.js';
import { TOOLS } from '../../src/tools/index.js';
import { tsc } from '../../src/tools/tsc.js';
import { reasonAt } from '../plan/reasons.js';
import type { Package, Project } from '../project/discover.js';
import { isScriptPath, isTestPath } from '../project/file-roles.js';
import { PRELOAD_FLAGS, runsIn } from '../project/tool-uses.js';
import { typeScriptByPackage } from '../project/typescript-files.js';
import { isConfig, localName, type Module } from '../read/module.js';

import type { Constraints } from './constraints.js';
import type { ProjectGraph } from './graph.js';
import { loadedFrom } from './loaded-from.js';

const REQUIRE_HOOKS = TOOLS.flatMap((tool) => tool.requireHooks?.javaScript ?? []);
const OUTPUT_FOLDER = /^(?:\.\/)?(?:\.\w+|build|built|bundle|compiled|lib|out|output|release|server|target|www)\//;

/** The hook that compiles the package's JavaScript as it is required, if there is one. */
export function requireHookOf(
  { project: { tools } }: ProjectGraph,
  owner: Package,
  members: Module[],
): string | undefined {
  const [run] = runsIn(tools.commandsOf(owner), REQUIRE_HOOKS);
  // A loader that is made only on request serves other people's files. A `register` module acts on all.
  const loaded = members
    .flatMap(({ requires }) => requires)
    .flatMap(({ specifier, timing }) => (timing === 'load' || specifier.endsWith('register') ? [specifier] : []));
  return run?.program.value ?? [...tools.preloadsOf(owner), ...loaded].find((name) => REQUIRE_HOOKS.includes(name));
}

/** All but the programs that stand apart: those that Node can run as they are, and that share no file with the rest. */
function compiledByHook(graph: ProjectGraph, constraints: Constraints, members: Module[]): Set<Module> {
  const isPlainProgram = (module: Module): boolean =>
    isScriptPath(localName(module)) &&
    module.format === 'commonjs' &&
    !module.syntax.hasFlowTypes &&
    module.syntax.all(T.JSXElement).length === 0 &&
    !module.loads.some(({ specifier, target }) => REQUIRE_HOOKS.includes(specifier) || target.kind === 'computed');
  const { tools } = graph.project;
  const commands = members.slice(0, 1).flatMap((module) => tools.commandsOf(module.package));
  const hooked = commands.filter(({ words }) =>
    words.some(({ value }) => REQUIRE_HOOKS.some((name) => value.endsWith(name))),
  );
  const isStartedWithHook = (module: Module): boolean =>
    hooked.some(({ words }) =>
      words.some(({ value }) => module.path.startsWith(path.join(module.package.folder, value))),
    );
  const roots = members.filter((module) => !isPlainProgram(module) || isStartedWithHook(module));
  return reachable(loadedFrom(graph, constraints, roots), (module) => [
    ...graph.usersOf(module),
    ...graph.dependenciesOf(module),
  ]);
}

/** Whether a script starts a `.js` file that only a build puts there. */
function runsBuiltFile(project: Project, owner: Package, constraints: Constraints): boolean {
  const { tools } = project;
  const runs = TOOLS.filter((tool) => tool.runsPrograms && (tool.launchesCommands ?? !tool.tests)).flatMap(
    (tool) => tools.useOf(tool, owner).runs,
  );
  const programs = runs.flatMap(({ args, valuesOf }) => {
    const preloads = valuesOf(...PRELOAD_FLAGS);
    return (
      args.find((word) => !word.value.startsWith('-') && word.value !== 'start' && !preloads.includes(word))?.value ??
      []
    );
  });
  const builds = (): boolean =>
    TOOLS.some(
      (tool) => (tool.builds ?? tool.bundles ?? tool.compilesTypeScript) && tools.useOf(tool, owner).runs.length > 0,
    ) || tools.commandsOf(owner).some(({ words }) => words.some(({ value }) => /\bbuild\b/.test(value)));
  return programs
    .filter((name) => /^[\w.][\w./-]*$/.test(name))
    .some((name) => {
      if (name.includes('node_modules') || !/^(?:\.js)?$/.test(path.extname(name))) return false;
      const file = path.join(owner.folder, name);
      if (constraints.isBuilt(file)) return false;
      const isMissing = !fs.existsSync(file) && !fs.existsSync(`${file}.js`);
      // Anywhere else, a missing file is more likely a stale script, or one that was not published.
      const isInOutput =
        isMissing &&
        OUTPUT_FOLDER.test(name) &&
        !project.files.some((other) => other.endsWith('.js') && path.dirname(other) === path.dirname(file));
      return project.isIgnored(file) || /^(?:\.\/)?dist\//.test(name) || (isInOutput && builds());
    });
}

/** TypeScript that is not read in this run stays CommonJS, unless it leaves its imports to a bundler. */
function hasCommonJsTypeScript(
  { project }: ProjectGraph,
  owner: Package,
  sources: string[],
  disk: ProjectFiles,
): boolean {
  const isBundled = (file: string): boolean =>
    /^(?:es|preserve)/i.test(disk.tsconfigOf(file)?.module ?? '') &&
    !/\brequire\(|\b__dirname\b|^export\s*=/m.test(readText(file));
  const isSource = (file: string): boolean => /(?<!\.d)\.tsx?$/.test(file) && !isTestPath(project.nameOf(file));
  const compiles = TOOLS.some(
    (tool) =>
      tool.compilesTypeScript && project.tools.useOf(tool, owner).runs.some(({ hasFlag }) => !hasFlag('--noEmit')),
  );
  return sources.some((file) => isSource(file) && (compiles || !isBundled(file)));
}

function hasBuiltEntry(project: Project, { folder, manifest: { main } }: Package, constraints: Constraints): boolean {
  if (typeof main !== 'string') return false;
  const entry = path.join(folder, main);
  if (constraints.isBuilt(entry)) return false;
  return project.isIgnored(entry) || (/^(?:\.\/)?(?:dist|build|out)\//.test(main) && !fs.existsSync(entry));
}

/** What the compiler makes of a package that has only JavaScript: CommonJS, or whatever "type" says. */
function compiledJavaScriptOf({ tools }: Project, owner: Package): 'commonjs' | 'by-type' | undefined {
  const { runs, settings } = tools.useOf(tsc, owner);
  const isOn = (...names: string[]): boolean => settings(...names).some(({ value }) => value === true);
  const emits =
    runs.some(({ hasFlag }) => !hasFlag('--noEmit', '--emitDeclarationOnly')) && !isOn('noEmit', 'emitDeclarationOnly');
  if (!emits || !isOn('allowJs') || settings('outDir').length === 0) return undefined;
  return settings('module').some(({ value }) => /^node/i.test(String(value))) ? 'by-type' : 'commonjs';
}

export function detectBuilds(graph: ProjectGraph, constraints: Constraints): void {
  const { project, scripts } = graph;
  const files = new Set(project.files);
  const disk = new ProjectFiles(new Disk());
  const typeScript = typeScriptByPackage(project);
  const hasTypeScript = project.files.some((file) => /(?<!\.d)\.tsx?$/.test(file));
  const sourceOf = ({ path: file, package: { folder } }: Module): string | undefined =>
    [file, ...sourcesOfOutput(disk.tsconfigOf(path.join(folder, 'src', 'index.ts')), file)]
      .flatMap((place) => ['.ts', '.tsx'].map((extension) => withExtension(place, extension)))
      .find(
        (place) => files.has(place) && !isTestPath(project.nameOf(place)) && disk.tsconfigOf(place)?.noEmit === false,
      );
  for (const [owner, members] of groupBy(scripts, (module) => module.package)) {
    const hook = constraints.droppedHooks.has(owner) ? undefined : requireHookOf(graph, owner, members);
    const hooked = hook === undefined ? undefined : compiledByHook(graph, constraints, members);
    for (const module of members) {
      const source = hasTypeScript ? sourceOf(module) : undefined;
      if (source !== undefined)
        constraints.keepAsIs(
          module,
          reasonAt('generated', undefined, `It is compiled from ${project.nameOf(source)}.`),
        );
      if (hook === undefined || !hooked?.has(module)) continue;
      const message = `The package compiles its files as they are required (${hook}), which does not happen to ES modules.`;
      constraints.keepAsIs(module, reasonAt('compiled-to-commonjs', undefined, message));
    }
    const sources = typeScript.get(owner) ?? [];
    const compiled = sources.length === 0 ? compiledJavaScriptOf(project, owner) : undefined;
    if (compiled === 'by-type') continue;
    const message = 'The TypeScript compiler copies it to an output that is CommonJS, whatever "type" says.';
    for (const module of compiled ? members.filter((each) => !isConfig(each) && !isScriptPath(localName(each))) : [])
      constraints.keepAsIs(module, reasonAt('compiled-to-commonjs', undefined, message));
    if (
      hook !== undefined ||
      compiled !== undefined ||
      hasBuiltEntry(project, owner, constraints) ||
      runsBuiltFile(project, owner, constraints) ||
      hasCommonJsTypeScript(graph, owner, sources, disk)
    )
      constraints.commonJsBuilds.add(owner);
  }
}
