interface Visit<Vertex> {
  vertex: Vertex;
  index: number;
  /** The earliest open vertex that this one is known to reach. */
  low: number;
  successors: Iterator<Vertex>;
}

/**
 * The strongly connected components that `roots` reach, each listed after all that it leads to.
 * Tarjan's algorithm on an explicit stack, so that a long chain cannot overflow the real one.
 */
export function stronglyConnected<Vertex>(
  roots: Iterable<Vertex>,
  successorsOf: (vertex: Vertex) => Iterable<Vertex>,
): Vertex[][] {
  const components: Vertex[][] = [];
  // A vertex whose component is complete gets an infinite index, so that it lowers no other.
  const indexes = new Map<Vertex, number>();
  const open: Vertex[] = [];
  const path: Visit<Vertex>[] = [];

  const enter = (vertex: Vertex): void => {
    const index = open.push(vertex) - 1;
    indexes.set(vertex, index);
    path.push({ vertex, index, low: index, successors: successorsOf(vertex)[Symbol.iterator]() });
  };

  for (const root of roots) {
    if (!indexes.has(root)) enter(root);
    for (let visit = path.at(-1); visit; visit = path.at(-1)) {
      const next = visit.successors.next();
      if (!next.done) {
        const index = indexes.get(next.value);
        if (index === undefined) enter(next.value);
        else visit.low = Math.min(visit.low, index);
        continue;
      }
      path.pop();
      const caller = path.at(-1);
      if (caller) caller.low = Math.min(caller.low, visit.low);
      if (visit.low < visit.index) continue;
      const component = open.splice(visit.index);
      for (const member of component) indexes.set(member, Infinity);
      components.push(component);
    }
  }
  return components;
}
