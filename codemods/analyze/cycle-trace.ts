// Follows the loading of one cycle from each of its entries. `require` and `import` visit its modules in the same order.

import { remember } from '../../src/core/project/remember.js';
import type { Load, Module } from '../read/module.js';

export interface Edge {
  to: Module;
  /** Undefined for an import that is one already. */
  load?: Load;
}

/** A `require` that gets a module before that has finished. */
export interface EarlyLoad {
  provider: Module;
  /** The least that the provider has run by then, as an offset in its text. */
  reached: number;
  /** From how many of the entries. */
  times: number;
}

interface Run {
  started: Module[];
  /** The part of `started` that each load sets off. */
  spans: Map<Load, [from: number, to: number]>;
  finished: Map<Module, number>;
}

// Beyond this many visits, every edge is taken to close the cycle, which is cheaper than trying each way in.
const MOST_VISITS = 40_000;

export class CycleTrace {
  readonly members: ReadonlySet<Module>;
  readonly earlyLoads = new Map<Load, EarlyLoad>();
  readonly #runs: Run[];

  constructor(members: ReadonlySet<Module>, entries: Module[], edgesOf: (module: Module) => Edge[]) {
    this.members = members;
    const inner = (module: Module): Edge[] => edgesOf(module).filter(({ to }) => members.has(to));
    const starts = entries.length > 0 ? entries : [...members];
    const isTraced = starts.length * members.size <= MOST_VISITS;
    this.#runs = isTraced ? starts.map((entry) => this.#runFrom(entry, inner)) : [];
    for (const { load, to } of isTraced ? [] : [...members].flatMap(inner))
      if (load) this.#addEarly(load, to, inner(to)[0]?.load?.node.range[0] ?? 0);
  }

  #addEarly(load: Load, provider: Module, reached: number): void {
    const early = remember(this.earlyLoads, load, () => ({ provider, reached, times: 0 }));
    early.reached = Math.min(early.reached, reached);
    early.times++;
  }

  #runFrom(entry: Module, inner: (module: Module) => Edge[]): Run {
    const run: Run = { started: [], spans: new Map(), finished: new Map() };
    const progress = new Map<Module, number>();
    const start = ({ to, load }: Edge): Edge & { from: number; rest: Iterator<Edge, undefined> } => {
      progress.set(to, 0);
      return { to, load, from: run.started.push(to) - 1, rest: inner(to).values() };
    };
    const stack = [start({ to: entry })];
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const edge = top.rest.next().value;
      if (!edge) {
        stack.pop();
        run.finished.set(top.to, run.finished.size);
        if (top.load) run.spans.set(top.load, [top.from, run.started.length]);
        continue;
      }
      progress.set(top.to, edge.load?.node.range[0] ?? 0);
      const reached = progress.get(edge.to);
      if (reached === undefined) stack.push(start(edge));
      else if (edge.load && !run.finished.has(edge.to)) this.#addEarly(edge.load, edge.to, reached);
    }
    return run;
  }

  /** Whether the load never starts its module, and never finds it finished. */
  isAlwaysEarly(load: Load): boolean {
    return this.earlyLoads.get(load)?.times === this.#runs.length;
  }

  /** Whether, as ES modules, the first has always run before the second does. */
  runsBefore(first: Module, second: Module): boolean {
    return (
      this.#runs.length > 0 &&
      this.#runs.every(({ finished }) => (finished.get(first) ?? Infinity) < (finished.get(second) ?? -1))
    );
  }

  /** The members that may first run because of this load. */
  startedBy(load: Load): Module[] {
    if (this.#runs.length === 0 || load.timing !== 'load' || !this.members.has(load.module)) return [...this.members];
    return this.#runs.flatMap(({ started, spans }) => started.slice(...(spans.get(load) ?? [0, 0])));
  }
}
