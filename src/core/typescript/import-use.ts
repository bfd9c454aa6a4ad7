import type { ScopeManager, Variable } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { isInDecoratorMetadata } from './decorator-metadata.js';
import type { EmitSettings } from './emit-settings.js';

/** A name inside these is a type's, or only describes one, as in `typeof a`. The compiler does count `{ [key]: T }`. */
const ERASED = new Set([T.TSClassImplements, T.TSInterfaceHeritage, T.TSTypeQuery, T.TSTypeReference]);

export function isErased(identifier: TSESTree.Node): boolean {
  for (let node = identifier.parent; node; node = node.parent) {
    if (ERASED.has(node.type) || ('declare' in node && node.declare)) return true;
    if ('exportKind' in node && node.exportKind === 'type') return true;
  }
  return false;
}

function isEmitted(identifier: TSESTree.Node, scopes: ScopeManager, settings: EmitSettings): boolean {
  let name = identifier;
  while (name.parent?.type === T.TSQualifiedName) name = name.parent;
  const { parent } = name;

  if (parent?.type === T.TSImportEqualsDeclaration) {
    // `import Point = geometry.Point` is itself erased, unless something uses Point.
    if (parent.parent.type === T.ExportNamedDeclaration) return true;
    return scopes.getDeclaredVariables(parent).some((alias) => reachesOutput(alias, scopes, settings));
  }
  if (parent?.type === T.TSTypeReference) {
    return settings.emitsDecoratorMetadata && isInDecoratorMetadata(parent, settings.strictNullChecks);
  }
  return !isErased(identifier);
}

/** Whether compiled code still mentions an imported binding, supposing that it is a value. */
export function reachesOutput(variable: Variable, scopes: ScopeManager, settings: EmitSettings): boolean {
  if (settings.keepsUnusedValues || settings.jsxNames.includes(variable.name)) return true;
  return variable.references.some(({ identifier }) => isEmitted(identifier, scopes, settings));
}
