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
import { nameOfFile } from './naming.js';

export function exportSpecifier(draft: ModuleEditor, local: string, name: string): string {
  return local === name ? name : `${local} as ${isIdentifierName(name) ? name : draft.quote(name)}`;
}

/** The top-level variable that already holds the value, where all of `uses` can see it. */
export function existingLocal(draft: ModuleEditor, value: Node, uses: Node[]): string | undefined {
  const name = draft.imported.get(value) ?? settledVariable(draft.module, value)?.name;
  return name !== undefined && draft.isVisible(name, uses) ? name : undefined;
}

function readsOf({ module }: ModuleEditor, { name }: NamedExport): Node[] {
  return module.exports.members.get(name)?.reads ?? [];
}

/** Whether the value can be written as a declaration of that name. */
function isDeclarable(value: Node, name: string): value is TSESTree.FunctionExpression | TSESTree.ClassExpression {
  return (value.type === T.FunctionExpression || value.type === T.ClassExpression) && (value.id?.name ?? name) === name;
}

function claimLocal(draft: ModuleEditor, each: NamedExport): string {
  const { name, value } = each;
  const own = isDeclarable(value, name) && value.id ? draft.module.syntax.bindings.variableOf(value.id) : undefined;
  if (draft.isFree(name, readsOf(draft, each), own)) return draft.claim(name);
  const plain = camelCase(name) || 'value';
  return draft.claimOneOf([...(plain === name ? [] : [plain]), `${plain}Export`], readsOf(draft, each));
}

/** The text that opens a function declaration, up to its parameters, and where those begin. */
export function functionHead(
  draft: ModuleEditor,
  fn: TSESTree.FunctionExpression,
  local: string,
  isMethod: boolean,
): { head: string; end: number } {
  const { text } = draft;
  let end = fn.range[0];
  while (!isMethod && !'(<'.includes(text.charAt(end))) end = skipTrivia(text, end + 1);
  const named = /\bfunction\s+[\w$]+( ?)\(/.exec(text)?.[1];
  const space = named ?? (draft.style.semicolon === '' && text[end - 1] === ' ' ? ' ' : '');
  return { head: `${fn.async ? 'async ' : ''}function${fn.generator ? '*' : ''} ${local}${space}`, end };
}

/** Turns the holder into a declaration of `local`. Returns whether it is one that needs no semicolon. */
function declare(draft: ModuleEditor, { holder, target, value, name }: NamedExport, local: string): boolean {
  const { editor, text } = draft;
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
    const { head, end } = functionHead(draft, value, local, isMethod);
    editor.replace([start, end], keyword + head);
  }
  return true;
}

/** Puts `export` on the variable's own declaration and drops the assignment, if no comment is lost by that. */
function exportAtDeclaration(draft: ModuleEditor, { holder, value, name }: NamedExport): boolean {
  const [definition] = settledVariable(draft.module, value)?.defs ?? [];
  if (!definition || value.type !== T.Identifier || value.name !== name || draft.importsInPlace.has(definition.node))
    return false;
  const statement = topLevelStatement(definition.node);
  if (draft.moved.has(statement)) return false;
  const isAlone =
    definition.type !== DefinitionType.Variable ||
    (definition.parent.declarations.length === 1 && definition.node.id === definition.name);
  const isExportItself =
    draft.module.exports.members.size > 0 &&
    statement.type === T.VariableDeclaration &&
    statement.declarations[0].init?.type === T.AssignmentExpression;
  if (!isAlone || hasComments(draft, holder) || isExportItself) return false;
  draft.editor.insertBefore(statement.range[0], 'export ');
  draft.editor.removeStatement(draft.rangeOf(holder));
  return true;
}

/** The `export { … }` lists that stand in for assignments. Those of adjacent statements become one. */
class ExportLists {
  readonly #draft: ModuleEditor;
  readonly #lists: { first: Node; last: Node; specifiers: string[] }[] = [];

  constructor(draft: ModuleEditor) {
    this.#draft = draft;
  }

  add(statement: Node, specifier: string): void {
    const draft = this.#draft;
    const list = this.#lists.at(-1);
    const isAdjacent = list && /^;?\r?\n$/.test(draft.text.slice(list.last.range[1], statement.range[0]));
    if (isAdjacent && !hasComments(draft, statement)) {
      list.last = statement;
      list.specifiers.push(specifier);
      draft.editor.removeStatement(draft.rangeOf(statement));
    } else {
      this.#lists.push({ first: statement, last: statement, specifiers: [specifier] });
    }
  }

  write(): void {
    for (const { first, specifiers } of this.#lists) {
      const range = this.#draft.bodyOf(first);
      this.#draft.editor.replace(range, this.#draft.braced('export ', specifiers) + this.#draft.commentsIn(range));
    }
  }
}

