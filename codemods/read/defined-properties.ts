import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { dottedName, lastName, type Node, propertyName } from '../../src/core/syntax/nodes.js';
import { staticString } from '../../src/core/syntax/static-string.js';
import type { Syntax } from '../../src/core/syntax/syntax.js';

/** A property that is made by `Object.defineProperty`, `defineProperties` or `__defineGetter__`. */
export interface DefinedProperty {
  object: Node;
  /** Undefined if it is computed. */
  name: string | undefined;
  getter: Node | undefined;
  isReadOnly: boolean;
  call: Node;
}

function propertiesOf(node: Node | undefined): TSESTree.Property[] {
  return node?.type === T.ObjectExpression ? node.properties.filter((each) => each.type === T.Property) : [];
}

function described(descriptor: Node | undefined): Pick<DefinedProperty, 'getter' | 'isReadOnly'> {
  const field = (name: string): Node | undefined =>
    propertiesOf(descriptor).find((each) => propertyName(each) === name)?.value;
  const writable = field('writable');
  const mayBeWritable = writable !== undefined && !(writable.type === T.Literal && !writable.value);
  return {
    getter: field('get'),
    isReadOnly: descriptor?.type === T.ObjectExpression && !field('set') && !mayBeWritable,
  };
}

export function readDefinedProperties(syntax: Syntax): DefinedProperty[] {
  if (!/definePropert|__defineGetter__/.test(syntax.text)) return [];
  const calls = syntax.all(T.CallExpression);
  const hasSetter = (name: string | undefined): boolean =>
    calls.some((call) => lastName(call.callee) === '__defineSetter__' && staticString(call.arguments[0]) === name);

  return calls.flatMap((call): DefinedProperty[] => {
    const { callee } = call;
    const [first, second, third] = call.arguments;
    if (!first) return [];
    if (callee.type === T.MemberExpression && lastName(callee) === '__defineGetter__') {
      const name = staticString(first);
      return [{ call, object: callee.object, name, getter: second, isReadOnly: !hasSetter(name) }];
    }
    if (lastName(callee) === 'defineProperty')
      return [{ call, object: first, name: staticString(second), ...described(third) }];
    const entries = dottedName(callee) === 'Object.defineProperties' ? propertiesOf(second) : [];
    return entries.map((entry) => ({ call, object: first, name: propertyName(entry), ...described(entry.value) }));
  });
}
