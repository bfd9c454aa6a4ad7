import { memoize } from '../../core/collections.js';
import type { GraphOptions } from '../../core/graph/edges.js';
import { type Arc, suggestImportsToRemove } from '../../core/graph/imports-to-remove.js';
import type { ModuleGraph } from '../../core/graph/module-graph.js';
import { stronglyConnected } from '../../core/graph/strongly-connected.js';
import { relativePath } from '../../core/project/folders.js';
import type { Project } from '../../core/project/project.js';
import { positionAt } from '../../core/text/lines.js';

export interface ModuleEntry {
  file: string;
  imports: string[];
}

export interface CycleImport {
  from: string;
  to: string;
  /** Where the imports of `to` are written. */
  lines: number[];
  /** A name that `from` uses as it loads, if this import is on a cycle at run time and so can fail. */
  readAtLoad: string | null;
  /** Whether it is among those proposed for removal. */
  remove: boolean;
}

export interface CycleGroupEntry {
  files: string[];
  imports: CycleImport[];
}

/** Builds the data that the `graph` command prints, with files named from the project's root. */
export class GraphReport {
  readonly #project: Project;
  readonly #options: GraphOptions;
  readonly #graph: ModuleGraph;
  readonly #files: string[];

  constructor(project: Project, options: GraphOptions, files: string[]) {
    this.#project = project;
    this.#options = options;
    this.#graph = project.graph(options);
    this.#files = files.filter((file) => this.#graph.includes(file));
  }

  get size(): number {
    return this.#files.length;
  }

  /** Reads the imports of each chosen file, which the graph keeps. */
  read(onRead: (done: number) => void): void {
    for (const [done, file] of this.#files.entries()) {
      onRead(done);
      this.#graph.targetsOf(file);
    }
  }

  modules(): ModuleEntry[] {
    return this.#files.map((file) => ({
      file: this.#nameOf(file),
      imports: this.#graph
        .targetsOf(file)
        .map((target) => this.#nameOf(target))
        .sort(),
    }));
  }

  /** The groups that contain one of the chosen files, the largest first. */
  cycleGroups(): CycleGroupEntry[] {
    const atRunTime = new Map<string, string[]>();
    for (const group of this.#groupsIn(this.#project.graph({ ignore: this.#options.ignore })))
      for (const file of group) atRunTime.set(file, group);
    return this.#groupsIn(this.#graph).map((files) => this.#describe(files, atRunTime));
  }

  #groupsIn(graph: ModuleGraph): string[][] {
    const chosen = new Set(this.#files);
    const targetsOf = memoize((file: string) => graph.targetsOf(file));
    return stronglyConnected(this.#files, targetsOf)
      .filter((files) => files.length > 1 || files.some((file) => targetsOf(file).includes(file)))
      .filter((files) => files.some((file) => chosen.has(file)))
      .map((files) => files.sort())
      .sort((a, b) => b.length - a.length || ((a[0] ?? '') < (b[0] ?? '') ? -1 : 1));
  }

  #describe(files: string[], atRunTime: Map<string, string[]>): CycleGroupEntry {
    const members = new Set(files);
    const indexes = new Map(files.map((file, index) => [file, index]));
    const imports = new Map<Arc, CycleImport>();
    for (const [index, file] of files.entries()) {
      const edges = this.#graph.edgesOf(file, members);
      const text = this.#project.layout.disk.read(file) ?? '';
      for (const target of new Set(edges.map((edge) => edge.target))) {
        const requests = edges.filter((edge) => edge.target === target).map(({ request }) => request);
        const canFail = atRunTime.has(file) && atRunTime.get(file) === atRunTime.get(target);
        imports.set([index, indexes.get(target) ?? index], {
          from: this.#nameOf(file),
          to: this.#nameOf(target),
          lines: requests.map(({ offset }) => positionAt(text, offset).line),
          readAtLoad: (canFail ? requests.find(({ readAtLoad }) => readAtLoad)?.readAtLoad : undefined) ?? null,
          remove: false,
        });
      }
    }
    const cut = new Set(suggestImportsToRemove(files.length, [...imports.keys()]));
    return {
      files: files.map((file) => this.#nameOf(file)),
      imports: [...imports].map(([arc, entry]) => ({ ...entry, remove: cut.has(arc) })),
    };
  }

  #nameOf(file: string): string {
    return relativePath(this.#project.layout.root, file);
  }
}
