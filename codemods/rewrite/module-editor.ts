import type { Variable } from '@typescript-eslint/scope-manager';
import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { remember } from '../../src/core/project/remember.js';
import { freshName, isBindingName } from '../../src/core/syntax/identifiers.js';
import { aliased } from '../../src/core/syntax/module-syntax.js';
import type { Node } from '../../src/core/syntax/nodes.js';
import type { Syntax } from '../../src/core/syntax/syntax.js';
import { withParentheses } from '../../src/core/syntax/tokens.js';
import { type CodeStyle, detectStyle, ENDS_IN_SEMICOLON, quoted } from '../../src/core/text/code-style.js';
import type { Range } from '../../src/core/text/lines.js';
import { TextEditor } from '../../src/core/text/text-editor.js';
import type { Module } from '../read/module.js';

const WIDEST_LIST = 100;

/** Where a name has to be visible from. `anywhere` is for uses that are not known yet. */
type Uses = Node[] | 'anywhere';

interface Editable {
  syntax: Syntax;
  /** A file that is edited in several passes brings the editor of this pass, and the style that it was written in. */
  editor?: TextEditor;
  style?: CodeStyle;
}

function styleOf({ text, program }: Syntax, quote: string | undefined): CodeStyle {
  const style = detectStyle(text, program);
  if (quote !== undefined && !/['"]/.test(text)) style.quote = quote;
  // A file of declarations alone has no statement that would show whether it uses semicolons.
  const hasSample = program.body.some(({ type }) => ENDS_IN_SEMICOLON.has(type));
  if (!hasSample && program.body.length > 0 && !/;\s*$/m.test(text)) style.semicolon = '';
  return style;
}

/** A comment or a function gets no semicolon. In `import a from 'a' // why`, it goes before the comment. */
function terminated(code: string, semicolon: string): string {
  if (/^(?:\/\/|\/\*[^]*\*\/$|export function )/.test(code)) return code;
  return code.startsWith('import ') ? code.replace(/(?<=['"](?: \})?)(?= \/[/*] )|$/, semicolon) : code + semicolon;
}

/** One file's edits so far, the statements to add to it, and the top-level names that those have taken. */
export class ModuleEditor<Source extends Editable = Module> {
  readonly module: Source;
  readonly syntax: Syntax;
  readonly text: string;
  readonly editor: TextEditor;
  readonly style: CodeStyle;
  /** The text between two added statements, and between two groups of them. An inline script adds its indentation. */
  lineBreak: string;
  paragraphBreak: string;
  /** Imports that go above all others. Like the next two, each entry is a statement with no semicolon. */
  readonly topImports: string[] = [];
  /** Declarations that go below the imports and above all other code. */
  readonly preamble: string[] = [];
  readonly footer: string[] = [];
  /** Declarations that go below the run of imports that holds a statement. */
  readonly belowImports: { statement: Node; code: string }[] = [];
  /** The variable that now stands where a `require` expression stood. */
  readonly imported: Map<Node, string> = new Map<Node, string>();
  /** Statements and declarators that are, or have become, imports or re-exports where they stand. */
  readonly importsInPlace: Set<Node>;
  /** Statements that have gone to join the imports above. */
  readonly moved: Set<Node> = new Set<Node>();
  builtinPrefix = 'node:';
  hasHoisted = false;
  /** Edits that apply only to text that no other edit has taken. */
  readonly afterwards: (() => void)[] = [];
  readonly #claimed = new Set<string>();
  readonly #avoided = new Set<string>();
  /** The variable for each function that has been imported from a builtin. */
  readonly #helpers = new Map<string, string>();

  /** `quote` is used if the file has no string that shows its style. */
  constructor(module: Source, quote?: string) {
    this.module = module;
    this.syntax = module.syntax;
    this.text = module.syntax.text;
    this.editor = module.editor ?? new TextEditor(this.text);
    this.style = module.style ?? styleOf(this.syntax, quote);
    this.lineBreak = this.style.newline;
    this.paragraphBreak = this.style.newline.repeat(2);
    this.importsInPlace = new Set(
      this.syntax.program.body.filter(
        ({ type }) => type === T.ImportDeclaration || type === T.TSImportEqualsDeclaration,
      ),
    );
  }

  textOf(node: Node): string {
    return this.text.slice(...node.range);
  }

  /** Statements on lines of their own. */
  lines(statements: string[]): string {
    return statements.map((code) => terminated(code, this.style.semicolon)).join(this.lineBreak);
  }

  /** Replaces a statement, and keeps the comments inside it on the lines above. */
  replaceStatement(statement: { range: Range }, statements: string[]): void {
    const range = this.rangeOf(statement);
    const code = this.lines(statements);
    const lost = this.syntax.comments
      .filter(({ start, end }) => range[0] <= start && end <= range[1])
      .map(({ start, end }) => this.text.slice(start, end).trimEnd());
    this.editor.replace(range, [...lost.filter((comment) => !code.includes(comment)), code].join(this.style.newline));
  }

  quote(value: string): string {
    return quoted(value, this.style.quote);
  }

  /** Whether a new top-level variable may have this name and be visible from `uses`. `own` is about to be removed. */
  isFree(name: string, uses: Uses = [], own?: Variable): boolean {
    return (
      isBindingName(name) && !this.#avoided.has(name) && this.#isUnclaimed(name) && this.isVisible(name, uses, own)
    );
  }

  #isUnclaimed(name: string): boolean {
    const { top, free } = this.syntax.bindings;
    return (
      !this.#claimed.has(name) && !top.set.has(name) && !free.has(name) && !/^(?:require|module|exports)$/.test(name)
    );
  }

  isVisible(name: string, uses: Uses, own?: Variable): boolean {
    const { bindings } = this.syntax;
    if (uses === 'anywhere') return !bindings.scopes.some((scope) => scope !== bindings.top && scope.set.has(name));
    return !uses.some((use) => bindings.isShadowed(name, use, own));
  }

  claim(name: string): string {
    this.#claimed.add(name);
    return name;
  }

  /** Claims exactly this name, even an avoided one. Returns whether it was free. */
  tryClaim(name: string): boolean {
    return this.#isUnclaimed(name) && this.claim(name) === name;
  }

  /** Keeps `claimOneOf` from choosing a name that is about to be needed. */
  avoid(name: string): void {
    this.#avoided.add(name);
  }

  /** The first free candidate, or else the last one with a number. */
  claimOneOf(candidates: string[], uses: Uses = []): string {
    return this.claim(freshName(candidates, (name) => this.isFree(name, uses)));
  }

  /** Imports functions from a builtin, unless the file has them already, and gives the variable for each. */
  importHelpers(builtin: string, names: string[], uses: Uses = []): string[] {
    const existing = this.syntax
      .all(T.ImportDeclaration)
      .filter(({ source, importKind }) => importKind !== 'type' && source.value.replace(/^node:/, '') === builtin)
      .flatMap(({ specifiers }) =>
        specifiers.flatMap((each) => (each.type === T.ImportSpecifier ? this.textOf(each) : [])),
      );
    const added: string[] = [];
    const locals = names.map((name) => {
      if (existing.includes(name) && this.isVisible(name, uses)) return name;
      return remember(this.#helpers, name, () => {
        const local = this.claimOneOf([name, `${name}Builtin`], uses);
        added.push(aliased(name, local));
        return local;
      });
    });
    if (added.length > 0)
      this.topImports.push(`import { ${added.join(', ')} } from ${this.quote(this.builtinPrefix + builtin)}`);
    return locals;
  }

  /** `{ a, b }`, laid out as `model` lays out its braces. */
  bracedLike(items: string[], model = ''): string {
    const { newline, indent } = this.style;
    const [, padding = ' '] = /\{(\s*)/.exec(model) ?? [];
    if (padding.includes('\n') && items.length === 1) return `{ ${items.join()} }`;
    if (!padding.includes('\n')) return `{${padding}${items.join(', ')}${padding}}`;
    const comma = /,\s*\}/.test(model) ? ',' : '';
    return `{${newline}${items.map((item) => indent + item).join(`,${newline}`)}${comma}${newline}}`;
  }

  /** `before { a, b } after`, with one item a line if that is too long. */
  braced(before: string, items: string[], after = ''): string {
    const { newline, indent } = this.style;
    const line = `${before}{ ${items.join(', ')} }${after}`;
    return line.length <= WIDEST_LIST
      ? line
      : `${before}{${newline}${items.map((item) => indent + item).join(`,${newline}`)}${newline}}${after}`;
  }

  /** A statement's range, without the `;` that starts the next line in code like `;[a, b].forEach(…)`. */
  rangeOf(statement: { range: Range }): Range {
    const [start, end] = statement.range;
    return [start, end - (/\s*\n\s*;$/.exec(this.text.slice(Math.max(start, end - 200), end))?.[0].length ?? 0)];
  }

  /** A statement's range with no semicolon at all. */
  bodyOf(statement: Node): Range {
    const [start, end] = this.rangeOf(statement);
    return [start, this.text[end - 1] === ';' ? end - 1 : end];
  }

  /** Removes the `)` of `(module.exports = value)`, whose `(` has gone with all that stood before `valueStart`. */
  dropClosingParentheses(statement: Node, value: Node, valueStart: number): void {
    const [, end] = withParentheses(this.text, value.range, [valueStart, statement.range[1]]);
    const rest = this.text.slice(end, statement.range[1]);
    // After a colon, the parenthesis closes a Flow cast.
    if (rest.includes(')') && !/^\s*:/.test(rest))
      this.editor.replace([end, end + rest.lastIndexOf(')') + 1], this.commentsIn([end, end + rest.lastIndexOf(')')]));
  }

  /** Removes the semicolon of a statement that has become a declaration. */
  dropSemicolon(statement: Node): void {
    this.editor.remove([this.bodyOf(statement)[1], this.rangeOf(statement)[1]]);
  }

  /** The comments inside a range that is about to be replaced, so that they can be put back. */
  commentsIn([start, end]: Range): string {
    const inside = this.syntax.comments.filter((comment) => start <= comment.start && comment.end <= end);
    return inside.map(({ value }) => ` /*${value.replaceAll('*/', '* /')}*/`).join('');
  }
}

/** An editor of any parsed file, for code that needs nothing else of the module. */
export type SyntaxEditor = ModuleEditor<{ syntax: Syntax }>;
