import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { appendTo } from '../../src/core/collections.js';
import { isBindingName } from '../../src/core/syntax/identifiers.js';
import { isDirective, isShorthandValue, type Node } from '../../src/core/syntax/nodes.js';
import type { Syntax } from '../../src/core/syntax/syntax.js';
import { type CodeStyle, detectStyle, quoted } from '../../src/core/text/code-style.js';
import { lineEnd, lineStart, type Range } from '../../src/core/text/lines.js';
import { TextEditor } from '../../src/core/text/text-editor.js';
import { usesName } from '../read/module-syntax.js';

/** One file's edits, with the statements that are to be added among its imports. */
export class Draft {
  readonly syntax: Syntax;
  readonly editor: TextEditor;
  readonly style: CodeStyle;
  /** The top-level statements that are imports, or are becoming ones. */
  readonly importStatements: Set<Node>;
  /** It now has syntax that no compiler can turn back into CommonJS. */
  moduleOnlySyntax: Node | undefined;
  readonly #claimed = new Set<string>();
  readonly #avoided = new Set<string>();
  readonly #helpers = new Map<string, string>();
  readonly #imports: { code: string; before: number | undefined }[] = [];
  readonly #declarations: { code: string; after: Node | undefined }[] = [];

  /** `quote` is for a file that has no string to go by. */
  constructor(syntax: Syntax, quote = "'") {
    this.syntax = syntax;
    this.editor = new TextEditor(syntax.text);
    this.style = detectStyle(syntax.text, syntax.program);
    const { body } = syntax.program;
    this.importStatements = new Set(
      body.filter(({ type }) => type === T.ImportDeclaration || type === T.TSImportEqualsDeclaration),
    );
    // A comment, such as `/// <reference path="…">`, says nothing of the code's quotes.
    const sample = syntax
      .all(T.Literal)
      .find(({ value, parent }) => typeof value === 'string' && parent.type !== T.JSXAttribute);
    this.style.quote = sample?.raw.charAt(0) ?? quote;
    // A file of declarations alone gives the usual sample nothing to go by.
    const isSampled = body.some(
      ({ type }) => type === T.ImportDeclaration || type === T.VariableDeclaration || type === T.ExpressionStatement,
    );
    if (!isSampled && body.length > 0 && !/;\s*$/m.test(syntax.text)) this.style.semicolon = '';
  }

  quote(text: string): string {
    return quoted(text, this.style.quote);
  }

  textOf(node: Node): string {
    return this.syntax.text.slice(...node.range);
  }

  /** Statements on lines of their own. */
  lines(statements: string[]): string {
    const { semicolon, newline } = this.style;
    return statements.map((code) => (code.startsWith('//') ? code : code + semicolon)).join(newline);
  }

  /** Replaces a statement, and keeps the comments inside it on the lines above. */
  replaceStatement({ range }: { range: Range }, statements: string[]): void {
    const { comments, text } = this.syntax;
    const lost = comments
      .filter(({ start, end }) => range[0] <= start && end <= range[1])
      .map(({ start, end }) => text.slice(start, end).trimEnd());
    const code = this.lines(statements);
    // With no semicolons, the one that starts the next line counts as this statement's.
    const guard = /\r?\n\s*;$/.exec(text.slice(...range))?.[0] ?? '';
    this.editor.replace(
      [range[0], range[1] - guard.length],
      [...lost.filter((comment) => !code.includes(comment)), code].join(this.style.newline),
    );
  }

  /** `{ a, b }`, laid out as `model` lays out its braces. */
  braces(items: string[], model = ''): string {
    const { newline, indent } = this.style;
    const [, padding = ' '] = /\{(\s*)/.exec(model) ?? [];
    if (padding.includes('\n') && items.length === 1) return `{ ${items.join()} }`;
    if (!padding.includes('\n')) return `{${padding}${items.join(', ')}${padding}}`;
    const comma = /,\s*\}/.test(model) ? ',' : '';
    return `{${newline}${items.map((item) => indent + item).join(`,${newline}`)}${comma}${newline}}`;
  }

  isFree(name: string): boolean {
    return isBindingName(name) && !this.#claimed.has(name) && !this.#avoided.has(name) && !usesName(this.syntax, name);
  }

  /** Keeps `claim` from choosing a name that is about to be needed. */
  avoid(name: string): void {
    this.#avoided.add(name);
  }

  /** Takes a name for a top-level variable, if no other has it. */
  reserve(name: string): boolean {
    const { top, free } = this.syntax.bindings;
    return !this.#claimed.has(name) && !top.set.has(name) && !free.has(name) && Boolean(this.#claimed.add(name));
  }

  /** The first of the names that means nothing in the file, or the last with a number. */
  claim(names: string[]): string {
    let name = names.find((each) => this.isFree(each));
    const stem = names.findLast(isBindingName) ?? 'imported';
    for (let number = 2; name === undefined; number++) if (this.isFree(`${stem}${number}`)) name = `${stem}${number}`;
    this.#claimed.add(name);
    return name;
  }

  /** Adds an import after those that precede an offset or, with none, after those at the top. */
  addImport(code: string, before?: number): void {
    this.#imports.push({ code, before });
  }

