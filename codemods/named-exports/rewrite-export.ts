// The exporting side.

import { DefinitionType, type Variable } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { capitalize } from '../../src/core/syntax/identifiers.js';
import { moduleName } from '../../src/core/syntax/module-name.js';
import { isClass, lastName, type Node } from '../../src/core/syntax/nodes.js';
import { skipTrivia } from '../../src/core/syntax/tokens.js';
import { isBlankLine, lineStart, type Range, startsLine } from '../../src/core/text/lines.js';
import { aliased, withoutAssertions } from '../read/module-syntax.js';
import type { SyntaxEditor } from '../rewrite/module-editor.js';

import { type Bag, isDeclaration, namesOfVariable, variableBehind } from './forms.js';
import type { Module } from './modules.js';
import { type ObjectMember, specifierOfMember, spreadObject } from './spread-object.js';

/** Removes a statement and, if it ends the file, the blank lines above it. */
function removeStatement({ editor, syntax: { text } }: SyntaxEditor, [start, end]: Range): void {
  let from = lineStart(text, start);
  const isLast = text.slice(end).trim() === '' && startsLine(text, start);
  while (isLast && from > 0 && isBlankLine(text, from - 1) && !editor.isReplaced(from - 1))
    from = lineStart(text, from - 1);
  if (isLast) editor.remove([from, text.length]);
  else editor.removeStatement([start, end]);
}

function removeSpecifier(draft: SyntaxEditor, node: TSESTree.ExportSpecifier): void {
  const specifiers: Node[] = node.parent.specifiers;
  const index = specifiers.indexOf(node);
  const [previous, next] = [specifiers[index - 1], specifiers[index + 1]];
  if (next)
    draft.editor.remove([
      node.range[0],
      node.range[1] + (/^\s*,\s*/.exec(draft.syntax.text.slice(node.range[1]))?.[0].length ?? 0),
    ]);
  else if (previous) draft.editor.remove([previous.range[1], node.range[1]]);
  else removeStatement(draft, node.parent.range);
}

/** Puts `export` before a variable's declarations, if each is a statement that declares nothing else. */
function exportInPlace({ editor }: SyntaxEditor, { defs }: Variable): boolean {
  const statements = defs.map(({ node, type }): Node | undefined => {
    if (type === DefinitionType.ImportBinding || (isClass(node) && node.decorators.length > 0)) return undefined;
    if (node.type !== T.VariableDeclarator) return node;
    return node.id.type === T.Identifier && node.parent.declarations.length === 1 && node.parent.kind === 'const'
      ? node.parent
      : undefined;
  });
  if (!statements.every((statement) => statement?.parent?.type === T.Program)) return false;
  for (const statement of statements) editor.insertBefore(statement?.range[0] ?? 0, 'export ');
  return true;
}

/** The word `default` of a statement, with the space after it. A class's decorators may come before. */
function keywordOf({ syntax: { text } }: SyntaxEditor, node: TSESTree.ExportDefaultDeclaration): Range {
  const start = skipTrivia(text, text.indexOf('export', node.range[0]) + 'export'.length);
  return [start, start + (/^default\s*/.exec(text.slice(start))?.[0].length ?? 0)];
}

/** Tries to leave a statement that declares `name`. Tells whether it could. */
function nameDeclaration(draft: SyntaxEditor, module: Module, name: string): boolean {
  const { editor, syntax } = draft;
  const own = variableBehind(module);
  if (own ? own.name !== name : !draft.tryClaim(name)) return false;
  for (const statement of syntax.program.body.filter((each) => each.type === T.ExportDefaultDeclaration)) {
    const { declaration } = statement;
    editor.remove(keywordOf(draft, statement));
    if (own) continue;
    const start = Math.max(
      keywordOf(draft, statement)[1],
      ...(isClass(declaration) ? declaration.decorators : []).map(({ range }) => range[1]),
    );
    const [, head = '', gap = ''] =
      /^([^]*?\b(?:class|function(?:\s*\*)?))([ \t]*)/.exec(syntax.text.slice(start, declaration.range[1])) ?? [];
    const end = start + head.length + gap.length;
    editor.replace(
      [start + head.length, end],
      ` ${name}${isClass(declaration) && syntax.text[end] !== '<' ? ' ' : ''}`,
    );
  }
  // What merges with an exported declaration has to be exported too.
  for (const { node } of own?.defs ?? [])
    if (node.parent.type === T.Program) editor.insertBefore(node.range[0], 'export ');
  return true;
}

