// Splices settings into JSON, YAML or code, so that a config keeps its layout and its comments.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { isJsonObject, type Json, type JsonObject } from '../packages/manifest.js';
import { skipTrivia } from '../syntax/tokens.js';
import { detectStyle, indentOf, newlineOf } from '../text/code-style.js';
import { indentationAt, lineEnd, lineStart, nextLineStart, startsLine } from '../text/lines.js';
import type { TextEditor } from '../text/text-editor.js';

import type { Setting } from './config.js';
import { type ConfigStyle, inBrackets, onLines, onOneLine, printEntries, printItems } from './print-value.js';
import { callIn, followed } from './values.js';

function startOf({ key, range }: Setting): number {
  return (key ?? { range }).range[0];
}

function styleOf(config: Setting, text: string): ConfigStyle {
  const { code } = config;
  if (!code) {
    const indent = /:[ \t]*\r?\n( +)/.exec(text)?.[1] ?? '  ';
    const quote = text.includes('"') ? '"' : "'";
    return { language: 'yaml', quote, indent, quotesKeys: false, hasTrailingCommas: false };
  }
  const isJson = code.node.type !== T.Program;
  const keys = config.all().flatMap(({ key }) => (key && /^\w+$/.test(key.name) ? [text.charAt(key.range[0])] : []));
  return {
    language: isJson ? 'json' : 'code',
    quote: isJson ? '"' : detectStyle(text, code.syntax.program).quote,
    indent: indentOf(text),
    quotesKeys: isJson || (keys.length > 0 && keys.every((first) => /['"]/.test(first))),
    hasTrailingCommas: !isJson && /,\s*\n\s*[\]})]/.test(text),
  };
}

/** One pass over a config. Each object or list may be added to, or removed from, once. */
export class ConfigEditor {
  readonly #editor: TextEditor;
  readonly #text: string;
  readonly #style: ConfigStyle;

  /** `config` is the whole file, as read from the editor's text. */
  constructor(editor: TextEditor, config: Setting) {
    this.#editor = editor;
    this.#text = editor.original;
    this.#style = styleOf(config, editor.original);
  }

