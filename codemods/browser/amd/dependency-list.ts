// Pairs the ids in the list of a `define` or `require` with the parameters that get them.

import type { Variable } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { SPECIAL_IDS } from '../../../src/core/patterns/amd.js';
import { isReassigned } from '../../../src/core/syntax/bindings.js';
import type { FunctionNode, Node } from '../../../src/core/syntax/nodes.js';
import { staticString } from '../../../src/core/syntax/static-string.js';
import { lineEnd } from '../../../src/core/text/lines.js';
import { refuse } from '../read/application.js';

import type { FlatFile } from './flatten.js';

export interface Dependency {
  id: string;
  /** The parameter that gets it, if the code uses that. */
  local?: string;
  isReassigned?: boolean;
  commentsAbove?: string[];
  commentAfter?: string;
}

export function readDependencies(
  file: FlatFile,
  list: Node | undefined,
  fn: FunctionNode | undefined,
): (Dependency & { variable?: Variable })[] {
  const { syntax } = file.repaired;
  if (list && list.type !== T.ArrayExpression) refuse(file, list, 'Its list of dependencies is computed.');
  const elements = list ? list.elements : [];
  const ids = list
    ? elements.map(
        (element) => staticString(element) ?? refuse(file, element ?? list, 'One of its dependencies is computed.'),
      )
    : SPECIAL_IDS.slice(0, fn?.params.length ?? 0);
  if (fn?.params.some(({ type }) => type !== T.Identifier))
    refuse(file, fn, 'Its factory has parameters that are not plain names.');
  const { text, comments } = syntax;
  const between = (from: number, to: number): string[] =>
    comments.filter(({ start }) => start >= from && start < to).map(({ start, end }) => text.slice(start, end));
  // A parameter past the end of the list gets undefined, so it is treated as a dependency with no value.
  const padded = [...ids, ...(fn?.params.slice(ids.length).map(() => '') ?? [])];
  return padded.map((id, index) => {
    const [element, previous, parameter] = [elements[index], elements[index - 1], fn?.params[index]];
    const variable = parameter && syntax.bindings.variableOf(parameter);
    const isUsed = variable !== undefined && variable.references.length > 0;
    const next = elements[index + 1]?.range[0] ?? list?.range[1] ?? 0;
    return {
      id,
      variable,
      local: isUsed ? variable.name : undefined,
      isReassigned: isUsed && isReassigned(variable),
      commentsAbove:
        element && list ? between(previous ? lineEnd(text, previous.range[1]) : list.range[0], element.range[0]) : [],
      commentAfter: element ? between(element.range[1], Math.min(next, lineEnd(text, element.range[1])))[0] : undefined,
    };
  });
}
