// Removes an IIFE around a file's `define` or `require` call, such as the one that CoffeeScript emits.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { wrapperAt } from '../../../src/core/patterns/iife.js';
import { lastName } from '../../../src/core/syntax/nodes.js';
import type { RepairContext, RepairedSource } from '../../read/repairs/repaired-source.js';
import { NO_FACTS } from '../read/global-facts.js';
import { unwrapScript } from '../read/unwrap.js';

const REQUIRE = /^require(?:js)?$/;

/** Passes `require` for `requirejs` in `(function (require) {…})(requirejs)`, so that the parameter can be dropped. */
function matchLoaderNames({ syntax, editor }: RepairContext): void {
  for (const { fn, arguments: given } of syntax.program.body.flatMap((each) => wrapperAt(each) ?? [])) {
    for (const [index, parameter] of fn.params.entries()) {
      const [name = '', value] = [lastName(parameter), given[index]];
      const isLoader = value?.type === T.Identifier && REQUIRE.test(value.name) && !syntax.bindings.variableOf(value);
      if (isLoader && REQUIRE.test(name)) editor.replace(value.range, name);
    }
  }
}

export function removeOuterWrapper(repaired: RepairedSource, fileName: string): void {
  const [only, second] = repaired.syntax.program.body.filter(({ type }) => type !== T.EmptyStatement);
  if (!only || second || !wrapperAt(only) || wrapperAt(only)?.target) return;
  repaired.apply(matchLoaderNames);
  unwrapScript(repaired, { ...NO_FACTS, fileName, isAssignedOnce: (name) => name === 'define' || REQUIRE.test(name) });
}
