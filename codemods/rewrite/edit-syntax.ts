import { readModuleSyntax } from '../../src/core/syntax/module-syntax.js';
import type { Module } from '../read/module.js';

import { finalPathOf, type RewriteContext } from './context.js';
import { ModuleEditor, type SyntaxEditor } from './module-editor.js';

/** Edits a module once more, as it reads after the edits so far. Does nothing if that does not parse. */
export function editSyntax<Result>(
  context: RewriteContext,
  module: Module,
  edit: (edits: SyntaxEditor) => Result,
): Result | undefined {
  const file = finalPathOf(context, module.path);
  const syntax = readModuleSyntax(file, context.files.text(file) ?? '');
  let result: Result | undefined;
  context.files.edit(file, (editor) => {
    if ('program' in syntax) result = edit(new ModuleEditor({ syntax, editor }));
  });
  return result;
}
