// Turns `const a = require('a')` into `import a from 'a'` where it stands, also among other declarators.

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { skipTrivia } from '../../src/core/syntax/tokens.js';
import { indentationAt, startsLine } from '../../src/core/text/lines.js';
import { dedent } from '../../src/core/text/reindent.js';
import { NAMESPACE } from '../decide/import-form.js';

import type { ModuleEditor } from './module-editor.js';

export interface Binding {
  imported: string;
  local: string;
}

export function importClause(bindings: Binding[]): string {
  const [first, second] = bindings;
  if (first?.imported === NAMESPACE) return `* as ${first.local}`;
  if (first?.imported === 'default' && !second) return first.local;
  return `{ ${bindings.map(({ imported, local }) => (imported === local ? local : `${imported} as ${local}`)).join(', ')} }`;
}

/** `source` is the quoted specifier, with its attributes. */
export function rewriteDeclarator(
  edits: ModuleEditor,
  declarator: TSESTree.VariableDeclarator,
  bindings: Binding[],
  source: string,
): void {
  const { editor } = edits;
  const { id, range } = declarator;
  if (bindings.length === 0) {
    editor.replace(range, source + edits.commentsIn(range));
    return;
  }
  const tail = [id.range[1], range[1]] as const;
  editor.replace(tail, `${edits.commentsIn(tail)} from ${source}`);
  const isJoined = id.type === T.ObjectPattern && bindings.length > id.properties.length;
  if (id.type !== T.ObjectPattern || isJoined || (bindings.length === 1 && bindings[0]?.imported === 'default')) {
    editor.replace(id.range, importClause(bindings));
    return;
  }
  // The pattern keeps its own line breaks and comments.
  for (const [index, { imported, local }] of bindings.entries()) {
    const property = id.properties[index];
    if (property) editor.replace(property.range, imported === local ? imported : `${imported} as ${local}`);
  }
}

/** Gives each import among the declarators a statement of its own. */
export function splitDeclaration(edits: ModuleEditor, declaration: TSESTree.VariableDeclaration): void {
  const { editor, text, style } = edits;
  const { declarations, kind, range } = declaration;
  const isImport = (node: TSESTree.Node): boolean => edits.importsInPlace.has(node);
  const indentation = indentationAt(text, range[0]);

  for (const [index, declarator] of declarations.entries()) {
    const previous = declarations[index - 1];
    const [start] = declarator.range;
    if (!previous) {
      if (!isImport(declarator)) continue;
      const comments = text.slice(range[0] + kind.length, start).trim();
      editor.replace([range[0], start], `${comments && comments + style.newline + indentation}import `);
    } else if (isImport(previous) || isImport(declarator)) {
      const comma = skipTrivia(text, previous.range[1]);
      const gap = (text.slice(previous.range[1], comma) + text.slice(comma + 1, start)).replace(/[ \t]+$/, '');
      const between = gap.includes('\n') ? gap.replaceAll(/\n[ \t]+/g, `\n${indentation}`) : gap + style.newline;
      editor.replace(
        [previous.range[1], start],
        `${style.semicolon}${between}${between.endsWith('\n') ? indentation : ' '}${isImport(declarator) ? 'import' : kind} `,
      );
      const own = startsLine(text, start) ? indentationAt(text, start).slice(indentation.length) : '';
      if (own && !isImport(declarator))
        edits.afterwards.push(() => {
          dedent(editor, declarator, [start + 1, declarator.range[1]], own);
        });
    }
  }
}
