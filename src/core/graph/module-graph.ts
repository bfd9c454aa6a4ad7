import type { Layout } from '../project/layout.js';
import { remember } from '../project/remember.js';

import { Edges } from './edges.js';
import { Knot } from './knot.js';
import type { ModuleRequest } from './module-requests.js';
import type { SourceFiles } from './source-files.js';
import { stronglyConnected } from './strongly-connected.js';

export interface Cycle<Request> {
  request: Request;
  /** The shortest way from the request's target back to the file that makes it, both included. */
  path: string[];
}

/**
 * The run-time dependencies between the files on disk, explored only as far as questions need.
 *
 * Cycles are found in two rounds. A quick scan gives the edges that are possible, and their strongly connected
 * components are the suspects. Only the files in a suspect are parsed, to find the knots of edges that are certain.
 */
export class ModuleGraph {
  readonly #edges: Edges;
  readonly #suspects = new Map<string, ReadonlySet<string>>();
  readonly #knots = new Map<ReadonlySet<string>, Map<string, Knot>>();

  constructor(layout: Layout, sources: SourceFiles) {
    this.#edges = new Edges(layout, sources);
  }

  /** Call this when the text of files has changed, but nothing has moved. */
  forget(files: string[]): void {
    if (files.length === 0) return;
    for (const file of files) this.#edges.forget(file);
    this.#suspects.clear();
    this.#knots.clear();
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

    const survives = ({ request, target }: (typeof edges)[number]): boolean =>
      this.#edges.survives(file, request, target);
    const saved = new Set(this.#edges.possible(file));
    const isNew = edges.some(({ target }) => !saved.has(target));
    const region = isNew
      ? this.#suspectWith(
          file,
          edges.map(({ target }) => target),
        )
      : suspect;
    const closing = edges.filter((edge) => region.has(edge.target) && survives(edge));
    if (closing.length === 0) return [];

    const knot = this.#knotOf(
      file,
      region,
      closing.map(({ target }) => target),
    );
    return closing.flatMap(({ request, target }) => {
      const path = target === file ? [file] : knot?.shortestPath(target, file);
      return path ? { request, path } : [];
    });
  }

  #explore(roots: string[]): void {
    const isUnexplored = (file: string): boolean => !this.#suspects.has(file);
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
    const saved = new Set(certain(file));
    const isAsSaved = region === this.#suspects.get(file) && targets.every((target) => saved.has(target));
    if (isAsSaved) return remember(this.#knots, region, () => findKnots(region, certain)).get(file);
    return findKnots([file], (member) => (member === file ? targets : certain(member))).get(file);
  }
}

function findKnots(roots: Iterable<string>, findSuccessors: (file: string) => string[]): Map<string, Knot> {
  const successors = new Map<string, string[]>();
  const successorsOf = (file: string): string[] => remember(successors, file, () => findSuccessors(file));
  const knots = new Map<string, Knot>();
  for (const files of stronglyConnected(roots, successorsOf)) {
    if (files.length === 1) continue;
    const knot = new Knot(files, successorsOf);
    for (const file of files) knots.set(file, knot);
  }
  return knots;
}
