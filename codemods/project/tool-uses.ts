// What each package says of the tools that it uses: its dependencies, its parsed scripts and its parsed configs.

import fs from 'node:fs';
import path from 'node:path';

import { findNodeAtLocation, parseTree } from 'jsonc-parser';
import { intersects, satisfies, validRange } from 'semver';

import { groupBy, memoize } from '../../src/core/collections.js';
import {
  type Command,
  flagValues,
  parseCommands,
  programName,
  unescapedOffsets,
} from '../../src/core/config/commands.js';
import { readConfig, type Setting } from '../../src/core/config/config.js';
import { dependsOn, isJsonObject, parseManifest } from '../../src/core/packages/manifest.js';
import { foldersUpFrom } from '../../src/core/project/paths.js';
import { readBytes, readText } from '../../src/core/project/read-file.js';
import { remember } from '../../src/core/project/remember.js';
import { splitPackageSpecifier } from '../../src/core/resolution/specifier.js';
import { decode } from '../../src/core/text/encoding.js';
import { TOOLS } from '../../src/tools/index.js';
import { commandsOf, packagesOf, type Tool, type ToolRun, type ToolUse } from '../../src/tools/tool.js';

import type { Package, Project } from './discover.js';
import { isTestPath } from './file-roles.js';

const LAUNCHERS = TOOLS.filter((tool) => tool.launchesCommands).flatMap(commandsOf);
/** What stands before the program in a workflow, a Procfile or a Dockerfile. */
export const COMMAND_KEY = /^(?:-|[\w-]+:|RUN|CMD|ENTRYPOINT)$/;
/** Their arguments are data, even one that is the name of a tool. */
const TAKES_DATA = /^(?:npm|git|echo|rm|rimraf|cp|mv|mkdir|cd|grep|cat|run-[sp]|npm-run-all)$/;

/** The commands in the strings at a place in a JSON file, such as its `scripts`. */
export function commandsInJson(file: string, text: string, location: (string | number)[]): Command[] {
  const root = parseTree(text);
  const found = root && findNodeAtLocation(root, location);
  const values = found?.type === 'object' ? (found.children ?? []).map(({ children }) => children?.[1]) : [found];
  return values.flatMap((node) => {
    if (typeof node?.value !== 'string') return [];
    return parseCommands(
      file,
      node.value,
      unescapedOffsets(text.slice(node.offset, node.offset + node.length), node.offset),
    );
  });
}

function launches({ words: [program] }: Command): boolean {
  return program !== undefined && LAUNCHERS.includes(programName(program));
}

/**
 * Where these commands run a program of one of the names: first in a command, or after a launcher such as `npx`.
 * With `isDeclared`, an unknown program counts as a launcher too.
 */
export function runsIn(commands: Command[], names: string[], isDeclared = false): ToolRun[] {
  return commands.flatMap((command): ToolRun[] => {
    const { words, parent } = command;
    const index = words.findIndex((word) => names.includes(programName(word)));
    const program = words[index];
    if (!program || (parent && !launches(parent))) return [];

    const [first] = words.filter(({ value }) => !COMMAND_KEY.test(value));
    const isLaunched =
      first && (LAUNCHERS.includes(programName(first)) || (isDeclared && !TAKES_DATA.test(first.value)));
    if (first !== program && !isLaunched) return [];
    const args = words.slice(index + 1);
    return [
      {
        command,
        program,
        args,
        folder: path.dirname(command.file),
        hasFlag: (...flags) => args.some(({ value }) => flags.includes(value.replace(/=.*/s, ''))),
        valuesOf: (...flags) => flagValues(args, flags),
      },
    ];
  });
}

export class ToolUses {
  readonly #project: Omit<Project, 'tools'>;

  constructor(project: Omit<Project, 'tools'>) {
    this.#project = project;
  }

  /** The commands of a package's own scripts. */
  readonly commandsOf = memoize(({ folder }: Package): Command[] => {
    const file = path.join(folder, 'package.json');
    return commandsInJson(file, decode(readBytes(file) ?? Buffer.alloc(0)).text, ['scripts']);
  });

  readonly #filesByPackage = memoize(() => groupBy(this.#project.files, this.#project.packageOf));
  readonly #filesByFolder = memoize(() => groupBy(this.#project.files, (file) => path.dirname(file)));

  /** The files of a package, less those of the packages inside it. */
  filesOf(owner: Package): string[] {
    return this.#filesByPackage(undefined).get(owner) ?? [];
  }

  readonly #readConfig = memoize((file: string): Setting =>
    readConfig(file, decode(readBytes(file) ?? Buffer.alloc(0)).text, this.#project.packageOf(file).folder),
  );

