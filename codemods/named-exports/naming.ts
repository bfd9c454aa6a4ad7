import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { camelCase, capitalize, freshName, isBindingName } from '../../src/core/syntax/identifiers.js';
import { moduleName } from '../../src/core/syntax/module-name.js';
import { isClass, isFunction } from '../../src/core/syntax/nodes.js';
import { withoutAssertions } from '../read/module-syntax.js';

import { namesOfVariable, variableBehind } from './forms.js';
import type { Module } from './modules.js';
import type { Use } from './uses.js';

function nameOfFile({ path: file, defaultExport: node }: Module): string {
  const stem = path.basename(file).replace(/\.[^.]+$/, '');
  const name = camelCase(stem === 'index' ? path.basename(path.dirname(file)) : stem) || 'value';
  const value = node?.type === T.ExportDefaultDeclaration ? withoutAssertions(node.declaration) : undefined;
  // JSX takes a tag in lower case for an element of HTML.
  return isClass(value) || (isFunction(value) && file.endsWith('x')) ? capitalize(name) : name;
}

/** The names that users give it, the commonest first. */
function namesInUse(uses: Use[]): string[] {
  const counts = new Map<string, number>();
  for (const { name } of uses) if (name !== undefined) counts.set(name, (counts.get(name) ?? 0) + 1);
  return [...counts].sort(([, a], [, b]) => b - a).map(([name]) => name);
}

/** The name for a default export. `passedOn` is that of the export which it only passes on. */
export function chooseName(
  module: Module,
  uses: Use[],
  passedOn: string | undefined,
  isTaken: (name: string) => boolean,
  isCommonplace: (name: string) => boolean,
): string {
  const { defaultExport: node } = module;
  const variable = variableBehind(module);
  const [existing] = variable ? namesOfVariable(variable) : [];
  if (existing !== undefined) return existing;

  const value = node?.type === T.ExportDefaultDeclaration ? withoutAssertions(node.declaration) : undefined;
  const own =
    variable?.name ??
    (node?.type === T.ExportSpecifier ? moduleName(node.local) : undefined) ??
    (isFunction(value) || isClass(value) ? value.id?.name : undefined);
  const base = nameOfFile(module);
  const meaningful =
    /^_?(?:default|exports?|_*)$|^_default/.test(own ?? '') || isCommonplace(own ?? '') ? undefined : own;
  const candidates = [passedOn, meaningful, ...namesInUse(uses), base, `${base}Default`];
  return freshName(
    candidates.filter((each) => each !== undefined),
    (name) => isBindingName(name) && !isTaken(name),
  );
}
