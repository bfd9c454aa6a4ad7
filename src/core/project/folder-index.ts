import fs from 'node:fs';
import path from 'node:path';

import { fileNamesFor } from '../resolution/resolver.js';

import type { Disk, Listing } from './disk.js';
import { isInstalled } from './file-kinds.js';
import { remember } from './remember.js';

export interface Folder {
  path: string;
  realPath: string;
  isInstalled: boolean;
  listing: Listing | undefined;
  /** The folders that relative specifiers written here lead to. */
  neighbours: Map<string, Folder>;
  /** The file that the last part of a specifier means here. */
  files: Record<'forJavaScript' | 'forTypeScript', Map<string, string | undefined>>;
}

/** A relative path to a file, with nothing in it that the resolver would take for more than a name. */
const PLAIN_PATH = /^\.\.?\/[^?#%\\]*[^?#%\\/.]$/;

export function realPathOf(place: string): string {
  try {
    return fs.realpathSync.native(place);
  } catch {
    // Unsaved, or read from stdin. The folder may still be real.
    const folder = path.dirname(place);
    return folder === place ? place : path.join(realPathOf(folder), path.basename(place));
  }
}

const inside = (folder: string, name: string): string =>
  (folder.endsWith(path.sep) ? folder : folder + path.sep) + name;

/** What the listings of folders show. Most specifiers name a file there, and need not be put to the resolver. */
export class FolderIndex {
  readonly #disk: Disk;
  readonly #folders = new Map<string, Folder>();

  constructor(disk: Disk) {
    this.#disk = disk;
  }

  at(place: string): Folder {
    return remember(this.#folders, place, () => ({
      path: place,
      realPath: realPathOf(place),
      isInstalled: isInstalled(place + path.sep),
      listing: this.#disk.list(place),
      neighbours: new Map(),
      files: { forJavaScript: new Map(), forTypeScript: new Map() },
    }));
  }

  realPath(file: string): string {
    const name = file.slice(file.lastIndexOf(path.sep) + 1);
    const folder = this.at(path.dirname(file));
    return folder.listing?.get(name)?.isFile() ? inside(folder.realPath, name) : realPathOf(file);
  }

  /** The file that a specifier written in `folder` plainly names. Undefined leaves the question to the resolver. */
  find(folder: Folder, specifier: string, isTypeScript: boolean): string | undefined {
    if (!PLAIN_PATH.test(specifier)) return undefined;
    const cut = specifier.lastIndexOf('/');
    const way = specifier.slice(0, cut);
    let target = folder.neighbours.get(way);
    if (!target) folder.neighbours.set(way, (target = this.at(path.resolve(folder.path, way))));
    if (isTypeScript && target.isInstalled) return undefined;

    const { files, listing, realPath } = target;
    const written = specifier.slice(cut + 1);
    // The same string each time, so that the maps it is looked up in need not hash and compare a new one.
    return remember(isTypeScript ? files.forTypeScript : files.forJavaScript, written, () => {
      const name = fileNamesFor(written, isTypeScript).find((candidate) => listing?.has(candidate));
      return name !== undefined && listing?.get(name)?.isFile() ? inside(realPath, name) : undefined;
    });
  }
}
