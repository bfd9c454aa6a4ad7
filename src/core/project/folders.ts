import path from 'node:path';

const NEEDS_NORMALIZING = /^[./\\]|[/\\](?:[./\\]|$)/;

/** The folder that holds `file`, then each one above it. */
export function* foldersAbove(file: string): Generator<string> {
  for (let below = file, folder = path.dirname(file); folder !== below; below = folder, folder = path.dirname(folder)) {
    yield folder;
  }
}

/** The way from `folder` to `file`, with forward slashes on every system. */
export function relativePath(folder: string, file: string): string {
  // Cutting is far quicker, and right for a file below the folder.
  const below = file[folder.length] === path.sep && file.startsWith(folder) ? file.slice(folder.length + 1) : '';
  const way = below === '' || NEEDS_NORMALIZING.test(below) ? path.relative(folder, file) : below;
  return path.sep === '/' ? way : way.replaceAll(path.sep, '/');
}
