// A third-party file cannot be imported as it is. It gets a classic tag, and modules take the global that it sets.

import { SPECIAL_IDS } from '../../../src/core/patterns/amd.js';
import type { Script } from '../project/model.js';
import { literalPattern } from '../read/names.js';

import type { Shim } from './config.js';

/** The globals of common libraries, for a file that is remote or whose wrapper cannot be read. */
const KNOWN_GLOBALS = new Map(
  Object.entries({
    jquery: 'jQuery',
    zepto: 'Zepto',
    underscore: '_',
    lodash: '_',
    backbone: 'Backbone',
    knockout: 'ko',
    angular: 'angular',
    moment: 'moment',
    d3: 'd3',
    handlebars: 'Handlebars',
    mustache: 'Mustache',
    react: 'React',
    'react-dom': 'ReactDOM',
    vue: 'Vue',
    leaflet: 'L',
    three: 'THREE',
  }),
);

function sets(text: string, name: string): boolean {
  const last = literalPattern(name.split('.').at(-1) ?? '');
  return new RegExp(String.raw`(?:\.|\[["']|\b(?:var|function)\s+)${last}(?:["']\])?\s*[=(](?!=)`).test(text);
}

/** The text of a UMD wrapper from its `define.amd` check onwards. */
function amdBranchOf(text: string): string | undefined {
  const start = text.search(/\bdefine(?:\.amd\b|\[["']amd)/);
  return start === -1 ? undefined : text.slice(start, start + 800);
}

/** The `chart.core` of `define('chart', chart.core)`, in a library that also puts `chart` on the global object. */
function publishedAs(id: string, text: string): string | undefined {
  const definition = String.raw`\bdefine\(\s*["']${literalPattern(id)}["']\s*,\s*(([\w$]+)[\w$.]*)\s*\)`;
  const [, value, root = ''] = new RegExp(definition).exec(text) ?? [];
  const name = literalPattern(root);
  const publishes = new RegExp(String.raw`\bwindow\.${name}\s*=\s*${name}\s*[;,}\n]`);
  // The loader would call a function, and hand out its result.
  const isFunction = new RegExp(String.raw`\bfunction\s+${name}\b|\b${name}\s*=\s*function\b`).test(text);
  return publishes.test(text) && !isFunction ? value : undefined;
}

/** The global that holds what the loader gave for the library. */
export function globalOf(id: string, library: Script | undefined, shim: Shim | undefined): string | undefined {
  const named = [shim?.exports, KNOWN_GLOBALS.get(id.toLowerCase())].filter((name) => name !== undefined);
  if (!library) return named[0];
  const branch = amdBranchOf(library.text);
  if (branch === undefined) return shim?.exports;
  const fallback =
    /(?<!\bmodule|\bexports)(?:\.(?!exports\b|amd\b)([\w$]+)|\[["']([\w$]+)["']\])\s*=\s*(?:[\w$]+\s*\(|\{\}\s*[,)]|[\w$]+\s*;?\s*\})/.exec(
      branch,
    );
  return (
    named.find((name) => sets(library.text, name)) ?? publishedAs(id, library.text) ?? fallback?.[1] ?? fallback?.[2]
  );
}

/** Whether the library passed a value to the modules that depend on it. */
export function hasValue(library: Script | undefined, shim: Shim | undefined): boolean {
  return !library || shim?.exports !== undefined || amdBranchOf(library.text) !== undefined;
}

/** The ids that the library depends on, by its `define` or its shim. */
export function dependenciesOf(library: Script | undefined, shim: Shim | undefined): string[] {
  const [, list = ''] =
    /\bdefine\s*\(\s*(?:["'][^"']*["']\s*,\s*)?\[([^\]]*)\]/.exec(amdBranchOf(library?.text ?? '') ?? '') ?? [];
  const listed = [...list.matchAll(/["']([^"']+)["']/g)]
    .map(([, id = '']) => id)
    .filter((id) => !SPECIAL_IDS.includes(id));
  return [...new Set([...(shim?.deps ?? []), ...listed])];
}
