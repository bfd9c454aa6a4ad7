import path from 'node:path';

import { toPosix } from '../../src/core/project/paths.js';

export function pathOfUrl(url: string): string {
  const encoded = url
    .trim()
    .replace(/[?#].*/, '')
    .replaceAll('\\', '/');
  try {
    return decodeURIComponent(encoded);
  } catch {
    return encoded;
  }
}

/** The files whose paths end as the URL does, for the longest ending that any has. */
export function filesEndingLike(files: Iterable<string>, url: string): string[] {
  const parts = pathOfUrl(url)
    .split('/')
    .filter((part) => !/^\.{0,2}$/.test(part));
  const named = [...files].filter((file) => path.basename(file) === parts.at(-1));
  for (const [index] of parts.entries()) {
    const found = named.filter((file) => toPosix(file).endsWith(`/${parts.slice(index).join('/')}`));
    if (found.length > 0) return found;
  }
  return [];
}
