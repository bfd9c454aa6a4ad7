// What installed packages do as they load, as far as reading them shows.
import { memoize } from '../../collections.js';
import { readText } from '../../project/paths.js';
import type { Module } from '../module.js';
import type { Sources } from '../sources.js';

import { activityOfStatement } from './activity.js';
import { ANY, channel, OUTPUT, SET_UP } from './channels.js';
import type { Values } from './values.js';

// Past this many files, a package is taken to mention everything.
const MOST_SEARCHED = 600;

export class InstalledPackages {
  readonly #sources: Sources;
  readonly #values: Values;

  constructor(sources: Sources, values: Values) {
    this.#sources = sources;
    this.#values = values;
  }

  entryOf(file: string): Module | undefined {
    return this.#sources.inspect({ kind: 'package', path: file, name: '' });
  }

  /** What the top level of its entry file plainly does to the process. */
  readonly writesOf = memoize((file: string): string[] => {
    const entry = this.entryOf(file);
    const activities =
      entry?.syntax.program.body.map((node) => activityOfStatement(this.#values, { module: entry, node })) ?? [];
    const isPlain = (each: string): boolean =>
      each === OUTPUT || each.startsWith(channel('env', '')) || each.startsWith(channel('global', ''));
    return activities
      .flatMap(({ writes }) => (SET_UP.every((each) => writes.has(each)) ? [] : [...writes]))
      .filter((each) => isPlain(each) && !each.endsWith(ANY));
  });

  readonly #scan = memoize((file: string): { text: string; loads: string[] } => {
    const text = readText(file);
    const loads = [...text.matchAll(/\b(?:require\(\s*|from\s*)['"]([^'"\n]+)['"]/g)].flatMap(([, specifier = '']) => {
      const resolution = this.#sources.project.resolver.resolve(file, specifier, 'require');
      return resolution.kind === 'file' && !resolution.path.endsWith('.json') ? [resolution.path] : [];
    });
    return { text, loads };
  });

  /** Whether the package, or one that it loads, has the word anywhere in its code. */
  mentions(entry: string, word: string): boolean {
    const pattern = new RegExp(String.raw`(?<![\w$])${word.replaceAll(/\W/g, String.raw`\$&`)}(?![\w$])`);
    const files = new Set([entry]);
    for (const file of files) {
      const { text, loads } = this.#scan(file);
      if (files.size > MOST_SEARCHED || pattern.test(text)) return true;
      for (const each of loads) files.add(each);
    }
    return false;
  }
}
