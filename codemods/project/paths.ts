import fs from 'node:fs';
import path from 'node:path';

import { foldersAbove } from '../../src/core/project/folders.js';

export { relativePath } from '../../src/core/project/folders.js';

export function toPosix(file: string): string {
  return file.replaceAll(path.sep, '/');
}

/** Whether `file` is `folder` or lies below it. */
export function isWithin(folder: string, file: string): boolean {
  return file === folder || file.startsWith(folder.endsWith(path.sep) ? folder : folder + path.sep);
}

/** The folder and those above it, nearest first. */
export function foldersUpFrom(folder: string): string[] {
  return [folder, ...foldersAbove(folder)];
}

export function withExtension(file: string, extension: string): string {
  return file.slice(0, file.length - path.extname(file).length) + extension;
}

/** Undefined if it is missing or may not be read. */
export function readBytes(file: string): Buffer | undefined {
  try {
    return fs.readFileSync(file);
  } catch {
    return undefined;
  }
}

/** The first bytes as text: enough to tell what kind of file it is, however large. */
export function readStart(file: string): string {
  const start = Buffer.alloc(512);
  try {
    const descriptor = fs.openSync(file, 'r');
    const length = fs.readSync(descriptor, start);
    fs.closeSync(descriptor);
    return start.toString('utf8', 0, length);
  } catch {
    return '';
  }
}

export function readText(file: string): string {
  return readBytes(file)?.toString() ?? '';
}