  hasImport(code: string): boolean {
    return this.#imports.some((each) => each.code === code);
  }

  /** Adds a statement below the run of imports that holds `after` or, with none, below those at the top. */
  addDeclaration(code: string, after?: Node): void {
    this.#declarations.push({ code, after });
  }

  /** Imports functions from a builtin, and gives the variable for each. */
  helpers(builtin: string, names: string[]): string[] {
    const existing = this.syntax
      .all(T.ImportDeclaration)
      .filter(({ source }) => source.value.replace(/^node:/, '') === builtin)
      .flatMap(({ specifiers }) => specifiers);
    const added: string[] = [];
    const locals = names.map((name) => {
      const isImported = existing.some((each) => each.type === T.ImportSpecifier && this.textOf(each) === name);
      let local = isImported ? name : this.#helpers.get(name);
      if (local === undefined) {
        this.#helpers.set(name, (local = this.claim([name, `${name}Builtin`])));
        added.push(local === name ? name : `${name} as ${local}`);
      }
      return local;
    });
    if (added.length > 0) this.addImport(`import { ${added.join(', ')} } from ${this.quote(`node:${builtin}`)}`);
    return locals;
  }

  #endOfRun(start: Node | undefined): Node | undefined {
    const body: Node[] = this.syntax.program.body.filter((node) => !isDirective(node));
    let last = start;
    for (const statement of body.slice(start ? body.indexOf(start) + 1 : 0)) {
      if (!this.importStatements.has(statement)) break;
      last = statement;
    }
    return last;
  }

  /** Where the code starts: above the first statement's own comments, and below a header. */
  #top(): number {
    const { program, comments, text } = this.syntax;
    const first = program.body.find((node) => !isDirective(node));
    let start = first ? Math.min(first.range[0], ...decoratorsOf(first).map(({ range }) => range[0])) : text.length;
    for (const { start: from, end } of comments.toReversed()) {
      const isHeader =
        /^(?:#!|\/\/\/|\/\*!)|@license|copyright|@ts-nocheck|eslint-disable\s|@jsx|@(?:jest|vitest)-/i.test(
          text.slice(from, end),
        );
      if (end <= start && /^[ \t]*\r?\n?[ \t]*$/.test(text.slice(end, start)) && !isHeader) start = from;
    }
    return text.slice(lineStart(text, start), start).trim() === '' ? lineStart(text, start) : start;
  }

  /** The end of a statement's line, if only a comment follows it there. */
  #endOf({ range: [start, end] }: Node): number {
    const { text } = this.syntax;
    const guard = /\r?\n\s*;$/.exec(text.slice(start, end))?.[0];
    if (guard) return end - guard.length;
    return /^\s*(?:\/\/.*|\/\*.*\*\/\s*)?$/.test(text.slice(end, lineEnd(text, end))) ? lineEnd(text, end) : end;
  }

  finish(): string {
    const { newline } = this.style;
    const imports = new Map<Node | undefined, string[]>();
    const declarations = new Map<Node | undefined, string[]>();
    const statements = [...this.importStatements].sort((a, b) => a.range[0] - b.range[0]);
    for (const { code, before } of this.#imports) {
      appendTo(
        imports,
        before === undefined ? this.#endOfRun(undefined) : statements.findLast(({ range }) => range[1] <= before),
        code,
      );
    }
    for (const { code, after } of this.#declarations) appendTo(declarations, this.#endOfRun(after), code);
    for (const anchor of new Set([...imports.keys(), ...declarations.keys()])) {
      const [added, declared] = [this.lines(imports.get(anchor) ?? []), this.lines(declarations.get(anchor) ?? [])];
      if (anchor) {
        const end = this.#endOf(anchor);
        const code = (added && newline + added) + (declared && newline + newline + declared);
        if (this.editor.isReplaced(end)) this.editor.insertBefore(anchor.range[0], code.trimStart() + newline);
        else this.editor.insertAfter(end, code);
      } else {
        const gap = this.#endOfRun(undefined) ? newline : newline + newline;
        this.editor.insertAfter(this.#top(), [added, declared].filter(Boolean).join(newline + newline) + gap);
      }
    }
    return this.editor.toString();
  }
}

function decoratorsOf(statement: Node): Node[] {
  const declared = 'declaration' in statement ? statement.declaration : statement;
  return declared?.type === T.ClassDeclaration ? declared.decorators : [];
}

/** Replaces a use of a variable, also where its name is a key as well. */
export function replaceReference({ editor, syntax }: Draft, reference: Node, code: string): void {
  const name = syntax.text.slice(...reference.range);
  if (name === code) return;
  const { parent } = reference;
  if (isShorthandValue(reference)) editor.replace(reference.range, `${name}: ${code}`);
  else if (parent?.type === T.ExportSpecifier && parent.range[1] === reference.range[1])
    editor.replace(reference.range, `${code} as ${name}`);
  else editor.replace(reference.range, code);
  // The scope analyser knows only the opening tag.
  const closing = parent?.type === T.JSXOpeningElement ? parent.parent.closingElement?.name : undefined;
  if (closing && !editor.isReplaced(closing.range[0])) editor.replace(closing.range, code);
}
