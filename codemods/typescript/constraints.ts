// What runs a package's TypeScript, and what rules out "type": "module" for it.

import path from 'node:path';

import { ts } from 'ts-morph';

import { groupBy } from '../../src/core/collections.js';
import type { Command } from '../../src/core/config/commands.js';
import { dependsOn } from '../../src/core/packages/manifest.js';
import { readText } from '../../src/core/project/read-file.js';
import { isRelative, splitPackageSpecifier } from '../../src/core/resolution/specifier.js';
import { isWritten } from '../../src/core/syntax/nodes.js';
import type { Range } from '../../src/core/text/lines.js';
import { TOOLS } from '../../src/tools/index.js';
import { ncc } from '../../src/tools/ncc.js';
import { packagesOf, type Tool } from '../../src/tools/tool.js';
import { tsNode } from '../../src/tools/ts-node.js';
import { tsc } from '../../src/tools/tsc.js';
import type { AnalysisContext } from '../analyze/analyze.js';
import { pathsMeantBy } from '../analyze/folder-uses.js';
import type { Capability, Runtime, Trait } from '../analyze/runtime.js';
import { type Reason, reasonAt, type ReasonCode } from '../plan/reasons.js';
import type { Package, Project } from '../project/discover.js';
import { hasVersion } from '../project/tool-uses.js';
import { hasTypeScript } from '../project/typescript-files.js';
import { hasExports, isTest, type Load, type Module } from '../read/module.js';
import { isJestConfig } from '../tools/jest/set-up.js';

import { type Config, outFileOf } from './configs.js';
import { constrainDualBuild, dualBuildOf, marksCommonJs } from './dual-builds.js';
import { keepStubbedOutputs, stubbedOutputsIn } from './stubbed-outputs.js';
import { needsTypeScript } from './upgrade.js';
import type { Workspace } from './workspace.js';

function typeScriptPackagesOf({ graph, constraints }: AnalysisContext): Map<Package, Module[]> {
  const sources = [...graph.modules.values()].filter(
    (module) => module.emit === 'commonjs' && !constraints.of(module).isOutOfScope,
  );
  return groupBy(sources, (module) => module.package);
}

