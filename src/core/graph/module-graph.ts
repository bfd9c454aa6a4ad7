import { memoize } from '../collections.js';
import type { ProjectFiles } from '../project/project-files.js';
import { remember } from '../project/remember.js';

import { type EarlyRead, Knot, type Way } from './cycle-group.js';
import { type Edge, Edges, type GraphOptions } from './edges.js';
import type { ModuleRequest } from './module-requests.js';
import type { SourceFiles } from './source-files.js';
import { stronglyConnected } from './strongly-connected.js';

export interface Cycle<Request> {
  request: Request;
  /** The way from the request's target back to the file that makes it, both included. */
  way: Way;
}

/**
 * The dependencies between the files on disk, explored only as far as questions need.
 *
 * Cycles are found in two rounds. A quick scan gives the edges that are possible, and their strongly connected
 * components are the suspects. Only the files in a suspect are parsed, to find the knots of edges that are certain.
 */
export class ModuleGraph {
  readonly #edges: Edges;
  readonly #suspects = new Map<string, ReadonlySet<string>>();
  readonly #knots = new Map<ReadonlySet<string>, Map<string, Knot>>();

  constructor(layout: ProjectFiles, sources: SourceFiles, options: GraphOptions) {
    this.#edges = new Edges(layout, sources, options);
  }

  /** Call this when the text of files has changed, but nothing has moved. */
  forget(files: string[]): void {
    if (files.filter((file) => this.#edges.forget(file)).length > 0) this.#suspects.clear();
    this.#knots.clear();
  }

  includes(file: string): boolean {
    return this.#edges.includes(file);
  }

  /** The files of the project that a saved file imports. */
  targetsOf(file: string): string[] {
    return [...new Set(this.#edges.certain(file))];
  }

  /** The imports of a saved file that lead to one of `targets`. */
  edgesOf(file: string, targets: ReadonlySet<string>): Edge[] {
    return this.#edges.written(file, targets);
  }

  /** A quick test that spares most files the work of finding their exact requests. */
  mayLeadBack(file: string, specifiers: string[]): boolean {
    const targets: string[] = [];
    for (const specifier of specifiers) {
      const target = this.#edges.targetOf(file, specifier);
      if (target !== undefined) targets.push(target);
    }
    this.#explore(targets);
    // No explored file imports it, and all that it leads to have been explored.
    const suspect = this.#suspects.get(file);
    if (!suspect) return false;
    const saved = this.#edges.possible(file);
    return targets.some((target) => suspect.has(target) || !saved.includes(target));
  }

  /** Those of `requests` that lead back to `file`. They stand in for what the file holds on disk, for this call only. */
  cyclesThrough<Request extends ModuleRequest>(file: string, requests: Request[]): Cycle<Request>[] {
    const edges = requests.flatMap((request) => {
      const target = this.#edges.targetOf(file, request.specifier);
      return target === undefined ? [] : { request, target };
    });
    this.#explore(edges.map(({ target }) => target));
    // Nothing that the file leads to imports it.
    const suspect = this.#suspects.get(file);
    if (!suspect) return [];

    const saved = new Set(this.#edges.possible(file));
    const isNew = edges.some(({ target }) => !saved.has(target));
    const region = isNew
      ? this.#suspectWith(
          file,
          edges.map(({ target }) => target),
        )
      : suspect;
    const closing = edges.filter(
      ({ request, target }) => region.has(target) && this.#edges.counts(file, request, target),
    );
    if (closing.length === 0) return [];

    const knot = this.#knotOf(
      file,
      region,
      closing.map(({ target }) => target),
    );
    return closing.flatMap(({ request, target }) => {
      const way = target === file ? wayToItself(file) : knot?.wayBetween(target, file);
      return way ? { request, way } : [];
    });
  }

  #explore(roots: string[]): void {
    const isUnexplored = (file: string): boolean => !this.#suspects.has(file);
    if (!roots.some(isUnexplored)) return;
    const components = stronglyConnected(roots.filter(isUnexplored), (file) =>
      this.#edges.possible(file).filter(isUnexplored),
    );
    for (const component of components) {
      const members = new Set(component);
      for (const member of members) this.#suspects.set(member, members);
    }
  }

  /** The suspect that `file` would be in, were it saved with these targets. */
  #suspectWith(file: string, targets: string[]): ReadonlySet<string> {
    return new Set(
      stronglyConnected([file], (other) => (other === file ? targets : this.#edges.possible(other))).at(-1),
    );
  }

  #knotOf(file: string, region: ReadonlySet<string>, targets: string[]): Knot | undefined {
    const certain = (member: string): string[] => this.#edges.certain(member, region);
    const earlyReadsOf = (member: string): EarlyRead[] =>
      this.#edges
        .written(member, region)
        .flatMap(({ request: { readAtLoad: name }, target }) =>
          name === undefined ? [] : { file: member, target, name },
        );
    const saved = new Set(certain(file));
    const isAsSaved = region === this.#suspects.get(file) && targets.every((target) => saved.has(target));
    if (isAsSaved) return remember(this.#knots, region, () => findKnots(region, certain, earlyReadsOf)).get(file);
    return findKnots([file], (member) => (member === file ? targets : certain(member)), earlyReadsOf).get(file);
  }
}

function wayToItself(file: string): Way {
  return { length: 1, slice: (start, end) => [file].slice(start, end), firstEarlyRead: () => undefined };
}

function findKnots(
  roots: Iterable<string>,
  findSuccessors: (file: string) => string[],
  earlyReadsOf: (file: string) => EarlyRead[],
): Map<string, Knot> {
  const successorsOf = memoize(findSuccessors);
  const knots = new Map<string, Knot>();
  for (const files of stronglyConnected(roots, successorsOf)) {
    if (files.length === 1) continue;
    const knot = new Knot(files, { successorsOf, earlyReadsOf });
    for (const file of files) knots.set(file, knot);
  }
  return knots;
}
