// Rewrites the imports and other uses of a default export that has been given a name.

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { moduleName } from '../../src/core/syntax/module-name.js';
import { aliased } from '../../src/core/syntax/module-syntax.js';
import { memberOf, type Node, propertyName } from '../../src/core/syntax/nodes.js';
import { skipTrivia } from '../../src/core/syntax/tokens.js';
import { indentOf } from '../../src/core/text/code-style.js';
import { indentationAt, startsLine } from '../../src/core/text/lines.js';
import type { SyntaxEditor } from '../rewrite/module-editor.js';

import { referencesOf } from './forms.js';
import type { CommentLink, Link } from './modules.js';
import type { PassedName } from './stars.js';
import type { DefaultUse } from './uses.js';

type ImportUse = DefaultUse & { kind: 'import' };

/** `{ a }` or `{a}`, as the file has them. */
function braces(edits: SyntaxEditor, items: string[]): string {
  return edits.bracedLike(items, /^(?:import|export)(?: type| \w+,)? \{[^\s}]/m.test(edits.syntax.text) ? '{}' : '');
}

/** Takes a default specifier out of its declaration, and puts named ones in. */
function importNames(edits: SyntaxEditor, { node }: ImportUse, items: string[]): void {
  const { editor, syntax, style } = edits;
  const { text } = syntax;
  if (node.type === T.ImportSpecifier) {
    editor.replace([node.imported.range[0], node.range[1]], items.join(', '));
    return;
  }
  const declaration = node.parent;
  const [, next] = declaration.specifiers;
  const comma = skipTrivia(text, node.range[1]);
  const open = skipTrivia(text, comma + 1);
  if (text[comma] !== ',') {
    editor.replace(node.range, braces(edits, items));
  } else if (!next) {
    editor.replace([node.range[0], text.indexOf('}', open) + 1], braces(edits, items));
  } else if (next.type === T.ImportNamespaceSpecifier) {
    const tail = text.slice(next.range[1], declaration.range[1]);
    editor.replace([node.range[0], open], `${braces(edits, items)}${tail}${style.newline}import `);
  } else {
    const indentation = style.newline + indentationAt(text, next.range[0]);
    editor.remove([node.range[0], open]);
    if (startsLine(text, next.range[0]))
      editor.insertAfter(open + 1, items.map((item) => `${indentation}${item},`).join(''));
    else editor.insertAfter(next.range[0], `${items.join(', ')}, `);
  }
}

function rewriteKey(edits: SyntaxEditor, node: Node, name: string): void {
  const { parent } = node;
  const isSame =
    parent?.type === T.Property && !parent.computed && parent.value.type === T.Identifier && parent.value.name === name;
  if (isSame) edits.editor.replace(parent.range, name);
  else if (node.type === T.Literal || node.type === T.TemplateLiteral)
    edits.editor.replace([node.range[0] + 1, node.range[1] - 1], name);
  else edits.editor.replace(node.range, name);
}

export function rewriteUse(edits: SyntaxEditor, use: DefaultUse, name: string): void {
  if (use.kind === 'import') {
    importNames(edits, use, [aliased(name, use.node.local.name)]);
  } else if (use.kind === 're-export') {
    edits.editor.replace([use.node.local.range[0], use.node.range[1]], aliased(name, moduleName(use.node.exported)));
  } else if (use.kind === 'key') {
    rewriteKey(edits, use.node, name);
  } else if (use.kind === 'lazy') {
    edits.editor.insertAfter(
      use.node.range[1],
      `.then((module) => ${use.isUnwrapped ? `module.${name}` : `({ default: module.${name} })`})`,
    );
  }
}

/** Imports the members that a file reads by name or, where one of the names means something else there, as a namespace. */
export function rewriteMemberUse(edits: SyntaxEditor, use: ImportUse): void {
  const { editor, syntax } = edits;
  const { node } = use;
  const members = referencesOf(use).map((reference) => memberOf(reference));
  const names = [...new Set(members.map((member) => member && propertyName(member)))];
  const isPlain = (member: TSESTree.MemberExpression | undefined): member is TSESTree.MemberExpression =>
    member !== undefined && !/\/[/*]|[()]/.test(edits.textOf(member));
  if (
    names.length > 0 &&
    members.every(isPlain) &&
    names.every((name) => name !== undefined && edits.isFree(name, 'anywhere'))
  ) {
    importNames(
      edits,
      use,
      names.map((name) => edits.claimOneOf([name ?? ''], 'anywhere')),
    );
    for (const member of members) editor.replace(member.range, propertyName(member) ?? '');
    return;
  }
  if (node.type === T.ImportDefaultSpecifier && syntax.text[skipTrivia(syntax.text, node.range[1])] !== ',') {
    editor.insertBefore(node.range[0], '* as ');
    return;
  }
  const declaration = node.parent as TSESTree.ImportDeclaration;
  const others = declaration.specifiers.filter((each) => each !== node);
  const rest = others.map((each) => edits.textOf(each));
  const clause =
    others[0]?.type === T.ImportNamespaceSpecifier ? rest.join() : edits.bracedLike(rest, edits.textOf(declaration));
  const statementFor = (taken: string): string =>
    `import ${declaration.importKind === 'type' ? 'type ' : ''}${taken} from ${edits.textOf(declaration.source)}`;
  edits.replaceStatement(
    declaration,
    [`* as ${node.local.name}`, ...(rest.length > 0 ? [clause] : [])].map(statementFor),
  );
}

export function rewriteCommentLink({ editor }: SyntaxEditor, { range, local }: CommentLink, name: string): void {
  editor.replace(range, local === undefined ? name : `{ ${aliased(name, local)} }`);
}

/** Replaces `export *` with a list of names. `exported` has the names that the barrel exports already. */
export function listStar(
  edits: SyntaxEditor,
  { node, target }: Link,
  passed: PassedName[],
  exported: Set<string>,
): void {
  if (node.type !== T.ExportAllDeclaration) return;
  const isTypeOnly = node.exportKind === 'type';
  const items = passed
    .filter(({ name }) => !exported.has(name) && exported.add(name))
    .map(({ name, isType }) => (isType && !isTypeOnly ? `type ${name}` : name));
  // A barrel may have no indented line, so it takes the indentation of its target.
  if (!/^[ \t]+[^\s*]/m.test(edits.syntax.text)) edits.style.indent = indentOf(target?.syntax.text ?? '');
  const star = edits.syntax.text.indexOf('*', node.range[0]);
  // TypeScript would drop `export {} from`, and the module would no longer run.
  if (items.length === 0 && !isTypeOnly) edits.editor.replace([node.range[0], node.source.range[0]], 'import ');
  else
    edits.editor.replace(
      [star, star + 1],
      items.join(', ').length > 80 ? edits.bracedLike(items, '{\n}') : braces(edits, items),
    );
}
