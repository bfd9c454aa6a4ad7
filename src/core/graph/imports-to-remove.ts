/** From one vertex to another, by index. */
export type Arc = readonly [from: number, to: number];

const MOST_ROUNDS = 20;
/** With more arcs than this, only one starting order is tried. */
const LARGE = 5000;

interface Neighbours {
  successors: number[][];
  predecessors: number[][];
}

function neighboursOf(size: number, arcs: Arc[]): Neighbours {
  const [successors, predecessors] = [0, 1].map(() => Array.from({ length: size }, (): number[] => [])) as [
    number[][],
    number[][],
  ];
  for (const [from, to] of arcs) {
    successors[from]?.push(to);
    predecessors[to]?.push(from);
  }
  return { successors, predecessors };
}

/** The place for a vertex at which fewest of its arcs point backwards, if that is better than where it is. */
function betterPlace(vertex: number, places: number[], { successors, predecessors }: Neighbours): number | undefined {
  const passing = (others: number[] = [], change: number): { place: number; change: number }[] =>
    others.map((other) => ({ place: places[other] ?? 0, change }));
  const steps = [...passing(successors[vertex], 1), ...passing(predecessors[vertex], -1)].sort(
    (a, b) => a.place - b.place,
  );

  // Costs are relative to placing the vertex before all its neighbours.
  let [cost, present] = [0, 0];
  let best = { cost, place: (steps[0]?.place ?? 0) - 1 };
  for (const [index, { place, change }] of steps.entries()) {
    cost += change;
    if (place < (places[vertex] ?? 0)) present = cost;
    const next = steps[index + 1]?.place ?? place + 2;
    if (next !== place && cost < best.cost) best = { cost, place: (place + next) / 2 };
  }
  return best.cost < present ? best.place : undefined;
}

/** Lines the vertices up by `start`, and moves them one at a time for as long as that turns more arcs forwards. */
function lineUp(start: number[], neighbours: Neighbours): number[] {
  let places = start;
  for (let round = 0, hasMoved = true; ; round++) {
    const order = [...places.keys()].sort((a, b) => (places[a] ?? 0) - (places[b] ?? 0));
    places = [...places];
    for (const [place, vertex] of order.entries()) places[vertex] = place;
    if (!hasMoved || round === MOST_ROUNDS) return places;
    hasMoved = false;
    for (const vertex of order) {
      const place = betterPlace(vertex, places, neighbours);
      if (place === undefined) continue;
      places[vertex] = place;
      hasMoved = true;
    }
  }
}

/** Puts back each arc of `cut` that closes no cycle, and gives the others. */
function keepOnlyNeeded(size: number, arcs: Arc[], cut: Arc[]): Arc[] {
  const removed = new Set(cut);
  const { successors } = neighboursOf(
    size,
    arcs.filter((arc) => !removed.has(arc)),
  );
  const seenIn = new Uint32Array(size);
  return cut.filter(([from, to], index) => {
    const queue = [to];
    for (const vertex of queue) {
      for (const next of successors[vertex] ?? []) {
        if (next === from) return true;
        if (seenIn[next] !== index + 1) queue.push(next);
        seenIn[next] = index + 1;
      }
    }
    successors[from]?.push(to);
    return false;
  });
}

/**
 * A small set of arcs whose removal leaves no cycle. Finding the smallest is NP-hard, so this is the best of a few
 * tries. Every arc in it is needed.
 */
export function suggestImportsToRemove(size: number, allArcs: Arc[]): Arc[] {
  const arcs = allArcs.filter(([from, to]) => from !== to);
  const neighbours = neighboursOf(size, arcs);
  const used = neighbours.predecessors.map(({ length }) => length);
  const uses = neighbours.successors.map(({ length }) => length);
  // A file that many import, or that imports little, belongs at the bottom.
  const starts = [used.map((count, vertex) => count - (uses[vertex] ?? 0)), used, uses.map((count) => -count)];

  const [smallest = []] = starts
    .slice(0, arcs.length > LARGE ? 1 : starts.length)
    .map((start) => lineUp(start, neighbours))
    .map((places) => arcs.filter(([from, to]) => (places[from] ?? 0) > (places[to] ?? 0)))
    .map((backwards) => keepOnlyNeeded(size, arcs, backwards))
    .sort((a, b) => a.length - b.length);
  return [...allArcs.filter(([from, to]) => from === to), ...smallest];
}
