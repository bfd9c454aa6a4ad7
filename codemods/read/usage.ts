import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { type Bindings, isReassigned, readsOf } from '../../src/core/syntax/bindings.js';
import { callOf, isDiscarded, isWritten, memberOf, type Node, propertyName } from '../../src/core/syntax/nodes.js';

import type { Usage } from './module.js';

/** The declarator that `value` initialises. */
export function declaratorOf(value: Node): TSESTree.VariableDeclarator | undefined {
  const { parent } = value;
  return parent?.type === T.VariableDeclarator && parent.init === value ? parent : undefined;
}

function addPattern(usage: Usage, pattern: TSESTree.ObjectPattern): void {
  for (const property of pattern.properties) {
    const name = property.type === T.Property ? propertyName(property) : undefined;
    if (name === undefined) usage.whole = true;
    else usage.members.add(name);
  }
}

/** What becomes of the value of an expression, followed through the variables that hold it. */
export function usageOf(expression: Node, bindings: Bindings): Usage {
  const usage: Usage = { members: new Set(), methods: new Set(), writes: new Set(), whole: false };
  const values = new Set([expression]);
  for (const value of values) {
    const member = memberOf(value);
    const holder = declaratorOf(value)?.id;
    const variable = holder?.type === T.Identifier ? bindings.variableOf(holder) : undefined;
    if (member?.type === T.MemberExpression) {
      const name = propertyName(member);
      if (isWritten(member)) usage.writes.add(name ?? '*');
      if (name === undefined) usage.whole = true;
      else usage.members.add(name);
      if (name !== undefined && callOf(member)) usage.methods.add(name);
    } else if (holder?.type === T.ObjectPattern) {
      addPattern(usage, holder);
    } else if (variable) {
      if (isReassigned(variable)) usage.whole = true;
      for (const read of readsOf(variable)) values.add(read);
    } else if (value.parent?.type === T.JSXMemberExpression) {
      usage.members.add(value.parent.property.name);
    } else if (!isDiscarded(value)) {
      usage.whole = true;
    }
  }
  return usage;
}
