import { createHash } from 'node:crypto';

import { appendTo } from '../../../src/core/collections.js';
import { indentOf, newlineOf } from '../../../src/core/text/code-style.js';
import { endsLine, indentationAt, lineStart, startsLine } from '../../../src/core/text/lines.js';
import { TextEditor } from '../../../src/core/text/text-editor.js';
import { attributeOf, type Page, type Tag, type TagChange } from '../project/model.js';

function escaped(value: string, quote: string): string {
  return value.replaceAll(/&(?=#?\w+;)/g, '&amp;').replaceAll(quote, quote === '"' ? '&quot;' : '&#39;');
}

/** A new element. It carries the nonce of the tag that it stands in for. */
export function scriptElement(model: Tag, attributes: Record<string, string>, content = ''): string {
  const all = Object.entries({ ...attributes, nonce: attributeOf(model, 'nonce') });
  return `<script${all.map(([name, value]) => (value === undefined ? '' : ` ${name}="${escaped(value, '"')}"`)).join('')}>${content}</script>`;
}

export function importMapElement(model: Tag, imports: Map<string, string>): string {
  const { text } = model.page;
  const [indentation, step, newline] = [
    indentationAt(text, model.range[0]),
    indentOf(text.replaceAll('>', '{')).slice(0, 4),
    newlineOf(text),
  ];
  const lines = JSON.stringify({ imports: Object.fromEntries(imports) }, undefined, step)
    .replaceAll('<', '\\u003c')
    .split('\n');
  return scriptElement(
    model,
    { type: 'importmap' },
    ['', ...lines.map((line) => step + line), ''].join(newline + indentation),
  );
}

/** Recomputes an `integrity` attribute for new contents, with the same algorithms. */
export function integrityOf(old: string, bytes: Uint8Array): string {
  return old.replaceAll(
    /\b(sha256|sha384|sha512)-[\w+/=-]+/g,
    (_, algorithm: string) => `${algorithm}-${createHash(algorithm).update(bytes).digest('base64')}`,
  );
}

function elementAfter(tag: Tag, { attributes = {}, content }: TagChange): string {
  const [start] = tag.range;
  const editor = new TextEditor(tag.page.text.slice(...tag.range));
  const { original } = editor;
  const quote = /=\s*(["'])/.exec(original.slice(0, tag.content[0] - start))?.[1] ?? '"';
  for (const [name, value] of Object.entries(attributes)) {
    const old = tag.attributes.get(name);
    const [from = 0, to = 0] = old?.range.map((offset) => offset - start) ?? [];
    const assigned = value ? `=${quote}${escaped(value, quote)}${quote}` : '';
    if (old && value === undefined) editor.remove([original.slice(0, from).trimEnd().length, to]);
    else if (old && value !== old.value)
      editor.replace([from, to], original.slice(from, from + name.length) + assigned);
    else if (!old && value !== undefined) editor.insertAfter('<script'.length, ` ${name}${assigned}`);
  }
  if (content !== undefined) editor.replace([tag.content[0] - start, tag.content[1] - start], content);
  return editor.toString();
}

export function editPage(editor: TextEditor, page: Page, changes: Map<Tag, TagChange>): void {
  const { text } = page;
  const gapAt = ({ range: [start] }: Tag): string =>
    startsLine(text, start) ? newlineOf(text) + text.slice(lineStart(text, start), start) : '';
  const moved = new Map<Tag, string[]>();
  for (const tag of page.tags) {
    const change = changes.get(tag);
    if (!change) continue;
    const { isRemoved, movesAfter, before = [] } = change;
    const own = isRemoved ? [] : [elementAfter(tag, change)];
    if (movesAfter) appendTo(moved, movesAfter, own.join(''));
    const below = (moved.get(tag) ?? []).filter(Boolean);
    const elements = [...before, ...(movesAfter ? [] : own), ...below];
    if (elements.length > 0) editor.replace(tag.range, elements.join(gapAt(tag)));
    else if (startsLine(text, tag.range[0]) && endsLine(text, tag.range[1])) editor.removeStatement(tag.range);
    else editor.remove(tag.range);
  }
}
