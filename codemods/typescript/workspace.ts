// The project's TypeScript as it stands: which config compiles each file, to what, and where.

import path from 'node:path';

import { ts } from 'ts-morph';

import { appendTo, memoize } from '../../src/core/collections.js';
import type { Word } from '../../src/core/config/commands.js';
import { Disk } from '../../src/core/project/disk.js';
import { describedFile, isDeclarationFile, isTypeScript } from '../../src/core/project/file-kinds.js';
import { isWithin, relativePath } from '../../src/core/project/paths.js';
import { ProjectFiles } from '../../src/core/project/project-files.js';
import { TOOLS } from '../../src/tools/index.js';
import { ncc } from '../../src/tools/ncc.js';
import { node } from '../../src/tools/node.js';
import { tsdown } from '../../src/tools/tsdown.js';
import { tsup } from '../../src/tools/tsup.js';
import { tsx } from '../../src/tools/tsx.js';
import type { PlannedFiles } from '../plan/planned-files.js';
import type { Package, Project } from '../project/discover.js';
import { generatedBecause, isFixturePath } from '../project/file-roles.js';
import { typeScriptByPackage } from '../project/typescript-files.js';
import type { Emit, Module } from '../read/module.js';

import { Compiler } from './compiler.js';
import {
  type Config,
  findConfigs,
  isNodeFormat,
  manifestCopiesOf,
  outFileOf,
  outputsOf,
  readTsconfigFile,
  rootDirOf,
  withDefaults,
} from './configs.js';

/** Files that are checked together. Those that their config leaves out, as it often does tests, are a group of their own. */
export interface Group {
  config: Config;
  files: string[];
  isLeftOut: boolean;
}

/** These build for Node, and go by the package's "type" as Node does. */
const NODE_BUILDERS = [tsup, tsdown, ncc];

/** Whether a config that leaves imports as they are is for Node: for tsx, for Node itself, or for a build that runs there. */
function isForNode({ options: { outDir, noEmit }, project: { tools } }: Config, owner: Package): boolean {
  const isBundled = TOOLS.some((tool) => (tool.bundles ?? tool.loadsOutput) && tools.useOf(tool, owner).isDeclared);
  const builds = tools.buildsOf(owner);
  if (isBundled || builds.length > 0) return !isBundled && builds.every(({ tool }) => NODE_BUILDERS.includes(tool));
  const isOutput = ({ value }: Word): boolean =>
    outDir !== undefined && !noEmit && isWithin(path.resolve(outDir), path.resolve(owner.folder, value));
  return (
    tools.useOf(tsx, owner).runs.length > 0 || tools.useOf(node, owner).runs.some(({ args }) => args.some(isOutput))
  );
}

export function emitOf(config: Config, scope: Package): Emit {
  const { options } = config;
  if (outFileOf(config) !== undefined) return 'commonjs';
  const isModuleScope = scope.manifest.type === 'module';
  if (isNodeFormat(options)) return isModuleScope ? 'module' : 'commonjs';
  const { module = ts.ModuleKind.ESNext } = options;
  if (module >= ts.ModuleKind.ES2015) return !isModuleScope && isForNode(config, scope) ? 'commonjs' : 'bundled';
  // Nothing emits the format that the config names, so the runner goes by "type".
  return isModuleScope && options.noEmit ? 'module' : 'commonjs';
}

export class Workspace {
  readonly project: Project;
  readonly files: PlannedFiles;
  readonly layout = new ProjectFiles(new Disk());
  readonly configs: Config[];
  readonly sourcesByOutput: Map<string, string>;
  /** Where the compiler copies an imported package.json. The next build replaces what lies there. */
  readonly manifestCopies: string[];
  /** The builds of the same files into another module format. */
  readonly secondBuilds: Group[];
  readonly compiler: Compiler;
  readonly filesByPackage: Map<Package, string[]>;
  readonly #original: Workspace | undefined;
  readonly #configsByFile = new Map<string, Config[]>();
  readonly #groups = new Map<string, Group>();

