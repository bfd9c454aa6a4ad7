import fs from 'node:fs';
import { isBuiltin } from 'node:module';
import path from 'node:path';
import { unescape } from 'node:querystring';

import { entryFiles } from '../packages/package-maps.js';
import { Packages } from '../packages/packages.js';
import { expandAlias } from '../resolution/aliases.js';
import { ImportMaps } from '../resolution/import-maps.js';
import { fileNamesFor, type ResolutionMode, Resolver } from '../resolution/resolver.js';
import { isRelative, isUrl, splitPackageSpecifier } from '../resolution/specifier.js';
import { splitSuffix } from '../resolution/url-suffix.js';
import { aliasTargets, readTsconfig, sourcesOfOutput, type Tsconfig } from '../typescript/tsconfig.js';

import type { Disk, Listing } from './disk.js';
import { isInstalled, isTypeScript } from './file-kinds.js';
import { remember } from './remember.js';
import { readSettings, type Settings } from './settings.js';

interface Folder {
  path: string;
  realPath: string;
  isInstalled: boolean;
  listing: Listing | undefined;
  /** The folders that relative specifiers written here lead to. */
  neighbours: Map<string, Folder>;
  /** The file that the last part of a specifier means here. */
  files: Record<'forJavaScript' | 'forTypeScript', Map<string, string | undefined>>;
}

/** What is the same for the files of one folder that have the same language and tsconfig. */
interface Viewpoint {
  folder: Folder;
  isTypeScript: boolean;
  tsconfig: Tsconfig | undefined;
  resolved: Map<string, string | undefined>;
}

