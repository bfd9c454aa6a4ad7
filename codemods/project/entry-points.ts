import path from 'node:path';

import { isJsonObject, type Json } from '../../src/core/packages/manifest.js';

import type { Package } from './discover.js';

function stringsIn(value: Json | undefined): string[] {
  if (typeof value === 'string') return [value];
  if (Array.isArray(value)) return value.flatMap(stringsIn);
  return isJsonObject(value) ? Object.values(value).flatMap(stringsIn) : [];
}

/** The paths that a package offers its users. They need not exist, and a `*` in one also crosses folders. */
export function entryPathsOf({ folder, manifest }: Package): string[] {
  const {
    main = manifest.exports === undefined ? 'index' : undefined,
    module,
    browser,
    types,
    typings,
    source,
    exports,
  } = manifest;
  const loose = stringsIn([main, module, browser, types, typings, source].filter((field) => field !== undefined));
  const completed = loose.flatMap((name) => [name, `${name}.js`, `${name}/index.js`]);
  return [...completed, ...stringsIn(exports)].map((name) => path.join(folder, name));
}
