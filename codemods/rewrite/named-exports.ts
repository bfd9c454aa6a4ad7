// Rewrites `exports.name = …` and `module.exports = { … }` as named exports.

import { DefinitionType } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { camelCase, isIdentifierName } from '../../src/core/syntax/identifiers.js';
import { isClass, type Node, topLevelStatement } from '../../src/core/syntax/nodes.js';
import { afterOperator, skipTrivia } from '../../src/core/syntax/tokens.js';
import { endsLine, indentationAt, lineStart, startsLine } from '../../src/core/text/lines.js';
import { dedent } from '../../src/core/text/reindent.js';
import type { ExportShape } from '../decide/export-shape.js';
import { type NamedExport, settledVariable, type WholeExport } from '../read/export-forms.js';

import { hasComments } from './header.js';
import type { ModuleEditor } from './module-editor.js';
import { isGlobalName, nameOfFile } from './naming.js';

export function exportSpecifier(edits: ModuleEditor, local: string, name: string): string {
  return local === name ? name : `${local} as ${isIdentifierName(name) ? name : edits.quote(name)}`;
}

/** The top-level variable that already holds the value, where all of `uses` can see it. */
export function existingLocal(edits: ModuleEditor, value: Node, uses: Node[]): string | undefined {
  const name = edits.imported.get(value) ?? settledVariable(edits.module, value)?.name;
  return name !== undefined && edits.isVisible(name, uses) ? name : undefined;
}

function readsOf({ module }: ModuleEditor, { name }: NamedExport): Node[] {
  return module.exports.members.get(name)?.reads ?? [];
}

/** Whether the value can be written as a declaration of that name. */
function isDeclarable(value: Node, name: string): value is TSESTree.FunctionExpression | TSESTree.ClassExpression {
  return (value.type === T.FunctionExpression || value.type === T.ClassExpression) && (value.id?.name ?? name) === name;
}

function claimLocal(edits: ModuleEditor, each: NamedExport): string {
  const { name, value } = each;
  const own = isDeclarable(value, name) && value.id ? edits.module.syntax.bindings.variableOf(value.id) : undefined;
  if (edits.isFree(name, readsOf(edits, each), own)) return edits.claim(name);
  const plain = camelCase(name) || 'value';
  return edits.claimOneOf([...(plain === name ? [] : [plain]), `${plain}Export`], readsOf(edits, each));
}

