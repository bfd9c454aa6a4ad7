// The possible decisions for a global.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { type Node, topLevelStatement } from '../../../src/core/syntax/nodes.js';
import type { AnalyzedScript } from '../read/analyzed-script.js';
import type { GlobalReference } from '../read/global-uses.js';

interface GlobalBase {
  name: string;
  users: AnalyzedScript[];
  /** Why it is on `window`, where that deserves a note. */
  why?: string;
  /** Code that is not converted may have given it a value. */
  isSetOutside?: boolean;
}

/** The global becomes a variable of the script that owns it, and the other scripts import it. */
export interface GlobalVariable extends GlobalBase {
  kind: 'variable';
  owner: AnalyzedScript;
  importers: AnalyzedScript[];
  /** The owner also assigns it to `window`. */
  isExposed: boolean;
  /** It is exported for pages outside the project. */
  isPublic?: boolean;
  /** How other scripts assign to it: through a function, or as a member of the owner's state. */
  writes?: 'setter' | 'state';
}

export type Global =
  | GlobalVariable
  /** It lives on `window`, as before. */
  | (GlobalBase & { kind: 'window' })
  /** It moves to a new shared file. */
  | (GlobalBase & { kind: 'namespace' })
  | (GlobalBase & { kind: 'constant'; owner: AnalyzedScript });

/** The `var x = …`, `x = …` or `window.x = …` that stands alone at the top level. */
export function definingStatement({ node, kind }: GlobalReference): Node | undefined {
  const [statement, { parent }] = [topLevelStatement(node), node];
  if (kind === 'declaration')
    return parent === statement || (parent?.parent === statement && statement.type === T.VariableDeclaration)
      ? statement
      : undefined;
  const isPlain = parent?.type === T.AssignmentExpression && parent.operator === '=' && parent.left === node;
  return isPlain && parent.parent === statement && statement.type === T.ExpressionStatement ? statement : undefined;
}