/** A variable for `memo(Button)`, when `Button` is taken. */
function localNameFor(draft: SyntaxEditor, value: Node, name: string): string {
  let callee = withoutAssertions(value);
  const isCall = callee.type === T.CallExpression;
  while (callee.type === T.CallExpression) callee = callee.callee;
  const wrapper = isCall ? lastName(callee) : undefined;
  const wrapped =
    wrapper === undefined ? [] : [(/^[A-Z]/.test(name) ? capitalize(wrapper) : wrapper) + capitalize(name)];
  return draft.claimOneOf([...wrapped, `${name}Export`], 'anywhere');
}

function rewriteStatement(
  draft: SyntaxEditor,
  module: Module,
  node: TSESTree.ExportDefaultDeclaration,
  name: string,
  isThere: boolean,
): void {
  const { editor, style } = draft;
  const { declaration } = node;
  const variable = variableBehind(module);
  const listing = (local: string): string =>
    `export ${variable?.isValueVariable === false ? 'type ' : ''}{ ${aliased(local, name)} }`;
  const exportAfter = (local: string): void => {
    editor.insertBefore(node.range[1], style.newline.repeat(2) + draft.lines([listing(local)]));
  };
  if (declaration.type === T.Identifier && variable) {
    if (isThere || (variable.name === name && exportInPlace(draft, variable))) removeStatement(draft, node.range);
    else draft.replaceStatement(node, [listing(variable.name)]);
    return;
  }
  if (isDeclaration(declaration) && !isThere && nameDeclaration(draft, module, name)) return;
  if (isDeclaration(declaration) && variable) {
    for (const each of draft.syntax.program.body.filter((statement) => statement.type === T.ExportDefaultDeclaration)) {
      editor.remove([draft.syntax.text.indexOf('export', each.range[0]), keywordOf(draft, each)[1]]);
    }
    if (!isThere) exportAfter(variable.name);
    return;
  }
  const local = draft.tryClaim(name) ? name : localNameFor(draft, declaration, name);
  editor.replace([node.range[0], keywordOf(draft, node)[1]], `${local === name ? 'export ' : ''}const ${local} = `);
  if (isDeclaration(declaration)) editor.insertAfter(node.range[1], style.semicolon);
  if (local !== name) exportAfter(local);
}

/** `theirName` is what a re-export now has to ask its module for. */
export function exportByName(
  draft: SyntaxEditor,
  module: Module,
  name: string,
  isThere: boolean,
  theirName?: string,
): void {
  const { defaultExport: node } = module;
  if (node?.type === T.ExportDefaultDeclaration) rewriteStatement(draft, module, node, name, isThere);
  else if (node?.type === T.ExportAllDeclaration && node.exported) draft.editor.replace(node.exported.range, name);
  else if (node?.type === T.ExportSpecifier) {
    if (isThere) removeSpecifier(draft, node);
    else draft.editor.replace([node.local.range[0], node.range[1]], aliased(theirName ?? moduleName(node.local), name));
  }
}

export function exportMembers(draft: SyntaxEditor, { defaultExport: statement }: Module, bag: Bag): void {
  if (!statement) return;
  const { object, holder, members } = bag;
  const isExported = ({ name, variable }: ObjectMember): boolean =>
    variable !== undefined && namesOfVariable(variable).includes(name);
  const missing = members.filter((member) => !isExported(member));
  if (missing.length === 0) {
    const isAdjacent = holder && draft.text.slice(holder.range[1], statement.range[0]).trim() === '';
    if (holder && !isAdjacent) draft.editor.removeStatement(holder.range);
    removeStatement(draft, isAdjacent ? [holder.range[0], statement.range[1]] : statement.range);
    return;
  }

  if (missing.length < members.length && members.every(({ variable }) => variable)) {
    const list = draft.bracedLike(missing.map(specifierOfMember), draft.textOf(object));
    draft.replaceStatement(holder ?? statement, [`export ${list}`]);
  } else {
    spreadObject(draft, holder ?? statement, object, members, isExported);
  }
  if (holder) removeStatement(draft, statement.range);
}
