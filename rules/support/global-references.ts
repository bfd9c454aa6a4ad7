import type { Reference, ScopeManager, Variable } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import type { Bindings } from '../../src/core/syntax/bindings.js';

import { perLintedFile } from './per-linted-file.js';

/** ESLint makes a variable of each configured global, and `declare const window: Window` only describes one. */
const isGlobalVariable = ({ defs }: Variable): boolean =>
  defs.every(({ node }) => node.type === T.VariableDeclarator && node.parent.declare);

function topScopes({ globalScope }: ScopeManager): ScopeManager['scopes'] {
  if (!globalScope) return [];
  return [globalScope, ...globalScope.childScopes.slice(0, 1).filter(({ block }) => block.type === T.Program)];
}

/** The references to what the file does not declare, by name. */
export const globalReferences = perLintedFile((scopes: ScopeManager): ReadonlyMap<string, Reference[]> => {
  const byName = new Map<string, Reference[]>();
  for (const reference of scopes.globalScope?.through ?? []) {
    if (reference.resolved) continue;
    const others = byName.get(reference.identifier.name);
    if (others) others.push(reference);
    else byName.set(reference.identifier.name, [reference]);
  }
  for (const { variables } of topScopes(scopes)) {
    for (const variable of variables)
      if (variable.references.length > 0 && isGlobalVariable(variable)) byName.set(variable.name, variable.references);
  }
  return byName;
});

/**
 * As much of `Bindings` as the codemods' recognisers ask for. The real one indexes every name in the file, which would
 * cost more than all the rules together.
 */
export function globalBindings(scopes: ScopeManager): Bindings {
  const references = globalReferences(scopes);
  const get = (name: string): Variable | undefined =>
    topScopes(scopes)
      .flatMap(({ set }) => set.get(name) ?? [])
      .find((variable) => !isGlobalVariable(variable));
  const freeIdentifiers: Bindings['freeIdentifiers'] = (name) =>
    (references.get(name) ?? []).map(({ identifier }) => identifier);
  return { freeIdentifiers, top: { set: { get } } } as unknown as Bindings;
}
