import type { ScopeManager, Variable } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { ancestorsOf } from '../syntax/nodes.js';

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

/** The node that holds `a` or `a.b.c`, given `a`. */
function holderOfName(identifier: TSESTree.Node): TSESTree.Node | undefined {
  return [...ancestorsOf(identifier)].find(({ type }) => type !== T.TSQualifiedName);
}

/** Whether compiled code still mentions an imported binding, supposing that it is a value. */
export function reachesOutput(variable: Variable, scopes: ScopeManager, settings: EmitSettings): boolean {
  if (settings.keepsUnusedValues || settings.jsxNames.includes(variable.name)) return true;

  // Grows as it is walked: `import Point = geometry.Point` is itself erased, unless something uses Point.
  const variables = new Set([variable]);
  for (const { references } of variables) {
    for (const { identifier } of references) {
      const holder = holderOfName(identifier);
      if (holder?.type === T.TSImportEqualsDeclaration && holder.parent.type !== T.ExportNamedDeclaration) {
        for (const alias of scopes.getDeclaredVariables(holder)) variables.add(alias);
      } else if (holder?.type === T.TSTypeReference) {
        if (settings.emitsDecoratorMetadata && isInDecoratorMetadata(holder, settings.strictNullChecks)) return true;
      } else if (!isErased(identifier)) {
        return true;
      }
    }
  }
  return false;
}
