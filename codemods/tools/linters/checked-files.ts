// Which files a linter or a formatter is given, and which it skips.

import fs from 'node:fs';
import path from 'node:path';

import ignore from 'ignore';

import { matcherOf } from '../../../src/core/project/globs.js';
import { isWithin, relativePath } from '../../../src/core/project/paths.js';
import { readText } from '../../../src/core/project/read-file.js';
import type { ToolRun } from '../../../src/tools/tool.js';

export type FileTest = (file: string) => boolean;

/** With `matchesName`, a glob that has no slash matches at any depth. */
export function matchingGlobs(folder: string, globs: string[], matchesName = false): FileTest {
  const widened = (glob: string): string => (matchesName && !glob.includes('/') ? glob.replace(/^!?/, '$&**/') : glob);
  const matches = matcherOf(globs.filter(Boolean).map((glob) => widened(glob).replace(/^(!?)\.\//, '$1')));
  return (file) => isWithin(folder, file) && matches(relativePath(folder, file));
}

/** The patterns are those of a .gitignore. */
export function ignoredBy(folder: string, patterns: string[]): FileTest {
  const rules = ignore({ ignorecase: false }).add(patterns.join('\n'));
  return (file) => {
    const name = relativePath(folder, file);
    return ignore.isPathValid(name) && rules.ignores(name);
  };
}

/** The tool's ignore file, or those that a run names in its place. */
export function ignoredByFile(folder: string, name: string, run: ToolRun | undefined): FileTest {
  const named = run?.valuesOf('--ignore-path').map(({ value }) => value) ?? [];
  return ignoredBy(
    folder,
    (named.length > 0 ? named : [name]).map((each) => readText(path.resolve(folder, each))),
  );
}

const TAKES_PATH = /^(?:-[co]|--(?:config|ignore-pat\w+|rulesdir|cache-location|output-file|resolve-[\w-]+|plugin))$/;

/** The files that a run is given: by name or glob, or as one that it `takes` in a folder. With no path, it has its own folder. */
export function givenTo({ args, folder }: ToolRun, takes: FileTest): FileTest {
  const paths = args
    .filter((_, index) => !TAKES_PATH.test(args[index - 1]?.value ?? ''))
    .map(({ value }) => value)
    .filter((value) => !value.startsWith('-') && (/[*{]/.test(value) || fs.existsSync(path.resolve(folder, value))));
  const places = (paths.length > 0 ? paths : ['.']).map((each) => path.resolve(folder, each));
  const matches = matchingGlobs(folder, paths);
  return (file) => matches(file) || (places.some((place) => isWithin(place, file)) && takes(file));
}
