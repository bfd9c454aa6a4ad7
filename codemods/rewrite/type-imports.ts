// Keeps the imports of declarations and of type tests pointing at the same types.

import path from 'node:path';

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { isTypeScript } from '../../src/core/project/file-kinds.js';
import type { Node } from '../../src/core/syntax/nodes.js';
import { languageOf, parseSource } from '../../src/core/syntax/parse.js';
import { walk } from '../../src/core/syntax/walk.js';
import type { TextEditor } from '../../src/core/text/text-editor.js';
import { isFixturePath } from '../project/file-roles.js';
import { typeScriptByPackage } from '../project/typescript-files.js';

import type { RewriteContext } from './context.js';
import { requoted } from './specifiers.js';
import { newTypeOf, type TypeTarget, typeTargetOf } from './type-targets.js';

function isSpecifier(node: Node): node is TSESTree.StringLiteral {
  if (node.type !== T.Literal || typeof node.value !== 'string') return false;
  const { parent } = node;
  return parent.type === T.TSExternalModuleReference || ('source' in parent && parent.source === node);
}

/** Makes what stood for the whole module take what stands for it now. */
function updateForm(editor: TextEditor, literal: TSESTree.StringLiteral, { whole }: TypeTarget): void {
  const { parent } = literal;
  const holder = parent.parent;
  if (holder?.type === T.TSImportEqualsDeclaration && holder.parent.type === T.Program) {
    if (whole === 'namespace') editor.insertBefore(holder.id.range[0], '* as ');
    editor.replace([holder.id.range[1], literal.range[0]], ' from ');
    editor.remove([literal.range[1], parent.range[1]]);
  } else if (parent.type === T.TSImportType && !parent.qualifier && whole === 'default') {
    editor.insertAfter(editor.original.indexOf(')', literal.range[1]) + 1, '.default');
  } else if (parent.type === T.ImportDeclaration && parent.specifiers.length === 1) {
    for (const { type, range, local } of parent.specifiers) {
      if (type === T.ImportNamespaceSpecifier && whole === 'default') editor.remove([range[0], local.range[0]]);
      if (type === T.ImportDefaultSpecifier && whole === 'namespace') editor.insertBefore(range[0], '* as ');
    }
  }
}

export function updateTypeImports(
  context: RewriteContext,
  editor: TextEditor,
  { path: file, program }: { path: string; program: TSESTree.Program },
  isModule: boolean,
): void {
  walk(program, (node) => {
    if (!isSpecifier(node)) return;
    const target = typeTargetOf(context, file, node.value, isModule);
    if (target && target.specifier !== node.value)
      editor.replace(node.range, requoted(editor.original, node, target.specifier));
    // A .cts file can only `require`.
    if (target?.whole && !file.endsWith('.cts')) updateForm(editor, node, target);
  });
}

/** The TypeScript of a JavaScript package is only there to be checked, so it is no module of the graph. */
export function updateTypeTests(context: RewriteContext): void {
  const { analysis, files } = context;
  const { project, modules, declarations } = analysis;
  const compiled = typeScriptByPackage(project);
  const isLeft = (file: string): boolean =>
    !modules.has(file) &&
    !compiled.has(project.packageOf(file)) &&
    !declarations.files.some((each) => each.path === file) &&
    !isFixturePath(project.nameOf(file)) &&
    !project.isExcluded(file) &&
    !analysis.isBuilt(file);
  for (const file of project.files.filter(isTypeScript).filter(isLeft)) {
    files.edit(file, (editor) => {
      const { program, problems } = parseSource(editor.original, { language: languageOf(file), sourceType: 'module' });
      // A test runner has resolved these names so far, and may not find a .ts file by another.
      const isRun = /\.(?:test|spec|config)\.tsx?$/.test(path.basename(file));
      const isModule = !isRun && !file.endsWith('.cts') && newTypeOf(context, file) === 'module';
      if (problems.length === 0) updateTypeImports(context, editor, { path: file, program }, isModule);
    });
  }
}