function rewriteMember(draft: ModuleEditor, each: NamedExport, lists: ExportLists): string {
  const { editor, style, text } = draft;
  const { holder, target, value, name, alias } = each;
  const [, end] = draft.rangeOf(holder);
  const addSpecifier = (local: string): void => {
    editor.insertAfter(end, `${style.newline}export { ${exportSpecifier(draft, local, name)} }${style.semicolon}`);
  };
  if (alias) {
    const valueStart = afterOperator(text, target.range[1]);
    editor.replace(
      [alias.range[1], valueStart],
      ` =${draft.commentsIn([alias.range[1], valueStart])}${/[\r\n]/.test(text.charAt(valueStart)) ? '' : ' '}`,
    );
    draft.dropClosingParentheses(holder, value, valueStart);
    if (alias.name === name) editor.insertBefore(holder.range[0], 'export ');
    else addSpecifier(alias.name);
    if (draft.isVisible(alias.name, readsOf(draft, each))) return alias.name;
    const visible = claimLocal(draft, each);
    editor.insertAfter(end, `${style.newline}const ${visible} = ${alias.name}${style.semicolon}`);
    return visible;
  }

  const existing = existingLocal(draft, value, readsOf(draft, each));
  if (existing !== undefined) {
    if (!exportAtDeclaration(draft, each)) lists.add(holder, exportSpecifier(draft, existing, name));
    return existing;
  }
  const local = claimLocal(draft, each);
  draft.dropClosingParentheses(holder, value, afterOperator(text, target.range[1]));
  if (declare(draft, each, local)) draft.dropSemicolon(holder);
  if (local !== name) addSpecifier(local);
  return local;
}

/** Takes the braces away, and makes a statement of each property. */
function splitLiteral(
  draft: ModuleEditor,
  { statement, value: literal }: WholeExport,
  exports: NamedExport[],
): string[] {
  const { editor, text, style } = draft;
  const [open, close] = [literal.range[0] + 1, literal.range[1] - 1];
  const [first] = exports;
  const isMultiline = first !== undefined && startsLine(text, first.holder.range[0]) && endsLine(text, open);
  const bodyStart = close - text.slice(open, close).trimStart().length;
  editor.remove([statement.range[0], isMultiline ? lineStart(text, bodyStart) : bodyStart]);
  const bodyEnd = open + text.slice(open, close).trimEnd().length;
  editor.remove([bodyEnd, draft.rangeOf(statement)[1]]);

  const locals = exports.map((each, index) => {
    const { holder, value, name } = each;
    const existing = existingLocal(draft, value, readsOf(draft, each));
    const local = existing ?? claimLocal(draft, each);
    const specifier = `export { ${exportSpecifier(draft, local, name)} }`;
    if (existing !== undefined) editor.replace(holder.range, specifier + draft.commentsIn(holder.range));
    const semicolon = existing === undefined && declare(draft, each, local) ? '' : style.semicolon;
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
    draft.afterwards.push(() => {
      dedent(editor, literal, [open, bodyEnd], indentation);
    });
  return locals;
}

function rewriteLiteral(draft: ModuleEditor, whole: WholeExport, exports: NamedExport[]): string[] {
  const { editor } = draft;
  const locals = exports.flatMap((each) => existingLocal(draft, each.value, readsOf(draft, each)) ?? []);
  if (locals.length < exports.length || afterOperator(draft.text, whole.target.range[1]) !== whole.value.range[0])
    return splitLiteral(draft, whole, exports);
  editor.replace([whole.statement.range[0], whole.value.range[0]], 'export ');
  draft.dropClosingParentheses(whole.statement, whole.value, whole.value.range[0]);
  for (const [index, { holder, name }] of exports.entries()) {
    editor.replace(holder.range, exportSpecifier(draft, locals[index] ?? name, name) + draft.commentsIn(holder.range));
  }
  return locals;
}

export function rewriteNamedExports(draft: ModuleEditor, shape: ExportShape & { kind: 'named' }): void {
  const exports = shape.exports.filter(({ holder }) => !draft.importsInPlace.has(holder));
  const lists = new ExportLists(draft);
  const locals = shape.whole
    ? rewriteLiteral(draft, shape.whole, exports)
    : exports.map((each) => rewriteMember(draft, each, lists));
  lists.write();
  for (const [index, each] of exports.entries()) {
    for (const read of readsOf(draft, each)) draft.editor.replace(read.range, locals[index] ?? each.name);
  }
  if (!shape.withDefault) return;

  const properties = exports.map(({ name }, index) =>
    locals[index] === name ? name : `${isIdentifierName(name) ? name : draft.quote(name)}: ${locals[index] ?? name}`,
  );
  if (!shape.hasModuleExportsAlias) {
    draft.footer.push(draft.braced('export default ', properties));
    return;
  }
  const object = draft.claimOneOf([nameOfFile(draft.module), 'api']);
  draft.footer.push(
    draft.braced(`const ${object} = `, properties),
    `export default ${object}`,
    `export { ${exportSpecifier(draft, object, 'module.exports')} }`,
  );
}
