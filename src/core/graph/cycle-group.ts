/** All members' neighbours in one array, which a search runs through much faster than a list for each. */
interface Neighbours {
  members: Int32Array;
  /** Where each member's neighbours start. They end where the next one's do. */
  starts: Int32Array;
}

/** One end of a breadth-first search. */
interface Front {
  neighbours: Neighbours;
  /** The number of the last search that reached each member, which saves clearing between searches. */
  reachedIn: Uint32Array;
  cameFrom: Int32Array;
  edge: number[];
}

/** A file that reads an imported name while it loads. */
export interface ReadAtLoad {
  file: string;
  target: string;
  name: string;
}

/** A chain of imports. It can be thousands of files long, so its files are named only on demand. */
export interface ImportChain {
  length: number;
  slice: (start?: number, end?: number) => string[];
  firstEarlyRead: () => ReadAtLoad | undefined;
}

export interface GroupEdges {
  successorsOf: (file: string) => Iterable<string>;
  earlyReadsOf: (file: string) => ReadAtLoad[];
}

const NOWHERE = -1;
/** A search gives up after reaching this many files, or a long ring would take quadratic time. */
const SEARCH_LIMIT = 1000;

function pack(lists: number[][]): Neighbours {
  const starts = new Int32Array(lists.length + 1);
  for (const [member, { length }] of lists.entries()) starts[member + 1] = (starts[member] ?? 0) + length;
  return { members: Int32Array.from(lists.flat()), starts };
}

/** For each member, its parent in a breadth-first tree from member 0. */
function treeFromHub({ members, starts }: Neighbours): Int32Array {
  const parents = new Int32Array(starts.length - 1).fill(NOWHERE);
  const queue = [0];
  for (const member of queue) {
    for (const next of members.subarray(starts[member], starts[member + 1])) {
      if (next === 0 || parents[next] !== NOWHERE) continue;
      parents[next] = member;
      queue.push(next);
    }
  }
  return parents;
}

function trail(cameFrom: Int32Array, start: number): number[] {
  const members: number[] = [];
  for (let member = start; member !== NOWHERE; member = cameFrom[member] ?? NOWHERE) members.push(member);
  return members;
}

/** A strongly connected component of the import graph, which can give the chain between any two of its files. */
export class CycleGroup {
  readonly #files: string[];
  readonly #indexes: Map<string, number>;
  readonly #edges: GroupEdges;
  readonly #earlyReads: (ReadAtLoad[] | undefined)[];
  readonly #forward: Front;
  readonly #backward: Front;
  #hubTrees: { from: Int32Array; to: Int32Array } | undefined;
  #search = 0;

  constructor(files: string[], edges: GroupEdges) {
    // Sorted, so that the choice between equally short paths does not depend on which file was linted first.
    this.#files = files.toSorted();
    this.#indexes = new Map(this.#files.map((file, index) => [file, index]));
    this.#edges = edges;
    this.#earlyReads = files.map(() => undefined);

    const successors = this.#files.map((file) =>
      [...edges.successorsOf(file)].flatMap((next) => this.#indexes.get(next) ?? []),
    );
    const predecessors = files.map((): number[] => []);
    for (const [from, targets] of successors.entries()) for (const to of targets) predecessors[to]?.push(from);

    const front = (lists: number[][]): Front => ({
      neighbours: pack(lists),
      reachedIn: new Uint32Array(files.length),
      cameFrom: new Int32Array(files.length),
      edge: [],
    });
    this.#forward = front(successors);
    this.#backward = front(predecessors);
  }

  /** The shortest chain, if a search of reasonable size finds it. Both ends are included, and must be in the group. */
  chainBetween(from: string, to: string): ImportChain | undefined {
    const [start, goal] = [this.#indexes.get(from), this.#indexes.get(to)];
    if (start === undefined || goal === undefined) return undefined;
    const members = this.#searchBetween(start, goal) ?? this.#goByHub(start, goal);
    return {
      length: members.length,
      slice: (first, end) => members.slice(first, end).map((member) => this.#files[member] ?? ''),
      firstEarlyRead: () => this.#firstEarlyRead(members),
    };
  }

  #firstEarlyRead(members: number[]): ReadAtLoad | undefined {
    for (let step = 1; step < members.length; step++) {
      const member = members[step - 1] ?? 0;
      const reads = (this.#earlyReads[member] ??= this.#edges.earlyReadsOf(this.#files[member] ?? ''));
      if (reads.length === 0) continue;
      const read = reads.find(({ target }) => target === this.#files[members[step] ?? 0]);
      if (read) return read;
    }
    return undefined;
  }

  /** Searching from both ends visits far fewer files. */
  #searchBetween(start: number, goal: number): number[] | undefined {
    const [forward, backward] = [this.#forward, this.#backward];
    this.#search += 1;
    this.#begin(forward, start);
    this.#begin(backward, goal);
    let meeting = start === goal ? start : NOWHERE;
    for (let reached = 0; meeting === NOWHERE;) {
      const front = forward.edge.length <= backward.edge.length ? forward : backward;
      reached += front.edge.length;
      if (reached > SEARCH_LIMIT) return undefined;
      meeting = this.#advance(front, front === forward ? backward : forward);
    }
    return trail(forward.cameFrom, meeting).reverse().concat(trail(backward.cameFrom, meeting).slice(1));
  }

  /** Walks towards member 0 until it meets the path from there to the goal. Fast, but not always the shortest. */
  #goByHub(start: number, goal: number): number[] {
    const { neighbours, reachedIn } = this.#forward;
    const { from, to } = (this.#hubTrees ??= {
      from: treeFromHub(neighbours),
      to: treeFromHub(this.#backward.neighbours),
    });
    const search = (this.#search += 1);
    for (let member = goal; member !== NOWHERE; member = from[member] ?? NOWHERE) reachedIn[member] = search;

    const members: number[] = [];
    let turn = start;
    for (; reachedIn[turn] !== search; turn = to[turn] ?? 0) members.push(turn);
    const rest: number[] = [];
    for (let member = goal; member !== turn; member = from[member] ?? turn) rest.push(member);
    return members.concat(turn, rest.reverse());
  }

  #begin(front: Front, member: number): void {
    front.reachedIn[member] = this.#search;
    front.cameFrom[member] = NOWHERE;
    front.edge = [member];
  }

  /** Advances one end of the search by a step. Returns the member where it meets the other end. */
  #advance(front: Front, other: Front): number {
    const { reachedIn, cameFrom } = front;
    const { members, starts } = front.neighbours;
    const search = this.#search;
    const edge: number[] = [];
    for (const member of front.edge) {
      for (let at = starts[member] ?? 0, end = starts[member + 1] ?? 0; at < end; at++) {
        const next = members[at] ?? 0;
        if (reachedIn[next] === search) continue;
        reachedIn[next] = search;
        cameFrom[next] = member;
        if (other.reachedIn[next] === search) return next;
        edge.push(next);
      }
    }
    front.edge = edge;
    return NOWHERE;
  }
}
