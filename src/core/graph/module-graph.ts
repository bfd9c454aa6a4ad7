import { memoize } from '../collections.js';
import type { ProjectFiles } from '../project/project-files.js';
import { remember } from '../project/remember.js';

import { type ReadAtLoad, CycleGroup, type ImportChain } from './cycle-group.js';
import { type ImportEdge, Edges, type GraphOptions } from './edges.js';
import type { ModuleRequest } from './module-requests.js';
import type { SourceFiles } from './source-files.js';
import { stronglyConnected } from './strongly-connected.js';

export interface Cycle<Request> {
  request: Request;
  /** The chain from the request's target back to the file that makes the request, both included. */
  chain: ImportChain;
}

/**
 * The dependencies between the files on disk, explored only as far as a query needs. Cycles are found in two passes. A
 * quick scan gives the possible edges, whose strongly connected components are the candidates. Only the files in a
 * candidate are parsed, to find the cycle groups among the certain edges.
 */
export class ModuleGraph {
  readonly #edges: Edges;
  readonly #candidates = new Map<string, ReadonlySet<string>>();
  readonly #groups = new Map<ReadonlySet<string>, Map<string, CycleGroup>>();

  constructor(projectFiles: ProjectFiles, sources: SourceFiles, options: GraphOptions) {
    this.#edges = new Edges(projectFiles, sources, options);
  }

  /** Call this when the text of files has changed, but nothing has moved. */
  forget(files: string[]): void {
    if (files.filter((file) => this.#edges.forget(file)).length > 0) this.#candidates.clear();
    this.#groups.clear();
  }

  includes(file: string): boolean {
    return this.#edges.includes(file);
  }

  /** The files of the project that a saved file imports. */
  targetsOf(file: string): string[] {
    return [...new Set(this.#edges.certain(file))];
  }

  /** The imports of a saved file that lead to one of `targets`. */
  edgesOf(file: string, targets: ReadonlySet<string>): ImportEdge[] {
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
    const candidate = this.#candidates.get(file);
    if (!candidate) return false;
    const saved = this.#edges.possible(file);
    return targets.some((target) => candidate.has(target) || !saved.includes(target));
  }

  /** Those of `requests` that lead back to `file`. They stand in for what the file holds on disk, for this call only. */
  cyclesThrough<Request extends ModuleRequest>(file: string, requests: Request[]): Cycle<Request>[] {
    const edges = requests.flatMap((request) => {
      const target = this.#edges.targetOf(file, request.specifier);
      return target === undefined ? [] : { request, target };
    });
    this.#explore(edges.map(({ target }) => target));
    // Nothing that the file leads to imports it.
    const candidate = this.#candidates.get(file);
    if (!candidate) return [];

    const saved = new Set(this.#edges.possible(file));
    const isNew = edges.some(({ target }) => !saved.has(target));
    const region = isNew
      ? this.#candidateWith(
          file,
          edges.map(({ target }) => target),
        )
      : candidate;
    const closing = edges.filter(
      ({ request, target }) => region.has(target) && this.#edges.counts(file, request, target),
    );
    if (closing.length === 0) return [];

    const group = this.#groupOf(
      file,
      region,
      closing.map(({ target }) => target),
    );
    return closing.flatMap(({ request, target }) => {
      const chain = target === file ? chainToItself(file) : group?.chainBetween(target, file);
      return chain ? { request, chain } : [];
    });
  }

  #explore(roots: string[]): void {
    const isUnexplored = (file: string): boolean => !this.#candidates.has(file);
    if (!roots.some(isUnexplored)) return;
    const components = stronglyConnected(roots.filter(isUnexplored), (file) =>
      this.#edges.possible(file).filter(isUnexplored),
    );
    for (const component of components) {
      const members = new Set(component);
      for (const member of members) this.#candidates.set(member, members);
    }
  }

  /** The candidate that `file` would be in if it were saved with these targets. */
  #candidateWith(file: string, targets: string[]): ReadonlySet<string> {
    return new Set(
      stronglyConnected([file], (other) => (other === file ? targets : this.#edges.possible(other))).at(-1),
    );
  }

  #groupOf(file: string, region: ReadonlySet<string>, targets: string[]): CycleGroup | undefined {
    const certain = (member: string): string[] => this.#edges.certain(member, region);
    const earlyReadsOf = (member: string): ReadAtLoad[] =>
      this.#edges
        .written(member, region)
        .flatMap(({ request: { readAtLoad: name }, target }) =>
          name === undefined ? [] : { file: member, target, name },
        );
    const saved = new Set(certain(file));
    const isAsSaved = region === this.#candidates.get(file) && targets.every((target) => saved.has(target));
    if (isAsSaved) return remember(this.#groups, region, () => findGroups(region, certain, earlyReadsOf)).get(file);
    return findGroups([file], (member) => (member === file ? targets : certain(member)), earlyReadsOf).get(file);
  }
}

function chainToItself(file: string): ImportChain {
  return { length: 1, slice: (start, end) => [file].slice(start, end), firstEarlyRead: () => undefined };
}

function findGroups(
  roots: Iterable<string>,
  findSuccessors: (file: string) => string[],
  earlyReadsOf: (file: string) => ReadAtLoad[],
): Map<string, CycleGroup> {
  const successorsOf = memoize(findSuccessors);
  const groups = new Map<string, CycleGroup>();
  for (const files of stronglyConnected(roots, successorsOf)) {
    if (files.length === 1) continue;
    const group = new CycleGroup(files, { successorsOf, earlyReadsOf });
    for (const file of files) groups.set(file, group);
  }
  return groups;
}
