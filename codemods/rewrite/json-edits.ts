// Splices JSON, so that a file keeps its own layout.

import { type Node as JsonNode, parseTree } from 'jsonc-parser';

import { indentOf, newlineOf } from '../../src/core/text/code-style.js';
import { indentationAt } from '../../src/core/text/lines.js';
import type { TextEditor } from '../../src/core/text/text-editor.js';
import type { PlannedFiles } from '../plan/planned-files.js';

/** Of two keys of one name, the last counts, as it does for `JSON.parse`. */
export function jsonNodeAt(text: string, location: string[]): JsonNode | undefined {
  return location.reduce(
    (node, key) =>
      node?.children?.findLast(({ type, children }) => type === 'property' && children?.[0]?.value === key)
        ?.children?.[1],
    parseTree(text),
  );
}

/** Adds an item to an object or an array, after `previous` or at the end. `item` is JSON, on one or more lines. */
export function addItem(
  editor: TextEditor,
  holder: JsonNode,
  item: (isMultiline: boolean) => string,
  previous = holder.children?.at(-1),
): void {
  const text = editor.original;
  const newline = newlineOf(text);
  const [first] = holder.children ?? [];
  const indented = (code: string, indentation: string): string =>
    code.replaceAll('\t', indentOf(text)).replaceAll('\n', newline + indentation);
  if (!first || !previous) {
    const indentation = indentationAt(text, holder.offset);
    const code = indented(`\n\t${item(true).replaceAll('\n', '\n\t')}`, indentation);
    // Only the first of several additions closes the line.
    const closing = holder.offset + holder.length - 1;
    if (editor.isReplaced(closing)) editor.insertAfter(holder.offset + 1, `,${code}`);
    else editor.insertAfter(holder.offset + 1, code);
    if (!editor.isReplaced(closing))
      editor.replace([holder.offset + 1, closing + 1], newline + indentation + text.charAt(closing));
    return;
  }
  const gap = text.slice(holder.offset + 1, first.offset);
  const indentation = indentationAt(text, first.offset);
  const code = gap.includes('\n') ? indented(`\n${item(true)}`, indentation) : ` ${item(false)}`;
  editor.insertAfter(previous.offset + previous.length, `,${code}`);
}

function spliceString(editor: TextEditor, [key, innerKey]: [string, string?], value: string, after: string[]): void {
  const text = editor.original;
  const existing = jsonNodeAt(text, innerKey === undefined ? [key] : [key, innerKey]);
  const outer = innerKey === undefined ? undefined : jsonNodeAt(text, [key]);
  const root = jsonNodeAt(text, []);
  const entry = `${JSON.stringify(innerKey ?? key)}: ${JSON.stringify(value)}`;
  if (existing) {
    editor.replace([existing.offset, existing.offset + existing.length], JSON.stringify(value));
  } else if (outer?.type === 'object') {
    addItem(editor, outer, () => entry);
  } else if (outer) {
    editor.replace([outer.offset, outer.offset + outer.length], `{ ${entry} }`);
  } else if (root) {
    const previous = root.children?.findLast((property) => after.includes(String(property.children?.[0]?.value)));
    const item = (isMultiline: boolean): string => {
      if (innerKey === undefined) return entry;
      return isMultiline ? `"${key}": {\n\t${entry}\n}` : `"${key}": { ${entry} }`;
    };
    addItem(editor, root, item, previous);
  }
}

/** Sets a string. A new top-level key goes after the last of `after` that is there. */
export function setString(
  files: PlannedFiles,
  file: string,
  keys: [string, string?],
  value: string,
  after: string[] = [],
): void {
  files.edit(file, (editor) => {
    spliceString(editor, keys, value, after);
  });
}
