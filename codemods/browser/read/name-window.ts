import { DefinitionType } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { readsOf } from '../../../src/core/syntax/bindings.js';
import { contains, enclosingFunction, isWritten, type Node } from '../../../src/core/syntax/nodes.js';
import type { RepairContext } from '../../read/repairs/repaired-source.js';
import { replaceReference } from '../../read/repairs/strict-mode.js';

import { scopedEvals } from './evals.js';
import { isGlobalObject } from './global-object.js';

/** Writes `window` for a `this` that is the global object, and for a wrapper's own name for it: `root`, `global`, `w`. */
export function nameWindow({ syntax, editor }: RepairContext): void {
  const { bindings } = syntax;
  const canName = (node: Node): boolean => {
    for (let scope: (typeof bindings.scopes)[number] | null = bindings.scopeAt(node); scope; scope = scope.upper) {
      const [declared] = scope.set.get('window')?.identifiers ?? [];
      if (declared) return isGlobalObject(syntax, declared);
    }
    return true;
  };
  const removed: Node[] = [];
  const uses: Node[] = [...syntax.all(T.ThisExpression)];
  const scopes = scopedEvals(syntax).length > 0 ? [] : bindings.scopes;
  for (const variable of scopes.flatMap(({ variables }) => variables)) {
    const [definition] = variable.defs;
    if (!definition || variable.name === 'window' || !isGlobalObject(syntax, definition.name)) continue;
    // Only the variables of an outermost function are replaced. A top-level one is a global itself.
    const wrapper = enclosingFunction(definition.name);
    if (!wrapper || enclosingFunction(wrapper) || !readsOf(variable).every(canName)) continue;
    const statement = definition.parent;
    const isAlone =
      statement?.type === T.VariableDeclaration &&
      statement.declarations.length === 1 &&
      statement.declarations[0].init !== null;
    if (isAlone) removed.push(statement);
    if (isAlone || definition.type === DefinitionType.Parameter) uses.push(...readsOf(variable));
  }
  for (const statement of removed) editor.removeStatement(statement.range);
  for (const node of uses) {
    if (
      isGlobalObject(syntax, node) &&
      !isWritten(node) &&
      canName(node) &&
      !removed.some((statement) => contains(statement, node))
    )
      replaceReference(editor, node, 'window');
  }
}
