// The options that Prettier takes from .editorconfig.
// https://prettier.io/docs/configuration#editorconfig

import path from 'node:path';

import type { JsonObject } from '../../../../src/core/packages/manifest.js';
import { readText } from '../../../../src/core/project/read-file.js';
import { matchingGlobs } from '../checked-files.js';

function propertiesIn(text: string, folder: string, file: string): Record<string, string> {
  const properties: Record<string, string> = {};
  let applies = true;
  for (const line of text.split('\n')) {
    const [, section] = /^\s*\[(.+)\]\s*$/.exec(line) ?? [];
    const [, key, value = ''] = /^\s*(\w+)\s*=\s*(\w+)/.exec(line.toLowerCase()) ?? [];
    if (section !== undefined) applies = matchingGlobs(folder, [section.replace(/^\//, './')], true)(file);
    else if (applies && key !== undefined) properties[key] = value;
  }
  return properties;
}

export function readEditorconfig(folder: string): string {
  return readText(path.join(folder, '.editorconfig'));
}

/** `folders` are those above the file, nearest first. */
export function editorconfigOptions(folders: string[], file: string, textIn: typeof readEditorconfig): JsonObject {
  let properties: Partial<Record<string, string>> = {};
  for (const folder of folders)
    if (properties.root !== 'true') properties = { ...propertiesIn(textIn(folder), folder, file), ...properties };
  const { indent_style: style, indent_size: size, tab_width: tab, max_line_length: width } = properties;
  const useTabs = style === 'tab' || size === 'tab';
  return {
    useTabs,
    tabWidth: Number(style === 'space' ? size : tab) || Number(tab) || Number(size) || 2,
    printWidth: width === 'off' ? Infinity : Number(width) || 80,
  };
}
