import { Graph } from '../../src/index.js';

/** Where `Network.fromGraph` joins a switch to its host. */
export const HOST_PORT = 1;

/** The same nodes. An edge is told by its place in `graph.edges`. */
export const without = (graph: Graph, isLeftOut: (edge: number) => boolean): Graph =>
  new Graph(
    graph.names,
    graph.edges.filter((_, edge) => !isLeftOut(edge)),
  );

export const withoutLinks = (graph: Graph, failed: readonly number[]): Graph =>
  without(graph, (edge) => failed.includes(edge));
