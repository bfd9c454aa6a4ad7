import type { NodeTarget } from '../../node-target.js';
import type { PlannedFiles } from '../../planned-files.js';
import type { Package, Project } from '../../project/discover.js';
import type { Reason } from '../../reasons.js';
import type { OutsideUsers } from '../read/outside-users.js';
import type { Sources } from '../read/sources.js';
import type { Load, Source } from '../source.js';

/** What runs a package's TypeScript, besides the compiler's output in Node. */
export interface Runners {
  /** `compiled` goes on turning the sources into CommonJS for Jest, and `native` runs them as ES modules. */
  jest?: 'compiled' | 'native';
  /** The sources that Jest loads. */
  underJest: ReadonlySet<Source>;
  /** Node runs the sources through a loader, which `require` does not use. */
  hasLoader: boolean;
  /** Something compiles one file at a time, and cannot tell a type from a value. */
  transpiles: boolean;
  /** Aliases are resolved by a hook on `require`, which an `import` passes by. */
  hooksAliases: boolean;
  /** Jest's aliases are made by code, so that they cannot be taught the new endings. */
  computesJestAliases: boolean;
}

/** All that one attempt at the migration takes as given. */
export interface Setting {
  project: Project;
  nodeTarget: NodeTarget;
  sources: Sources;
  outside: OutsideUsers;
  /** The project after its JavaScript has been migrated. */
  javaScript: PlannedFiles;
  runnersOf: (owner: Package) => Runners;
  converts: (source: Source) => boolean;
  /** Why a file is renamed to `.cts`, if it is. */
  keptAlone: ReadonlyMap<Source, Reason>;
  /** Files in which imports brought a new error: at 1 they keep their `require` calls, and at 2 require their packages too. */
  caution: ReadonlyMap<Source, { level: number; error: string }>;
  /** The `require` calls on whose values the compiler found an error once they were imports, with that error. */
  untyped: ReadonlyMap<Load, string>;
  isCompiledByJest: (source: Source) => boolean;
  /** Node never runs it as it is written, so `require` and `__dirname` stay defined. */
  keepsEnvironment: (source: Source) => boolean;
}
