// The namespace of an installed package is read-only, unless Vitest is told to spy on it.
// https://vitest.dev/guide/mocking/modules#automocking-algorithm

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { endWithComment } from '../../rewrite/header.js';

import type { TestEditor } from './test-editor.js';

export function allowPackageSpies(edits: TestEditor): void {
  const {
    context: { modules },
    file,
    syntax,
    editor,
  } = edits;
  const specifiers = edits.callsOf('jest.spyOn').flatMap(({ arguments: [object] }) => {
    const node = object && syntax.bindings.variableOf(object)?.defs[0]?.node;
    return node?.type === T.ImportNamespaceSpecifier ? [node.parent.source.value] : [];
  });
  const lines = [...new Set(specifiers)]
    .map((specifier) => modules.resolve(file, specifier))
    .filter(
      ({ own, key }) =>
        own === undefined && !modules.mockCallsOf(file).some((call) => call.key === key && call.kind === 'mock'),
    )
    .map(({ specifier }) => `jest.mock(${edits.quote(specifier)}, { spy: true })`);
  const last = syntax.all(T.ImportDeclaration).at(-1);
  if (last && lines.length > 0)
    editor.insertAfter(endWithComment(edits, last), edits.paragraphBreak + edits.lines(lines));
}
