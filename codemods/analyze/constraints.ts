import type { Reason } from '../plan/reasons.js';
import type { Module, RequireSite } from '../read/module.js';

/** What runs a file besides, or in place of, plain Node. */
export interface Hosts {
  /** `babel` compiles ES modules back to CommonJS for it, and `native` runs them behind a flag. */
  jest?: 'babel' | 'native';
  bundler?: 'only' | 'also';
}

/** How a file stands in its project. None of this depends on what the migration decides. */
export interface FileConstraints {
  /** Why it must stay CommonJS. */
  kept?: Reason;
  /** It is no part of this migration, and reports leave it out. Its specifiers still follow the files that it loads. */
  isOutOfScope: boolean;
  /** Not one byte of it may change. */
  mustNotEdit: boolean;
  /** What depends on its name, in a way that we cannot update. */
  cannotRenameBecause?: string;
  /** Other packages load it. */
  isPublic: boolean;
  /** Something that we cannot rewrite loads it. */
  externalConsumer?: 'require' | 'import';
  /** Something starts it as a program. */
  isRun: boolean;
  /** Its place in `require.cache` is tampered with, so only `require` gives the right copy. */
  needsRequire: boolean;
  hosts: Hosts;
}

export class Constraints {
  /** The modules that each computed `require` may load, as far as its path tells. */
  readonly candidates = new Map<RequireSite, Module[]>();
  /** What each module may load by a call that is no plain `require`. */
  readonly indirectLoads = new Map<Module, Module[]>();
  /** Folders that may not gain a package.json: code lists their entries, or Babel's settings would stop at one. */
  readonly closedFolders = new Set<string>();
  /** Folders that gain `.js` files later, by hand or from the project's own code, and so have to go on being CommonJS. */
  readonly outputFolders = new Set<string>();
  /** The files, of any kind, that the project writes as it runs. */
  readonly writtenFiles = new Set<string>();
  readonly #constraints = new Map<Module, FileConstraints>();

  of(module: Module): FileConstraints {
    let known = this.#constraints.get(module);
    if (!known) {
      known = {
        isOutOfScope: false,
        mustNotEdit: false,
        isPublic: false,
        isRun: false,
        needsRequire: false,
        hosts: {},
      };
      this.#constraints.set(module, known);
    }
    return known;
  }

  keepFormat(module: Module, reason: Reason): void {
    this.of(module).kept ??= reason;
  }

  keepName(module: Module, why: string): void {
    this.of(module).cannotRenameBecause ??= why;
  }

  /** Keeps it exactly as it is, under its name. */
  keepAsIs(module: Module, reason: Reason): void {
    this.keepFormat(module, reason);
    this.keepName(module, reason.message);
    this.of(module).mustNotEdit = true;
  }

  /** Something that we cannot rewrite requires it, by this name. */
  requiredExternally(module: Module, why: string): void {
    this.of(module).externalConsumer = 'require';
    this.keepName(module, why);
  }
}
