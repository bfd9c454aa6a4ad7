import path from 'node:path';

import type { Disk } from '../project/disk.js';
import { foldersAbove } from '../project/folders.js';
import { remember } from '../project/remember.js';
import { splitPackageSpecifier } from '../resolution/specifier.js';

import { type Manifest, parseManifest } from './manifest.js';
import { findWorkspaceFolders } from './workspaces.js';

export interface Package {
  folder: string;
  /** Empty when package.json is broken. */
  manifest: Manifest;
}

/** Finds packages by place and by name, reading each package.json once. */
export class Packages {
  readonly #disk: Disk;
  readonly #byFolder = new Map<string, Package | undefined>();
  readonly #nearest = new Map<string, Package | undefined>();
  readonly #workspacesByRoot = new Map<string, Map<unknown, Package>>();

  constructor(disk: Disk) {
    this.#disk = disk;
  }

  at(folder: string): Package | undefined {
    return remember(this.#byFolder, folder, () => {
      const file = path.join(folder, 'package.json');
      const text = this.#disk.watch(file) ? this.#disk.read(file) : undefined;
      return text === undefined ? undefined : { folder, manifest: parseManifest(text) ?? {} };
    });
  }

  /** The package that a file belongs to. */
  enclosing(file: string): Package | undefined {
    const folder = path.dirname(file);
    if (folder === file) return undefined;
    return remember(this.#nearest, folder, () => this.at(folder) ?? this.enclosing(folder));
  }

  /** The package that `importer` means by `name`: its own, an installed one, or a workspace. */
  named(importer: string, name: string): Package | undefined {
    const own = this.#selfReference(importer, name);
    if (own) return own;
    for (const folder of foldersAbove(importer)) {
      const modules = path.join(folder, 'node_modules');
      const installed = this.#disk.watch(modules) ? this.at(path.join(modules, name)) : undefined;
      if (installed) return installed;
    }
    return this.workspace(importer, name);
  }

  /** The package called `name` in an npm, Yarn, Bun or pnpm workspace around `importer`. */
  workspace(importer: string, name: string): Package | undefined {
    for (const root of foldersAbove(importer)) {
      const found = this.#workspacesOf(root).get(name);
      if (found) return found;
    }
    return undefined;
  }

  /** The folder that lists a package among its workspaces. */
  workspaceRootOf(member: Package): string | undefined {
    return [...foldersAbove(member.folder)].find((root) => [...this.#workspacesOf(root).values()].includes(member));
  }

  /** The package of the project whose manifest decides what a specifier means, if one does. */
  localTarget(importer: string, specifier: string): Package | undefined {
    if (specifier.startsWith('#')) return this.enclosing(importer);
    const name = splitPackageSpecifier(specifier)?.name;
    if (name === undefined) return undefined;
    return this.#selfReference(importer, name) ?? this.workspace(importer, name);
  }

  #selfReference(importer: string, name: string): Package | undefined {
    const own = this.enclosing(importer);
    return own?.manifest.name === name && own.manifest.exports ? own : undefined;
  }

  #workspacesOf(root: string): Map<unknown, Package> {
    return remember(this.#workspacesByRoot, root, () => {
      const folders = findWorkspaceFolders(root, this.at(root)?.manifest ?? {}, this.#disk);
      const members = folders.flatMap((folder) => this.at(folder) ?? []);
      return new Map(members.map((member) => [member.manifest.name, member]));
    });
  }
}