  #configsOf({ settings }: Tool, owners: Package[]): Setting[] {
    if (!settings) return [];
    const { files, manifestKey, isNested } = settings;
    const candidates = isNested
      ? owners.slice(0, 1).flatMap((owner) => this.filesOf(owner))
      : owners.flatMap(({ folder }) => this.#filesByFolder(undefined).get(folder) ?? []);
    const inManifests = owners
      .filter(({ manifest }) => manifestKey !== undefined && isJsonObject(manifest[manifestKey]))
      .flatMap(({ folder }) => this.#readConfig(path.join(folder, 'package.json')).children)
      .filter(({ key }) => key?.name === manifestKey);
    return [...inManifests, ...candidates.filter((file) => isConfigName(files, file)).map(this.#readConfig)];
  }

  readonly #uses = memoize((owner: Package) =>
    memoize((tool: Tool): ToolUse => {
      const { folder, manifest } = owner;
      const owners = [...new Set([owner, this.#project.packages.get(this.#project.root) ?? owner])];
      const declares = (each: Package): boolean => packagesOf(tool).some((name) => dependsOn(each.manifest, name));
      const [runs = [], ...runsAbove] = owners.map((each) =>
        runsIn(this.commandsOf(each), commandsOf(tool), declares(each)),
      );
      const configs = memoize(() => this.#configsOf(tool, owners));
      const preloadsOf = (): string[] => owners.flatMap(this.preloadsOf);
      const hasEngine = tool.engine !== undefined && isJsonObject(manifest.engines) && tool.engine in manifest.engines;
      return {
        folder,
        manifest,
        isDeclared: declares(owner) || hasEngine,
        get isUsed() {
          const isMarked = (tool.markerFiles ?? []).some((name) =>
            owners.some((each) => fs.existsSync(path.join(each.folder, name))),
          );
          return owners.some(declares) || this.allRuns.length > 0 || isMarked || this.configs.length > 0;
        },
        isOlderThan: (version) => this.isOlderThan(owner, packagesOf(tool)[0] ?? '', version),
        runs,
        allRuns: [...runs, ...runsAbove.flat()],
        get preloads() {
          return preloadsOf().filter((name) => packagesOf(tool).includes(splitPackageSpecifier(name)?.name ?? ''));
        },
        get configs() {
          return configs(undefined);
        },
        readConfig: this.#readConfig,
        settings: (...keys) => configs(undefined).flatMap((config) => config.find(...keys)),
      };
    }),
  );

  useOf(tool: Tool, owner: Package): ToolUse {
    return this.#uses(owner)(tool);
  }

  readonly #ages = new Map<string, boolean>();

  /** Whether the package's copy of a dependency, or else the workspace's, is below a version. */
  isOlderThan(owner: Package, name: string, version: string): boolean {
    const root = this.#project.packages.get(this.#project.root);
    const holder = dependsOn(owner.manifest, name) ? owner : { ...owner, manifest: root?.manifest ?? {} };
    return remember(this.#ages, `${owner.folder} ${name} ${version}`, () => isOlderThan(holder, name, version));
  }

  /** The tools of a kind that the package uses. */
  inUse(owner: Package, isOfKind: (tool: Tool) => unknown): Tool[] {
    return TOOLS.filter((tool) => isOfKind(tool) && this.useOf(tool, owner).isUsed);
  }

  /** The package's bundlers, by a dependency or by a config. */
  bundlersOf(owner: Package): Tool[] {
    return TOOLS.filter((tool) => {
      const use = tool.bundles && this.useOf(tool, owner);
      return use && (use.isDeclared || use.configs.length > 0);
    });
  }

  /** For each tool but the TypeScript compiler, the first script command by which it builds the package. */
  buildsOf(owner: Package): { tool: Tool; run: ToolRun }[] {
    // A script whose config is gone builds nothing.
    const isStale = ({ valuesOf }: ToolRun): boolean =>
      valuesOf('--config').some(
        ({ value }) => /\.[cm]?[jt]s$/.test(value) && !fs.existsSync(path.join(owner.folder, value)),
      );
    return TOOLS.flatMap((tool) => {
      const { builds } = tool;
      const run =
        builds && this.useOf(tool, owner).runs.find((each) => (builds === true || builds(each)) && !isStale(each));
      return run ? [{ tool, run }] : [];
    });
  }

  /** All that the package's scripts and its tools' settings ask Node or a test runner to load first. */
  readonly preloadsOf = memoize((owner: Package): string[] => {
    const words = this.commandsOf(owner).flatMap((command) => command.words);
    const runners = TOOLS.filter((tool) => tool.runsPrograms ?? tool.tests ?? tool.launchesCommands);
    return [
      ...flagValues(words, PRELOAD_FLAGS).map(({ value }) => value),
      ...runners
        .flatMap((tool) => this.useOf(tool, owner).settings('require', 'loader', 'import'))
        .flatMap((each) => each.strings()),
    ].map((name) => name.replace(/^(?:\.\/)?node_modules\/|\.js$/g, ''));
  });
}

export const PRELOAD_FLAGS = ['-r', '--require', '--import', '--loader', '--experimental-loader'];

/** `webpack.test.js` is a test, and `webpack.test.config.js` a config. */
export function isConfigName(pattern: RegExp, file: string): boolean {
  const name = path.basename(file);
  return pattern.test(name) && (name.includes('.conf') || !isTestPath(name));
}

/** Whether the installed version of a package is in the range. Undefined if it is not installed. */
export function hasVersion(owner: Package, name: string, range: string): boolean | undefined {
  for (const folder of foldersUpFrom(owner.folder)) {
    const version = parseManifest(readText(path.join(folder, 'node_modules', name, 'package.json')))?.version;
    if (typeof version === 'string') return satisfies(version, range, { includePrerelease: true });
  }
  return undefined;
}

/** Goes by the range in package.json where the package is not installed. */
function isOlderThan(owner: Package, name: string, version: string): boolean {
  const { devDependencies, dependencies } = owner.manifest;
  const [declared] = [devDependencies, dependencies].flatMap((list) => (isJsonObject(list) ? (list[name] ?? []) : []));
  const range = typeof declared === 'string' ? validRange(declared) : null;
  return hasVersion(owner, name, `<${version}`) ?? (range !== null && !intersects(range, `>=${version}`));
}
