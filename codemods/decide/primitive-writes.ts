// A write to a property of a string or a number is ignored in sloppy mode, and throws in a module.

import type { Variable } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { isReassigned, readsOf } from '../../src/core/syntax/bindings.js';
import { ancestorsOf, contains, isFunction, type Node } from '../../src/core/syntax/nodes.js';
import { staticString } from '../../src/core/syntax/static-string.js';
import type { Analysis } from '../analyze/analyze.js';
import type { Module } from '../read/module.js';
import { isPrimitive } from '../read/repairs/sloppy-this.js';

function isInside(test: Node, reads: Node[]): boolean {
  // `if (value)` and `if (value.flag)` let a string through.
  return reads.some(
    (read) =>
      contains(test, read) &&
      /^(?:Unary|Binary|Call)Expression$/.test(read.parent?.type ?? '') &&
      !isNegation(read.parent),
  );
}

function isNegation(node: Node | undefined): boolean {
  return node?.type === T.UnaryExpression && node.operator === '!';
}

function leaves(statement: Node | undefined): boolean {
  if (statement?.type === T.BlockStatement) return leaves(statement.body.at(-1));
  return /^(?:Return|Throw|Continue|Break)Statement$/.test(statement?.type ?? '');
}

/** Whether the code looks at what kind of value it has, in a branch around the write or in an early exit before it. */
function isGuarded(write: Node, reads: Node[]): boolean {
  return [...ancestorsOf(write)].some((node) => {
    if (node.type === T.IfStatement || node.type === T.ConditionalExpression) return isInside(node.test, reads);
    if (node.type === T.LogicalExpression) return !contains(node.left, write) && isInside(node.left, reads);
    if (node.type === T.SwitchStatement) return isInside(node.discriminant, reads);
    return (node.type === T.BlockStatement ? node.body : []).some(
      (each) =>
        each.type === T.IfStatement &&
        each.range[1] <= write.range[0] &&
        isInside(each.test, reads) &&
        (leaves(each.consequent) || leaves(each.alternate ?? undefined)),
    );
  });
}

function isTestedForPrimitive({ parent }: Node): boolean {
  const comparison = parent?.type === T.UnaryExpression && parent.operator === 'typeof' ? parent.parent : undefined;
  return (
    comparison?.type === T.BinaryExpression &&
    [comparison.left, comparison.right].some((side) => /^(?:string|number|boolean)$/.test(staticString(side) ?? ''))
  );
}

/** Whether the module, or one that uses it, passes a literal for this parameter. */
function isGivenPrimitive({ usersOf, loadTime }: Analysis, module: Module, { defs: [definition] }: Variable): boolean {
  const fn = definition?.name.parent;
  const index = isFunction(fn) ? fn.params.findIndex((each) => each === definition?.name) : -1;
  return (
    index !== -1 &&
    [...new Set([module, ...usersOf(module)])].some((user) =>
      user.syntax.all(T.CallExpression).some(({ callee, arguments: given }) => {
        const argument = given[index];
        return (
          argument && isPrimitive(argument) && loadTime.values.creationOf({ module: user, node: callee }).node === fn
        );
      }),
    )
  );
}

/** Whether the code or its callers show that the object of a write can be a primitive. */
export function mayWriteToPrimitive(analysis: Analysis, module: Module, write: TSESTree.MemberExpression): boolean {
  const variable = module.syntax.bindings.variableOf(write.object);
  if (!variable || isReassigned(variable)) return false;
  const reads = readsOf(variable);
  return !isGuarded(write, reads) && (reads.some(isTestedForPrimitive) || isGivenPrimitive(analysis, module, variable));
}
