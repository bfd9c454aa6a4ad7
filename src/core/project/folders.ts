import path from 'node:path';

/** The folder that holds `file`, then each one above it. */
export function* foldersAbove(file: string): Generator<string> {
  for (let below = file, folder = path.dirname(file); folder !== below; below = folder, folder = path.dirname(folder)) {
    yield folder;
  }
}

/** The way from `folder` to `file`, with forward slashes on every system. */
export function relativePath(folder: string, file: string): string {
  return path.relative(folder, file).replaceAll(path.sep, '/');
}
