// Writes a Vitest config, which has a little code among its data.

import type { Json } from '../../../src/core/packages/manifest.js';
import { isIdentifierName } from '../../../src/core/syntax/identifiers.js';
import { type CodeStyle, quoted } from '../../../src/core/text/code-style.js';

const WIDEST_LIST = 80;

/** An expression, or with a key that starts with `...`, a spread. Its strings have single quotes. */
export class Code {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

export type Value = Json | Code | Value[] | Options | undefined;
export interface Options {
  [key: string]: Value;
}

export function isOptions(value: Value): value is Options {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Code);
}

/** An object with nothing to say is left out. */
function isEmpty(value: Value): boolean {
  return value === undefined || (isOptions(value) && Object.values(value).every(isEmpty));
}

export function printValue(value: Value, style: CodeStyle): string {
  if (value instanceof Code) return value.text.startsWith('/') ? value.text : value.text.replaceAll("'", style.quote);
  if (typeof value === 'string') return quoted(value, style.quote);
  if (typeof value !== 'object' || value === null) return String(value);
  const items = Array.isArray(value)
    ? value.map((item) => printValue(item, style))
    : Object.entries(value).flatMap(([key, each]) => {
        if (isEmpty(each)) return [];
        if (key.startsWith('...')) return `...${printValue(each, style)}`;
        return `${isIdentifierName(key) ? key : quoted(key, style.quote)}: ${printValue(each, style)}`;
      });
  const [open, close] = Array.isArray(value) ? '[]' : '{}';
  const line = items.join(', ');
  if (items.length === 0 || (open === '[' && line.length <= WIDEST_LIST && !line.includes('\n')))
    return `${open}${line}${close}`;
  return `${open}${items.map((item) => `\n${item},`.replaceAll('\n', `\n${style.indent}`)).join('')}\n${close}`;
}

/** `options` as a spread of `base`, which the code calls `name`, and what differs. Undefined if it lacks one of the base's keys. */
export function extending(options: Options, base: Options, name: string): Options | undefined {
  const textOf = (value: Value): string => JSON.stringify(isEmpty(value) ? null : value);
  if (Object.keys(base).some((key) => isEmpty(options[key]) && !isEmpty(base[key]))) return undefined;
  const changed = Object.entries(options).flatMap(([key, value]): [string, Value][] => {
    const old = base[key];
    if (textOf(value) === textOf(old)) return [];
    return [
      [key, (isOptions(value) && isOptions(old) && !isEmpty(old) && extending(value, old, `${name}.${key}`)) || value],
    ];
  });
  return { '...': new Code(name), ...Object.fromEntries(changed) };
}

/** Paragraphs of statements, as a file in the project's style. */
export function printFile(paragraphs: string[][], { semicolon, newline }: CodeStyle): string {
  const terminated = (code: string): string => code + (code.startsWith('//') ? '' : semicolon);
  const text = paragraphs
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.map(terminated).join('\n'))
    .join('\n\n');
  return `${text}\n`.replaceAll('\n', newline);
}
