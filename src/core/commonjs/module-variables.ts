import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import type { Bindings } from '../syntax/bindings.js';
import type { Node } from '../syntax/nodes.js';

export const MODULE_VARIABLES = ['require', 'module', 'exports', '__dirname', '__filename'] as const;

export type ModuleVariable = (typeof MODULE_VARIABLES)[number];

/** The references to a variable that Node gives to each CommonJS module. */
export function moduleVariableReferences(bindings: Bindings, name: ModuleVariable): Node[] {
  const declared = bindings.top.set.get(name);
  if (!declared) return bindings.freeIdentifiers(name);
  // `var exports = module.exports = …` declares Node's parameter again, and makes no new variable.
  const isRedeclared = declared.defs.every(
    ({ parent }) => parent?.type === T.VariableDeclaration && parent.kind === 'var',
  );
  return name === 'exports' && isRedeclared
    ? [...new Set(declared.references.map(({ identifier }) => identifier))]
    : [];
}
