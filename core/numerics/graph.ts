/** A directed graph on the vertices 0, 1, ...: the successors of each. */
export type Graph = readonly (readonly number[])[];

export function graphOf(size: number, edges: Iterable<readonly [from: number, to: number]>): Graph {
  const successors = Array.from({ length: size }, () => new Set<number>());
  for (const [from, to] of edges) successors[from].add(to);
  return successors.map((targets) => [...targets]);
}

/** An edge from i to j for each nonzero entry (i, j) of a row-major matrix. */
export function graphOfMatrix(matrix: Float64Array, size: number): Graph {
  const graph: number[][] = [];
  for (let i = 0; i < size; i++) {
    graph.push([]);
    for (let j = 0; j < size; j++) if (matrix[i * size + j] !== 0) graph[i].push(j);
  }
  return graph;
}

export function reversed(graph: Graph): Graph {
  const edges = graph.flatMap((targets, from) => targets.map((to) => [to, from] as const));
  return graphOf(graph.length, edges);
}

/** The starts, and every vertex that a path leads to from one. */
export function reachable(graph: Graph, starts: Iterable<number>): Set<number> {
  const reached = new Set(starts);
  for (const vertex of reached) for (const next of graph[vertex]) reached.add(next);
  return reached;
}

/** The groups of vertices that are joined, whichever way the edges point. */
export function connectedComponents(graph: Graph): number[][] {
  const back = reversed(graph);
  return stronglyConnectedComponents(graph.map((targets, vertex) => [...targets, ...back[vertex]]));
}

/** The groups within which every vertex leads to every other, each ascending (Tarjan, 1972, without recursion). */
export function stronglyConnectedComponents(graph: Graph): number[][] {
  const components: number[][] = [];
  const open: number[] = [];
  // A vertex's place in `open` plus one; 0 before it is seen, and infinite once its component is closed.
  const places = graph.map(() => 0);
  const lowest = graph.map(() => 0);
  const nextEdge = graph.map(() => 0);
  for (let root = 0; root < graph.length; root++) {
    const path = places[root] === 0 ? [root] : [];
    while (path.length > 0) {
      const vertex = path[path.length - 1];
      if (places[vertex] === 0) lowest[vertex] = places[vertex] = open.push(vertex);
      const next = graph[vertex].at(nextEdge[vertex]);
      if (next === undefined) {
        path.pop();
        if (lowest[vertex] < places[vertex]) continue;
        const component = open.splice(places[vertex] - 1);
        for (const member of component) lowest[member] = places[member] = Infinity;
        components.push(component.sort((a, b) => a - b));
      } else if (places[next] === 0) {
        path.push(next);
      } else {
        lowest[vertex] = Math.min(lowest[vertex], lowest[next]);
        nextEdge[vertex]++;
      }
    }
  }
  return components;
}
