import path from 'node:path';

import { relativePath, toPosix } from '../../src/core/project/paths.js';
import { isRelative, splitPackageSpecifier } from '../../src/core/resolution/specifier.js';
import { packageAround } from '../project/package-around.js';

/** An `import` reads its specifier as a URL. */
export function asUrl(specifier: string): string {
  return specifier.replaceAll(/[%?\\\t\n\r]|(?!^)#/g, encodeURIComponent);
}

/** Adds to the specifier what it left out of the file's path, so that the author's way of writing it stays. */
function completed(specifier: string, file: string, finalPath: string): string | undefined {
  const stem = specifier.replace(/\/+$/, '');
  const last = stem.slice(stem.lastIndexOf('/') + 1);
  const [name, finalName] = [path.basename(file), path.basename(finalPath)];
  const namesFile = !specifier.endsWith('/') && (last === name || last === path.parse(name).name);
  if (namesFile && !(last === 'index' && path.basename(path.dirname(file)) === 'index'))
    return stem.slice(0, -last.length) + finalName;
  return name.startsWith('index.') && last === path.basename(path.dirname(file)) ? `${stem}/${finalName}` : undefined;
}

/** The full name of a file, for a specifier that found it as `file` and must now find it as `finalPath`. */
export function fullSpecifier(importer: string, specifier: string, file: string, finalPath: string): string {
  const folder = path.dirname(importer);
  if (path.isAbsolute(specifier)) return toPosix(finalPath);
  if (isRelative(specifier)) {
    const namedPath = completed(specifier, file, finalPath);
    if (namedPath !== undefined && path.resolve(folder, namedPath) === finalPath) return namedPath;
    return `./${relativePath(folder, finalPath)}`.replace(/^\.\/(?=\.\.\/)/, '');
  }

  const { name, subpath = '' } = splitPackageSpecifier(specifier) ?? {};
  const owner = packageAround(file);
  const isOwnerNamed =
    name !== undefined &&
    owner !== undefined &&
    (owner.manifest.name === name || toPosix(owner.folder).endsWith(`/${name}`));
  if (isOwnerNamed)
    return owner.manifest.exports != null || subpath === ''
      ? specifier.replace(/\/$/, '')
      : `${name}/${relativePath(owner.folder, finalPath)}`;
  // An `imports` map names its files itself, unless its pattern ends in a star. An alias is like a folder.
  if (specifier.startsWith('#') && !specifier.endsWith(path.extname(file))) return specifier;
  return specifier.includes('/') ? (completed(specifier, file, finalPath) ?? specifier) : specifier;
}
