// What installed packages do, as far as their text shows, with no parse.

import { memoize } from '../../../src/core/collections.js';
import { escapeRegExp } from '../../../src/core/project/globs.js';
import { readText } from '../../../src/core/project/read-file.js';
import type { Resolver } from '../../../src/core/resolution/resolver.js';

// Past this many files, a package is taken to mention everything.
const MOST_SEARCHED = 600;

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

  /** Whether the package, or one that it loads, has the word anywhere in its code. */
  mentions(entry: string, word: string): boolean {
    const pattern = new RegExp(String.raw`(?<![\w$])${escapeRegExp(word)}(?![\w$])`);
    const files = new Set([entry]);
    for (const file of files) {
      const { text, loads } = this.#scan(file);
      if (files.size > MOST_SEARCHED || pattern.test(text)) return true;
      for (const each of loads) files.add(each);
    }
    return false;
  }
}
