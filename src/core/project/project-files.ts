import { isBuiltin } from 'node:module';
import path from 'node:path';
import { unescape } from 'node:querystring';

import { entryFiles } from '../packages/package-maps.js';
import { Packages } from '../packages/packages.js';
import { expandAlias } from '../resolution/aliases.js';
import { ImportMaps } from '../resolution/import-maps.js';
import { type ResolutionMode, Resolver } from '../resolution/resolver.js';
import { isRelative, isUrl, splitPackageSpecifier } from '../resolution/specifier.js';
import { splitSuffix } from '../resolution/url-suffix.js';
import { aliasTargets, sourcesOfOutput, type Tsconfig } from '../typescript/tsconfig.js';
import { Tsconfigs } from '../typescript/tsconfigs.js';

import type { Disk } from './disk.js';
import { isInstalled, isTypeScript } from './file-kinds.js';
import { type Folder, FolderIndex, realPathOf } from './folder-index.js';
import { remember } from './remember.js';
import { readSettings, type Settings } from './settings.js';

/** What is the same for the files of one folder that have the same language and tsconfig. */
interface Viewpoint {
  folder: Folder;
  isTypeScript: boolean;
  tsconfig: Tsconfig | undefined;
  resolved: Map<string, string | undefined>;
}

/** Where things are, as a compiler or bundler sees them: packages, tsconfigs, and the file behind a specifier. */
export class ProjectFiles {
  readonly disk: Disk;
  readonly settings: Settings;
  /** The settings' root, with links followed. */
  readonly root: string;
  readonly packages: Packages;
  readonly #resolver: Resolver;
  readonly #importMaps: ImportMaps;
  readonly #folders: FolderIndex;
  readonly #tsconfigs: Tsconfigs;
  readonly #viewpointsByFile = new Map<string, Viewpoint>();
  readonly #viewpoints = new Map<string, Viewpoint>();
  readonly #readFiles = new Set<string>();

  constructor(disk: Disk, settings: Settings = readSettings(process.cwd())) {
    this.disk = disk;
    this.settings = settings;
    this.root = realPathOf(settings.root);
    this.packages = new Packages(disk);
    this.#resolver = new Resolver(settings.conditions);
    this.#importMaps = new ImportMaps(disk, this.packages, settings);
    this.#folders = new FolderIndex(disk);
    this.#tsconfigs = new Tsconfigs(disk, this.#resolver);
  }

  /** An absolute path with links followed, as the resolver follows them. It need not exist. */
  realPath(file: string): string {
    return this.#folders.realPath(file);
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
      const { folder, isTypeScript, tsconfig } = viewpoint;
      const listed = tsconfig?.moduleSuffixes ? undefined : this.#folders.find(folder, specifier, isTypeScript);
      file = listed ?? this.#search(importer, specifier);
      viewpoint.resolved.set(specifier, file);
    }
    return file;
  }

  /** The file that a path means, which may lack its extension or name a folder. */
  fileAt(place: string): string | undefined {
    return this.resolve(place, `./${path.basename(place)}`);
  }

  /** Where the source of a file may be, if the package in `folder` compiles to it. They have the output's extension. */
  sourcesOf(output: string, folder: string): string[] {
    return sourcesOfOutput(this.tsconfigOf(path.join(folder, 'src', 'index.ts')), output);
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
    const outputs = file === undefined ? this.#localEntryFiles(importer, specifier) : [file];
    const source = this.#firstFile(outputs.flatMap((output) => this.sourcesOf(output, owner.folder)));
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

  /** The resolver reads the disk by itself, so this also watches what its answer depends on. */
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

  #viewpointOf(file: string): Viewpoint {
    let viewpoint = this.#viewpointsByFile.get(file);
    if (!viewpoint) {
      const folder = this.#folders.at(path.dirname(file));
      const tsconfig = this.#tsconfigs.of(file);
      const key = `${folder.path}\0${tsconfig?.path ?? ''}\0${isTypeScript(file)}`;
      viewpoint = remember(this.#viewpoints, key, () => ({
        folder,
        isTypeScript: isTypeScript(file),
        tsconfig,
        resolved: new Map(),
      }));
      this.#viewpointsByFile.set(file, viewpoint);
    }
    return viewpoint;
  }
}

const SCRIPT_EXTENSIONS = ['.ts', '.js', '.mts', '.mjs', '.tsx', '.jsx', '.cjs'];

/** The text of the script at a path that lacks its extension. */
export function readScript({ disk }: ProjectFiles, ...parts: string[]): string | undefined {
  const file = SCRIPT_EXTENSIONS.map((extension) => path.join(...parts) + extension).find((each) => disk.watch(each));
  return file === undefined ? undefined : disk.read(file);
}
