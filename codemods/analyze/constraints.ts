// What limits the migration. The analysis, the tools and the checks all speak through one kind of record.

import { appendTo } from '../../src/core/collections.js';
import { isWithin, withExtension } from '../../src/core/project/paths.js';
import { remember } from '../../src/core/project/remember.js';
import type { Node } from '../../src/core/syntax/nodes.js';
import type { Tool } from '../../src/tools/tool.js';
import type { Reason } from '../plan/reasons.js';
import type { Package } from '../project/discover.js';
import { entryPathsOf } from '../project/entry-points.js';
import { isConfig, isTest, type Load, type Module } from '../read/module.js';

import type { Place } from './effects/values.js';
import type { Capability, Runtime, Trait } from './runtime.js';

export type Constraint =
  /** It stays CommonJS. */
  | { kind: 'keep-format'; on: Module; reason: Reason }
  /** It stays CommonJS with the same bytes and the same name. */
  | { kind: 'keep-as-is'; on: Module; reason: Reason }
  /** All of its TypeScript stays as it is. */
  | { kind: 'keep-package'; on: Package; reason: Reason }
  /** With `unless`, it may have any path that this accepts. With `mayForward`, a module that passes it on may take its place. */
  | { kind: 'keep-name'; on: Module; why: string; unless?: (newPath: string) => boolean; mayForward?: boolean }
  | { kind: 'keep-bytes'; on: Module }
  /** Code that cannot be rewritten loads it, from `by` if that is known. A guess does not override what is already known. */
  | { kind: 'keep-exports'; on: Module; consumer: 'require' | 'import'; isGuess?: boolean; by?: Place }
  /** Each of its exports, and each of `names`, can be imported by name. With `withDefault`, so can the whole. */
  | { kind: 'export-names'; on: Module; names?: string[]; withDefault?: boolean }
  /** It is kept if it would have a default export. With `allowsAlias`, one that the 'module.exports' export hides is fine. */
  | { kind: 'no-default'; on: Module; reason: Reason; allowsAlias: boolean }
  /** It may be loaded only by `require`, since its place in `require.cache` matters. */
  | { kind: 'keep-required'; on: Module }
  /** This one load stays a `require`. */
  | { kind: 'keep-require'; on: Load; reason: Reason }
  /** A tool runs the package's files in its mode for ES modules. */
  | { kind: 'switch-runtime'; on: Package; tool: Tool };

/** What a file is for. */
type Role =
  /** It is no part of this migration, and reports leave it out. Its specifiers still follow the files that it loads. */
  | 'isOutOfScope'
  /** Other packages load it. */
  | 'isPublic'
  /** Something starts it as a program. */
  | 'isRun'
  /** The project's own code writes it, and would follow a rename. */
  | 'isWritten'
  /** A factory or another file replaces it in tests, and goes on giving `require` the old shape. */
  | 'isMockedByHand';

/** All that is known of one file before anything is decided. Where several reasons apply, the first one counts. */
export interface FileConstraints extends Record<Role, boolean> {
  kept?: Reason;
  keptAsIs?: Reason;
  mustNotEdit: boolean;
  nameLimits: Extract<Constraint, { kind: 'keep-name' }>[];
  exportsByName?: { names: string[]; withDefault: boolean };
  externalConsumer?: 'require' | 'import';
  isConsumerGuessed?: boolean;
  /** The places that load it in such a way. Undefined stands for one outside the project. */
  consumers: (Place | undefined)[];
  noDefault?: Extract<Constraint, { kind: 'no-default' }>;
  needsRequire: boolean;
  runtimes: Runtime[];
}

