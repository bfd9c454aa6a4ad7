import { isCode, isDeclarationFile, isInstalled } from '../project/file-kinds.js';
import { matchesFile } from '../project/globs.js';
import type { ProjectFiles } from '../project/project-files.js';
import { remember } from '../project/remember.js';
import { isRelative } from '../resolution/specifier.js';
import { emitSettingsOf } from '../typescript/emit-settings.js';

import type { ExportKind } from './module-exports.js';
import type { Counted, ModuleRequest } from './module-requests.js';
import type { ModuleFacts, SavedRequest, SourceFiles } from './source-files.js';

export interface GraphOptions extends Counted {
  /** Globs of the files to leave out. */
  ignore?: readonly string[];
}

export interface ImportEdge {
  request: SavedRequest;
  target: string;
}

type FileKind = 'own' | 'installed' | 'left-out';

/** With these queries a bundler gives a file's text or address, or runs it in another thread. */
const ASSET_QUERY = /[?&](?:raw|url|inline|worker|sharedworker)(?:&|$)/;

/** Which of the project's files each one loads. */
export class Edges {
  readonly #projectFiles: ProjectFiles;
  readonly #sources: SourceFiles;
  readonly #options: GraphOptions;
  readonly #possible = new Map<string, string[]>();
  readonly #factsByFile = new Map<string, ModuleFacts>();
  readonly #fileKinds = new Map<string, FileKind>();
  readonly #bareTargets = new Map<string, string | undefined>();

  constructor(projectFiles: ProjectFiles, sources: SourceFiles, options: GraphOptions) {
    this.#projectFiles = projectFiles;
    this.#sources = sources;
    this.#options = options;
  }

  /** Tells whether the file's possible edges are no longer what they were. */
  forget(file: string): boolean {
    const before = this.#possible.get(file);
    this.#possible.delete(file);
    this.#factsByFile.delete(file);
    return before !== undefined && before.join('\0') !== this.possible(file).join('\0');
  }

  /** Whether a file can be part of the graph. */
  includes(file: string): boolean {
    return this.#kindOf(file) !== 'left-out';
  }

  /** Undefined for what cannot be on a cycle of the project's: builtins, installed packages, assets, missing files. */
  targetOf(importer: string, specifier: string): string | undefined {
    if (specifier.includes('?') && ASSET_QUERY.test(specifier)) return undefined;
    const projectFiles = this.#projectFiles;
    const file = isRelative(specifier)
      ? projectFiles.resolve(importer, specifier)
      : remember(this.#bareTargets, `${importer}\0${specifier}`, () =>
          projectFiles.resolveToSource(importer, specifier),
        );
    if (file === undefined) return undefined;

    const kind = this.#kindOf(file);
    if (kind !== 'installed') return kind === 'own' ? file : undefined;
    // Someone who lints inside node_modules means the package that the file is in.
    const { packages } = projectFiles;
    return isInstalled(importer) && packages.enclosing(file) === packages.enclosing(importer) ? file : undefined;
  }

  #kindOf(file: string): FileKind {
    let kind = this.#fileKinds.get(file);
    if (!kind) {
      const { types, ignore = [] } = this.#options;
      const isModule = isCode(file) || (types === true && isDeclarationFile(file));
      if (!isModule || matchesFile(this.#projectFiles, ignore, file)) kind = 'left-out';
      else kind = isInstalled(file) ? 'installed' : 'own';
      this.#fileKinds.set(file, kind);
    }
    return kind;
  }

  /** The files that it may load. This is cheap to find, and includes all of `certain`. */
  possible(file: string): string[] {
    let targets = this.#possible.get(file);
    if (!targets) {
      const scan = this.#sources.scan(file, this.#options);
      const specifiers = scan.isComplete
        ? scan.specifiers
        : this.#facts(file).requests.map(({ specifier }) => specifier);
      const found = new Set<string>();
      for (const specifier of specifiers) {
        const target = this.targetOf(file, specifier);
        if (target !== undefined) found.add(target);
      }
      this.#possible.set(file, (targets = [...found]));
    }
    return targets;
  }

  /** What compiled code really loads: all of it, or those files that are in `among`. */
  certain(file: string, among?: ReadonlySet<string>): string[] {
    const possible = this.possible(file);
    if (!this.#sources.scan(file, this.#options).isExact || possible.includes(file))
      return this.written(file, among).map(({ target }) => target);
    return possible.filter((target) => among?.has(target) ?? true);
  }

  /** The certain edges, each with the import that makes it. This parses the file. */
  written(file: string, among?: ReadonlySet<string>): ImportEdge[] {
    return this.#facts(file).requests.flatMap((request) => {
      const target = this.targetOf(file, request.specifier);
      if (target === undefined || among?.has(target) === false) return [];
      return this.counts(file, request, target) ? { request, target } : [];
    });
  }

  /** Whether a request makes an edge. The compiler drops one whose names all turn out to be types, or constants that it can inline. */
  counts(importer: string, { onlyForValues, onlyExportsNamespace }: ModuleRequest, target: string): boolean {
    if (onlyExportsNamespace && target === importer) return false;
    if (!onlyForValues) return true;
    const { inlinesConstEnums } = emitSettingsOf(importer, this.#projectFiles.tsconfigOf(importer));
    return onlyForValues.some((name) => {
      const kinds = this.#kindsOf(target, name);
      return kinds.length === 0 || kinds.includes('value') || (kinds.includes('const-enum') && !inlinesConstEnums);
    });
  }

  /** Follows re-exports to the declarations of a name. Empty when none is found. */
  #kindsOf(start: string, startName: string): ExportKind[] {
    const kinds: ExportKind[] = [];
    // A Map's iterator also visits what is added on the way, and each key only once.
    const queue = new Map([[`${start}\0${startName}`, { file: start, name: startName }]]);
    for (const { file, name } of queue.values()) {
      const { named, stars } = this.#facts(file).exports;
      const origin = named.get(name);
      if (origin === 'value') return [origin];
      if (typeof origin === 'string') {
        kinds.push(origin);
        continue;
      }
      for (const next of origin ? [origin] : stars.map((specifier) => ({ specifier, name }))) {
        const target = this.targetOf(file, next.specifier);
        if (target !== undefined) queue.set(`${target}\0${next.name}`, { file: target, name: next.name });
      }
    }
    return kinds;
  }

  #facts(file: string): ModuleFacts {
    return remember(this.#factsByFile, file, () =>
      this.#sources.facts(file, emitSettingsOf(file, this.#projectFiles.tsconfigOf(file)), this.#options),
    );
  }
}
