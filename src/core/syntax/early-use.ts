import type { ScopeManager, Variable } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { isErased } from '../typescript/import-use.js';

import { ancestorsOf, isFunction } from './nodes.js';

/** These hold a function without calling it. */
const HOLDERS = new Set([
  T.Property,
  T.ObjectExpression,
  T.ArrayExpression,
  T.MethodDefinition,
  T.ClassBody,
  T.ClassExpression,
]);

/** The declaration whose name is the only way to reach a function, if there is one. */
function holderOf(fn: TSESTree.Node): TSESTree.Node | undefined {
  if (fn.type === T.FunctionDeclaration) return fn;
  let outer = fn.parent;
  while (outer && HOLDERS.has(outer.type) && !runsOwnCode(outer)) outer = outer.parent;
  return outer?.type === T.VariableDeclarator || outer?.type === T.ClassDeclaration ? outer : undefined;
}

/** A static block or field can call the class's methods through `this`, and a decorator is handed them. */
function runsOwnCode(node: TSESTree.Node): boolean {
  if (node.type !== T.ClassBody) return false;
  const isEager = (member: TSESTree.ClassElement): boolean =>
    member.type === T.StaticBlock || (member.type === T.PropertyDefinition && member.static);
  const isDecorated = ({ decorators }: { type: string; decorators?: unknown[] }): boolean =>
    Boolean(decorators?.length);
  return node.body.some(isEager) || [node.parent, ...node.body].some(isDecorated);
}

/** Whether a module's own code may use a top-level variable before it has run as far as `offset`. */
export function mayBeUsedBefore(variable: Variable, offset: number, scopes: ScopeManager): boolean {
  // Grows as it is walked: a use inside a function happens when the function's own name is used.
  const variables = new Set([variable]);
  for (const { references } of variables) {
    for (const { identifier, init } of references) {
      if (init === true || identifier.parent.type === T.ExportSpecifier || isErased(identifier)) continue;
      const fn = [...ancestorsOf(identifier)].findLast(isFunction);
      const isHoisted = fn?.type === T.FunctionDeclaration;
      if (!isHoisted && identifier.range[0] >= offset) continue;

      const holder = fn && holderOf(fn);
      if (!holder) return true;
      for (const declared of scopes.getDeclaredVariables(holder)) {
        if (declared.defs.some(({ node, type }) => node === holder && (type as string) !== 'Parameter'))
          variables.add(declared);
      }
    }
  }
  return false;
}
