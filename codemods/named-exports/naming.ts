import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { camelCase, capitalize, freshName, isBindingName } from '../../src/core/syntax/identifiers.js';
import { moduleName } from '../../src/core/syntax/module-name.js';
import { withoutAssertions } from '../../src/core/syntax/module-syntax.js';
import { isClass, isFunction } from '../../src/core/syntax/nodes.js';

import { namesOfVariable, variableBehind } from './forms.js';
import type { EsModule } from './modules.js';
import type { DefaultUse } from './uses.js';

function nameOfFile({ path: file, defaultExport: node }: EsModule): string {
  const stem = path.basename(file).replace(/\.[^.]+$/, '');
  const name = camelCase(stem === 'index' ? path.basename(path.dirname(file)) : stem) || 'value';
  const value = node?.type === T.ExportDefaultDeclaration ? withoutAssertions(node.declaration) : undefined;
  // JSX treats a lower-case tag as an HTML element, so a component needs a capital.
  return isClass(value) || (isFunction(value) && file.endsWith('x')) ? capitalize(name) : name;
}

/** The names that users give it, the commonest first. */
function namesInUse(uses: DefaultUse[]): string[] {
  const counts = new Map<string, number>();
  for (const { name } of uses) if (name !== undefined) counts.set(name, (counts.get(name) ?? 0) + 1);
  return [...counts].sort(([, a], [, b]) => b - a).map(([name]) => name);
}

/** Chooses the name for a default export. If it re-exports another default, `passedOn` is that one's new name. */
export function chooseName(
  module: EsModule,
  uses: DefaultUse[],
  passedOn: string | undefined,
  isTaken: (name: string) => boolean,
  isCommon: (name: string) => boolean,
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
  const meaningful = /^_?(?:default|exports?|_*)$|^_default/.test(own ?? '') || isCommon(own ?? '') ? undefined : own;
  const candidates = [passedOn, meaningful, ...namesInUse(uses), base, `${base}Default`];
  return freshName(
    candidates.filter((each) => each !== undefined),
    (name) => isBindingName(name) && !isTaken(name),
  );
}