export class Constraints {
  /** The modules that each computed `require` may load, as far as its path tells. */
  readonly candidates = new Map<Load, Module[]>();
  /** What each module may load by a call that is no plain `require`. */
  readonly indirectLoads = new Map<Module, Module[]>();
  /** Folders that may not gain a package.json: code lists their entries, or a compiler's settings would stop at one. */
  readonly closedFolders = new Set<string>();
  /** Folders that gain `.js` files later, by hand or from the project's own code, and so have to stay CommonJS. */
  readonly outputFolders = new Set<string>();
  /** The places where a script writes the first draft of a new source, as CommonJS. */
  readonly templates: { module: Module; node: Node; folder: string }[] = [];
  /** The files, of any kind, that the project writes as it runs. */
  readonly writtenFiles = new Set<string>();
  /** Packages whose build puts CommonJS into `.js` files, whose meaning "type" would change. */
  readonly commonJsBuilds = new Set<Package>();
  /** Folders that hold only what a build writes, and whose format the build itself will see to. */
  readonly builtFolders = new Set<string>();
  /** Packages whose scripts will no longer compile files as they are required. */
  readonly droppedHooks = new Set<Package>();
  /** Packages whose `import` statements Node will run, and that so want "type" even if no file is converted. */
  readonly needingType = new Set<Package>();
  /** Packages whose linter refuses an import of what they do not depend on. */
  readonly declaringImports = new Set<Package>();
  /** Folders that are deployed alone, and so need a package.json of their own to hold ES modules. */
  readonly deployedFolders = new Set<string>();
  /** The entry files of the packages that hook `require`. */
  readonly hookingPackages = new Set<string>();
  readonly keptPackages = new Map<Package, Reason>();
  readonly keptRequires = new Map<Load, Reason>();
  readonly switchedRuntimes = new Map<Package, Tool[]>();
  readonly #files = new Map<Module, FileConstraints>();
  readonly #node: Runtime;

  constructor(node: Runtime) {
    this.#node = node;
  }

