// What a wrapper's parameters become once there is no call to set them.

import type { Variable } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { openerAt, type Wrapper } from '../../../src/core/patterns/iife.js';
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
  global?: { name: string; isOpened: boolean; isGuarded?: boolean };
  /** It goes, since its name already means its value outside. */
  isRedundant: boolean;
  hasEffect: boolean;
}

function globalIn({ bindings }: Syntax, value: Node): Parameter['global'] {
  const opener = openerAt(value);
  if (opener) return { name: opener.name, isOpened: true, isGuarded: opener.isGuarded };
  const name = globalPathOf(value);
  const variable = bindings.variableOf(value);
  return name === undefined || name.includes('.') || (variable && variable.scope !== bindings.top)
    ? undefined
    : { name, isOpened: false };
}

/**
 * Undefined if they are more than names with values. `isSteady` tells the globals that never get a second value, so that
 * no copy is needed. `storedIn` is the global that the result is assigned to.
 */
export function parametersOf(
  syntax: Syntax,
  { fn, arguments: given }: Wrapper,
  isSteady: (name: string) => boolean,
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
    // `App || {}` alone stores its new object nowhere.
    const global = found?.isOpened && !code?.includes('=') && storedIn !== found.name ? undefined : found;
    const outerName = isWindow ? 'window' : (global?.name ?? (value ? undefined : 'undefined'));
    // In a module, the namespace's own name says more than `exports` does.
    const takesOuterName =
      variable?.name === 'exports' &&
      global?.isOpened === true &&
      readsOf(variable).every((read) => !syntax.bindings.isShadowed(global.name, read));
    const isSame = variable !== undefined && (variable.name === outerName || takesOuterName) && !isReassigned(variable);
    const mayBeMissing = global?.isOpened === false && value?.type === T.MemberExpression;
    parameters.push({
      variable,
      value: isWindow ? 'window' : global?.isOpened ? global.name : code,
      global,
      isRedundant: isSame && !mayBeMissing && (!global || isSteady(global.name)),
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
