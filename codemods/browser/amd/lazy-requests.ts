// Turns `require([…], callback)` into `import()`.

import path from 'node:path';

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { argumentsUses } from '../../../src/core/patterns/iife.js';
import { camelCase } from '../../../src/core/syntax/identifiers.js';
import { isFunction, type Node } from '../../../src/core/syntax/nodes.js';
import { staticString } from '../../../src/core/syntax/static-string.js';
import { skipTrivia } from '../../../src/core/syntax/tokens.js';

import type { AmdEditor } from './amd-editor.js';
import { fixedStartOf } from './loader-calls.js';

/** The code for one id in `require([…])`. With `hasDefault`, it resolves to a module whose default is the value. */
function lazily(edits: AmdEditor, element: Node, isUsed: boolean): { code: string; hasDefault: boolean } {
  const id = staticString(element);
  if (id === undefined) {
    const folderId = (fixedStartOf(element) ?? '').replace(/[^/]*$/, '');
    const folder = edits.source(edits.target(`folder:${folderId}`)).slice(1, -1);
    const code = edits.textOf(element).replace(folderId, folder.replace(/\/?$/, '/'));
    const endsInText =
      element.type === T.TemplateLiteral ||
      (element.type === T.BinaryExpression &&
        element.right.type === T.Literal &&
        staticString(element.right) !== undefined);
    return {
      code: `import(${endsInText ? `${code.slice(0, -1)}.js${code.slice(-1)}` : `${code} + ${edits.quote('.js')}`})`,
      hasDefault: true,
    };
  }
  const target = edits.target(id);
  if (target.kind === 'text')
    return { code: `fetch(${edits.url(target)}).then((response) => response.text())`, hasDefault: false };
  if (target.kind === 'json')
    return { code: `import(${edits.source(target)}, { with: ${edits.jsonAttribute()} })`, hasDefault: true };
  if (target.kind === 'module' || target.kind === 'bare')
    return { code: `import(${edits.source(target)})`, hasDefault: true };
  return { code: isUsed ? (edits.plainValue(id, target) ?? '') : 'undefined', hasDefault: false };
}

export function bindLazyRequest(edits: AmdEditor, call: TSESTree.CallExpression, ids: Node[]): void {
  const { editor, syntax } = edits;
  const [, callback, onError] = call.arguments;
  const parameters = isFunction(callback) ? callback.params : [];
  const loads = ids.map((element, index) => lazily(edits, element, !isFunction(callback) || index < parameters.length));
  const [only] = loads;
  const isSingle = loads.length === 1 && only !== undefined && /^(?:import|fetch)\(/.test(only.code);
  const promise = isSingle ? only.code : `Promise.all([${loads.map(({ code }) => code).join(', ')}])`;
  if (!callback) {
    editor.replace(call.range, promise);
    return;
  }
  const usesArguments = isFunction(callback) && argumentsUses(syntax.bindings, callback).length > 0;
  if (usesArguments || parameters.some(({ type }) => type === T.RestElement || type === T.AssignmentPattern))
    edits.refuse(callback, 'A `require` callback uses `arguments`, a rest parameter or a default value.');
  const patternsFor = (locals: string[]): string => {
    const patterns = locals.map((name, index) => (loads[index]?.hasDefault ? `{ default: ${name} }` : name));
    return isSingle ? patterns.join(', ') : `[${patterns.join(', ')}]`;
  };
  editor.replace([call.range[0], callback.range[0]], `${promise}.then(`);
  const [first, last] = [parameters[0], parameters.at(-1)];
  if (first && last) {
    const patterns = patternsFor(parameters.map((parameter) => edits.textOf(parameter)));
    const isBare = syntax.text.startsWith('=>', skipTrivia(syntax.text, last.range[1]));
    editor.replace([first.range[0], last.range[1]], isBare ? `(${patterns})` : patterns);
  } else if (!isFunction(callback) && (onError === undefined || callback.type !== T.Literal)) {
    const locals = ids.map((element) =>
      edits.claimOneOf([camelCase(path.posix.basename(staticString(element) ?? '')), 'loaded'], 'anywhere'),
    );
    editor.insertBefore(callback.range[0], `(${patternsFor(locals)}) => `);
    editor.insertAfter(callback.range[1], `(${locals.join(', ')})`);
  }
}