/** A relative path to a file, with nothing in it that the resolver would take for more than a name. */
const PLAIN_PATH = /^\.\.?\/[^?#%\\]*[^?#%\\/.]$/;

function realPathOf(place: string): string {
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

/** Where things are, as a compiler or bundler sees them: packages, tsconfigs, and the file behind a specifier. */
export class Layout {
  readonly disk: Disk;
  readonly settings: Settings;
  /** The settings' root, with links followed. */
  readonly root: string;
  readonly packages: Packages;
  readonly #resolver: Resolver;
  readonly #importMaps: ImportMaps;
  readonly #folders = new Map<string, Folder>();
  readonly #viewpointsByFile = new Map<string, Viewpoint>();
  readonly #viewpoints = new Map<string, Viewpoint>();
  readonly #tsconfigs = new Map<string, Tsconfig>();
  readonly #readFiles = new Set<string>();
  readonly #isBelowTsconfig = new Map<string, boolean>();

  constructor(disk: Disk, settings: Settings = readSettings(process.cwd())) {
    this.disk = disk;
    this.settings = settings;
    this.root = realPathOf(settings.root);
    this.packages = new Packages(disk);
    this.#resolver = new Resolver(settings.conditions);
    this.#importMaps = new ImportMaps(disk, this.packages, settings);
  }

  /** An absolute path with links followed, as the resolver follows them. It need not exist. */
  realPath(file: string): string {
    const name = file.slice(file.lastIndexOf(path.sep) + 1);
    const folder = this.#folder(path.dirname(file));
    return folder.listing?.get(name)?.isFile() ? inside(folder.realPath, name) : realPathOf(file);
  }

  /** Reads a config or declaration file whose text the layout then depends on, though it may also be a source. */
  read(file: string): string | undefined {
    this.#readFiles.add(file);
    return this.disk.read(file);
  }

  dependsOn(file: string): boolean {
    return this.#readFiles.has(file);
  }

  tsconfigOf(file: string): Tsconfig | undefined {
    return this.#viewpointOf(file).tsconfig;
  }

  /** The file that a specifier leads to. A workspace package is found whether or not it is linked in node_modules. */
  resolve(importer: string, specifier: string): string | undefined {
    const viewpoint = this.#viewpointOf(importer);
    let file = viewpoint.resolved.get(specifier);
    if (file === undefined && !viewpoint.resolved.has(specifier)) {
      file = this.#findListed(viewpoint, specifier) ?? this.#search(importer, specifier);
      viewpoint.resolved.set(specifier, file);
    }
    return file;
  }

  /** The file that one particular loader would take, where a package has several builds. */
  resolveAs(mode: ResolutionMode, importer: string, specifier: string): string | undefined {
    const resolution = this.#resolver.resolve(importer, specifier, mode);
    return resolution.kind === 'file' ? resolution.path : undefined;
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

  /** The paths, packages or URLs that the settings put in a specifier's place. Undefined if they do not mention it. */
  substitutesFor(importer: string, specifier: string): string[] | undefined {
    if (isRelative(specifier)) return undefined;
    const mapped = this.#importMaps.configured(importer, specifier);
    return mapped === undefined ? expandAlias(this.settings, specifier) : [mapped];
  }

  /** Whether the import map that the settings name has a specifier. */
  isInImportMap(importer: string, specifier: string): boolean {
    return !isRelative(specifier) && this.#importMaps.configured(importer, specifier) !== undefined;
  }

  /** The path or URL that an import map of the project gives, though the settings do not name that map. */
  mappedNearby(importer: string, specifier: string): string | undefined {
    return isRelative(specifier) ? undefined : this.#importMaps.nearby(importer, specifier);
  }

  /** Most specifiers name a file that a folder's listing shows, and need not be put to the resolver. */
  #findListed({ folder, isTypeScript, tsconfig }: Viewpoint, specifier: string): string | undefined {
    if (!PLAIN_PATH.test(specifier) || tsconfig?.moduleSuffixes) return undefined;
    const cut = specifier.lastIndexOf('/');
    const way = specifier.slice(0, cut);
    let target = folder.neighbours.get(way);
    if (!target) folder.neighbours.set(way, (target = this.#folder(path.resolve(folder.path, way))));
    if (isTypeScript && target.isInstalled) return undefined;

    const { files, listing, realPath } = target;
    const written = specifier.slice(cut + 1);
    // The same string each time, so that the maps it is looked up in need not hash and compare a new one.
    return remember(isTypeScript ? files.forTypeScript : files.forJavaScript, written, () => {
      const name = fileNamesFor(written, isTypeScript).find((candidate) => listing?.has(candidate));
      return name !== undefined && listing?.get(name)?.isFile() ? inside(realPath, name) : undefined;
    });
  }

  #search(importer: string, specifier: string): string | undefined {
    const request = splitSuffix(specifier).path;
    const substitutes = this.substitutesFor(importer, request);
    if (substitutes) return substitutes.flatMap((substitute) => this.#askResolver(importer, substitute) ?? [])[0];
    if (isBuiltin(request) && !this.tsconfigOf(importer)?.paths) return undefined;

    const file =
      this.#askResolver(importer, request) ??
      (request.includes('%') ? this.#askResolver(importer, unescape(request)) : undefined) ??
      this.#firstFile(this.#localEntryFiles(importer, request));
    const mapped = file === undefined ? this.mappedNearby(importer, request) : undefined;
    return mapped === undefined ? file : this.#askResolver(importer, mapped);
  }

  /** The resolver reads the disk unseen, so this also watches what its answer depends on. */
  #askResolver(importer: string, request: string): string | undefined {
    if (isUrl(request)) return undefined;
    const isPath = isRelative(request) || path.isAbsolute(request);
    const places = isPath ? [path.resolve(importer, '..', request)] : aliasTargets(this.tsconfigOf(importer), request);
    for (const place of places)
      if (this.disk.list(path.dirname(place))?.has(path.basename(place))) this.disk.list(place);
    this.packages.enclosing(importer);
    const name = isPath ? undefined : splitPackageSpecifier(request)?.name;
    if (name !== undefined) this.packages.named(importer, name);

    const file = this.resolveAs('source', importer, request);
    if (file !== undefined && !isInstalled(file)) {
      this.disk.list(path.dirname(file));
      this.packages.enclosing(file);
    }
    return file;
  }

  #localEntryFiles(importer: string, specifier: string): string[] {
    const request = splitSuffix(specifier).path;
    const owner = this.packages.localTarget(importer, request);
    if (!owner) return [];
    const subpath = splitPackageSpecifier(request)?.subpath ?? request;
    const conditions = [...this.settings.conditions, ...(this.tsconfigOf(importer)?.customConditions ?? [])];
    return entryFiles(owner, subpath, conditions);
  }

  #firstFile(places: string[]): string | undefined {
    for (const place of places) {
      const file = this.#askResolver(place, `./${path.basename(place)}`);
      if (file !== undefined) return file;
    }
    return undefined;
  }

  #folder(place: string): Folder {
    return remember(this.#folders, place, () => ({
      path: place,
      realPath: realPathOf(place),
      isInstalled: isInstalled(place + path.sep),
      listing: this.disk.list(place),
      neighbours: new Map(),
      files: { forJavaScript: new Map(), forTypeScript: new Map() },
    }));
  }

  #viewpointOf(file: string): Viewpoint {
    let viewpoint = this.#viewpointsByFile.get(file);
    if (!viewpoint) {
      const folder = this.#folder(path.dirname(file));
      const configFile = this.#hasTsconfigAbove(folder.path) ? this.#findTsconfig(file) : '';
      const key = `${folder.path}\0${configFile}\0${isTypeScript(file)}`;
      viewpoint = remember(this.#viewpoints, key, () => ({
        folder,
        isTypeScript: isTypeScript(file),
        tsconfig: this.#tsconfigs.get(configFile),
        resolved: new Map(),
      }));
      this.#viewpointsByFile.set(file, viewpoint);
    }
    return viewpoint;
  }

  /** Reads the tsconfig that governs a file, and gives its path, or '' if there is none. */
  #findTsconfig(file: string): string {
    const found = this.#resolver.findTsconfig(file);
    const configFile = found?.tsconfigFilePaths[0];
    if (!found || configFile === undefined) return '';
    remember(this.#tsconfigs, configFile, () => readTsconfig(configFile, found, this.disk));
    return configFile;
  }

  /** Watches every config on the way up, since a nearer one may not include the file. */
  #hasTsconfigAbove(folder: string): boolean {
    return remember(this.#isBelowTsconfig, folder, () => {
      const parent = path.dirname(folder);
      const found = ['tsconfig.json', 'jsconfig.json'].filter((name) => this.disk.watch(inside(folder, name)));
      // These are the ones that `references` usually name, and one may start to include the file.
      for (const name of found.length > 0 ? (this.disk.list(folder)?.keys() ?? []) : [])
        if (/^tsconfig\..+\.json$/.test(name)) this.disk.watch(inside(folder, name));
      return (parent !== folder && this.#hasTsconfigAbove(parent)) || found.length > 0;
    });
  }
}
