import fs from 'node:fs';
import path from 'node:path';

import { entryFiles } from '../packages/package-maps.js';
import { Packages } from '../packages/packages.js';
import { Resolver } from '../resolution/resolver.js';
import { isRelative, splitPackageSpecifier } from '../resolution/specifier.js';
import { splitSuffix } from '../resolution/url-suffix.js';
import { aliasTargets, readTsconfig, sourcesOfOutput, type Tsconfig } from '../typescript/tsconfig.js';

import type { Disk } from './disk.js';
import { isInstalled, isTypeScript } from './file-kinds.js';
import { foldersAbove } from './folders.js';
import { remember } from './remember.js';

/** Where things are, as a compiler or bundler sees them: packages, tsconfigs, and the file behind a specifier. */
export class Layout {
  readonly disk: Disk;
  readonly packages: Packages;
  readonly #resolver = new Resolver();
  readonly #tsconfigsBySource = new Map<string, Tsconfig | undefined>();
  readonly #tsconfigsByPath = new Map<string, Tsconfig>();
  readonly #watchedFolders = new Set<string>();

  constructor(disk: Disk) {
    this.disk = disk;
    this.packages = new Packages(disk);
  }

  tsconfigOf(file: string): Tsconfig | undefined {
    return remember(this.#tsconfigsBySource, file, () => {
      this.#watchFoldersOf(file);
      const found = this.#resolver.findTsconfig(file);
      const [configPath] = found?.tsconfigFilePaths ?? [];
      if (!found || configPath === undefined) return undefined;
      return remember(this.#tsconfigsByPath, configPath, () => readTsconfig(configPath, found, this.disk));
    });
  }

  /** The file that a specifier leads to. A workspace package is found whether or not it is linked in node_modules. */
  resolve(importer: string, specifier: string): string | undefined {
    const tsconfig = this.tsconfigOf(importer);
    const resolution = this.#resolver.resolve(importer, specifier, 'source');
    if (resolution.kind === 'builtin') return undefined;
    if (resolution.kind === 'file') {
      this.#watchFoldersOf(resolution.path);
      return resolution.path;
    }

    // Watch where the file would be, to notice when it is created.
    const places = isRelative(specifier)
      ? [path.resolve(importer, '..', specifier)]
      : aliasTargets(tsconfig, specifier);
    for (const place of places) this.#watchFoldersOf(path.join(place, 'index'));
    return this.#firstFile(this.#localEntryFiles(importer, specifier));
  }

  /** Like `resolve`, but where a package of the project points at its build output, this gives the source. */
  resolveToSource(importer: string, specifier: string): string | undefined {
    const file = this.resolve(importer, specifier);
    if (isRelative(specifier) || (file !== undefined && (isInstalled(file) || /(?<!\.d)\.[cm]?tsx?$/.test(file))))
      return file;

    const owner = this.packages.localTarget(importer, specifier);
    if (!owner) return file;
    const tsconfig = this.tsconfigOf(path.join(owner.folder, 'src', 'index.ts'));
    const outputs = file === undefined ? this.#localEntryFiles(importer, specifier) : [file];
    const source = this.#firstFile(outputs.flatMap((output) => sourcesOfOutput(tsconfig, output)));
    return source !== undefined && isTypeScript(source) ? source : file;
  }

  #localEntryFiles(importer: string, specifier: string): string[] {
    const request = splitSuffix(specifier).path;
    const owner = this.packages.localTarget(importer, request);
    if (!owner) return [];
    const subpath = splitPackageSpecifier(request)?.subpath ?? request;
    return entryFiles(owner, subpath, this.tsconfigOf(importer)?.customConditions);
  }

  #firstFile(places: string[]): string | undefined {
    for (const place of places) {
      this.#watchFoldersOf(place);
      const resolution = this.#resolver.resolve(place, `./${path.basename(place)}`, 'source');
      if (resolution.kind === 'file') return resolution.path;
    }
    return undefined;
  }

  /** The resolver reads the disk unseen, so watch what its answers depend on. */
  #watchFoldersOf(file: string): void {
    if (this.#watchedFolders.has(path.dirname(file)) || isInstalled(file)) return;
    const top = this.packages.enclosing(file)?.folder ?? path.dirname(file);
    for (const folder of foldersAbove(file)) {
      if (this.#watchedFolders.has(folder)) return;
      // Folders above the package, such as the home folder, change all the time for other reasons.
      if (folder.length >= top.length) {
        this.#watchedFolders.add(folder);
        if (!this.disk.watch(folder)) continue;
      }
      for (const name of ['tsconfig.json', 'jsconfig.json']) {
        const config = path.join(folder, name);
        if (folder.length <= top.length || fs.existsSync(config)) this.disk.watch(config);
      }
    }
  }
}
