// Whether it could show that the project has a copy of a package to itself.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { readsOf } from '../../src/core/syntax/bindings.js';
import { callOf, contains, isDiscarded, memberOf, type Node } from '../../src/core/syntax/nodes.js';
import type { Load, Module } from '../read/module.js';
import { bindingsOf, declaratorOf } from '../read/usage.js';

/** Whether it is an argument of a function of the project. */
function goesToOwnFunction(module: Module, { parent }: Node): boolean {
  const variable = parent?.type === T.CallExpression ? module.syntax.bindings.variableOf(parent.callee) : undefined;
  const definition = variable?.defs[0]?.node;
  return (
    definition?.type === T.FunctionDeclaration ||
    module.requires.some(({ node, target }) => target.kind === 'module' && definition && contains(definition, node))
  );
}

/** Whether the instance is not seen to reach other packages, which may ask for its class. */
function staysHere(module: Module, instance: Node): boolean {
  const id = declaratorOf(instance)?.id;
  const variable = id && module.syntax.bindings.variableOf(id);
  return (variable ? readsOf(variable) : [instance]).every((use) => memberOf(use) ?? goesToOwnFunction(module, use));
}

function isSelfContained(module: Module, node: Node): boolean {
  const { parent } = node;
  const [member, call] = [memberOf(node), callOf(node)];
  if (member) return isSelfContained(module, member);
  if (parent?.type === T.NewExpression && parent.callee === node) return staysHere(module, parent);
  // A call whose result is dropped is made to change something.
  if (call) return !isDiscarded(call);
  if (parent?.type === T.BinaryExpression) return parent.operator !== 'instanceof';
  const isExtended = parent !== undefined && 'superClass' in parent;
  const isHandedOn = parent?.type === T.CallExpression || parent?.type === T.NewExpression;
  return !isExtended && (!isHandedOn || goesToOwnFunction(module, node));
}

/** Whether the file does more with a package than compute values: sets it up, or tests, extends or hands on its classes. */
export function mayShareState(load: Load): boolean {
  const { syntax } = load.module;
  const declarator = declaratorOf(load.node);
  const variables = declarator
    ? syntax.bindings.declaredBy(declarator)
    : bindingsOf(load, syntax.bindings).map(({ variable }) => variable);
  const uses = variables.length > 0 ? variables.flatMap(readsOf) : [load.node];
  return load.usage.writes.size > 0 || !uses.every((use) => isSelfContained(load.module, use));
}
