// Jest's `moduleNameMapper` and search paths, as Vite's aliases.

import path from 'node:path';

import { relativePath, withExtension } from '../../../src/core/project/paths.js';

import { isPath, type JestConfig, pathIn } from './jest-configs.js';
import { Obstacle } from './obstacle.js';
import { Code, type Value } from './print-config.js';
import { listOf, objectOf } from './read-settings.js';
import type { MoveContext } from './test-editor.js';

type Alias = Record<'find' | 'replacement', string | Code>;

/** Jest replaces the whole specifier, and Vite only the part that matches. */
function wholeMatch(pattern: string): Code {
  const body = /\|/.test(pattern.replaceAll(/\\.|\(.*\)/g, '')) ? `(?:${pattern})` : pattern;
  const source = `${body.startsWith('^') ? '' : '^.*?'}${body}${body.endsWith('$') ? '' : '.*$'}`;
  return new Code(String(new RegExp(source)));
}

/** `configFile` is the config that they are written into. */
export function aliasesOf(
  { files, modules, loaded, analysis }: MoveContext,
  config: JestConfig,
  configFile: string,
): Value {
  const pathCode = (file: string): Code => {
    const name = relativePath(path.dirname(configFile), files.finalPathOf(file));
    return new Code(`fileURLToPath(new URL('${name.startsWith('../') ? name : `./${name}`}', import.meta.url))`);
  };
  const mapped = Object.entries(objectOf(config.settings.moduleNameMapper)).flatMap(([pattern, value]): Alias[] => {
    const [target, ...others] = listOf(value);
    // Vite finds `a.ts` for './a.js' by itself.
    if (target === undefined || target === '$1') return [];
    if (others.length > 0) throw new Obstacle(config.file, `Vitest takes only one path for the alias ${pattern}.`);
    const prefix = /^\^((?:[\w@~#/-]|\\\W)+?)\\?\/\(\.[*+]\)\$?$/.exec(pattern)?.[1];
    if (prefix !== undefined && isPath(target) && target.endsWith('/$1'))
      return [
        { find: prefix.replaceAll('\\', ''), replacement: pathCode(pathIn(config, target.slice(0, -'/$1'.length))) },
      ];
    return [{ find: wholeMatch(pattern), replacement: isPath(target) ? pathCode(pathIn(config, target)) : target }];
  });
  const used = new Set(loaded.flatMap(modules.loadsOf).map(({ specifier }) => specifier.replace(/\/.*/, '')));
  const folders = ['modulePaths', 'moduleDirectories']
    .flatMap((key) => listOf(config.settings[key]))
    .map((each) => pathIn(config, each));
  const searched = folders.flatMap((folder) => {
    const entries = analysis.project.files.map((file) => relativePath(folder, file).replace(/\/.*/, ''));
    const names = [...used].filter(
      (name) => /^\w/.test(name) && entries.some((entry) => [entry, withExtension(entry, '')].includes(name)),
    );
    return names.map((name) => ({ find: name, replacement: pathCode(path.join(folder, name)) }));
  });
  const all = [...mapped, ...searched];
  const byName = all.flatMap(({ find, replacement }): [string, Value][] =>
    typeof find === 'string' ? [[find, replacement]] : [],
  );
  return byName.length === all.length ? Object.fromEntries(byName) : all;
}
