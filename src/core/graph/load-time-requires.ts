import type { Reference, ScopeManager, Variable } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { type RequireCall, requireCallOf } from '../commonjs/require-call.js';
import { ancestorsOf, contains, immediateCallOf, isFunction, lastName } from '../syntax/nodes.js';

/** Whether `ancestor` puts off `node`, which is inside it, until something calls or constructs it. */
function defers(ancestor: TSESTree.Node, node: TSESTree.Node): boolean {
  if (isFunction(ancestor)) return ancestor.async || ancestor.generator || !immediateCallOf(ancestor);
  if (ancestor.type !== T.PropertyDefinition && ancestor.type !== T.AccessorProperty) return false;
  return !ancestor.static && !contains(ancestor.key, node);
}

/** Whether a variable called `require` is Node's: a known global, a `declare`, or the result of `createRequire`. */
function isNodeRequire({ defs }: Variable): boolean {
  return defs.every(({ node }) => {
    if (node.type !== T.VariableDeclarator) return false;
    return node.init?.type === T.CallExpression ? lastName(node.init.callee) === 'createRequire' : node.parent.declare;
  });
}

function requireReferences({ globalScope }: ScopeManager): Reference[] {
  if (!globalScope) return [];
  const references = globalScope.through.filter(
    ({ identifier, resolved }) => identifier.name === 'require' && !resolved,
  );
  // A module's scope, or CommonJS's, is the only one inside the global scope that holds the whole program.
  for (const scope of [globalScope, globalScope.childScopes[0]]) {
    const variable = scope?.set.get('require');
    if (variable && isNodeRequire(variable)) references.push(...variable.references);
  }
  return references;
}

/** The calls of the real `require`. */
export function requireCalls(scopes: ScopeManager): RequireCall[] {
  return requireReferences(scopes).flatMap(({ identifier }) => requireCallOf(identifier) ?? []);
}

/** Those that can run as the module loads, rather than later from a function. */
export function loadTimeRequires(scopes: ScopeManager): RequireCall[] {
  return requireCalls(scopes).filter(({ call }) => ![...ancestorsOf(call)].some((ancestor) => defers(ancestor, call)));
}
