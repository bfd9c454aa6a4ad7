// What can become of a global.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { type Node, topLevelStatement } from '../../../src/core/syntax/nodes.js';
import type { Unit } from '../read/analyzed-script.js';
import type { Access } from '../read/global-uses.js';

interface GlobalBase {
  name: string;
  users: Unit[];
  /** Why it is on `window`, where that deserves a note. */
  why?: string;
  /** Code that is not converted may have given it a value. */
  isSetOutside?: boolean;
}

/** A variable of its owner, which the others import. */
export interface Binding extends GlobalBase {
  kind: 'binding';
  owner: Unit;
  importers: Unit[];
  /** `window` gets a copy. */
  isExposed: boolean;
  /** It is exported for pages that we cannot see. */
  isPublic?: boolean;
  /** How other scripts assign to it: through a function, or as a member of the owner's state. */
  writes?: 'setter' | 'state';
}

export type Global =
  | Binding
  /** It lives on `window`, as before. */
  | (GlobalBase & { kind: 'window' })
  /** It moves to a new file, which belongs to none of its users. */
  | (GlobalBase & { kind: 'namespace' })
  | (GlobalBase & { kind: 'constant'; owner: Unit });

/** The `var x = …`, `x = …` or `window.x = …` that stands alone at the top level. */
export function definingStatement({ node, kind }: Access): Node | undefined {
  const [statement, { parent }] = [topLevelStatement(node), node];
  if (kind === 'declaration')
    return parent === statement || (parent?.parent === statement && statement.type === T.VariableDeclaration)
      ? statement
      : undefined;
  const isPlain = parent?.type === T.AssignmentExpression && parent.operator === '=' && parent.left === node;
  return isPlain && parent.parent === statement && statement.type === T.ExpressionStatement ? statement : undefined;
}
