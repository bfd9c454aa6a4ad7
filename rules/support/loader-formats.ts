import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { amdDefinitions, amdRequests, systemRegistration, umdProbe } from '../../src/core/patterns/amd.js';
import type { Bindings } from '../../src/core/syntax/bindings.js';
import { callOf, isWritten, memberOf } from '../../src/core/syntax/nodes.js';

import { hasModuleSyntax } from './module-statements.js';

export interface LoaderUse {
  kind: 'define' | 'require' | 'system' | 'umd';
  node: TSESTree.Node;
}

const LOADER_NAMES = ['define', 'require', 'requirejs', 'System', 'module', 'exports'];

/** A `typeof` check alone may only be detecting the platform. */
function offersItself(bindings: Bindings): boolean {
  const uses = ['define', 'module', 'exports'].flatMap((name) => bindings.freeIdentifiers(name));
  return uses.some((node) => {
    const taken = memberOf(node) ?? node;
    const isHandedOver = taken.parent?.type === T.CallExpression || taken.parent?.type === T.ConditionalExpression;
    return callOf(node) !== undefined || isWritten(memberOf(taken) ?? taken) || isHandedOver;
  });
}

/** Where a file declares itself to an AMD loader, to SystemJS, or to several systems at once. */
export function loaderUses(program: TSESTree.Program, bindings: Bindings): LoaderUse[] {
  if (!LOADER_NAMES.some((name) => bindings.freeIdentifiers(name).length > 0)) return [];
  const registration = systemRegistration(bindings);
  if (registration) return [{ kind: 'system', node: registration.call.callee }];

  const definitions = amdDefinitions(bindings).filter(({ factory }) => factory && factory.type !== T.Literal);
  const calls: LoaderUse[] = [
    ...definitions.map(({ call }) => ({ kind: 'define' as const, node: call.callee })),
    ...amdRequests(bindings).map(({ callee }) => ({ kind: 'require' as const, node: callee })),
  ];
  const probe = calls.length > 0 ? undefined : umdProbe(bindings);
  return probe && !hasModuleSyntax(program) && offersItself(bindings) ? [{ kind: 'umd', node: probe }] : calls;
}
