// What installed packages do, as far as their text shows, with no parse.

import { memoize } from '../../../src/core/collections.js';
import { escapeRegExp } from '../../../src/core/project/globs.js';
import { isWithin } from '../../../src/core/project/paths.js';
import { readText } from '../../../src/core/project/read-file.js';
import type { Resolver } from '../../../src/core/resolution/resolver.js';
import { packageAround } from '../../project/package-around.js';

// Past this many files, a package is taken to mention everything.
const MOST_SEARCHED = 600;
const MOST_SEARCHED_IN_TRACER = 5000;
// A package that patches as it loads does so near its entry.
const MOST_SEARCHED_FOR_PATCHES = 8;

export class InstalledPackages {
  readonly #resolver: Resolver;

  constructor(resolver: Resolver) {
    this.#resolver = resolver;
  }

  /** Whether a package's entry file has code that sets an environment variable or a global. */
  readonly changesEnvironment = memoize((file: string) =>
    /\b(?:process\.env|global|globalThis)(?:\.\w+|\[[^\]]+\])\s*=[^=]/.test(readText(file)),
  );

  /** The exports that a package sets more than once, and not only at its top level. */
  readonly setLaterIn = memoize((file: string): Set<string> => {
    const writes = [
      ...readText(file).matchAll(/^([ \t]*).*?\bexports\.([\w$]+)\s*(?:[-+|&?]*=(?!=| void 0)|\+\+|--)/gm),
    ];
    const isRepeated = (name: string): boolean => writes.filter((write) => write[2] === name).length > 1;
    return new Set(writes.flatMap(([, indentation, name = '']) => (indentation && isRepeated(name) ? [name] : [])));
  });

  readonly #scan = memoize((file: string): { text: string; loads: string[] } => {
    const text = readText(file);
    const loads = [...text.matchAll(/\b(?:require\(\s*|from\s*)['"]([^'"\n]+)['"]/g)].flatMap(([, specifier = '']) => {
      const resolution = this.#resolver.resolve(file, specifier, 'require');
      return resolution.kind === 'file' && !resolution.path.endsWith('.json') ? [resolution.path] : [];
    });
    return { text, loads };
  });

  /** Whether any of the first `limit` files that the entry loads passes the test. Undefined if there are more. */
  #search(
    entry: string,
    limit: number,
    test: (text: string) => boolean,
    follows?: (file: string) => boolean,
  ): boolean | undefined {
    const files = new Set([entry]);
    let count = 0;
    for (const file of files) {
      if (++count > limit) return undefined;
      const { text, loads } = this.#scan(file);
      if (test(text)) return true;
      for (const each of loads) if (follows?.(each) ?? true) files.add(each);
    }
    return false;
  }

  /** Whether the package, or one that it loads, has the word anywhere in its code. */
  mentions(entry: string, word: string): boolean {
    const pattern = new RegExp(String.raw`(?<![\w$])${escapeRegExp(word)}(?![\w$])`);
    return this.#search(entry, MOST_SEARCHED, (text) => pattern.test(text)) ?? true;
  }

  /** Whether it has another package's name as a string or a key, other than to load that package. */
  names(entry: string, name: string): boolean {
    const word = escapeRegExp(name);
    const pattern = new RegExp(String.raw`(?<!require\(|from )['"]${word}['"]|^\s*${word}: [{(]`, 'm');
    return this.#search(entry, MOST_SEARCHED_IN_TRACER, (text) => text.includes(name) && pattern.test(text)) ?? true;
  }

  /** Whether one of its own files loads a builtin, and assigns a member of that name to something. */
  patches(entry: string, builtin: string, member: string): boolean {
    const loads = new RegExp(String.raw`require\(['"](?:node:)?${builtin}['"]\)`);
    const assigns = new RegExp(String.raw`(?<!\b(?:exports|this|prototype|self))\.${escapeRegExp(member)}\s*=[^=]`);
    const folder = packageAround(entry)?.folder ?? entry;
    const test = (text: string): boolean => loads.test(text) && assigns.test(text);
    return this.#search(entry, MOST_SEARCHED_FOR_PATCHES, test, (file) => isWithin(folder, file)) ?? false;
  }
}
