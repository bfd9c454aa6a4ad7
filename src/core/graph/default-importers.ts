import path from 'node:path';

import { hasExportsMap } from '../packages/package-maps.js';
import { isCode } from '../project/file-kinds.js';
import { foldersAbove } from '../project/folders.js';
import type { ProjectFiles } from '../project/project-files.js';
import { isRelative } from '../resolution/specifier.js';

import type { SourceFiles } from './source-files.js';

/** Beyond this many files the search would hold up an editor, so every default is taken to have an importer. */
const MOST_FILES = 5000;
/** A larger file is a bundle, which has its own copy of what it needs. */
const MOST_BYTES = 200_000;
/** Beside a package.json, these hold copies of the sources, not users of them. */
const OUTPUT_FOLDERS = new Set(['dist', 'build', 'out', 'coverage']);

/** Finds out whether a module's default export is imported, reading outwards from the module only as far as needed. */
export class DefaultImporters {
  readonly #projectFiles: ProjectFiles;
  readonly #sources: SourceFiles;
  readonly #searched = new Set<string>();
  readonly #imported = new Set<string>();
  /** The starts of computed paths. */
  readonly #prefixes: string[] = [];
  #filesRead = 0;

  constructor(projectFiles: ProjectFiles, sources: SourceFiles) {
    this.#projectFiles = projectFiles;
    this.#sources = sources;
  }

  mayExist(file: string): boolean {
    const isFound = (): boolean =>
      this.#imported.has(file) ||
      this.#filesRead > MOST_FILES ||
      this.#prefixes.some((start) => file.startsWith(start));
    if (isFound()) return true;
    const top = this.#topFolder(file);
    // With no package, there is no telling where the project ends.
    if (top === undefined) return true;
    for (const folder of foldersAbove(file)) {
      this.#search(folder);
      if (isFound()) return true;
      if (folder === top) break;
    }
    return false;
  }

  /** Without an `exports` map, any file of a package is open to the rest of its workspace. */
  #topFolder(file: string): string | undefined {
    const { packages } = this.#projectFiles;
    const owner = packages.enclosing(file);
    return owner && !hasExportsMap(owner) ? (packages.workspaceRootOf(owner) ?? owner.folder) : owner?.folder;
  }

  #search(start: string): void {
    const pending = [start];
    for (const folder of pending) {
      if (this.#searched.has(folder) || this.#filesRead > MOST_FILES) continue;
      this.#searched.add(folder);
      const listing = this.#projectFiles.disk.list(folder);
      for (const [name, entry] of listing ?? []) {
        if (entry.isFile() && (isCode(name) || name.endsWith('.mdx'))) this.#read(folder + path.sep + name);
        if (!entry.isDirectory() || name === 'node_modules' || /^\.(?!storybook|vitepress)/.test(name)) continue;
        if (!OUTPUT_FOLDERS.has(name) || !listing?.has('package.json')) pending.push(folder + path.sep + name);
      }
    }
  }

  #read(importer: string): void {
    this.#filesRead += 1;
    if (this.#projectFiles.disk.sizeOf(importer) > MOST_BYTES) return;
    for (const specifier of this.#sources.scan(importer, {}).mayTakeDefault) {
      const wildcard = specifier.indexOf('*');
      if (wildcard === -1) {
        const target = this.#projectFiles.resolveToSource(importer, specifier);
        if (target !== undefined) this.#imported.add(target);
      } else if (isRelative(specifier)) {
        this.#prefixes.push(path.join(path.dirname(importer), specifier.slice(0, wildcard)));
      }
    }
  }
}
