import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { staticString } from '../syntax/static-string.js';

export interface RequireCall {
  call: TSESTree.CallExpression;
  /** Undefined when it is computed. */
  specifier: string | undefined;
}

/** The call that a reference to `require` makes, if it is called. The caller has checked that it is not shadowed. */
export function requireCallOf(reference: TSESTree.Node): RequireCall | undefined {
  const call = reference.parent;
  if (call?.type !== T.CallExpression || call.callee !== reference) return undefined;
  return { call, specifier: staticString(call.arguments[0]) };
}
