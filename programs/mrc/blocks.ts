/** Cuts a graph into its biconnected blocks. */
import { Graph } from '../../src/index.js';

/** A largest biconnected part, of three nodes or more. Blocks meet in cut nodes; a bridge is in none. */
export interface Block {
  readonly graph: Graph;
  /** The numbers that its nodes and edges have in the whole graph. */
  readonly nodes: readonly number[];
  readonly links: readonly number[];
}

function blockOf(whole: Graph, links: readonly number[]): Block {
  const edges = links.map((link) => whole.edges[link]);
  const nodes = [...new Set(edges.flatMap(({ a, b }) => [a, b]))].sort((a, b) => a - b);
  const graph = new Graph(
    nodes.map((node) => whole.names[node]),
    edges.map(({ a, b }) => [nodes.indexOf(a), nodes.indexOf(b)] as const),
  );
  return { graph, nodes, links };
}

/** Hopcroft and Tarjan's search. */
export function blocksOf(graph: Graph): Block[] {
  const blocks: Block[] = [];
  const depths: number[] = [];
  const pending: number[] = [];
  /** Returns the least depth that a link from the node's subtree reaches. */
  const visit = (node: number, depth: number): number => {
    let highest = (depths[node] = depth);
    for (const next of graph.neighbours[node]) {
      if (depths[next] === undefined) {
        const start = pending.push(graph.edgeIndex(node, next)) - 1;
        const reach = visit(next, depth + 1);
        highest = Math.min(highest, reach);
        const links = reach >= depth ? pending.splice(start).sort((a, b) => a - b) : [];
        if (links.length > 1) blocks.push(blockOf(graph, links));
      } else if (depths[next] < depth - 1) {
        pending.push(graph.edgeIndex(node, next));
        highest = Math.min(highest, depths[next]);
      }
    }
    return highest;
  };
  for (const node of graph.names.keys()) if (depths[node] === undefined) visit(node, 0);
  return blocks;
}

export const isBiconnected = (graph: Graph): boolean => blocksOf(graph)[0]?.graph.size === graph.size;
