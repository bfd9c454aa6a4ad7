// Helpers for the names in a classic script, and for those that the browser already has.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';
import globals from 'globals';

import { freshName, isBindingName } from '../../../src/core/syntax/identifiers.js';
import { usesName } from '../../../src/core/syntax/module-syntax.js';
import { dottedName, type Node } from '../../../src/core/syntax/nodes.js';
import type { Syntax } from '../../../src/core/syntax/syntax.js';

/** The text as a regular expression that matches only itself. */
export function literalPattern(text: string): string {
  return text.replaceAll(/\W/g, '\\$&');
}

/** `App.util` for both `App.util` and `window.App.util`. */
export function globalPathOf(node: Node): string | undefined {
  return dottedName(node)?.replace(/^window\./, '');
}

/** The `x` of `var x = value` or `x = value`. */
export function storedIn({ parent }: Node): Node | undefined {
  if (parent?.type === T.VariableDeclarator) return parent.id;
  return parent?.type === T.AssignmentExpression ? parent.left : undefined;
}

/** Part of the language, and so the same whenever it is read. */
export function isBuiltin(name: string): boolean {
  return Object.hasOwn(globals.builtin, name);
}

/** On `window` before any script has run. */
export function isPlatform(name: string): boolean {
  return isBuiltin(name) || Object.hasOwn(globals.browser, name) || /^(?:webkit|moz)[A-Z]/.test(name);
}

/** Whether assigning to a global of this name has an effect in the browser, as with `location` or `onload`. */
export function actsWhenSet(name: string): boolean {
  return name === 'location' || (/^on[a-z]+$/.test(name) && Object.hasOwn(globals.browser, name));
}

/** What a classic script declares at its top level, and so makes global. */
export function topLevelNames({ bindings }: Syntax): Set<string> {
  return new Set(bindings.top.variables.filter(({ defs }) => defs.length > 0).map(({ name }) => name));
}

/** The first candidate that none of the files uses in any scope, or else the last with a number. */
export function unusedName(candidates: string[], files: Syntax[], taken: string[] = []): string {
  return freshName(
    candidates,
    (name) => isBindingName(name) && !taken.includes(name) && !files.some((file) => usesName(file, name)),
  );
}
