// Where `this` differs in strict mode: it is undefined, not the global object, and a primitive is not boxed.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { readsOf, soleValueOf } from '../../../src/core/syntax/bindings.js';
import {
  callOf,
  contains,
  dottedName,
  isFunction,
  isTested,
  isWritten,
  lastName,
  memberOf,
  type Node,
  ownThisExpressions,
  propertyName,
} from '../../../src/core/syntax/nodes.js';
import type { Syntax } from '../../../src/core/syntax/syntax.js';
import { type Reason, reasonAt } from '../../plan/reasons.js';

export function isSloppy({ bindings }: Syntax, node: Node): boolean {
  return !bindings.scopeAt(node).isStrict;
}

/** The `this` by which a function, called with no receiver, would reach the global object. */
export function globalThisIn(syntax: Syntax, fn: Node | undefined): Node | undefined {
  if (!isFunction(fn) || fn.type === T.ArrowFunctionExpression) return undefined;
  const uses = ownThisExpressions(fn).filter((use) => isSloppy(syntax, use));
  // `if (!(this instanceof Parser)) return new Parser()` works with any `this`.
  const checksReceiver = uses.some(
    ({ parent }) => parent.type === T.BinaryExpression && parent.operator === 'instanceof',
  );
  // `fn.apply(this, arguments)` only forwards `this`, so it does not count.
  const isHandedOn = ({ parent }: Node): boolean =>
    parent?.type === T.CallExpression && /^(?:call|apply|bind)$/.test(lastName(parent.callee) ?? '');
  return checksReceiver ? undefined : uses.find((use) => !isHandedOn(use));
}

/** The function expression that a call runs with no receiver. */
export function calledWithoutReceiver(call: Node): Node | undefined {
  if (call.type !== T.CallExpression) return undefined;
  const {
    callee,
    arguments: [receiver],
  } = call;
  if (callee.type !== T.MemberExpression) return callee;
  const isNothing =
    !receiver || (receiver.type === T.Literal && receiver.raw === 'null') || lastName(receiver) === 'undefined';
  return isNothing && /^(?:call|apply|bind)$/.test(propertyName(callee) ?? '') ? callee.object : undefined;
}

const TAKES_THIS_ARGUMENT = /^(?:forEach|map|flatMap|filter|some|every|find(?:Last)?(?:Index)?)$/;
const GIVES_NO_RECEIVER = /^(?:then|catch|finally|nextTick|queueMicrotask|reduce(?:Right)?|sort|replace(?:All)?)$/;

/** The arguments of a call that will be called with no receiver, as far as the language and this file tell. */
function bareCallbacksOf(syntax: Syntax, call: Node): Node[] {
  if (call.type !== T.CallExpression) return [];
  const { callee } = call;
  const name = lastName(callee) ?? '';
  const receiver = callee.type === T.MemberExpression ? syntax.text.slice(...callee.object.range) : '';
  // jQuery and cheerio have methods of these names that do set `this`.
  if (/^(?:map|filter|find|then)$/.test(name) && (receiver.includes('$') || syntax.text.includes('$('))) return [];
  if (GIVES_NO_RECEIVER.test(name) || /^(?:fs|require\(['"](?:node:)?fs['"]\))$/.test(receiver)) return call.arguments;
  if (TAKES_THIS_ARGUMENT.test(name)) return call.arguments.length === 1 ? call.arguments : [];
  const fn = soleValueOf(syntax.bindings.variableOf(callee));
  return call.arguments.filter((_, index) => {
    const parameter = isFunction(fn) ? fn.params[index] : undefined;
    const variable = parameter && syntax.bindings.variableOf(parameter);
    const reads = variable ? readsOf(variable) : [];
    return reads.some(callOf) && !reads.some(memberOf);
  });
}

/** The functions whose `this` may be a primitive: methods of its prototype, and those that are called on one. */
function functionsOfPrimitives({ all, bindings }: Syntax): Node[] {
  const isPrototype = (node: Node | undefined): boolean =>
    /^(?:String|Number|Boolean|Object)\.prototype$/.test((node && dottedName(node)) ?? '');
  const assigned = all(T.AssignmentExpression).flatMap(({ left, right }) =>
    left.type === T.MemberExpression && isPrototype(left.object) ? [right] : [],
  );
  const called = all(T.CallExpression).flatMap((call): Node[] => {
    const {
      callee,
      arguments: [first],
    } = call;
    // `Object.defineProperty(String.prototype, …)` and `Object.assign(Number.prototype, …)`
    if (isPrototype(first) && dottedName(callee)?.startsWith('Object.'))
      return all(T.Property).flatMap((each) => (contains(call, each) ? [each.value] : []));
    const givesReceiver =
      callee.type === T.MemberExpression && /^(?:call|apply|bind)$/.test(propertyName(callee) ?? '');
    return givesReceiver && first && isPrimitive(soleValueOf(bindings.variableOf(first)) ?? first)
      ? [callee.object]
      : [];
  });
  return [...assigned, ...called].map((node) => soleValueOf(bindings.variableOf(node)) ?? node);
}

export function isPrimitive(node: Node): boolean {
  return node.type === T.TemplateLiteral || (node.type === T.Literal && node.value !== null && !('regex' in node));
}

function* unboxedThis(syntax: Syntax): Generator<Reason> {
  const showsBox = (use: Node): boolean => {
    const [{ parent }, member] = [use, memberOf(use)];
    if (member) return isWritten(member);
    if (parent?.type === T.BinaryExpression) return /^(?:[!=]==|instanceof|in)$/.test(parent.operator);
    if (parent?.type === T.UnaryExpression) return /^(?:typeof|!)$/.test(parent.operator);
    const alias = parent?.type === T.VariableDeclarator ? syntax.bindings.variableOf(parent.id) : undefined;
    return alias
      ? readsOf(alias).some((read) => read.range[0] > use.range[0] && showsBox(read))
      : parent?.type === T.ReturnStatement || isTested(use);
  };
  for (const fn of functionsOfPrimitives(syntax)) {
    if (!isFunction(fn) || fn.type === T.ArrowFunctionExpression) continue;
    const use = ownThisExpressions(fn).find((each) => isSloppy(syntax, each) && showsBox(each));
    if (use)
      yield reasonAt('sloppy-this', use, 'Here `this` is an object, and in strict mode it would be a primitive.');
  }
}

export function* thisProblems(syntax: Syntax): Generator<Reason> {
  if (syntax.all(T.ThisExpression).length === 0) return;
  const called = syntax.all(T.CallExpression).flatMap((call) => calledWithoutReceiver(call) ?? []);
  called.push(...syntax.all(T.CallExpression).flatMap((call) => bareCallbacksOf(syntax, call)));
  const functions = new Set(called.map((callee) => soleValueOf(syntax.bindings.variableOf(callee)) ?? callee));
  for (const fn of functions) {
    const use = globalThisIn(syntax, fn);
    if (use)
      yield reasonAt(
        'sloppy-this',
        use,
        'This function is called with no receiver, so `this` would change from the global object to undefined.',
      );
  }
  yield* unboxedThis(syntax);
}
