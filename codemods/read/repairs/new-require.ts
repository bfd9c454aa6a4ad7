import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { moduleVariableReferences } from '../../../src/core/commonjs/module-variables.js';
import { ancestorsOf } from '../../../src/core/syntax/nodes.js';

import type { RepairContext } from './repaired-source.js';

/** `new require('./a')` constructs nothing: it gives the module's function or object, as the plain call does. */
export function dropNewBeforeRequire({ syntax, editor }: RepairContext): void {
  if (!/\bnew require\(/.test(syntax.text)) return;
  for (const reference of moduleVariableReferences(syntax.bindings, 'require')) {
    const { parent } = reference;
    if (parent?.type !== T.NewExpression || !syntax.text.startsWith('new require(', parent.range[0])) continue;
    // In `new new require('./a')(1)`, the outer `new` would take its place.
    const outer = [...ancestorsOf(parent)].find(({ type }) => type !== T.MemberExpression);
    if (outer?.type !== T.NewExpression) editor.remove([parent.range[0], reference.range[0]]);
  }
}
