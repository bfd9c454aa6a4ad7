// What each bundler's file tells of a build, and what they share to find it out.

import path from 'node:path';

import { reachable } from '../../../src/core/collections.js';
import type { Command } from '../../../src/core/config/commands.js';
import type { Setting } from '../../../src/core/config/config.js';
import { followed } from '../../../src/core/config/values.js';
import { isDeclarationFile } from '../../../src/core/project/file-kinds.js';
import { UNKNOWN } from '../../../src/core/project/paths.js';
import { packagesOf, type Tool } from '../../../src/tools/tool.js';
import type { ProjectGraph } from '../../analyze/graph.js';
import type { Capability, Runtime, Trait } from '../../analyze/runtime.js';
import type { Package } from '../../project/discover.js';
import { entryPathsOf } from '../../project/entry-points.js';
import { isScriptPath } from '../../project/file-roles.js';
import { globAt } from '../../project/text-mentions.js';
import { isConfig, isTest, type Load, localName, type Module } from '../../read/module.js';
import type { RewriteContext } from '../../rewrite/context.js';

import type { BuildEdits } from './edits.js';
import type { Output } from './outputs.js';

/** The edits that a bundle's settings can take. */
export interface BundleNeeds {
  /** Give users the entry's default export, where they got `module.exports`. */
  unwrapsDefault: boolean;
  /** Turn `import.meta.dirname` and `import.meta.filename` back into CommonJS's variables. */
  definesPaths: boolean;
}

export interface Bundle {
  tool: Tool;
  owner: Package;
  entries: Module[];
  outputs: Output[];
  runtime: Runtime;
  /** Set where it cannot read ES modules. */
  whyKept?: string;
  /** Set where it cannot take TypeScript in the form that Node's ES modules need. */
  whyNotTypeScript?: string;
  /** It finds a `.cts` file by the name of its output. */
  readsCtsFiles?: boolean;
  /** `import.meta.url` is the URL of the bundle, at least after `edit`. */
  hasMetaUrl?: boolean;
  /** Such a kept file may be renamed to `.cjs`. */
  readsCjsFiles?: boolean;
  /**
   * How an entry's `module.exports` goes on reaching the users of the bundle.
   * - `unused`: it never did.
   * - `default`: by itself, as long as the default is the only export.
   * - `unwrapped`: through `edit`.
   * - `required`: as it reaches `require` in Node.
   * - `lost`: it cannot, so such an entry stays CommonJS.
   */
  exports: 'unused' | 'default' | 'unwrapped' | 'required' | 'lost';
  /** Adds what it needs to read ES modules at all, given those that it now takes in. */
  addCompiler?: (context: RewriteContext, converted: Module[], edits: BuildEdits) => void;
  edit?: (needs: BundleNeeds, edits: BuildEdits) => void;
  /** Makes the edits that follow from the package's new "type" and from the new extensions in TypeScript. */
  followType?: (context: RewriteContext, edits: BuildEdits) => void;
}

export function hasTypeScriptEntry({ entries }: Pick<Bundle, 'entries'>): boolean {
  return entries.some(({ language }) => language === 'ts');
}

export type BundleReader = (graph: ProjectGraph, owner: Package) => Bundle[];

// `await import()` would move the module to a file of its own, which the page may not be set up to fetch.
const ALWAYS_LACKS: Capability[] = [
  'createRequire',
  'moduleExportsAlias',
  'topLevelAwait',
  'awaitImport',
  'nodeInterop',
];

export const BROWSER_BUNDLER: Runtime = {
  name: 'a bundler',
  lacks: [...ALWAYS_LACKS, 'importMeta', 'builtins'],
  traits: ['bundles'],
  commonJsGlobals: { global: undefined, define: undefined },
};

export function bundlerRuntime(
  { name }: Tool,
  can: { runInNode: boolean; readAttributes: boolean; definePaths?: boolean },
): Runtime {
  const lacks: Capability[] = [...ALWAYS_LACKS, can.definePaths ? 'importMetaMain' : 'importMeta'];
  if (!can.runInNode) lacks.push('builtins');
  if (!can.readAttributes) lacks.push('importAttributes');
  return { name, lacks, traits: ['bundles'], commonJsGlobals: can.runInNode ? {} : BROWSER_BUNDLER.commonJsGlobals };
}

