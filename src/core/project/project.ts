import { DefaultImporters } from '../graph/default-importers.js';
import type { GraphOptions } from '../graph/edges.js';
import { ExportNames } from '../graph/export-names.js';
import { ModuleGraph } from '../graph/module-graph.js';
import { SourceFiles } from '../graph/source-files.js';

import { Disk } from './disk.js';
import { ProjectFiles } from './project-files.js';
import { remember } from './remember.js';
import { readSettings, type Settings } from './settings.js';

/** Checks of the disk that nothing calls for take at most one part in this many of the time. */
const CHECK_COST_RATIO = 1000;
/** So few places can be checked before every file. */
const FEW_PLACES = 40;
/** A process that has waited this long is serving a person, who may have changed something. */
const IDLE_MS = 250;

const { nodeTiming } = performance;

/** All that is known about the files on disk: learnt when first asked for, and kept fresh in a long-lived process. */
export class Project {
  readonly #disk = new Disk();
  readonly #settings: Settings;
  readonly #graphs = new Map<string, ModuleGraph>();
  readonly sources = new SourceFiles(this.#disk);
  #layout: ProjectFiles | undefined;
  #exportNames: ExportNames | undefined;
  #defaultImporters: DefaultImporters | undefined;

  readonly #visitedSinceCheck = new Set<string>();
  #visitedThisTick: string | undefined;
  #nextCheck = 0;
  #idleAtCheck = 0;

  constructor(settings: Settings = readSettings(process.cwd())) {
    this.#settings = settings;
  }

  get layout(): ProjectFiles {
    return (this.#layout ??= new ProjectFiles(this.#disk, this.#settings));
  }

  get exportNames(): ExportNames {
    return (this.#exportNames ??= new ExportNames(this.layout, this.sources));
  }

  get defaultImporters(): DefaultImporters {
    return (this.#defaultImporters ??= new DefaultImporters(this.layout, this.sources));
  }

  graph(options: GraphOptions = {}): ModuleGraph {
    const { types, dynamic, ignore } = options;
    const key = types || dynamic || ignore?.length ? JSON.stringify([types, dynamic, ignore]) : '';
    return remember(this.#graphs, key, () => new ModuleGraph(this.layout, this.sources, options));
  }

  /**
   * Call this before working on a file. Checking the disk every time would make a run quadratic, so it is checked on
   * the signs of a new run: a file comes round again, or the process has been waiting.
   */
  visit(file: string): void {
    // The passes of one `--fix` follow each other without a pause, and are not a new run.
    const isRepeat = this.#visitedSinceCheck.has(file) && this.#visitedThisTick !== file;
    const isDue = nodeTiming.idleTime - this.#idleAtCheck > IDLE_MS || performance.now() > this.#nextCheck;
    if (isRepeat || isDue || this.#disk.watched <= FEW_PLACES) this.refresh();

    this.#visitedSinceCheck.add(file);
    this.#visitedThisTick = file;
    void Promise.resolve().then(this.#endTick);
  }

  readonly #endTick = (): void => {
    this.#visitedThisTick = undefined;
  };

  /** Forgets whatever was learnt from files that have changed since. */
  refresh(): void {
    const start = performance.now();
    const changed = this.#disk.takeChanges();
    const end = performance.now();
    this.#nextCheck = end + (end - start) * CHECK_COST_RATIO;
    this.#idleAtCheck = nodeTiming.idleTime;
    this.#visitedSinceCheck.clear();
    if (changed.length === 0) return;
    this.#defaultImporters = this.#exportNames = undefined;

    const onlySourcesChanged = changed.every((place) => this.sources.has(place) && !this.#layout?.dependsOn(place));
    for (const place of changed) this.sources.forget(place);
    if (onlySourcesChanged) {
      for (const graph of this.#graphs.values()) graph.forget(changed);
    } else {
      this.#layout = undefined;
      this.#graphs.clear();
    }
  }
}
