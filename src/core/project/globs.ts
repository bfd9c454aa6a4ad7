import { createRequire } from 'node:module';
import path from 'node:path';

import type Picomatch from 'picomatch';

import { relativePath } from './folders.js';
import type { ProjectFiles } from './project-files.js';
import { remember } from './remember.js';

type Matcher = (name: string) => boolean;

// Loaded when first needed, since most configs have no glob.
const picomatch = (): typeof Picomatch => createRequire(import.meta.url)('picomatch') as typeof Picomatch;

const matchers = new Map<string, Matcher>();

/** Matches a name that one of `globs` does, unless one that starts with `!` excludes it. */
export function matcherOf(globs: readonly string[]): Matcher {
  return remember(matchers, globs.join('\0'), () => {
    const ignore = globs.filter((glob) => glob.startsWith('!')).map((glob) => glob.slice(1));
    const included = globs.filter((glob) => !glob.startsWith('!'));
    const matches = picomatch()(included, { dot: true, ignore });
    return (name) => matches(name);
  });
}

/** As in .gitignore, a glob without a slash matches at any depth, and a folder stands for all that is in it. */
function widen(glob: string): string[] {
  const [, negation = '', pattern = ''] = /^(!?)(.*?)\/?$/s.exec(glob) ?? [];
  const anchored = pattern.includes('/') ? pattern.replace(/^\.\//, '') : `**/${pattern}`;
  return [negation + anchored, `${negation}${anchored}/**`];
}

/** Globs may start at the project's root or at the file's package, so that one config serves wherever it is run. */
export function matchesFile(layout: ProjectFiles, globs: readonly string[], file: string): boolean {
  if (globs.length === 0) return false;
  const matches = matcherOf(globs.flatMap(widen));
  const starts = [layout.root, layout.packages.enclosing(file)?.folder];
  return (
    starts.some((start) => start !== undefined && matches(relativePath(start, file))) ||
    (globs.some((glob) => path.isAbsolute(glob)) && matches(file.replaceAll(path.sep, '/')))
  );
}

/** A glob's `**` does not match the dots that start a relative path, so it is also tried without them. */
export function matchesSpecifier(globs: readonly string[], specifier: string): boolean {
  const matches = matcherOf(globs);
  return globs.length > 0 && (matches(specifier) || matches(specifier.replace(/^(?:\.\.?\/)+/, '_/')));
}

export function escapeRegExp(text: string): string {
  return text.replaceAll(/\W/g, '\\$&');
}

/** The source of a regular expression that matches `text` to the letter, but for each `wildcard` in it. */
export function wildcardPattern(text: string, wildcard: string, standsFor: string): string {
  return text.split(wildcard).map(escapeRegExp).join(standsFor);
}
