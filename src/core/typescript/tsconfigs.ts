import path from 'node:path';

import type { Disk } from '../project/disk.js';
import { remember } from '../project/remember.js';
import type { Resolver } from '../resolution/resolver.js';

import { readTsconfig, type Tsconfig } from './tsconfig.js';

/** Finds the tsconfig or jsconfig that governs a file, and has the disk watch all that the answer depends on. */
export class Tsconfigs {
  readonly #disk: Disk;
  readonly #resolver: Resolver;
  readonly #byPath = new Map<string, Tsconfig>();
  readonly #isBelowOne = new Map<string, boolean>();

  constructor(disk: Disk, resolver: Resolver) {
    this.#disk = disk;
    this.#resolver = resolver;
  }

  of(file: string): Tsconfig | undefined {
    const found = this.#hasOneAbove(path.dirname(file)) ? this.#resolver.findTsconfig(file) : undefined;
    const configFile = found?.tsconfigFilePaths[0];
    if (!found || configFile === undefined) return undefined;
    return remember(this.#byPath, configFile, () => readTsconfig(configFile, found, this.#disk));
  }

  /** Watches every config on the way up, since a nearer one may not include the file. */
  #hasOneAbove(folder: string): boolean {
    return remember(this.#isBelowOne, folder, () => {
      const parent = path.dirname(folder);
      const found = ['tsconfig.json', 'jsconfig.json'].filter((name) => this.#disk.watch(path.join(folder, name)));
      // These are the ones that `references` usually name, and one may start to include the file.
      for (const name of found.length > 0 ? (this.#disk.list(folder)?.keys() ?? []) : [])
        if (/^tsconfig\..+\.json$/.test(name)) this.#disk.watch(path.join(folder, name));
      return (parent !== folder && this.#hasOneAbove(parent)) || found.length > 0;
    });
  }
}
