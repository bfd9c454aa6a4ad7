import type { Variable } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import type { Bindings } from '../syntax/bindings.js';
import { enclosingFunction, type Node } from '../syntax/nodes.js';

export const MODULE_VARIABLES = ['require', 'module', 'exports', '__dirname', '__filename'] as const;

export type ModuleVariable = (typeof MODULE_VARIABLES)[number];

/** `var module = module || {}` goes on with what Node gave. `var module = angular.module('app')` is the file's own. */
function usesFirstValue({ defs: [definition], references }: Variable): boolean {
  if (definition?.node.type !== T.VariableDeclarator) return false;
  const { init, parent, range } = definition.node;
  if (!init || parent.parent.type !== T.Program) return true;
  return references.some((reference) => {
    const { identifier } = reference;
    return reference.isRead() && identifier.range[1] <= range[1] && !enclosingFunction(identifier);
  });
}

/** The references to a variable that Node gives to each CommonJS module. */
export function moduleVariableReferences(bindings: Bindings, name: ModuleVariable): Node[] {
  const declared = bindings.top.set.get(name);
  if (!declared) return bindings.freeIdentifiers(name);
  // `var exports = module.exports = …` declares Node's parameter again, and makes no new variable.
  const isRedeclared = declared.defs.every(
    ({ parent }) => parent?.type === T.VariableDeclaration && parent.kind === 'var',
  );
  const references = [...new Set(declared.references.map(({ identifier }) => identifier))];
  return isRedeclared && (name === 'exports' || usesFirstValue(declared)) ? references : [];
}
