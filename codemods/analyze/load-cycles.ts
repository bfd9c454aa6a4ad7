// The cycles that close on every run, as modules load, and the modules by which a program can enter each.

import { groupBy, memoize, reachable } from '../../src/core/collections.js';
import { stronglyConnected } from '../../src/core/graph/strongly-connected.js';
import { hasExportStatements, isRequire, type Load, type Module } from '../read/module.js';

import type { Constraints } from './constraints.js';
import { CycleTrace, type Edge } from './cycle-trace.js';
import { callerOf } from './early-reads.js';
import type { LoadTime } from './effects/load-time.js';
import type { Place } from './effects/values.js';
import type { ProjectGraph } from './graph.js';

/** Whether it has no `import` or `export` that runs, in either language. */
export function isPlainCommonJs(module: Module): boolean {
  const { format, requires } = module;
  return format === 'commonjs' && !hasExportStatements(module) && requires.every(({ form }) => form === 'require');
}

export class LoadCycles {
  readonly #graph: ProjectGraph;
  readonly #constraints: Constraints;
  readonly #loadTime: LoadTime;
  readonly #components = new Map<Module, ReadonlySet<Module>>();

  /** `candidates` are the modules that lie on a cycle of any kind. */
  constructor(graph: ProjectGraph, constraints: Constraints, loadTime: LoadTime, candidates: Module[]) {
    this.#graph = graph;
    this.#constraints = constraints;
    this.#loadTime = loadTime;
    const among = new Set(candidates);
    const successorsOf = (module: Module): Module[] =>
      this.#edgesOf(module).flatMap(({ to }) => (among.has(to) ? to : []));
    for (const component of stronglyConnected(candidates, successorsOf)) {
      const members = new Set(component);
      for (const module of component)
        if (members.size > 1 || successorsOf(module).includes(module)) this.#components.set(module, members);
    }
  }

  readonly #edgesOf = memoize((module: Module): Edge[] =>
    [...module.imports, ...module.requires].flatMap((load) => {
      const to = load.timing === 'load' ? this.#graph.moduleOf(load.target) : undefined;
      return to ? { to, load: isRequire(load) ? load : undefined } : [];
    }),
  );

  #loadsOf(module: Module): Load[] {
    return [...this.#graph.requirersOf(module), ...this.#graph.importersOf(module)];
  }

  /** Whether something outside the project loads or runs it. */
  #isStart(module: Module): boolean {
    const { isPublic, isRun, externalConsumer, consumers } = this.#constraints.of(module);
    return isPublic || isRun || (externalConsumer !== undefined && !consumers.every(Boolean));
  }

  /** Each place that may load the module, by its name or in another way. */
  #placesLoading(module: Module): Place[] {
    return [...this.#loadsOf(module), ...this.#constraints.of(module).consumers.flatMap((place) => place ?? [])];
  }

  /** The members that anything else loads, whatever has been loaded before. */
  possibleEntriesOf(members: ReadonlySet<Module>): Module[] {
    const entersFromOutside = (load: Load): boolean =>
      !members.has(load.module) || load.timing !== 'load' || !isRequire(load);
    return [...members].filter(
      (module) =>
        this.#isStart(module) ||
        this.#constraints.of(module).externalConsumer !== undefined ||
        this.#loadsOf(module).some(entersFromOutside),
    );
  }

  /** Whether code runs as `module` loads, by the time that `last` has. */
  #runsBy(module: Module, last: Load | undefined): (place: Place) => boolean {
    const end = last?.node.range[1] ?? Infinity;
    const functions = memoize(() => {
      const statements = module.syntax.program.body.filter(({ range }) => range[0] < end);
      const effects = last
        ? statements.map((node) => this.#loadTime.effectsOf({ module, node }))
        : [this.#loadTime.possibleEffectsOf(module)];
      return new Set(effects.flatMap((each) => [...each.functions]));
    });
    return ({ module: holder, node }) => {
      const caller = callerOf(node);
      if (caller) return functions(undefined).has(caller);
      return holder === module && (node.range[1] <= end || module.format !== 'commonjs');
    };
  }

  /** Those that can be the first. Whoever has loaded one member has loaded them all, so later loads enter nothing. */
  #entriesOf(members: ReadonlySet<Module>): Module[] {
    const possible = this.possibleEntriesOf(members);
    if (possible.length <= 1) return possible;
    const users = reachable(members, (module) => this.#placesLoading(module).map((place) => place.module));
    const sureUsers = reachable(members, (module) =>
      this.#loadsOf(module).flatMap((load) => (load.timing === 'load' ? load.module : [])),
    );
    const edges = [...users].flatMap((to) => this.#placesLoading(to).map((place) => ({ to, place })));
    const edgesByModule = groupBy(edges, ({ place }) => place.module);
    const lazy = edges.filter(({ place }) => callerOf(place.node) && !members.has(place.module));
    const targetsOf = (module: Module): Module[] => (edgesByModule.get(module) ?? []).map(({ to }) => to);
    const loadedFirstBy = (module: Module): Module[] => {
      if (members.has(module)) return [];
      // A module of the file's own cycle may be waiting for it, and so return at once.
      const closing = this.#edgesOf(module).find(
        ({ to, load }) => load && sureUsers.has(to) && !this.#components.get(module)?.has(to),
      );
      const runs = this.#runsBy(module, closing?.load);
      return [...(edgesByModule.get(module) ?? []), ...lazy].flatMap(({ to, place }) => (runs(place) ? to : []));
    };

    const known = [...users].filter((module) => this.#isStart(module) || this.#graph.usersOf(module).length === 0);
    // Files that only load each other are started in a way that we do not see.
    const seen = reachable(known, targetsOf);
    const starts = [...known, ...[...users].filter((module) => !seen.has(module))];
    // A program that gets going without the cycle may call any of its functions first.
    const running = reachable(starts, (module) => (sureUsers.has(module) ? [] : targetsOf(module)));
    const first = reachable(running, loadedFirstBy);
    return [...members].filter((module) => first.has(module));
  }

  readonly #traceOf = memoize(
    (members: ReadonlySet<Module>) => new CycleTrace(members, this.#entriesOf(members), this.#edgesOf),
  );

  membersAround(module: Module): ReadonlySet<Module> | undefined {
    return this.#components.get(module);
  }

  traceAround(module: Module): CycleTrace | undefined {
    const members = this.#components.get(module);
    return members && this.#traceOf(members);
  }

  readonly #isPlain = memoize((members: ReadonlySet<Module>) => [...members].every(isPlainCommonJs));

  /** The same for a cycle of plain CommonJS alone, where each use of an unfinished module is checked by itself. */
  plainTraceAround(module: Module): CycleTrace | undefined {
    const members = this.#components.get(module);
    return members && this.#isPlain(members) ? this.#traceOf(members) : undefined;
  }
}
