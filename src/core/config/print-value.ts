// Writes a value in the manner of the config that it goes into.

import { isJsonObject, type Json, type JsonObject } from '../packages/manifest.js';
import { isIdentifierName } from '../syntax/identifiers.js';
import { quoted } from '../text/code-style.js';

export interface ConfigStyle {
  language: 'json' | 'code' | 'yaml';
  quote: string;
  indent: string;
  quotesKeys: boolean;
  hasTrailingCommas: boolean;
}

function entriesOf(object: JsonObject): [string, Json][] {
  return Object.entries(object).flatMap(([key, value]) => (value === undefined ? [] : [[key, value]]));
}

/** YAML 1.1 reads some words as booleans. */
function isPlainInYaml(text: string): boolean {
  return /^[a-z_][\w./-]*$/i.test(text) && !/^(?:on|off|yes|no|y|n|true|false|null)$/i.test(text);
}

function printKey(key: string, { language, quote, quotesKeys }: ConfigStyle): string {
  const isBare = language === 'yaml' ? isPlainInYaml(key) : !quotesKeys && isIdentifierName(key);
  return isBare ? key : quoted(key, quote);
}

export function onOneLine(value: Json, style: ConfigStyle): string {
  if (Array.isArray(value)) return `[${value.map((item) => onOneLine(item, style)).join(', ')}]`;
  if (isJsonObject(value)) return `{ ${printEntries(value, style, false).join(', ')} }`.replace(/^\{ +\}$/, '{}');
  if (typeof value !== 'string') return String(value);
  return style.language === 'yaml' && isPlainInYaml(value) ? value : quoted(value, style.quote);
}

function indented(text: string, indentation: string): string {
  return text.replaceAll('\n', `\n${indentation}`);
}

/** Items between brackets, each on a line of its own. */
export function inBrackets([open, close]: string, items: string[], style: ConfigStyle): string {
  const body = indented(`\n${items.join(',\n')}`, style.indent);
  return `${open ?? ''}${body}${style.hasTrailingCommas ? ',' : ''}\n${close ?? ''}`;
}

/** Objects take a line for each key. Lists stay on one, unless they are of objects. */
export function onLines(value: Json, style: ConfigStyle): string {
  const isYaml = style.language === 'yaml';
  if (Object.keys(value ?? {}).length === 0) return onOneLine(value, style);
  if (isJsonObject(value)) {
    const entries = printEntries(value, style, true);
    return isYaml ? entries.join('\n') : inBrackets('{}', entries, style);
  }
  if (!Array.isArray(value) || !value.every(isJsonObject)) return onOneLine(value, style);
  const items = printItems(value, style, true);
  return isYaml ? items.join('\n') : inBrackets('[]', items, style);
}

export function printItems(items: Json[], style: ConfigStyle, isMultiline: boolean): string[] {
  if (!isMultiline) return items.map((item) => onOneLine(item, style));
  const printed = items.map((item) => onLines(item, style));
  return style.language === 'yaml' ? printed.map((item) => `- ${indented(item, '  ')}`) : printed;
}

export function printEntries(object: JsonObject, style: ConfigStyle, isMultiline: boolean): string[] {
  return entriesOf(object).map(([key, value]) => {
    const text = isMultiline ? onLines(value, style) : onOneLine(value, style);
    const isBlock = style.language === 'yaml' && text !== onOneLine(value, style);
    return `${printKey(key, style)}:${isBlock ? indented(`\n${text}`, style.indent) : ` ${text}`}`;
  });
}