/** The text that opens a function declaration, up to its parameters, and where those begin. */
export function functionHead(
  edits: ModuleEditor,
  fn: TSESTree.FunctionExpression,
  local: string,
  isMethod: boolean,
): { head: string; end: number } {
  const { text } = edits;
  let end = fn.range[0];
  while (!isMethod && !'(<'.includes(text.charAt(end))) end = skipTrivia(text, end + 1);
  const named = /\bfunction\s+[\w$]+( ?)\(/.exec(text)?.[1];
  const space = named ?? (edits.style.semicolon === '' && text[end - 1] === ' ' ? ' ' : '');
  return { head: `${fn.async ? 'async ' : ''}function${fn.generator ? '*' : ''} ${local}${space}`, end };
}

/** Turns the holder into a declaration of `local`. Returns whether it is one that needs no semicolon. */
function declare(edits: ModuleEditor, { holder, target, value, name }: NamedExport, local: string): boolean {
  const { editor, text } = edits;
  const [start] = holder.range;
  const keyword = local === name ? 'export ' : '';
  const isMethod = holder.type === T.Property && holder.method;
  const valueStart = isMethod ? value.range[0] : afterOperator(text, target.range[1]);
  if (!isDeclarable(value, local) || valueStart !== value.range[0]) {
    const isShorthand = holder.type === T.Property && holder.shorthand;
    editor.replace(
      [start, isShorthand ? start : valueStart],
      `${keyword}const ${local} =${/[\r\n]/.test(text.charAt(valueStart)) && !isShorthand ? '' : ' '}`,
    );
    return false;
  }
  if (isClass(value)) {
    editor.replace(
      [start, valueStart + (value.id ? 0 : 'class'.length)],
      value.id ? keyword : `${keyword}class ${local}`,
    );
  } else {
    const { head, end } = functionHead(edits, value, local, isMethod);
    editor.replace([start, end], keyword + head);
  }
  return true;
}

/** The statement that declares the exported variable and nothing else, so that `export` can go on it. */
function declarationAtHand(edits: ModuleEditor, { value, name }: NamedExport): Node | undefined {
  const variable = settledVariable(edits.module, value);
  const [definition] = variable?.defs.length === 1 ? variable.defs : [];
  if (!definition || value.type !== T.Identifier || value.name !== name || edits.importsInPlace.has(definition.node))
    return undefined;
  const statement = topLevelStatement(definition.node);
  const isAlone =
    definition.type !== DefinitionType.Variable ||
    (definition.parent.declarations.length === 1 && definition.node.id === definition.name);
  const isExportItself =
    edits.module.exports.members.size > 0 &&
    statement.type === T.VariableDeclaration &&
    statement.declarations[0].init?.type === T.AssignmentExpression;
  const isDeclaration = /^(?:Variable|Function|Class)Declaration$/.test(statement.type);
  return isAlone && isDeclaration && !isExportItself && !edits.moved.has(statement) ? statement : undefined;
}

/** Puts `export` on each variable's own declaration and drops the assignment, if no comment is lost by that. */
function exportAtDeclarations(edits: ModuleEditor, assignment: Node, exports: NamedExport[]): boolean {
  const declarations = exports.flatMap((each) => declarationAtHand(edits, each) ?? []);
  if (declarations.length < exports.length || hasComments(edits, assignment)) return false;
  for (const { range } of declarations) edits.editor.insertBefore(range[0], 'export ');
  edits.editor.removeStatement(edits.rangeOf(assignment));
  return true;
}

/** The `export { … }` lists that stand in for assignments. Those of adjacent statements become one. */
class ExportLists {
  readonly #edits: ModuleEditor;
  readonly #lists: { first: Node; last: Node; specifiers: string[] }[] = [];

  constructor(edits: ModuleEditor) {
    this.#edits = edits;
  }

  add(statement: Node, specifier: string): void {
    const edits = this.#edits;
    const list = this.#lists.at(-1);
    const isAdjacent = list && /^;?\r?\n$/.test(edits.text.slice(list.last.range[1], statement.range[0]));
    if (isAdjacent && !hasComments(edits, statement)) {
      list.last = statement;
      list.specifiers.push(specifier);
      edits.editor.removeStatement(edits.rangeOf(statement));
    } else {
      this.#lists.push({ first: statement, last: statement, specifiers: [specifier] });
    }
  }

  write(): void {
    for (const { first, specifiers } of this.#lists) {
      const range = this.#edits.bodyOf(first);
      this.#edits.editor.replace(range, this.#edits.braced('export ', specifiers) + this.#edits.commentsIn(range));
    }
  }
}

function rewriteMember(edits: ModuleEditor, each: NamedExport, lists: ExportLists): string {
  const { editor, style, text } = edits;
  const { holder, target, value, name, alias } = each;
  const [, end] = edits.rangeOf(holder);
  const addSpecifier = (local: string): void => {
    editor.insertAfter(end, `${style.newline}export { ${exportSpecifier(edits, local, name)} }${style.semicolon}`);
  };
  if (alias) {
    const valueStart = afterOperator(text, target.range[1]);
    editor.replace(
      [alias.range[1], valueStart],
      ` =${edits.commentsIn([alias.range[1], valueStart])}${/[\r\n]/.test(text.charAt(valueStart)) ? '' : ' '}`,
    );
    edits.dropClosingParentheses(holder, value, valueStart);
    if (alias.name === name) editor.insertBefore(holder.range[0], 'export ');
    else addSpecifier(alias.name);
    if (edits.isVisible(alias.name, readsOf(edits, each))) return alias.name;
    const visible = claimLocal(edits, each);
    editor.insertAfter(end, `${style.newline}const ${visible} = ${alias.name}${style.semicolon}`);
    return visible;
  }

  const existing = existingLocal(edits, value, readsOf(edits, each));
  if (existing !== undefined) {
    if (!exportAtDeclarations(edits, holder, [each])) lists.add(holder, exportSpecifier(edits, existing, name));
    return existing;
  }
  const local = claimLocal(edits, each);
  edits.dropClosingParentheses(holder, value, afterOperator(text, target.range[1]));
  if (declare(edits, each, local)) edits.dropSemicolon(holder);
  if (local !== name) addSpecifier(local);
  return local;
}

/** Takes the braces away, and makes a statement of each property. */
function splitLiteral(
  edits: ModuleEditor,
  { statement, value: literal }: WholeExport,
  exports: NamedExport[],
): string[] {
  const { editor, text, style } = edits;
  const [open, close] = [literal.range[0] + 1, literal.range[1] - 1];
  const [first] = exports;
  const isMultiline = first !== undefined && startsLine(text, first.holder.range[0]) && endsLine(text, open);
  const bodyStart = close - text.slice(open, close).trimStart().length;
  editor.remove([statement.range[0], isMultiline ? lineStart(text, bodyStart) : bodyStart]);
  const bodyEnd = open + text.slice(open, close).trimEnd().length;
  editor.remove([bodyEnd, edits.rangeOf(statement)[1]]);

  const locals = exports.map((each, index) => {
    const { holder, value, name } = each;
    const existing = existingLocal(edits, value, readsOf(edits, each));
    const local = existing ?? claimLocal(edits, each);
    const specifier = `export { ${exportSpecifier(edits, local, name)} }`;
    if (existing !== undefined) editor.replace(holder.range, specifier + edits.commentsIn(holder.range));
    const semicolon = existing === undefined && declare(edits, each, local) ? '' : style.semicolon;
    editor.insertAfter(
      holder.range[1],
      semicolon + (existing === undefined && local !== name ? style.newline + specifier + style.semicolon : ''),
    );

    const comma = skipTrivia(text, holder.range[1]);
    const next = exports[index + 1]?.holder.range[0];
    const sharesLine = next !== undefined && lineStart(text, next) <= holder.range[1];
    if (text[comma] === ',')
      editor.replace(
        [comma, sharesLine ? comma + (/^,\s*/.exec(text.slice(comma, next))?.[0].length ?? 1) : comma + 1],
        sharesLine ? style.newline : '',
      );
    return local;
  });
  const indentation = isMultiline ? indentationAt(text, first.holder.range[0]) : '';
  if (indentation)
    edits.afterwards.push(() => {
      dedent(editor, literal, [open, bodyEnd], indentation);
    });
  return locals;
}

function rewriteLiteral(edits: ModuleEditor, whole: WholeExport, exports: NamedExport[]): string[] {
  const { editor } = edits;
  const locals = exports.flatMap((each) => existingLocal(edits, each.value, readsOf(edits, each)) ?? []);
  if (locals.length < exports.length || afterOperator(edits.text, whole.target.range[1]) !== whole.value.range[0])
    return splitLiteral(edits, whole, exports);
  if (exportAtDeclarations(edits, whole.statement, exports)) return locals;
  editor.replace([whole.statement.range[0], whole.value.range[0]], 'export ');
  edits.dropClosingParentheses(whole.statement, whole.value, whole.value.range[0]);
  for (const [index, { holder, name }] of exports.entries()) {
    editor.replace(holder.range, exportSpecifier(edits, locals[index] ?? name, name) + edits.commentsIn(holder.range));
  }
  return locals;
}

export function rewriteNamedExports(edits: ModuleEditor, shape: ExportShape & { kind: 'named' }): void {
  const exports = shape.exports.filter(({ holder }) => !edits.importsInPlace.has(holder));
  const lists = new ExportLists(edits);
  const locals = shape.whole
    ? rewriteLiteral(edits, shape.whole, exports)
    : exports.map((each) => rewriteMember(edits, each, lists));
  lists.write();
  for (const [index, each] of exports.entries()) {
    for (const read of readsOf(edits, each)) edits.editor.replace(read.range, locals[index] ?? each.name);
  }
  if (!shape.withDefault) return;

  const properties = exports.map(({ name }, index) =>
    locals[index] === name ? name : `${isIdentifierName(name) ? name : edits.quote(name)}: ${locals[index] ?? name}`,
  );
  if (!shape.hasModuleExportsAlias) {
    edits.footer.push(edits.braced('export default ', properties));
    return;
  }
  const object = edits.claimOneOf([nameOfFile(edits.module), 'api'].filter((name) => !isGlobalName(name)));
  edits.footer.push(
    edits.braced(`const ${object} = `, properties),
    `export default ${object}`,
    `export { ${exportSpecifier(edits, object, 'module.exports')} }`,
  );
}
