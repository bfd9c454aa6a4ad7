import path from 'node:path';

import { relativePath } from '../project/folders.js';

export function isRelative(specifier: string): boolean {
  return /^\.\.?(?:\/|$)/.test(specifier);
}

/** Splits `@scope/name/a/b` into `@scope/name` and `a/b`. Undefined for paths, URLs and `#imports`. */
export function splitPackageSpecifier(specifier: string): { name: string; subpath: string } | undefined {
  const [, name, subpath = ''] = /^(@[^/]+\/[^/]+|[^@./#][^/:]*)(?:\/(.*))?$/s.exec(specifier) ?? [];
  return name === undefined ? undefined : { name, subpath };
}

/** Has a scheme, as `https:`, `node:` and `virtual:` do, or starts with `//`. One letter is a Windows drive. */
export function isUrl(specifier: string): boolean {
  return /^(?:[a-z][a-z\d+.-]+:|\/\/)/i.test(specifier);
}

/** The specifier that leads from one file to another. */
export function relativeSpecifier(importer: string, file: string): string {
  const way = relativePath(path.dirname(importer), file);
  return way.startsWith('../') ? way : `./${way}`;
}
