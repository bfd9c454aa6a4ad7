// Where the import from Vitest goes: among those of packages, in the order that a linter would sort them.

import { isBuiltin } from 'node:module';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { endWithComment, placeAdditions, startWithComments } from '../../rewrite/header.js';

import type { TestEditor } from './test-editor.js';

/** `code` is undefined where the file needs nothing. A bare `import 'vitest'` marks where '@jest/globals' was imported. */
export function placeImport(edits: TestEditor, code: string | undefined): void {
  const { editor, syntax, lineBreak } = edits;
  const imports = syntax.all(T.ImportDeclaration);
  const marker = imports.find(({ source, specifiers }) => source.value === 'vitest' && specifiers.length === 0);
  const own = imports.findIndex(({ source }) => !/^@?\w/.test(source.value));
  const above = imports.slice(0, own === -1 ? undefined : own).filter((each) => each !== marker);
  const packages = above.filter(({ source }) => !isBuiltin(source.value));
  const next = packages.find(({ source, specifiers }) => source.value > 'vitest' && specifiers.length > 0);
  const last = above.at(-1);
  if (marker && code !== undefined && packages.length === 0) {
    edits.replaceStatement(marker, [code]);
    return;
  }
  if (marker) editor.removeStatement(edits.rangeOf(marker));
  if (code === undefined) return;
  if (next && next === last) editor.insertAfter(startWithComments(edits, next), edits.lines([code]) + lineBreak);
  else if (last) editor.insertAfter(endWithComment(edits, last), lineBreak + edits.lines([code]));
  else edits.topImports.push(code);
  placeAdditions(edits);
}
