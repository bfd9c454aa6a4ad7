import type { Variable } from '@typescript-eslint/scope-manager';

import { isBindingName } from '../../src/core/syntax/identifiers.js';
import type { Node } from '../../src/core/syntax/nodes.js';
import { withParentheses } from '../../src/core/syntax/tokens.js';
import { type CodeStyle, detectStyle, quoted } from '../../src/core/text/code-style.js';
import type { Range } from '../../src/core/text/lines.js';
import { TextEditor } from '../../src/core/text/text-editor.js';
import type { Module } from '../read/module.js';

const WIDEST_LIST = 100;

/** A module on its way to being rewritten: its edits so far, and the top-level names that they have taken. */
export class ModuleEditor {
  readonly module: Module;
  readonly text: string;
  readonly editor: TextEditor;
  readonly style: CodeStyle;
  /** Imports that go above all others. Like the next two, each entry is a statement with no semicolon. */
  readonly topImports: string[] = [];
  /** Declarations that go below the imports and above all other code. */
  readonly preamble: string[] = [];
  readonly footer: string[] = [];
  /** The variable that now stands where a `require` expression stood. */
  readonly imported: Map<Node, string> = new Map<Node, string>();
  /** Statements and declarators that have become imports or re-exports where they stand. */
  readonly importsInPlace: Set<Node> = new Set<Node>();
  /** Statements that have gone to join the imports above. */
  readonly moved: Set<Node> = new Set<Node>();
  hasHoisted = false;
  /** The variable for each function of Node's that the conversion has imported. */
  readonly helpers = new Map<string, string>();
  /** Edits that apply only to text that no other edit has taken. */
  readonly afterwards: (() => void)[] = [];
  readonly #claimed = new Set<string>();

  constructor(module: Module) {
    this.module = module;
    this.text = module.syntax.text;
    this.editor = new TextEditor(this.text);
    this.style = detectStyle(this.text, module.syntax.program);
  }

  quote(value: string): string {
    return quoted(value, this.style.quote);
  }

  /** Whether a new top-level variable may have this name and be seen from all of `uses`. `own` is about to go. */
  isFree(name: string, uses: Node[] = [], own?: Variable): boolean {
    const { bindings } = this.module.syntax;
    const isTaken =
      this.#claimed.has(name) ||
      bindings.top.set.has(name) ||
      bindings.free.has(name) ||
      /^(?:require|module|exports)$/.test(name);
    return isBindingName(name) && !isTaken && this.isVisible(name, uses, own);
  }

  isVisible(name: string, uses: Node[], own?: Variable): boolean {
    return !uses.some((use) => this.module.syntax.bindings.isShadowed(name, use, own));
  }

  claim(name: string): string {
    this.#claimed.add(name);
    return name;
  }

  /** The first free candidate, or else the last one with a number. */
  claimOneOf(candidates: string[], uses: Node[] = []): string {
    const last = candidates.findLast(isBindingName) ?? 'value';
    let name = candidates.find((candidate) => this.isFree(candidate, uses));
    for (let number = 2; name === undefined; number++)
      if (this.isFree(`${last}${number}`, uses)) name = `${last}${number}`;
    return this.claim(name);
  }

  /** `before { a, b } after`, with one item a line if that is too long. */
  braced(before: string, items: string[], after = ''): string {
    const { newline, indent } = this.style;
    const line = `${before}{ ${items.join(', ')} }${after}`;
    return line.length <= WIDEST_LIST
      ? line
      : `${before}{${newline}${items.map((item) => indent + item).join(`,${newline}`)}${newline}}${after}`;
  }

  /** A statement's range, less a semicolon that guards the next line in code that has no others. */
  rangeOf(statement: Node): Range {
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
    const inside = this.module.syntax.comments.filter((comment) => start <= comment.start && comment.end <= end);
    return inside.map(({ value }) => ` /*${value.replaceAll('*/', '* /')}*/`).join('');
  }
}
