import { Graph } from '../../src/index.js';

/** The same nodes. An edge is told by its place in `graph.edges`. */
export const without = (graph: Graph, isLeftOut: (edge: number) => boolean): Graph =>
  new Graph(
    graph.names,
    graph.edges.filter((_, edge) => !isLeftOut(edge)),
  );
