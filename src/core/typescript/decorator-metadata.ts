import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

type Member = TSESTree.MethodDefinition | TSESTree.PropertyDefinition | TSESTree.AccessorProperty;

const isDecorated = (node: { decorators?: TSESTree.Decorator[] }): boolean => (node.decorators?.length ?? 0) > 0;

function hasMetadata(member: Member): boolean {
  if (isDecorated(member)) return true;
  if (member.type !== T.MethodDefinition) return false;
  return member.value.params.some(isDecorated) || (member.kind === 'constructor' && isDecorated(member.parent.parent));
}

/** The class member of which `annotation` is the type, the return type, or a parameter's type. */
function annotatedMember(annotation: TSESTree.TSTypeAnnotation): Member | undefined {
  let node: TSESTree.Node = annotation.parent;
  if (node.type === T.PropertyDefinition || node.type === T.AccessorProperty) return node;
  if (node.type !== T.FunctionExpression) {
    if (node.parent?.type === T.AssignmentPattern) node = node.parent;
    if (node.parent?.type === T.TSParameterProperty) node = node.parent;
    if (node.parent?.type !== T.FunctionExpression) return undefined;
    node = node.parent;
  }
  return node.parent.type === T.MethodDefinition ? node.parent : undefined;
}

/** Whether a type is the one that the compiler writes into a decorated member's `design:` metadata. */
export function isInDecoratorMetadata(type: TSESTree.TSTypeReference, strictNullChecks: boolean): boolean {
  const ignored = strictNullChecks ? [T.TSNeverKeyword] : [T.TSNeverKeyword, T.TSNullKeyword, T.TSUndefinedKeyword];
  let node: TSESTree.TypeNode = type;
  if (node.parent.type === T.TSUnionType) {
    // A union of different types is written as Object.
    if (node.parent.types.some((other) => other !== type && !ignored.includes(other.type))) return false;
    node = node.parent;
  }
  // Of `...parts: Part[]`, the element type is written.
  if (node.parent.type === T.TSArrayType && node.parent.parent.parent?.type === T.RestElement) node = node.parent;

  const member = node.parent.type === T.TSTypeAnnotation ? annotatedMember(node.parent) : undefined;
  return member !== undefined && hasMetadata(member);
}
