import path from 'node:path';

import { foldersAbove } from './folders.js';

export { relativePath } from './folders.js';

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

/** Stands for each part of a path that is known only at run time. */
export const UNKNOWN = '\0';
