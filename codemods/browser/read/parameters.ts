// What a wrapper's parameters become once there is no call to set them.

import type { Variable } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { namespaceInitializerAt, type Wrapper } from '../../../src/core/patterns/iife.js';
import { isReassigned, readsOf } from '../../../src/core/syntax/bindings.js';
import { dottedName, isFunction, type Node } from '../../../src/core/syntax/nodes.js';
import type { Syntax } from '../../../src/core/syntax/syntax.js';

import { isGlobalObject } from './global-object.js';
import { globalPathOf } from './names.js';

export interface Parameter {
  variable?: Variable;
  /** The code of its value. */
  value?: string;
  /** The global that it stands for, and whether the argument also creates that. */
  global?: { name: string; isInitialized: boolean; isGuarded?: boolean };
  /** The parameter can be dropped, since its name has the same value outside the wrapper. */
  isRedundant: boolean;
  hasEffect: boolean;
}

function globalIn({ bindings }: Syntax, value: Node): Parameter['global'] {
  const initializer = namespaceInitializerAt(value);
  if (initializer) return { name: initializer.name, isInitialized: true, isGuarded: initializer.isGuarded };
  const name = globalPathOf(value);
  const variable = bindings.variableOf(value);
  return name === undefined || name.includes('.') || (variable && variable.scope !== bindings.top)
    ? undefined
    : { name, isInitialized: false };
}

/** Returns undefined if a parameter is a pattern. `storedIn` is the global that the wrapper's result is assigned to. */
export function parametersOf(
  syntax: Syntax,
  { fn, arguments: given }: Wrapper,
  isAssignedOnce: (name: string) => boolean,
  storedIn: string | undefined,
): Parameter[] | undefined {
  const parameters: Parameter[] = [];
  for (let index = 0; index < Math.max(fn.params.length, given.length); index++) {
    const [pattern, argument] = [fn.params[index], given[index]];
    const usesDefault = pattern?.type === T.AssignmentPattern && !argument;
    const [name, value] = usesDefault ? [pattern.left, pattern.right] : [pattern, argument];
    if (name && name.type !== T.Identifier) return undefined;
    const variable = name && syntax.bindings.variableOf(name);
    const isWindow = isGlobalObject(syntax, value);
    const code = value && syntax.text.slice(...value.range);
    const found = value && !isWindow ? globalIn(syntax, value) : undefined;
    // `App || {}` initializes the global only if the result is assigned to `App`.
    const global = found?.isInitialized && !code?.includes('=') && storedIn !== found.name ? undefined : found;
    const outerName = isWindow ? 'window' : (global?.name ?? (value ? undefined : 'undefined'));
    // In `(function (exports) {…})(App = {})`, `App` is the clearer name for a module.
    const takesOuterName =
      variable?.name === 'exports' &&
      global?.isInitialized === true &&
      readsOf(variable).every((read) => !syntax.bindings.isShadowed(global.name, read));
    const isSame = variable !== undefined && (variable.name === outerName || takesOuterName) && !isReassigned(variable);
    const mayBeMissing = global?.isInitialized === false && value?.type === T.MemberExpression;
    parameters.push({
      variable,
      value: isWindow ? 'window' : global?.isInitialized ? global.name : code,
      global,
      isRedundant: isSame && !mayBeMissing && (!global || isAssignedOnce(global.name)),
      hasEffect:
        value !== undefined &&
        !isWindow &&
        !global &&
        dottedName(value) === undefined &&
        value.type !== T.Literal &&
        !isFunction(value),
    });
  }
  return parameters;
}
