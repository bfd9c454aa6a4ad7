/** One end of a breadth-first search. */
interface Front {
  neighbours: number[][];
  /** The number of the last search that reached each member, which saves clearing between searches. */
  reachedIn: Uint32Array;
  cameFrom: Int32Array;
  edge: number[];
}

const NOWHERE = -1;

/** Files that all lead to one another: a strongly connected component, which can name the ways round. */
export class Knot {
  readonly #files: string[];
  readonly #indexes: Map<string, number>;
  readonly #forward: Front;
  readonly #backward: Front;
  #search = 0;

  constructor(files: string[], successorsOf: (file: string) => Iterable<string>) {
    // Sorted, so that the choice between equally short paths does not depend on which file was linted first.
    this.#files = files.toSorted();
    this.#indexes = new Map(this.#files.map((file, index) => [file, index]));

    const successors = this.#files.map((file) =>
      [...successorsOf(file)].flatMap((next) => this.#indexes.get(next) ?? []),
    );
    const predecessors = files.map((): number[] => []);
    for (const [from, targets] of successors.entries()) for (const to of targets) predecessors[to]?.push(from);

    const front = (neighbours: number[][]): Front => ({
      neighbours,
      reachedIn: new Uint32Array(files.length),
      cameFrom: new Int32Array(files.length),
      edge: [],
    });
    this.#forward = front(successors);
    this.#backward = front(predecessors);
  }

  /** Both ends are included. Undefined unless both are in the knot. Searching from both visits far fewer files. */
  shortestPath(from: string, to: string): string[] | undefined {
    const [start, goal] = [this.#indexes.get(from), this.#indexes.get(to)];
    if (start === undefined || goal === undefined) return undefined;
    const [forward, backward] = [this.#forward, this.#backward];

    this.#search += 1;
    this.#begin(forward, start);
    this.#begin(backward, goal);
    let meeting = start === goal ? start : NOWHERE;
    while (meeting === NOWHERE) {
      meeting =
        forward.edge.length <= backward.edge.length
          ? this.#advance(forward, backward)
          : this.#advance(backward, forward);
    }
    return this.#trail(forward, meeting).reverse().concat(this.#trail(backward, meeting).slice(1));
  }

  #begin(front: Front, member: number): void {
    front.reachedIn[member] = this.#search;
    front.cameFrom[member] = NOWHERE;
    front.edge = [member];
  }

  /** Moves a front on by one step, and gives the member where it meets the other. */
  #advance(front: Front, other: Front): number {
    const edge: number[] = [];
    for (const member of front.edge) {
      for (const next of front.neighbours[member] ?? []) {
        if (front.reachedIn[next] === this.#search) continue;
        front.reachedIn[next] = this.#search;
        front.cameFrom[next] = member;
        if (other.reachedIn[next] === this.#search) return next;
        edge.push(next);
      }
    }
    front.edge = edge;
    return NOWHERE;
  }

  #trail({ cameFrom }: Front, start: number): string[] {
    const trail: string[] = [];
    for (let member = start; member !== NOWHERE; member = cameFrom[member] ?? NOWHERE)
      trail.push(this.#files[member] ?? '');
    return trail;
  }
}
