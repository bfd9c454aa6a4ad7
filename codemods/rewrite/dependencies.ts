// Edits what a package.json asks for. Nothing is installed: the report says what to run.

import { newlineOf } from '../../src/core/text/code-style.js';
import { indentationAt, startsLine } from '../../src/core/text/lines.js';
import type { PlannedFiles } from '../plan/planned-files.js';

import { editConfig } from './config-edits.js';
import { jsonNodeAt, setString } from './json-edits.js';

/** Keeps the names in the order that package managers give them. */
export function addDevDependency(files: PlannedFiles, manifest: string, name: string, range: string): void {
  const text = files.text(manifest) ?? '';
  const entries = jsonNodeAt(text, ['devDependencies'])?.children ?? [];
  const next = entries.find(({ children }) => String(children?.[0]?.value).localeCompare(name, 'en') >= 0);
  if (!next || next.children?.[0]?.value === name) {
    setString(files, manifest, ['devDependencies', name], range);
    return;
  }
  const gap = startsLine(text, next.offset) ? newlineOf(text) + indentationAt(text, next.offset) : ' ';
  files.edit(manifest, (editor) => {
    editor.insertBefore(next.offset, `${JSON.stringify(name)}: ${JSON.stringify(range)},${gap}`);
  });
}

export function removeDevDependency(files: PlannedFiles, manifest: string, name: string): void {
  editConfig(files, manifest, (editor, config) => {
    const list = config.get('devDependencies');
    const entry = list?.get(name);
    if (list && entry) editor.remove(list, entry);
  });
}
