// Finds the calls of `require` that remain in a flattened file.

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { loaderReferences } from '../../../src/core/patterns/amd.js';
import { readsOf } from '../../../src/core/syntax/bindings.js';
import { ancestorsOf, callOf, isFunction, lastName, memberOf, type Node } from '../../../src/core/syntax/nodes.js';
import { staticString } from '../../../src/core/syntax/static-string.js';
import type { Syntax } from '../../../src/core/syntax/syntax.js';
import { refuse } from '../read/application.js';

import type { FlatFile } from './flatten.js';

export interface LoaderCalls {
  /** `require('a')` */
  immediate: { call: TSESTree.CallExpression; id: string }[];
  /** `require(['a'], …)` */
  lazy: { call: TSESTree.CallExpression; ids: Node[] }[];
  /** `require.toUrl('a.css')` */
  urls: { call: TSESTree.CallExpression; id: string }[];
}

/** The fixed start of an id that is put together, such as the `words/` of `'words/' + language`. */
export function fixedStartOf(id: Node): string | undefined {
  if (id.type === T.BinaryExpression && id.operator === '+') return fixedStartOf(id.left);
  return id.type === T.TemplateLiteral ? id.quasis[0]?.value.raw : staticString(id);
}
function isUnderTypeofCheck({ text }: Syntax, node: Node): boolean {
  const asks = (test: Node): boolean =>
    /\btypeof\s*\(?\s*(?:define|require|requirejs|module|exports)\b/.test(text.slice(...test.range));
  return [...ancestorsOf(node)].some(
    (each) =>
      ('test' in each && each.test !== null && asks(each.test)) ||
      (each.type === T.LogicalExpression && asks(each.left)),
  );
}

export function readLoaderCalls(file: FlatFile): LoaderCalls {
  const { syntax } = file.repaired;
  const { bindings } = syntax;
  const nested = bindings
    .freeIdentifiers('define')
    .find((node) => !isUnderTypeofCheck(syntax, node) && node.parent?.type !== T.UnaryExpression);
  if (nested) refuse(file, nested, 'It calls `define` inside a function or under a condition.');

  const calls: LoaderCalls = { immediate: [], lazy: [], urls: [] };
  const references = new Set(loaderReferences(bindings));
  for (const node of references) {
    const member = memberOf(node);
    const call = callOf(member && lastName(member) === 'toUrl' ? member : node);
    const [first, callback] = call?.arguments ?? [];
    const id = staticString(first);
    if (call && id !== undefined) {
      calls[member ? 'urls' : 'immediate'].push({ call, id });
    } else if (call && !member && first?.type === T.ArrayExpression) {
      const ids = first.elements.map((element) =>
        element && fixedStartOf(element) !== undefined
          ? element
          : refuse(file, element ?? call, 'It loads a module whose whole name is computed.'),
      );
      calls.lazy.push({ call, ids });
      const parameter = isFunction(callback)
        ? callback.params[ids.findIndex((each) => staticString(each) === 'require')]
        : undefined;
      for (const read of [(parameter && bindings.variableOf(parameter)) ?? []].flat().flatMap(readsOf))
        references.add(read);
    } else if (member) {
      refuse(file, node, `It uses \`require.${lastName(member) ?? ''}\`, which has no counterpart in ES modules.`);
    } else {
      refuse(file, node, 'It calls `require` with a computed id, or passes `require` on.');
    }
  }
  return calls;
}