  #of(module: Module): FileConstraints {
    return remember(this.#files, module, () => ({
      isOutOfScope: false,
      isPublic: false,
      isRun: false,
      isWritten: false,
      isMockedByHand: false,
      mustNotEdit: false,
      nameLimits: [],
      consumers: [],
      needsRequire: false,
      runtimes: [this.#node],
    }));
  }

  of(module: Module): Readonly<FileConstraints> {
    return this.#of(module);
  }

  add(constraint: Constraint): void {
    const { kind, on } = constraint;
    if (kind === 'keep-package') remember(this.keptPackages, on, () => constraint.reason);
    else if (kind === 'keep-require') remember(this.keptRequires, on, () => constraint.reason);
    else if (kind === 'switch-runtime') appendTo(this.switchedRuntimes, on, constraint.tool);
    else if (kind === 'keep-name') this.#of(on).nameLimits.push(constraint);
    else if (kind === 'export-names') {
      const { names = [], withDefault = false } = this.#of(on).exportsByName ?? {};
      this.#of(on).exportsByName = {
        names: [...names, ...(constraint.names ?? [])],
        withDefault: withDefault || constraint.withDefault === true,
      };
    } else if (kind === 'no-default') this.#of(on).noDefault ??= constraint;
    else if (kind === 'keep-bytes') this.#of(on).mustNotEdit = true;
    else if (kind === 'keep-required') this.#of(on).needsRequire = true;
    else if (kind === 'keep-exports') {
      this.#of(on).consumers.push(constraint.by);
      if (!constraint.isGuess || !this.#of(on).externalConsumer)
        Object.assign(this.#of(on), { externalConsumer: constraint.consumer, isConsumerGuessed: constraint.isGuess });
    } else {
      const file = this.#of(on);
      file.kept ??= constraint.reason;
      if (kind === 'keep-as-is')
        Object.assign(file, { keptAsIs: file.keptAsIs ?? constraint.reason, mustNotEdit: true });
    }
  }

  mark(module: Module, role: Role, holds = true): void {
    if (holds) this.#of(module)[role] = true;
  }

  /** With `alone`, Node itself never loads the file. */
  runIn(module: Module, runtime: Runtime, alone = false): void {
    const file = this.#of(module);
    file.runtimes = [runtime, ...file.runtimes.filter((each) => each !== runtime && !(alone && each.isNode))];
  }

  keepFormat(on: Module, reason: Reason): void {
    this.add({ kind: 'keep-format', on, reason });
  }

  keepAsIs(on: Module, reason: Reason): void {
    this.add({ kind: 'keep-as-is', on, reason });
  }

  /** Whatever else would keep it is beside the point, since it is data. */
  keepAsFixture(on: Module, reason: Reason): void {
    const file = this.#of(on);
    if (!/^(?:fixture|generated|excluded)$/.test(file.kept?.code ?? '')) file.kept = reason;
    this.keepAsIs(on, reason);
  }

  keepName(on: Module, why: string, unless?: (newPath: string) => boolean): void {
    this.add({ kind: 'keep-name', on, why, unless });
  }

  /** Code that cannot be rewritten requires it, by this name. */
  requiredExternally(on: Module, why: string, mayForward = false, by?: Place): void {
    this.add({ kind: 'keep-exports', on, consumer: 'require', by });
    this.add({ kind: 'keep-name', on, why, mayForward });
  }

  /** Code that cannot be rewritten may well require it. */
  mayBeRequired(on: Module): void {
    this.add({ kind: 'keep-exports', on, consumer: 'require', isGuess: true });
  }

  /** A tool that we do not know may load it, by `require` or by `import`. A config is read for its one value. */
  mayBeLoadedOutside(on: Module): void {
    this.mayBeRequired(on);
    if (!isConfig(on) && !isTest(on)) this.add({ kind: 'export-names', on, withDefault: true });
  }

  /** Takes back what was supposed of a file that code names, once the tool that is given the name is known. */
  withdrawGuesses(on: Module): void {
    const file = this.#of(on);
    file.exportsByName = undefined;
    if (file.externalConsumer === 'require' && file.isConsumerGuessed) file.externalConsumer = undefined;
    if (file.kept?.code === 'read-as-text')
      Object.assign(file, { kept: on.obstacles[0], keptAsIs: undefined, mustNotEdit: false });
  }

  /** The release of its tool that is in use imports the config, under any extension. */
  allowModuleConfig(on: Module): void {
    const file = this.#of(on);
    if (file.kept?.code === 'tool-config') Object.assign(file, { kept: file.keptAsIs, externalConsumer: 'import' });
  }

  whyNotRenamed(module: Module, extension: string): string | undefined {
    const { nameLimits, keptAsIs, isWritten } = this.#of(module);
    const limit = nameLimits.find(({ unless }) => !unless?.(withExtension(module.path, extension)));
    return limit?.why ?? (isWritten ? undefined : keptAsIs?.message);
  }

  /** A runtime of the file that lacks the capability, if there is one. Node comes last. */
  lacks(module: Module, capability: Capability): Runtime | undefined {
    return this.#of(module).runtimes.find(({ lacks }) => lacks.includes(capability));
  }

  /** The same, but for a tool only, whatever the version of Node. */
  toolLacking(module: Module, capability: Capability): Runtime | undefined {
    return this.#of(module).runtimes.find(({ lacks, isNode }) => !isNode && lacks.includes(capability));
  }

  has(module: Module, trait: Trait): boolean {
    return this.#of(module).runtimes.some(({ traits }) => traits?.includes(trait));
  }

  isBuilt(file: string): boolean {
    return [...this.builtFolders].some((folder) => isWithin(folder, file));
  }

  /** Whether the package's users get what such a build writes. */
  shipsBuild(owner: Package): boolean {
    return entryPathsOf(owner).some((entry) => this.isBuilt(entry));
  }

  runsInNode(module: Module): boolean {
    return this.#of(module).runtimes.some(({ isNode }) => isNode);
  }

  /** Whether "type" is nothing to the file, because only a tool that compiles it loads it. */
  ignoresPackageType(module: Module): boolean {
    const { isRun, isPublic } = this.#of(module);
    return this.has(module, 'ignoresPackageType') && !isRun && !isPublic;
  }
}