function runtimesOf({ tools }: Project, owner: Package, members: Module[]): Runtime[] {
  const loaded = new Set(
    members.flatMap(({ loads }) => loads.map(({ specifier }) => splitPackageSpecifier(specifier)?.name)),
  );
  const shebangs = members.flatMap(({ syntax }) => /^#!.*/.exec(syntax.text)?.[0].split(/\s+/) ?? []);
  const isInUse = (tool: Tool): boolean => {
    const { allRuns, preloads } = tools.useOf(tool, owner);
    return (
      allRuns.length + preloads.length > 0 ||
      packagesOf(tool).some((name) => loaded.has(name) || shebangs.includes(name))
    );
  };
  const transpiles = TOOLS.some((tool) =>
    tool.transpiles === true ? isInUse(tool) : tool.transpiles?.(tools.useOf(tool, owner)),
  );
  const hooksAliases =
    TOOLS.some((tool) => tool.hooksAliases && isInUse(tool)) ||
    tools
      .commandsOf(owner)
      .some(({ words, variables }) => [...variables, ...words].some(({ value }) => value.startsWith('NODE_PATH=')));
  const types: Capability[] = [
    ...(hasVersion(owner, '@types/node', '>=20.11') === false ? (['importMetaDirname'] as const) : []),
    ...(hasVersion(owner, '@types/node', '^22.18 || >=24.2') === true ? [] : (['importMetaMain'] as const)),
  ];
  const traits: Trait[] = [
    ...(transpiles ? (['transpiles', 'runsSources'] as const) : []),
    ...(hooksAliases ? (['hooksAliases'] as const) : []),
  ];
  return [
    { name: 'the installed @types/node', lacks: types, traits },
    ...(hasTypeScript(owner, '5.3') ? [] : [{ name: 'TypeScript before 5.3', lacks: ['jsonImports' as const] }]),
  ];
}

export function assignTypeScriptRuntimes(context: AnalysisContext): void {
  for (const [owner, members] of typeScriptPackagesOf(context))
    for (const runtime of runtimesOf(context.graph.project, owner, members))
      for (const module of members) context.constraints.runIn(module, runtime);
}

/** `mv dist/a.js dist/a.cjs`. The `.js` in a specifier would no longer name the file. */
function renamesOutput({ words }: Command): boolean {
  const values = words.map(({ value }) => value);
  return (
    values.some((value) => /^(?:mv|rename|renamer)$/.test(value)) && values.some((value) => /\.[cm]js\b/.test(value))
  );
}

function obstacleInManifest(
  { constraints }: AnalysisContext,
  workspace: Workspace,
  owner: Package,
): Reason | undefined {
  const { tools } = workspace.project;
  const file = path.join(owner.folder, 'package.json');
  const at = (code: ReasonCode, place: string | Range, message: string): Reason => ({
    code,
    message,
    file,
    offset: typeof place === 'string' ? Math.max(readText(file).indexOf(`"${place}"`), 0) : place[0],
  });
  if (!hasTypeScript(owner, '4.7'))
    return at(
      'old-typescript',
      'typescript',
      `Compiling for Node’s ES modules ${needsTypeScript(workspace.project, owner, '4.7')}`,
    );
  const isDual = dualBuildOf(workspace, owner).length > 0;
  const marking = tools
    .commandsOf(owner)
    .find((command) => renamesOutput(command) || (!isDual && marksCommonJs(command)));
  if (marking)
    return at(
      'compiled-to-commonjs',
      marking.range,
      'A script marks part of the compiler’s output as CommonJS, so the sources have to compile to both formats.',
    );
  // A host is served as before by a bundle that keeps its format.
  const isBundled =
    constraints.shipsBuild(owner) &&
    tools.useOf(tsc, owner).runs.every(({ hasFlag }) => hasFlag('--noEmit')) &&
    tools.buildsOf(owner).every(({ tool }) => tool !== ncc);
  const host = TOOLS.find((tool) => {
    const use = tool.loadsOutput && !isBundled ? tools.useOf(tool, owner) : undefined;
    return use?.isDeclared && (tool.loadsOutput === true || tool.loadsOutput?.(use));
  });
  return (
    host &&
    at(
      'compiled-to-commonjs',
      host.engine ?? packagesOf(host)[0] ?? '',
      `${host.name} loads the compiled files itself, and may need them to be CommonJS.`,
    )
  );
}

function obstacleInConfig(config: Config): Reason | undefined {
  const format = ts.ModuleKind[config.options.module ?? ts.ModuleKind.CommonJS];
  if (outFileOf(config) === undefined && !/^(?:AMD|UMD|System)$/.test(format)) return undefined;
  return {
    ...reasonAt(
      'compiled-to-commonjs',
      undefined,
      'It compiles for a module loader of its own, which would not load ES modules.',
    ),
    file: config.path,
  };
}

/** What only the files of an installed package, or a run, would tell. */
function obstacleInLoad({ constraints }: AnalysisContext, workspace: Workspace, load: Load): Reason | undefined {
  const { module, specifier, target, node, form, argument } = load;
  const name = splitPackageSpecifier(specifier)?.name ?? '';
  const tool = TOOLS.find((each) => packagesOf(each).includes(name));
  const hooks = tool?.loaderHook && tool.loaderHook.reaches !== 'caller' && !tool.loaderHook.calls;
  // Given no path of the project, such a tool loads other people's files, and needs only its caller to stay CommonJS.
  const loadsOthers =
    tool?.loaderHook?.reaches === 'target' && !isTest(module) && !module.pathUses.some(({ text }) => isRelative(text));
  if (hooks && loadsOthers)
    constraints.keepFormat(
      module,
      reasonAt('loader-hook', node, `${specifier} finds its caller through the CommonJS loader.`),
    );
  else if ((hooks && !stubbedOutputsIn(workspace, module)) || tool?.requiresFolders || tool === tsNode)
    return reasonAt(
      'loader-hook',
      node,
      `${specifier} works through the CommonJS loader, which ES modules do not use.`,
    );
  const runtime = constraints.lacks(module, 'requireEsm');
  if (runtime && target.kind === 'computed' && /^[`'"]\.|__dirname/.test(module.syntax.text.slice(...argument.range)))
    return reasonAt(
      'required-by-commonjs',
      node,
      `This \`require\` loads one of the package’s own files, and ${runtime.name} cannot require an ES module.`,
    );
  const isNeeded = dependsOn({ dependencies: module.package.manifest.dependencies }, name) && !isTest(module);
  const takesNames = form === 'export-from' || (form === 'import' && node.specifiers.length > 0);
  if (target.kind !== 'missing' || !isNeeded || !takesNames) return undefined;
  return reasonAt(
    'needs-install',
    node,
    `${name} is not installed, and only its files tell how an ES module has to import it.`,
  );
}

function obstacleInModule(context: AnalysisContext, workspace: Workspace, module: Module): Reason | undefined {
  const hook = module.loader.requireApi.find(
    ({ node, member }) => member === 'cache' || (member === 'extensions' && isWritten(node.parent?.parent ?? node)),
  );
  const [reason] = hook
    ? [
        reasonAt(
          'loader-hook',
          hook.node,
          `It uses \`require.${hook.member ?? ''}\`, which has no effect on ES modules.`,
        ),
      ]
    : module.requires.flatMap((load) => obstacleInLoad(context, workspace, load) ?? []);
  return reason && { ...reason, file: module.path };
}

/** Paths in code name the compiler's output, which the shared analysis does not follow. So any of them may name a source. */
function constrainByPaths(
  { graph, constraints }: AnalysisContext,
  workspace: Workspace,
  owner: Package,
  members: Module[],
): void {
  const all = [...graph.modules.values()].filter((module) => module.package === owner);
  const computing = all.find(({ loads }) => loads.some(({ target }) => target.kind === 'computed'));
  // The settings of Jest are told of a new extension.
  const uses = all
    .filter((each) => !isJestConfig(each))
    .flatMap((referrer) => {
      const stubbed = stubbedOutputsIn(workspace, referrer)?.map(({ use }) => use);
      return referrer.pathUses
        .filter((use) => use.purpose !== 'mock' || stubbed?.includes(use) === false)
        .map((use) => ({ referrer, use }));
    });
  for (const module of members) {
    const { name, dir } = path.parse(module.path);
    const mayName = ({ referrer, use }: (typeof uses)[number]): boolean => {
      const { text, purpose } = use;
      if (purpose !== 'list' && !text.includes('*'))
        return [name, ...(name === 'index' ? [path.basename(dir)] : [])].includes(path.parse(text).name);
      // The pattern may be written for the sources or for the output, and for any of their extensions.
      const places = pathsMeantBy(referrer, use).map((place) => place.replace(/[\0*{].*/s, ''));
      return (
        places.length === 0 ||
        places.some((start) => [module.path, ...module.outputs].some((file) => file.startsWith(start)))
      );
    };
    const referrer = computing ?? uses.find(mayName)?.referrer;
    if (referrer) constraints.keepName(module, `${graph.project.nameOf(referrer.path)} may find it by its path.`);
    if (computing && hasExports(module)) constraints.mayBeRequired(module);
  }
}

/**
 * A kept package is not changed at all. It may have any runner and any Node, so the packages whose TypeScript it loads
 * are kept with it. Finding them all here spares an attempt for each.
 */
function spreadKeptPackages({ graph, constraints }: AnalysisContext): void {
  const membersOf = groupBy(graph.modules.values(), (module) => module.package);
  for (const [owner, reason] of constraints.keptPackages) {
    for (const module of membersOf.get(owner) ?? []) {
      if (module.language === 'js' && !constraints.of(module).keptAsIs) constraints.keepAsIs(module, reason);
      for (const { target } of module.emit === 'bundled' ? [] : module.requires) {
        const loaded = graph.moduleOf(target);
        if (loaded?.emit !== 'commonjs' || loaded.package === owner || module.language === 'js') continue;
        const message = `${graph.project.nameOf(module.path)} requires it, and its compiled code cannot require an ES module.`;
        const follows = {
          ...reasonAt('required-by-commonjs', undefined, message),
          file: loaded.path,
          cause: module.path,
        };
        constraints.add({ kind: 'keep-package', on: loaded.package, reason: follows });
      }
    }
  }
}

export function constrainTypeScript(context: AnalysisContext, workspace: Workspace): void {
  const { constraints } = context;
  for (const [owner, members] of typeScriptPackagesOf(context)) {
    const sources = members.filter((module) => !constraints.ignoresPackageType(module));
    const used = new Set(sources.map((module) => workspace.configOf(module)));
    const broken = [...workspace.configs.filter((config) => config.owner === owner), ...used].find(
      ({ problem }) => problem,
    );
    const reason =
      (broken?.problem && { ...broken.problem, file: broken.path }) ??
      obstacleInManifest(context, workspace, owner) ??
      [...used].flatMap((config) => obstacleInConfig(config) ?? [])[0] ??
      sources.flatMap((module) => obstacleInModule(context, workspace, module) ?? [])[0] ??
      constrainDualBuild(context, workspace, owner, members);
    if (reason) constraints.add({ kind: 'keep-package', on: owner, reason });
    constrainByPaths(context, workspace, owner, members);
    for (const module of members) keepStubbedOutputs(context, workspace, module);
  }
  spreadKeptPackages(context);
}
