import { isCode, isInstalled } from '../project/file-kinds.js';
import type { Layout } from '../project/layout.js';
import { remember } from '../project/remember.js';
import { emitSettingsOf } from '../typescript/emit-settings.js';

import type { ExportKind } from './module-exports.js';
import type { ModuleRequest } from './module-requests.js';
import type { ModuleFacts, SourceFiles } from './source-files.js';

/** With these queries a bundler gives a file's text or address, or runs it in another thread. */
const ASSET_QUERY = /[?&](?:raw|url|inline|worker|sharedworker)(?:&|$)/;

/** Which of the project's files each one loads. */
export class Edges {
  readonly #layout: Layout;
  readonly #sources: SourceFiles;
  readonly #possible = new Map<string, string[]>();
  readonly #factsByFile = new Map<string, ModuleFacts>();
  readonly #targets = new Map<string, Map<string, string | undefined>>();

  constructor(layout: Layout, sources: SourceFiles) {
    this.#layout = layout;
    this.#sources = sources;
  }

  forget(file: string): void {
    this.#possible.delete(file);
    this.#factsByFile.delete(file);
  }

  /** Undefined for what cannot be on a cycle of the project's: builtins, installed packages, assets, missing files. */
  targetOf(importer: string, specifier: string): string | undefined {
    const targets = remember(this.#targets, importer, () => new Map<string, string | undefined>());
    return remember(targets, specifier, () => this.#resolve(importer, specifier));
  }

  #resolve(importer: string, specifier: string): string | undefined {
    const file = ASSET_QUERY.test(specifier) ? undefined : this.#layout.resolveToSource(importer, specifier);
    if (file === undefined || !isCode(file)) return undefined;
    // Someone who lints inside node_modules means the package that the file is in.
    const { packages } = this.#layout;
    return !isInstalled(file) || (isInstalled(importer) && packages.enclosing(file) === packages.enclosing(importer))
      ? file
      : undefined;
  }

  /** Cheap to find, and includes all of `certain`. */
  possible(file: string): string[] {
    return remember(this.#possible, file, () => {
      const specifiers =
        this.#sources.scan(file)?.specifiers ?? this.#facts(file).requests.map(({ specifier }) => specifier);
      return [...new Set(specifiers.flatMap((specifier) => this.targetOf(file, specifier) ?? []))];
    });
  }

  /** What compiled code really loads, of the files in `among`. */
  certain(file: string, among: ReadonlySet<string>): string[] {
    if (this.#sources.scan(file)?.isExact) return this.possible(file).filter((target) => among.has(target));
    return this.#facts(file).requests.flatMap((request) => {
      const target = this.targetOf(file, request.specifier);
      return target !== undefined && among.has(target) && this.survives(file, request, target) ? target : [];
    });
  }

  /** The compiler drops a request whose names all turn out to be types, or constants that it can inline. */
  survives(importer: string, { onlyForValues }: ModuleRequest, target: string): boolean {
    if (!onlyForValues) return true;
    const { inlinesConstEnums } = emitSettingsOf(importer, this.#layout.tsconfigOf(importer));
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
      this.#sources.facts(file, emitSettingsOf(file, this.#layout.tsconfigOf(file))),
    );
  }
}
