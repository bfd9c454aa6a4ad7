import { ModuleGraph } from '../graph/module-graph.js';
import { SourceFiles } from '../graph/source-files.js';

import { Disk } from './disk.js';
import { Layout } from './layout.js';

/** Checks of the disk that nothing calls for take at most one part in this many of the time. */
const CHECK_COST_RATIO = 200;
/** Installed packages are too many to watch, so all that was resolved is forgotten this often. */
const LAYOUT_LIFETIME_MS = 60_000;
/** A process that has waited this long is serving a person, who may have changed something. */
const IDLE_MS = 250;

const idleTime = (): number => performance.nodeTiming.idleTime;

/** All that is known about the files on disk: learnt when first asked for, and kept fresh in a long-lived process. */
export class Project {
  readonly #disk = new Disk();
  readonly #sources = new SourceFiles(this.#disk);
  #layout = new Layout(this.#disk);
  #graph = new ModuleGraph(this.#layout, this.#sources);
  #layoutExpiry = performance.now() + LAYOUT_LIFETIME_MS;

  readonly #visitedSinceCheck = new Set<string>();
  #visitedThisTick: string | undefined;
  #nextCheck = 0;
  #idleAtCheck = 0;

  get layout(): Layout {
    return this.#layout;
  }

  get graph(): ModuleGraph {
    return this.#graph;
  }

  /**
   * Call this before working on a file. Checking the disk every time would make a run quadratic, so it is checked on
   * the signs of a new run: a file comes round again, or the process has been waiting.
   */
  visit(file: string): void {
    // The passes of one `--fix` follow each other without a pause, and are not a new run.
    const isRepeat = this.#visitedSinceCheck.has(file) && this.#visitedThisTick !== file;
    if (isRepeat || idleTime() - this.#idleAtCheck > IDLE_MS || performance.now() > this.#nextCheck) this.refresh();

    this.#visitedSinceCheck.add(file);
    this.#visitedThisTick = file;
    queueMicrotask(() => (this.#visitedThisTick = undefined));
  }

  /** Forgets whatever was learnt from files that have changed since. */
  refresh(): void {
    const start = performance.now();
    const changed = this.#disk.takeChanges();
    const end = performance.now();
    this.#nextCheck = end + (end - start) * CHECK_COST_RATIO;
    this.#idleAtCheck = idleTime();
    this.#visitedSinceCheck.clear();

    const onlySourcesChanged = changed.every((place) => this.#sources.has(place));
    for (const place of changed) this.#sources.forget(place);
    if (onlySourcesChanged && end < this.#layoutExpiry) {
      this.#graph.forget(changed);
      return;
    }
    this.#layout = new Layout(this.#disk);
    this.#graph = new ModuleGraph(this.#layout, this.#sources);
    this.#layoutExpiry = end + LAYOUT_LIFETIME_MS;
  }
}
