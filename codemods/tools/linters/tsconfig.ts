// Reads the tsconfig with which a JavaScript package checks its types. The compiler is too slow to load for that.
// https://www.typescriptlang.org/tsconfig/

import path from 'node:path';

import {
  isJsonObject,
  type JsonObject,
  parseJsonWithComments,
  stringsIn,
} from '../../../src/core/packages/manifest.js';
import { readText } from '../../../src/core/project/read-file.js';
import type { Project } from '../../project/discover.js';

import { type FileTest, matchingGlobs } from './checked-files.js';

export interface CheckConfig {
  file: string;
  /** With `extends` applied, and strings in lower case. */
  options: JsonObject;
  /** The file that sets an option or, if none of the project's does, the config itself. */
  holderOf: (option: string) => string;
  includes: FileTest;
}

interface Link {
  file: string;
  data: JsonObject;
}

/** The config and those that it extends, the one that counts most first. */
function chainOf(project: Project, file: string, seen: string[] = []): Link[] {
  const data = seen.includes(file) ? undefined : parseJsonWithComments(readText(file));
  if (!isJsonObject(data)) return [];
  const bases = stringsIn(data.extends).flatMap((name) => {
    const found = [name, `${name}/tsconfig.json`].map((each) => project.resolver.resolve(file, each, 'require'));
    return found.flatMap((each) => (each.kind === 'file' && each.path.endsWith('.json') ? each.path : [])).slice(0, 1);
  });
  return [{ file, data }, ...bases.reverse().flatMap((base) => chainOf(project, base, [...seen, file]))];
}

export function readCheckConfig(project: Project, file: string): CheckConfig {
  const chain = chainOf(project, file);
  const optionsIn = ({ data }: Link): JsonObject => (isJsonObject(data.compilerOptions) ? data.compilerOptions : {});
  const listed = (key: string): FileTest | undefined => {
    const link = chain.find(({ data }) => data[key] !== undefined);
    const globs = stringsIn(link?.data[key]).flatMap((glob) => [glob, path.posix.join(glob, '**')]);
    return link && matchingGlobs(path.dirname(link.file), globs);
  };
  const [files, exclude] = [listed('files'), listed('exclude')];
  const include = listed('include') ?? (files ? undefined : matchingGlobs(path.dirname(file), ['**']));
  const entries = chain.toReversed().flatMap((link) => Object.entries(optionsIn(link)));
  return {
    file,
    options: Object.fromEntries(
      entries.map(([key, value]) => [key, typeof value === 'string' ? value.toLowerCase() : value]),
    ),
    holderOf: (option) =>
      chain.find((link) => option in optionsIn(link) && project.files.includes(link.file))?.file ?? file,
    includes: (each) => files?.(each) === true || (include?.(each) === true && !exclude?.(each)),
  };
}
