import type { Reason } from '../plan/reasons.js';
import type { Load, Module } from '../read/module.js';

import type { ExportShape } from './export-shape.js';
import type { ImportInterop, Interops } from './interop.js';

/** What deciding needs of the TypeScript compiler. It is asked only about TypeScript files. */
export interface CompilerRules {
  /** For import syntax that is compiled to `require`: what a real import of the same module gives, or why there is none. */
  interopOf: (load: Load, interops: Interops) => ImportInterop | Reason;
  /** Why a call of `require` cannot be an import, for the sake of its types. */
  whyRequired: (load: Load) => Reason | undefined;
  /** Why an `import()` that was compiled to `require` has to stay one. */
  whyDynamicImportIsRequired: (load: Load, interops: Interops) => Reason | undefined;
  mayAwait: (load: Load) => boolean;
  /** Whether a file that stays CommonJS can still load the module once that is an ES module. */
  canRequire: (user: Module, loaded: Module) => boolean;
  /** The shape as far as the compiler can write it, or why it cannot. */
  adjustShape: (module: Module, shape: ExportShape) => ExportShape | Reason;
}