  /** `original` is the state on disk, where `files` differ from that. */
  constructor(project: Project, files: PlannedFiles, original?: Workspace) {
    this.#original = original;
    this.project = project;
    this.files = files;
    this.configs = findConfigs(project, files);
    this.sourcesByOutput = new Map(this.configs.flatMap(outputsOf));
    this.manifestCopies = this.configs.flatMap(manifestCopiesOf);
    this.compiler = new Compiler(files, this.sourcesByOutput);
    const rank = (config: Config): number =>
      (emitOf(config, config.owner) === 'commonjs' ? 0 : 4) +
      (config.options.noEmit ? 2 : 0) +
      (path.basename(config.path) === 'tsconfig.json' ? 0 : 1);
    for (const config of this.configs.toSorted((a, b) => rank(a) - rank(b))) {
      for (const file of config.fileNames) appendTo(this.#configsByFile, file, config);
    }

    this.filesByPackage = typeScriptByPackage(project);
    const groups: Group[] = [];
    for (const [owner, listed] of this.filesByPackage) {
      // Generated sources are compiled with the rest, even where git ignores them.
      const ignored = [...this.#configsByFile.keys()].filter(
        (file) => isTypeScript(file) && project.packageOf(file) === owner && project.isIgnored(file),
      );
      const sources = [...new Set([...listed, ...ignored, ...this.#compiledFixtures(owner, listed)])].filter(
        (file) => !this.#isOutput(file),
      );
      this.filesByPackage.set(owner, sources);
      for (const file of sources) {
        const including = this.configsOf(file);
        const own = including.find((config) => config.owner === owner);
        const config = own ?? including[0] ?? this.#nearestConfig(file, owner);
        if (!config) continue;
        const isLeftOut = including.length === 0;
        let group = groups.find((each) => each.config === config && each.isLeftOut === isLeftOut);
        if (!group) groups.push((group = { config, files: [], isLeftOut }));
        group.files.push(file);
        this.#groups.set(file, group);
      }
    }
    this.secondBuilds = this.#findSecondBuilds();
  }

  /** A file among the fixtures is a source all the same if the build emits it, or if a source imports it. */
  #compiledFixtures(owner: Package, sources: string[]): string[] {
    const { project } = this;
    const fixtures = new Set(
      project.tools.filesOf(owner).filter((file) => isTypeScript(file) && isFixturePath(project.nameOf(file))),
    );
    if (fixtures.size === 0) return [];
    const isEmitted = (file: string): boolean => this.configsOf(file).some(({ options }) => !options.noEmit);
    const reached = new Set([...sources, ...[...fixtures].filter(isEmitted)]);
    for (const file of reached) {
      const { options = {} } = this.configsOf(file)[0] ?? this.#nearestConfig(file, owner) ?? {};
      for (const { fileName } of ts.preProcessFile(this.files.text(file) ?? '', true, true).importedFiles) {
        const found = this.compiler.resolve(fileName, file, options, ts.ModuleKind.CommonJS)?.resolvedFileName;
        if (found !== undefined && fixtures.has(path.resolve(found))) reached.add(path.resolve(found));
      }
    }
    return [...fixtures].filter((file) => reached.has(file));
  }

  #findSecondBuilds(): Group[] {
    const seen = new Set<string>();
    return this.configs.flatMap((config) => {
      const { module, moduleResolution, noEmit } = config.options;
      const files = config.fileNames.filter((file) => {
        const own = this.groupOf(file)?.config;
        const key = [file, module, moduleResolution].join();
        return own !== undefined && own.options.module !== module && !noEmit && !seen.has(key) && seen.add(key);
      });
      return files.length > 0 ? [{ config, files, isLeftOut: false }] : [];
    });
  }

  #isOutput(file: string): boolean {
    const isGenerated = generatedBecause(relativePath(this.project.packageOf(file).folder, file), '') !== undefined;
    if (isGenerated && (isDeclarationFile(file) || this.configsOf(file).length === 0)) return true;
    if (!isDeclarationFile(file)) return false;
    const folders = this.configs.flatMap(({ options, fileNames }) =>
      [options.outDir, options.declarationDir].filter(
        (folder) =>
          folder !== undefined &&
          !fileNames.some((name) => !isDeclarationFile(name) && isWithin(path.resolve(folder), name)),
      ),
    );
    return (
      this.sourcesByOutput.has(describedFile(file)) ||
      folders.some((folder) => isWithin(path.resolve(folder ?? ''), file))
    );
  }

