// Jest picks files by globs and regular expressions over absolute paths, and Vitest by globs from its root.

import fs from 'node:fs';
import path from 'node:path';

import picomatch from 'picomatch';

import type { Json } from '../../../src/core/packages/manifest.js';
import { isCode } from '../../../src/core/project/file-kinds.js';
import { escapeRegExp } from '../../../src/core/project/globs.js';
import { foldersUpFrom, isWithin, relativePath, toPosix } from '../../../src/core/project/paths.js';
import type { Project } from '../../project/discover.js';

import { type JestConfig, pathIn } from './jest-configs.js';
import { Obstacle } from './obstacle.js';
import { listOf } from './read-settings.js';

const JEST_DEFAULTS = ['**/__tests__/**/*.[jt]s?(x)', '**/?(*.)+(spec|test).[jt]s?(x)'];
const JEST_30_DEFAULTS = JEST_DEFAULTS.map((glob) => glob.replace('[jt]', '?([mc])[jt]'));
const VITEST_DEFAULT = '**/*.{test,spec}.?(c|m)[jt]s?(x)';
const IGNORE_KEYS = ['testPathIgnorePatterns', 'modulePathIgnorePatterns'];

export function regExpOf({ file, rootDir }: JestConfig, pattern: string): RegExp {
  try {
    return new RegExp(pattern.replaceAll('<rootDir>', () => escapeRegExp(toPosix(rootDir))));
  } catch {
    throw new Obstacle(file, `The pattern ${pattern} is no regular expression.`);
  }
}

/** A glob of Jest's, from Vitest's root. */
export function globFrom(config: JestConfig, glob: string): string {
  return glob.startsWith('!')
    ? `!${globFrom(config, glob.slice(1))}`
    : relativePath(config.folder, pathIn(config, glob));
}

function matcherOf(globs: string[]): (name: string) => boolean {
  const ignore = globs.filter((glob) => glob.startsWith('!')).map((glob) => glob.slice(1));
  const wanted = globs.filter((glob) => !glob.startsWith('!'));
  return picomatch(wanted.length > 0 ? wanted : '**', { dot: true, ignore });
}

function rootsOf(config: JestConfig): string[] {
  return listOf(config.settings.roots ?? '.').map((root) => pathIn(config, root));
}

export function isInRoots(config: JestConfig, file: string): boolean {
  return rootsOf(config).some((root) => isWithin(root, file));
}

function testGlobsOf(project: Project, config: JestConfig): string[] {
  const isOlder = project.tools.isOlderThan(project.packageOf(config.file), 'jest', '30.0.0');
  return listOf(config.settings.testMatch ?? (isOlder ? JEST_DEFAULTS : JEST_30_DEFAULTS)).flatMap((glob) =>
    glob.startsWith('**')
      ? rootsOf(config).map((root) => globFrom(config, path.join(root, glob)))
      : globFrom(config, glob),
  );
}

/** The files that Jest runs as tests. */
export function testsOf(project: Project, config: JestConfig): string[] {
  const { settings, folder } = config;
  const regExpsOf = (value: Json | undefined): RegExp[] => listOf(value).map((each) => regExpOf(config, each));
  const [wanted, ignored] = [regExpsOf(settings.testRegex), IGNORE_KEYS.flatMap((key) => regExpsOf(settings[key]))];
  const matches = matcherOf(testGlobsOf(project, config));
  const extensions = listOf(settings.moduleFileExtensions);
  return project.files.filter((file) => {
    const isIn = (regExps: RegExp[]): boolean => regExps.some((each) => each.test(toPosix(file)));
    const hasExtension = extensions.length === 0 || extensions.includes(path.extname(file).slice(1));
    if (!isCode(file) || !hasExtension || !isInRoots(config, file) || isIn(ignored)) return false;
    return wanted.length > 0 ? isIn(wanted) : matches(relativePath(folder, file));
  });
}

/** Globs for the paths that a regular expression matches. One that is more than a path gives the files that it matches today. */
export function globsForRegExp(project: Project, config: JestConfig, pattern: string): string[] {
  const [, start, body, end] = /^\^?(<rootDir>\/?|\/?)((?:[\w@/-]|\\?\.(?![*+])|\\\/)+)(\$?)$/.exec(pattern) ?? [];
  if (body === undefined) {
    const regExp = regExpOf(config, pattern);
    const matched = project.files.filter((file) => isCode(file) && regExp.test(toPosix(file)));
    return matched.map((file) => relativePath(config.folder, file));
  }
  const name = body.replaceAll('\\', '');
  const isFolder =
    fs.statSync(pathIn(config, name), { throwIfNoEntry: false })?.isDirectory() ?? name === 'node_modules';
  const isWhole = start === '/' || isFolder || name.includes('/');
  const glob = start?.startsWith('<') ? globFrom(config, name) : `**/${isWhole ? '' : '*'}${name.replace(/\/$/, '')}`;
  if (name.endsWith('/') || isFolder) return [`${glob}/**`];
  return end === '$' || isCode(name) ? [glob] : [`${glob}*`, `${glob}*/**`];
}

/** For a `testRegex`: a glob for each ending that the tests have, below the folder that holds them. */
function globsLike(config: JestConfig, tests: string[], hasEnding: boolean): string[] {
  const holdsAll = (folder: string): boolean => tests.every((test) => isWithin(folder, test));
  const globs = tests.map((test) => {
    const top = foldersUpFrom(path.dirname(test)).find(
      (folder) => holdsAll(folder) || /^(?:__)?(?:test|spec)s?(?:__)?$/.test(path.basename(folder)),
    );
    const root = hasEnding ? rootsOf(config).find((each) => isWithin(each, test)) : top;
    const ending = (hasEnding && /(?:\.[\w-]+|[_-](?:test|spec))\.\w+$/.exec(test)?.[0]) || path.extname(test);
    return globFrom(config, path.join(root ?? config.rootDir, `**/*${ending}`));
  });
  return [...new Set(globs)];
}

/** The simplest `include` and `exclude` with which Vitest runs the same tests. */
export function testPatterns(project: Project, config: JestConfig): { include?: string[]; exclude?: string[] } {
  const { settings, folder } = config;
  const tests = testsOf(project, config);
  const names = tests.map((file) => relativePath(folder, file));
  const ignored = IGNORE_KEYS.flatMap((key) => listOf(settings[key])).flatMap((each) =>
    globsForRegExp(project, config, each),
  );
  const excluded = ignored.filter((glob) => !glob.includes('node_modules'));
  const found = (globs: string[]): string[] =>
    project.files
      .map((file) => relativePath(folder, file))
      .filter(matcherOf([...globs, ...excluded.map((glob) => `!${glob}`)]));
  // Build output may hold tests too, so the roots count even where they leave out no file that we see.
  const defaults = rootsOf(config).map((root) => globFrom(config, path.join(root, VITEST_DEFAULT)));
  const own = settings.testRegex
    ? [true, false].map((each) => globsLike(config, tests, each))
    : [testGlobsOf(project, config)];
  const candidates = (settings.testMatch ?? settings.testRegex) ? own : [defaults, ...own];
  const include =
    candidates.find((globs) => found(globs).join() === names.join()) ??
    candidates.find((globs) => names.every(matcherOf(globs)) && found(globs).length <= names.length * 2) ??
    names;
  const exclude = [
    ...new Set([...excluded, ...found(include).filter((name) => isCode(name) && !names.includes(name))]),
  ];
  return {
    include: include.join() === VITEST_DEFAULT ? undefined : include,
    exclude: exclude.length > 0 ? ['**/node_modules/**', ...exclude] : undefined,
  };
}
