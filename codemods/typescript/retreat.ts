// How a package or a file steps down, after which the migration is planned again.

import type { Reason } from '../plan/reasons.js';
import type { Package } from '../project/discover.js';

import type { Load, Source } from './source.js';

/** What keeps a whole package in CommonJS, and the file where that is seen. */
export class Blocker extends Error {
  readonly file: string;
  readonly reason: Reason;

  constructor(file: string, reason: Reason) {
    super(reason.message);
    this.file = file;
    this.reason = reason;
  }
}

/** Thrown when the retreat has grown, and the attempt has to start again. */
export class Retry extends Error {}

/** How a file answers a new compiler error: its `require` calls stay and, if that is not enough, its packages are required too. */
export interface Caution {
  requiresPackages: boolean;
  error: string;
}

/** How far things have stepped down. It only grows, so attempts come to an end. */
export class Retreat {
  readonly keptPackages = new Map<Package, Blocker>();
  readonly caution = new Map<Source, Caution>();
  /** The `require` calls on whose values the compiler found an error once they were imports, with that error. */
  readonly untyped = new Map<Load, string>();
  /** The packages whose Jest has to run ES modules. */
  readonly nativeJest = new Set<Package>();

  /** Runs a step for one package. If that throws a blocker, the package is kept. */
  forPackage<Result>(owner: Package, step: () => Result): Result {
    try {
      return step();
    } catch (error) {
      if (!(error instanceof Blocker)) throw error;
      this.keep(owner, error.file, error.reason);
    }
  }

  keep(owner: Package, file: string, reason: Reason): never {
    this.keptPackages.set(owner, new Blocker(file, reason));
    throw new Retry();
  }
}