  #nearestConfig(file: string, owner: Package): Config | undefined {
    const above = this.configs.filter(
      (config) => isWithin(path.dirname(config.path), file) && config.fileNames.length > 0,
    );
    const nearness = (config: Config): number =>
      path.dirname(config.path).length * 2 + Number(path.basename(config.path) === 'tsconfig.json');
    const [nearest] = above.sort((a, b) => nearness(b) - nearness(a));
    return nearest ?? this.configs.find((config) => config.owner === owner) ?? this.#runnerConfig(owner);
  }

  /** A runner needs no tsconfig. */
  readonly #runnerConfig = memoize((owner: Package): Config | undefined => {
    if (this.project.tools.useOf(tsx, owner).runs.length === 0) return undefined;
    const written = { module: ts.ModuleKind.NodeNext, noEmit: true, resolveJsonModule: true };
    return {
      path: path.join(owner.folder, 'tsconfig.json'),
      project: this.project,
      owner,
      chain: [],
      written,
      options: withDefaults(written, owner),
      fileNames: [],
    };
  });

  /** The JavaScript that a package's earlier builds left on disk. */
  readonly staleOutputOf = memoize((owner: Package): Set<string> => {
    const configs = (this.#original ?? this).configs.filter((config) => config.owner === owner);
    const stale = configs.flatMap((config) => {
      const { outDir } = config.options;
      const isSeparate = outDir !== undefined && !config.fileNames.some((file) => isWithin(path.resolve(outDir), file));
      const isCopy = (file: string): boolean =>
        config.fileNames.includes(path.join(rootDirOf(config), path.relative(outDir ?? '', file)));
      const found = isSeparate
        ? ts.sys.readDirectory(outDir, ['.js'], ['**/node_modules']).map((file) => path.resolve(file))
        : [];
      return [
        ...found.filter(
          (file) =>
            this.project.isIgnored(file) ||
            isCopy(file) ||
            generatedBecause(relativePath(owner.folder, file), '') !== undefined,
        ),
        ...outputsOf(config).map(([output]) => output),
        ...[outFileOf(config) ?? []].flat(),
      ];
    });
    return new Set(stale.filter((file) => this.files.exists(file) && isWithin(this.project.root, file)));
  });

  /** Whether the compiler has written the file, or will. */
  isBuilt(file: string): boolean {
    if (isDeclarationFile(file)) return this.#isOutput(file);
    return this.sourcesByOutput.has(file) || this.staleOutputOf(this.project.packageOf(file)).has(file);
  }

  /** The program whose errors the group had before anything changed. */
  programBefore(group: Group): ts.Program {
    const original = this.#original?.groupOf(group.files[0] ?? '');
    return this.#original && original?.config.path === group.config.path
      ? this.#original.program(original)
      : this.program(group);
  }

  /** The configs that include a file. */
  configsOf(file: string): Config[] {
    return this.#configsByFile.get(file) ?? [];
  }

  /** The config that a TypeScript module is compiled with. */
  configOf({ path: file }: Module): Config {
    const config = this.groupOf(file)?.config;
    if (!config) throw new Error(`No tsconfig covers ${file}.`);
    return config;
  }

  groupOf(file: string): Group | undefined {
    return this.#groups.get(file);
  }

  readonly emitOf = memoize((file: string): Emit | undefined => {
    const group = this.groupOf(file);
    if (!group) return undefined;
    const emit = emitOf(group.config, this.project.scopeOf(file));
    if (emit === 'bundled' || !/\.[cm]ts$/.test(file)) return emit;
    return file.endsWith('.mts') ? 'module' : 'commonjs';
  });

  /** The group's program, over this state or a planned one. */
  programOf({ config, files, isLeftOut }: Group, compiler: Compiler): ts.Program {
    const planned =
      compiler === this.compiler || config.chain.length === 0
        ? config
        : readTsconfigFile(this.project, compiler.files, config.path);
    const roots = isLeftOut ? [...files, ...config.fileNames.filter(isDeclarationFile)] : config.fileNames;
    // Where the output goes is no matter here, and files of other packages join the program as sources.
    const options = {
      ...planned.options,
      rootDir: path.parse(config.path).root,
      outFile: undefined,
      composite: false,
      incremental: false,
      noEmit: true,
    };
    const declaration = !isLeftOut && (planned.options.declaration ?? planned.options.composite);
    return compiler.program(
      roots.filter((file) => !file.endsWith('.json')).map((file) => compiler.files.finalPathOf(file)),
      { ...options, declaration },
    );
  }

  readonly program = memoize((group: Group) => this.programOf(group, this.compiler));
}