/** esbuild and Rolldown already hoist the imports of TypeScript, and read them as Node does under "type": "module". */
export function withNodeInterop(runtime: Runtime, formats: string[]): Runtime {
  const lacks = runtime.lacks.filter((each) => each !== 'nodeInterop');
  const traits: Trait[] = ['bundles', 'transpiles', 'keepsImportSemantics'];
  return {
    ...runtime,
    lacks: formats.every((format) => format === 'cjs') ? lacks : [...lacks, 'importEquals'],
    traits: formats.includes('cjs') ? [...traits, 'requiresPackages'] : traits,
  };
}

/** Undefined where only a run would tell. */
export function pathIn({ folder }: Package, name: string | undefined): string | undefined {
  return name === undefined || name.includes(UNKNOWN) ? undefined : path.resolve(folder, name);
}

/** The modules that files or globs name. For a computed name, all that could be an entry. */
export function entriesNamed(graph: ProjectGraph, owner: Package, names: string[]): Module[] {
  const all = [...graph.modules.values()].filter(
    ({ emit, path: file }) => emit === undefined || (emit === 'commonjs' && !isDeclarationFile(file)),
  );
  const own = all.filter((module) => module.package === owner);
  const isSource = (module: Module): boolean =>
    !isTest(module) && !isConfig(module) && !isScriptPath(localName(module));
  const found = names.flatMap((name) => {
    const file = pathIn(owner, name);
    if (file === undefined) return own.filter((module) => isSource(module) && !graph.usersOf(module).some(isSource));
    if (/[*{]/.test(name)) return own.filter((module) => globAt(owner.folder, name).matches(module.path));
    const resolved = graph.project.resolver.resolve(path.join(owner.folder, 'package.json'), file, 'require');
    const found = resolved.kind === 'file' ? [resolved.path] : [file, `${file}.ts`, path.join(file, 'index.ts')];
    // A bundler may start from what the TypeScript compiler has put out.
    return all.filter((module) => found.some((each) => graph.moduleAt(each) === module));
  });
  return [...new Set(found)];
}

/** The paths in a setting that is one, or a list or a map of them. */
export function pathsOf(setting: Setting): string[] {
  const { kind, children } = followed(setting);
  return kind === 'list' || kind === 'object' ? children.flatMap(pathsOf) : [setting.path()];
}

/** What stands for `[name]` in the output of an entry setting: its keys, or else `unnamed`. */
export function chunkNamesOf(entry: Setting | undefined, unnamed: string[]): string[] {
  const value = entry && followed(entry);
  return value?.kind === 'object' ? value.children.flatMap(({ key }) => key?.name ?? []) : unnamed;
}

/** The package's own scripts that run a tool through its API. */
export function callersOf({ modules }: ProjectGraph, owner: Package, tool: Tool, amongTests = false): Module[] {
  const isTool = ({ specifier }: Load): boolean => packagesOf(tool).includes(specifier);
  return [...modules.values()].filter(
    (module) => module.package === owner && isTest(module) === amongTests && module.loads.some(isTool),
  );
}

/** All that the package's entry points load. Such a file may be named like a config, and is none. */
export function libraryOf({ modules, dependenciesOf }: ProjectGraph, owner: Package): Set<Module> {
  return reachable(
    entryPathsOf(owner).flatMap((file) => modules.get(file) ?? []),
    dependenciesOf,
  );
}

/** The files that hold a tool's settings: its configs, the scripts that call it, and what those load. */
export function settingsOf(graph: ProjectGraph, owner: Package, tool: Tool): Setting[] {
  const { configs, runs, readConfig } = graph.project.tools.useOf(tool, owner);
  const named = runs.flatMap(({ valuesOf }) =>
    valuesOf('-c', '--config').map(({ value }) => path.resolve(owner.folder, value)),
  );
  const moduleOf = (file: string): Module | [] => graph.modules.get(file) ?? [];

  const found = configs.flatMap(({ file }) => moduleOf(file)).filter((module) => !libraryOf(graph, owner).has(module));
  const roots = [...found, ...named.flatMap(moduleOf)];
  const all = reachable([...roots, ...callersOf(graph, owner, tool)], graph.dependenciesOf);
  return [...all].map((module) => readConfig(module.path));
}

/** The commands of the package's scripts that name the file. */
export function commandsNaming({ project, textMentions }: ProjectGraph, owner: Package, file: string): Command[] {
  const places = textMentions.filter(({ targets }) => targets.includes(file));
  return project.tools
    .commandsOf(owner)
    .filter((command) =>
      places.some(
        ({ referrer, range }) =>
          referrer === command.file && command.range[0] <= range[0] && range[1] <= command.range[1],
      ),
    );
}
