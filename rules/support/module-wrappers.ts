import type { ScopeManager } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import type { Wrapper } from '../../src/core/patterns/iife.js';
import { declaredValueOf, findVariable } from '../../src/core/syntax/find-variable.js';
import { dottedName, isClass, isFunction, type Node, ownReturns } from '../../src/core/syntax/nodes.js';

const GLOBAL_OBJECT = /^(?:window|self|globalThis|global)$/;

/** The `a` of `a.b[c]`. */
function rootOf(node: Node): Node {
  return node.type === T.MemberExpression ? rootOf(node.object) : node;
}

function statementsOf({ body }: Wrapper['fn']): Node[] {
  return body.type === T.BlockStatement ? body.body : [];
}

/** The statements of the form `a.b = c`. */
export function memberAssignments(statements: Node[]): TSESTree.AssignmentExpression[] {
  return statements.flatMap((node) => {
    const expression = node.type === T.ExpressionStatement ? node.expression : undefined;
    return expression?.type === T.AssignmentExpression && expression.left.type === T.MemberExpression ? expression : [];
  });
}

function valueOf(node: Node, scopes: ScopeManager): Node | undefined {
  return node.type === T.Identifier ? declaredValueOf(findVariable(scopes, node)) : node;
}

/** Whether it is a function or a class, or an object that has one. */
export function hasBehaviour(node: Node, scopes: ScopeManager): boolean {
  const isCode = (value: Node | undefined): boolean => isFunction(value) || isClass(value);
  const value = valueOf(node, scopes);
  if (value?.type !== T.ObjectExpression) return isCode(value);
  return value.properties.some((property) => property.type === T.Property && isCode(valueOf(property.value, scopes)));
}

/** Whether it returns an object of functions, rather than data or a single function. */
function reveals({ fn }: Wrapper, scopes: ScopeManager): boolean {
  return ownReturns(fn).some(({ argument }) => {
    const isFrozen = argument?.type === T.CallExpression && dottedName(argument.callee) === 'Object.freeze';
    const returned = isFrozen ? argument.arguments[0] : argument;
    if (!returned) return false;
    const isParameter = fn.params.some((parameter) => dottedName(parameter) === dottedName(returned));
    if (!isParameter && valueOf(returned, scopes)?.type !== T.ObjectExpression) return false;
    const isMember = (left: Node): boolean =>
      returned.type === T.Identifier && dottedName(rootOf(left)) === returned.name;
    const added = memberAssignments(statementsOf(fn)).filter(({ left }) => isMember(left));
    return [returned, ...added.map(({ right }) => right)].some((node) => hasBehaviour(node, scopes));
  });
}

/** Whether it hangs functions on the global object, or on an object that it is given. */
function publishes({ fn }: Wrapper, scopes: ScopeManager): boolean {
  const given = new Set(fn.params.flatMap((parameter) => dottedName(parameter) ?? []));
  return memberAssignments(statementsOf(fn)).some(({ left, right }) => {
    const root = rootOf(left);
    const name = dottedName(root) ?? '';
    const isOutside = root.type === T.ThisExpression || GLOBAL_OBJECT.test(name) || given.has(name);
    return isOutside && !/\.on[a-z]+$/.test(dottedName(left) ?? '') && hasBehaviour(right, scopes);
  });
}

/** `(function (Kind) { Kind[(Kind.A = 0)] = 'A'; })(Kind || (Kind = {}))` is how TypeScript writes an enum. */
function onlyFillsTable({ fn }: Wrapper): boolean {
  const statements = statementsOf(fn);
  return memberAssignments(statements).filter(({ right }) => right.type === T.Literal).length === statements.length;
}

/** Which kind of module a top-level IIFE stands in for, if any. In an ES module, one that keeps to itself is just a block. */
export function moduleKindOf(
  wrapper: Wrapper,
  scopes: ScopeManager,
  isInModule: boolean,
): 'wrapper' | 'revealing' | undefined {
  const { fn, target } = wrapper;
  if (target) {
    if (reveals(wrapper, scopes)) return 'revealing';
    const isGlobal = target.type === T.MemberExpression && GLOBAL_OBJECT.test(dottedName(target.object) ?? '');
    const givesCode = ownReturns(fn).some(({ argument }) => argument && hasBehaviour(argument, scopes));
    return (isGlobal && givesCode) || publishes(wrapper, scopes) ? 'wrapper' : undefined;
  }
  if (publishes(wrapper, scopes)) return 'wrapper';
  // `(function tick() { requestAnimationFrame(tick); })()` is a loop.
  const isLoop = fn.id !== null && (findVariable(scopes, fn.id)?.references.length ?? 0) > 0;
  return isInModule || isLoop || onlyFillsTable(wrapper) ? undefined : 'wrapper';
}
