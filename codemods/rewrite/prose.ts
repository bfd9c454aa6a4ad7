// A document or a comment that names a renamed file by its base name alone follows it too.

import path from 'node:path';

import { escapeRegExp } from '../../src/core/project/globs.js';
import { lineEnd, lineStart, type Range } from '../../src/core/text/lines.js';
import type { TextEditor } from '../../src/core/text/text-editor.js';

function patternOfName(file: string): RegExp {
  return new RegExp(String.raw`(?<![\w./-])${escapeRegExp(path.basename(file))}(?![\w-]|\.\w)`, 'g');
}

/** Replaces the name in link texts and usage lines. The caller knows that the text means this file. */
export function updateBaseName(editor: TextEditor, [start, end]: Range, file: string, newPath: string): void {
  const text = editor.original;
  if (!text.slice(start, end).includes(path.basename(file))) return;
  for (const { index, 0: name } of text.slice(start, end).matchAll(patternOfName(file))) {
    const offset = start + index;
    const [before, after] = [
      text.slice(lineStart(text, offset), offset),
      text.slice(offset + name.length, lineEnd(text, offset)),
    ];
    const isLinkText =
      /\[`?$/.test(before) && new RegExp(String.raw`^\x60?\]\([^)]*${escapeRegExp(name)}[)#]`).test(after);
    const isCommand = /\bnode(?: +--?[\w=-]+)* +$/.test(before);
    const extension = [offset + name.length - path.extname(name).length, offset + name.length] as const;
    if ((isLinkText || isCommand) && !editor.isReplaced(extension[0])) editor.replace(extension, path.extname(newPath));
  }
}
