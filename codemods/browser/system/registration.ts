// Reads the parts of a `System.register` call.

import type { Variable } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { systemRegistration } from '../../../src/core/patterns/amd.js';
import { finalReturnOf } from '../../../src/core/patterns/iife.js';
import { readsOf } from '../../../src/core/syntax/bindings.js';
import {
  callOf,
  type FunctionNode,
  isFunction,
  type Node,
  propertyName,
  topLevelStatement,
} from '../../../src/core/syntax/nodes.js';
import { staticString } from '../../../src/core/syntax/static-string.js';
import { type EditedScript, refuse } from '../read/application.js';
import { returnsEarly } from '../read/lift.js';

export interface Registration {
  statement: Node;
  specifiers: string[];
  declare: FunctionNode;
  exit: Node;
  setters: (Node | null)[];
  execute: FunctionNode;
  exportCalls: TSESTree.CallExpression[];
  context?: Variable;
}

export function readRegistration(file: EditedScript): Registration {
  const { syntax } = file.repaired;
  const { call, list, factory: declare } = systemRegistration(syntax.bindings) ?? {};
  const exit = isFunction(declare) ? finalReturnOf(declare) : undefined;
  const parts = exit?.argument?.type === T.ObjectExpression ? exit.argument.properties : [];
  const part = (name: string): Node | undefined =>
    parts.flatMap((each) => (each.type === T.Property && propertyName(each) === name ? [each.value] : []))[0];
  const [setters, execute] = [part('setters'), part('execute')];
  if (
    !call ||
    !isFunction(declare) ||
    !exit ||
    list?.type !== T.ArrayExpression ||
    !isFunction(execute) ||
    returnsEarly(execute) ||
    (setters && setters.type !== T.ArrayExpression)
  )
    return refuse(file, call, 'Its `System.register` is not in the form that compilers write.');
  const [exporter, context] = declare.params.map((parameter) => syntax.bindings.variableOf(parameter));
  return {
    statement: topLevelStatement(call),
    specifiers: list.elements.map(
      (element) => staticString(element) ?? refuse(file, list, 'One of its dependencies is computed.'),
    ),
    declare,
    exit,
    setters: setters?.elements ?? [],
    execute,
    exportCalls: (exporter ? readsOf(exporter) : []).map(
      (read) =>
        callOf(read) ??
        refuse(file, read, 'It uses the export function of `System.register` other than by calling it.'),
    ),
    context,
  };
}

/** The names and values of `_export('a', a)` or `_export({ a: a })`. */
export function pairsOf({ arguments: [first, value] }: TSESTree.CallExpression): [string, Node][] | undefined {
  const name = staticString(first);
  if (name !== undefined && value) return [[name, value]];
  if (first?.type !== T.ObjectExpression) return undefined;
  const pairs = first.properties.flatMap((each): [string, Node][] =>
    each.type === T.Property && propertyName(each) !== undefined ? [[propertyName(each) ?? '', each.value]] : [],
  );
  return pairs.length === first.properties.length ? pairs : undefined;
}
