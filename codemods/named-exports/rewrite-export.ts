// Rewrites a module's default export as one or more named exports.

import { DefinitionType, type Variable } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { capitalize } from '../../src/core/syntax/identifiers.js';
import { moduleName } from '../../src/core/syntax/module-name.js';
import { aliased, withoutAssertions } from '../../src/core/syntax/module-syntax.js';
import { isClass, lastName, type Node } from '../../src/core/syntax/nodes.js';
import { skipTrivia } from '../../src/core/syntax/tokens.js';
import { isBlankLine, lineStart, type Range, startsLine } from '../../src/core/text/lines.js';
import type { SyntaxEditor } from '../rewrite/module-editor.js';
import { type ObjectMember, specifierOfMember, spreadObject } from '../rewrite/spread-object.js';

import { isDeclaration, namesOfVariable, type ObjectOfExports, variableBehind } from './forms.js';
import type { EsModule } from './modules.js';

/** Removes a statement and, if it ends the file, the blank lines above it. */
function removeStatement({ editor, syntax: { text } }: SyntaxEditor, [start, end]: Range): void {
  let from = lineStart(text, start);
  const isLast = text.slice(end).trim() === '' && startsLine(text, start);
  while (isLast && from > 0 && isBlankLine(text, from - 1) && !editor.isReplaced(from - 1))
    from = lineStart(text, from - 1);
  if (isLast) editor.remove([from, text.length]);
  else editor.removeStatement([start, end]);
}

function removeSpecifier(edits: SyntaxEditor, node: TSESTree.ExportSpecifier): void {
  const specifiers: Node[] = node.parent.specifiers;
  const index = specifiers.indexOf(node);
  const [previous, next] = [specifiers[index - 1], specifiers[index + 1]];
  if (next)
    edits.editor.remove([
      node.range[0],
      node.range[1] + (/^\s*,\s*/.exec(edits.syntax.text.slice(node.range[1]))?.[0].length ?? 0),
    ]);
  else if (previous) edits.editor.remove([previous.range[1], node.range[1]]);
  else removeStatement(edits, node.parent.range);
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

/** Turns `export default function` or `class` into an exported declaration of `name`. Returns whether it could. */
function nameDeclaration(edits: SyntaxEditor, module: EsModule, name: string): boolean {
  const { editor, syntax } = edits;
  const own = variableBehind(module);
  if (own ? own.name !== name : !edits.tryClaim(name)) return false;
  for (const statement of syntax.program.body.filter((each) => each.type === T.ExportDefaultDeclaration)) {
    const { declaration } = statement;
    editor.remove(keywordOf(edits, statement));
    if (own) continue;
    const start = Math.max(
      keywordOf(edits, statement)[1],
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
  // A namespace or interface that merges with an exported declaration has to be exported too.
  for (const { node } of own?.defs ?? [])
    if (node.parent.type === T.Program) editor.insertBefore(node.range[0], 'export ');
  return true;
}

/** A variable for `memo(Button)`, when `Button` is taken. */
function localNameFor(edits: SyntaxEditor, value: Node, name: string): string {
  let callee = withoutAssertions(value);
  const isCall = callee.type === T.CallExpression;
  while (callee.type === T.CallExpression) callee = callee.callee;
  const wrapper = isCall ? lastName(callee) : undefined;
  const wrapped =
    wrapper === undefined ? [] : [(/^[A-Z]/.test(name) ? capitalize(wrapper) : wrapper) + capitalize(name)];
  return edits.claimOneOf([...wrapped, `${name}Export`], 'anywhere');
}

function rewriteStatement(
  edits: SyntaxEditor,
  module: EsModule,
  node: TSESTree.ExportDefaultDeclaration,
  name: string,
  isExported: boolean,
): void {
  const { editor, style } = edits;
  const { declaration } = node;
  const variable = variableBehind(module);
  const listing = (local: string): string =>
    `export ${variable?.isValueVariable === false ? 'type ' : ''}{ ${aliased(local, name)} }`;
  const exportAfter = (local: string): void => {
    editor.insertBefore(node.range[1], style.newline.repeat(2) + edits.lines([listing(local)]));
  };
  if (declaration.type === T.Identifier && variable) {
    if (isExported || (variable.name === name && exportInPlace(edits, variable))) removeStatement(edits, node.range);
    else edits.replaceStatement(node, [listing(variable.name)]);
    return;
  }
  if (isDeclaration(declaration) && !isExported && nameDeclaration(edits, module, name)) return;
  if (isDeclaration(declaration) && variable) {
    for (const each of edits.syntax.program.body.filter((statement) => statement.type === T.ExportDefaultDeclaration)) {
      editor.remove([edits.syntax.text.indexOf('export', each.range[0]), keywordOf(edits, each)[1]]);
    }
    if (!isExported) exportAfter(variable.name);
    return;
  }
  const local = edits.tryClaim(name) ? name : localNameFor(edits, declaration, name);
  editor.replace([node.range[0], keywordOf(edits, node)[1]], `${local === name ? 'export ' : ''}const ${local} = `);
  if (isDeclaration(declaration)) editor.insertAfter(node.range[1], style.semicolon);
  if (local !== name) exportAfter(local);
}

/** For `export { default } from`, `theirName` is the new name in the other module. */
export function exportByName(
  edits: SyntaxEditor,
  module: EsModule,
  name: string,
  isExported: boolean,
  theirName?: string,
): void {
  const { defaultExport: node } = module;
  if (node?.type === T.ExportDefaultDeclaration) rewriteStatement(edits, module, node, name, isExported);
  else if (node?.type === T.ExportAllDeclaration && node.exported) edits.editor.replace(node.exported.range, name);
  else if (node?.type === T.ExportSpecifier) {
    if (isExported) removeSpecifier(edits, node);
    else edits.editor.replace([node.local.range[0], node.range[1]], aliased(theirName ?? moduleName(node.local), name));
  }
}

export function exportMembers(
  edits: SyntaxEditor,
  { defaultExport: statement }: EsModule,
  exported: ObjectOfExports,
): void {
  if (!statement) return;
  const { object, declaration, members } = exported;
  const isExported = ({ name, variable }: ObjectMember): boolean =>
    variable !== undefined && namesOfVariable(variable).includes(name);
  const missing = members.filter((member) => !isExported(member));
  if (missing.length === 0) {
    const isAdjacent = declaration && edits.text.slice(declaration.range[1], statement.range[0]).trim() === '';
    if (declaration && !isAdjacent) edits.editor.removeStatement(declaration.range);
    removeStatement(edits, isAdjacent ? [declaration.range[0], statement.range[1]] : statement.range);
    return;
  }

  if (missing.length < members.length && members.every(({ variable }) => variable)) {
    const list = edits.bracedLike(missing.map(specifierOfMember), edits.textOf(object));
    edits.replaceStatement(declaration ?? statement, [`export ${list}`]);
  } else {
    spreadObject(edits, declaration ?? statement, object, members, isExported);
  }
  if (declaration) removeStatement(edits, statement.range);
}
