import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { isWritten, propertyName } from '../../src/core/syntax/nodes.js';

/** A name that a file expects another to export. */
export interface WantedName {
  name: string;
  node: TSESTree.Node;
  /** Whether the code only looks if it is there, as in `React.use ?? fallback`. */
  isProbed?: boolean;
}

function isProbed(member: TSESTree.Node): boolean {
  const { parent } = member;
  switch (parent?.type) {
    case T.ChainExpression:
      return isProbed(parent);
    case T.UnaryExpression:
      return parent.operator === 'typeof' || parent.operator === '!';
    case T.LogicalExpression:
      return parent.left === member || isProbed(parent);
    case T.IfStatement:
    case T.ConditionalExpression:
      return parent.test === member;
    case T.BinaryExpression:
      return [parent.left, parent.right].some(
        (side) =>
          (side.type === T.Identifier && side.name === 'undefined') || (side.type === T.Literal && side.value === null),
      );
    case T.CallExpression:
      return parent.optional && parent.callee === member;
    case T.MemberExpression:
      return parent.optional && parent.object === member;
    default:
      return false;
  }
}

/** Adds the members that are taken from a module namespace where it is used. `ns['a']` is the way to say "may be absent". */
export function addMembersTaken(namespace: TSESTree.Node, wanted: WantedName[]): void {
  const { parent } = namespace;
  if (parent?.type === T.MemberExpression && parent.object === namespace && !parent.computed) {
    if (!isWritten(parent))
      wanted.push({ name: parent.property.name, node: parent.property, isProbed: isProbed(parent) });
  } else if (parent?.type === T.TSQualifiedName && parent.left === namespace) {
    wanted.push({ name: parent.right.name, node: parent.right });
  } else if (parent?.type === T.JSXMemberExpression && parent.parent.type !== T.JSXClosingElement) {
    wanted.push({ name: parent.property.name, node: parent.property });
  } else if (parent?.type === T.VariableDeclarator && parent.init === namespace && parent.id.type === T.ObjectPattern) {
    for (const property of parent.id.properties) {
      const name = property.type === T.Property && !property.computed ? propertyName(property) : undefined;
      if (name === undefined || property.type !== T.Property) continue;
      wanted.push({ name, node: property.key, isProbed: property.value.type === T.AssignmentPattern });
    }
  }
}
