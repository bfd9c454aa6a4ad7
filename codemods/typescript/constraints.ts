// What runs a package's TypeScript, and what rules out "type": "module" for it.

import path from 'node:path';

import { ts } from 'ts-morph';

import { groupBy } from '../../src/core/collections.js';
import type { Command } from '../../src/core/config/commands.js';
import { dependsOn } from '../../src/core/packages/manifest.js';
import { readText } from '../../src/core/project/read-file.js';
import { splitPackageSpecifier } from '../../src/core/resolution/specifier.js';
import { isWritten } from '../../src/core/syntax/nodes.js';
import type { Range } from '../../src/core/text/lines.js';
import { TOOLS } from '../../src/tools/index.js';
import { packagesOf, type Tool } from '../../src/tools/tool.js';
import { tsNode } from '../../src/tools/ts-node.js';
import { tsc } from '../../src/tools/tsc.js';
import type { AnalysisContext } from '../analyze/analyze.js';
import type { Capability, Runtime, Trait } from '../analyze/runtime.js';
import { type Reason, reasonAt, type ReasonCode } from '../plan/reasons.js';
import type { Package, Project } from '../project/discover.js';
import { hasVersion } from '../project/tool-uses.js';
import { hasTypeScript } from '../project/typescript-files.js';
import { hasExports, isTest, type Load, type Module } from '../read/module.js';

import { type Config, outFileOf } from './configs.js';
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

/** A dual build marks one output as CommonJS: `mv dist/a.js dist/a.cjs`, or `echo '{"type":"commonjs"}' > dist/cjs/package.json`. */
function marksCommonJs({ words }: Command): boolean {
  const values = words.map(({ value }) => value);
  const renames =
    values.some((value) => /^(?:mv|rename|renamer)$/.test(value)) && values.some((value) => /\.[cm]js\b/.test(value));
  return renames || values.some((value) => /["']?type["']?\s*:\s*["']?commonjs/.test(value));
}

/** The script that a command runs by its path, which may do the marking itself. */
function scriptRunBy({ file, words: [program, argument] }: Command): string {
  const name = /^(?:sh|bash|node)$/.test(program?.value ?? '')
    ? argument?.value
    : program?.value.includes('/')
      ? program.value
      : undefined;
  return name === undefined ? '' : readText(path.resolve(file, '..', name));
}

function obstacleInManifest({ tools }: Project, owner: Package): Reason | undefined {
  const file = path.join(owner.folder, 'package.json');
  const at = (code: ReasonCode, place: string | Range, message: string): Reason => ({
    code,
    message,
    file,
    offset: typeof place === 'string' ? Math.max(readText(file).indexOf(`"${place}"`), 0) : place[0],
  });
  if (!hasTypeScript(owner, '4.7'))
    return at('old-typescript', 'typescript', 'TypeScript before 4.7 cannot compile for Node’s ES modules.');
  const compiles = tools.useOf(tsc, owner).runs.some(({ hasFlag }) => !hasFlag('--noEmit'));
  const build = tools.buildOf(owner);
  const builder = build?.tool ?? tools.bundlersOf(owner).find(({ bundles }) => bundles === 'strict' && !compiles);
  if (builder) {
    const message = `${builder.name} builds the package, and "type": "module" would change how its input or output is read.`;
    return at('compiled-to-commonjs', build?.run.program.range ?? packagesOf(builder)[0] ?? '', message);
  }
  const marking = tools
    .commandsOf(owner)
    .find((command) => marksCommonJs(command) || /"type\\?"\s*:\s*\\?"commonjs/.test(scriptRunBy(command)));
  if (marking)
    return at(
      'compiled-to-commonjs',
      marking.range,
      'A script marks part of the compiler’s output as CommonJS, so the sources have to compile to both formats.',
    );
  const host = TOOLS.find((tool) => tool.loadsOutput && tools.useOf(tool, owner).isDeclared);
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
function obstacleInLoad({ constraints }: AnalysisContext, load: Load): Reason | undefined {
  const { module, specifier, target, node, form, argument } = load;
  const name = splitPackageSpecifier(specifier)?.name ?? '';
  const tool = TOOLS.find((each) => packagesOf(each).includes(name));
  const hooks = tool?.loaderHook && tool.loaderHook.reaches !== 'caller' && !tool.loaderHook.calls;
  if (hooks || tool?.requiresFolders || tool === tsNode)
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

function obstacleInModule(context: AnalysisContext, module: Module): Reason | undefined {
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
    : module.requires.flatMap((load) => obstacleInLoad(context, load) ?? []);
  return reason && { ...reason, file: module.path };
}

/** Paths in code name the compiler's output, which the shared analysis does not follow. So any of them may name a source. */
function constrainByPaths({ graph, constraints }: AnalysisContext, owner: Package, members: Module[]): void {
  const all = [...graph.modules.values()].filter((module) => module.package === owner);
  const computing = all.find(({ loads }) => loads.some(({ target }) => target.kind === 'computed'));
  const uses = all.flatMap((referrer) => referrer.pathUses.map(({ text, purpose }) => ({ referrer, text, purpose })));
  const searching = computing ?? uses.find(({ text, purpose }) => purpose === 'list' || text.includes('*'))?.referrer;
  for (const module of members) {
    const { name, dir } = path.parse(module.path);
    const stems = [name, path.basename(dir)];
    const referrer = searching ?? uses.find(({ text }) => stems.includes(path.parse(text).name))?.referrer;
    if (referrer) constraints.keepName(module, `${graph.project.nameOf(referrer.path)} may find it by its path.`);
    if (computing && hasExports(module)) constraints.mayBeRequired(module);
  }
}

export function constrainTypeScript(context: AnalysisContext, workspace: Workspace): void {
  const { graph, constraints } = context;
  for (const [owner, members] of typeScriptPackagesOf(context)) {
    const sources = members.filter((module) => !constraints.ignoresPackageType(module));
    const used = new Set(sources.map((module) => workspace.configOf(module)));
    const broken = [...workspace.configs.filter((config) => config.owner === owner), ...used].find(
      ({ problem }) => problem,
    );
    const reason =
      (broken?.problem && { ...broken.problem, file: broken.path }) ??
      obstacleInManifest(graph.project, owner) ??
      [...used].flatMap((config) => obstacleInConfig(config) ?? [])[0] ??
      sources.flatMap((module) => obstacleInModule(context, module) ?? [])[0];
    if (reason) constraints.add({ kind: 'keep-package', on: owner, reason });
    constrainByPaths(context, owner, members);
  }
}