  #isBlock({ range: [start] }: Setting): boolean {
    return this.#style.language === 'yaml' && !/[[{]/.test(this.#text.charAt(start));
  }

  #indented(code: string, indentation: string): string {
    return code.replaceAll('\n', newlineOf(this.#text) + indentation);
  }

  /** A YAML block's range takes in the line breaks after it. */
  #endOf(setting: Setting): number {
    const last = setting.children.at(-1);
    if (last && this.#isBlock(setting)) return this.#endOf(last);
    const [start, end] = setting.range;
    return start + this.#text.slice(start, end).trimEnd().length;
  }

  replace(setting: Setting, value: Json): void {
    const [start] = setting.range;
    const isScalar = typeof value !== 'object' || value === null;
    const spansLines = this.#style.language !== 'yaml' && this.#text.slice(...setting.range).includes('\n');
    const code = spansLines && !isScalar ? onLines(value, this.#style) : onOneLine(value, this.#style);
    // What stood below its key in YAML now stands beside it.
    const afterKey =
      this.#style.language === 'yaml' && setting.key && this.#text.indexOf(':', setting.key.range[1]) + 1;
    if (afterKey) this.#editor.replace([afterKey, Math.max(afterKey, this.#endOf(setting))], ` ${code}`);
    else this.#editor.replace([start, this.#endOf(setting)], this.#indented(code, indentationAt(this.#text, start)));
  }

  #add(holder: Setting, children: Setting[], print: (isMultiline: boolean) => string[]): void {
    const [text, editor] = [this.#text, this.#editor];
    const [first, last] = [children[0], children.at(-1)];
    if (!first || !last) {
      const isYaml = this.#style.language === 'yaml';
      const brackets = holder.kind === 'object' ? '{}' : '[]';
      const onOne = brackets.charAt(0) + print(false).join(', ') + brackets.charAt(1);
      const code = isYaml ? onOne : inBrackets(brackets, print(true), this.#style);
      editor.replace(holder.range, this.#indented(code, indentationAt(text, holder.range[0])));
      return;
    }
    const end = this.#endOf(last);
    if (this.#isBlock(holder)) {
      const indentation = ' '.repeat(holder.range[0] - lineStart(text, holder.range[0]));
      editor.insertAfter(lineEnd(text, end), this.#indented(`\n${print(true).join('\n')}`, indentation));
      return;
    }
    if (this.#style.language === 'yaml' || !startsLine(text, startOf(last))) {
      editor.insertAfter(end, `, ${print(false).join(', ')}`);
      return;
    }
    // A comment at the end of the last line stays with it.
    const [rest = '', comma] = /^(\s*,)?(?:[ \t]*\/\/[^\r\n]*)?/.exec(text.slice(end)) ?? [];
    if (comma === undefined) editor.insertAfter(end, ',');
    const code = `\n${print(true).join(',\n')}${comma === undefined ? '' : ','}`;
    editor.insertAfter(end + rest.length, this.#indented(code, indentationAt(text, startOf(last))));
  }

  /** Adds to a list, or to the arguments of a call. Tells whether it is one of those. */
  append(list: Setting, items: Json[]): boolean {
    const args = callIn(list)?.args ?? [];
    if (list.kind !== 'list' && args.length === 0) return false;
    this.#add(list, list.kind === 'list' ? list.children : args, (isMultiline) =>
      printItems(items, this.#style, isMultiline),
    );
    return true;
  }

  /** Adds to a list that code computes, by spreading it into a new one. */
  appendToComputed({ range }: Setting, items: Json[]): void {
    const code = printItems(items, this.#style, true).join(', ');
    this.#editor.insertBefore(range[0], '[...');
    this.#editor.insertAfter(range[1], this.#indented(`, ${code}]`, indentationAt(this.#text, range[0])));
  }

  /** Sets keys at any depth. An object is merged into the one that is there, and any other value replaces the old one. */
  merge(object: Setting, values: JsonObject): void {
    const added: JsonObject = {};
    for (const [key, value] of Object.entries(values)) {
      const existing = object.get(key);
      if (value === undefined) continue;
      if (!existing) added[key] = value;
      else if (!isJsonObject(value)) this.#set(existing, value);
      else if (followed(existing).kind === 'object') this.merge(followed(existing), value);
      else if (existing.kind === 'computed') this.#spread(existing, value);
      else this.#set(existing, value);
    }
    if (Object.keys(added).length > 0)
      this.#add(object, object.children, (isMultiline) => printEntries(added, this.#style, isMultiline));
  }

  /** `{ rules }` has to become `{ rules: … }`. */
  #spellOutKey({ key, range }: Setting): void {
    if (key?.range[0] === range[0]) this.#editor.insertAfter(range[0], `${key.name}: `);
  }

  #set(setting: Setting, value: Json): void {
    this.#spellOutKey(setting);
    this.replace(setting, value);
  }

  #spread(setting: Setting, values: JsonObject): void {
    this.#spellOutKey(setting);
    this.#editor.insertBefore(setting.range[0], '{ ...');
    this.#editor.insertAfter(setting.range[1], `, ${printEntries(values, this.#style, false).join(', ')} }`);
  }

  /** Takes a key out of an object, or an item out of a list. */
  remove(holder: Setting, child: Setting): void {
    const text = this.#text;
    const [start, end] = [startOf(child), this.#endOf(child)];
    const index = holder.children.indexOf(child);
    const [previous, next] = [holder.children[index - 1], holder.children[index + 1]];
    if (!previous && !next) {
      this.replace(holder, holder.kind === 'list' ? [] : {});
    } else if (this.#isBlock(holder)) {
      // The first key of a list's item shares its line with the dash.
      const sharesLine = next && holder.kind === 'object' && !startsLine(text, start);
      this.#editor.remove(sharesLine ? [start, startOf(next)] : [lineStart(text, start), nextLineStart(text, end)]);
    } else if (text[skipTrivia(text, end)] === ',') {
      this.#editor.removeStatement([start, skipTrivia(text, end) + 1]);
    } else if (previous) {
      this.#editor.remove([this.#endOf(previous), end]);
    }
  }
}
