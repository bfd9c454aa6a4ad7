import type { Syntax } from '../../../src/core/syntax/syntax.js';
import type { Reason } from '../../plan/reasons.js';

import { splitChainedExport } from './chained-export.js';
import { foldGuards } from './fold-guards.js';
import { dropNewBeforeRequire } from './new-require.js';
import { dropRedeclaration } from './redeclarations.js';
import { type Repair, RepairedSource } from './repaired-source.js';
import { copyToArguments } from './sloppy-arguments.js';
import { exposeBlockFunctions, modernizeOctals, nameGlobalThis, renameReservedWords } from './strict-mode.js';
import { removeTopLevelReturn } from './top-level-return.js';
import { unwrapModule } from './unwrap-module.js';

export interface Prepared {
  syntax: Syntax;
  syntaxAsWritten: Syntax;
  offsetAsWritten: (offset: number) => number;
  offsetRepaired: (offset: number) => number;
  /** At offsets in the file as written. */
  notes: Reason[];
}

const REPAIRS: Repair[] = [
  dropRedeclaration,
  foldGuards,
  unwrapModule,
  removeTopLevelReturn,
  modernizeOctals,
  renameReservedWords,
  exposeBlockFunctions,
  nameGlobalThis,
  copyToArguments,
  dropNewBeforeRequire,
  splitChainedExport,
];

/** Undefined if no repair was needed. */
export function prepare(asWritten: Syntax, further: Repair[] = []): Prepared | undefined {
  const source = new RepairedSource(asWritten);
  source.applyAll([...REPAIRS, ...further]);
  const { syntax, notes, offsetAsWritten, offsetRepaired } = source;
  return syntax === asWritten
    ? undefined
    : { syntax, syntaxAsWritten: asWritten, notes, offsetAsWritten, offsetRepaired };
}
