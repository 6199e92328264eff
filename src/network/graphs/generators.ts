import { Random } from '../../externs/random.js';
import { fail } from '../../syntax/diagnostics.js';
import { requireWhole } from '../units.js';
import { Graph } from './graph.js';

const MAX_NODES = 50_000;
const MAX_EDGES = 1_000_000;
const MAX_FAT_TREE_PORTS = 64;

type Pair = [number, number];

const range = (length: number): number[] => Array.from({ length }, (_, index) => index);

function chain(nodes: number, links: number): Graph {
  requireWhole(nodes, 'the number of nodes', 1, MAX_NODES);
  return new Graph(
    nodes,
    range(links).map((node): Pair => [node, (node + 1) % nodes]),
  );
}

export const lineGraph = (nodes: number): Graph => chain(nodes, nodes - 1);

export const ringGraph = (nodes: number): Graph => chain(nodes, nodes);

/** 5k²/4 switches of k ports: first the k²/2 edge switches, pod by pod, then as many for aggregation, then the core. */
export function fatTreeGraph(k: number): Graph {
  if (requireWhole(k, "a fat tree's k", 2, MAX_FAT_TREE_PORTS) % 2)
    fail(`a fat tree's k must be even, not ${k}`);
  const half = k / 2;
  const layer = k * half;
  const edges = range(layer).flatMap((index) =>
    range(half).flatMap((other): Pair[] => [
      [index - (index % half) + other, layer + index],
      [layer + index, 2 * layer + (index % half) * half + other],
    ]),
  );
  return new Graph(2 * layer + half * half, edges, range(layer));
}

/** A connected graph: a random tree, and then edges between random pairs. */
export function randomGraph(nodes: number, edges: number, seed = 0): Graph {
  requireWhole(nodes, 'the number of nodes', 1, MAX_NODES);
  requireWhole(edges, 'the number of edges', nodes - 1, Math.min(MAX_EDGES, (nodes * (nodes - 1)) / 2));
  const random = new Random(seed);
  const pairs = new Map<number, Pair>();
  const join = (a: number, b: number): void => {
    if (a !== b) pairs.set(Math.min(a, b) * nodes + Math.max(a, b), [a, b]);
  };
  const order = random.shuffled(range(nodes));
  for (let count = 1; count < nodes; count++) join(order[count], order[random.below(count)]);
  while (pairs.size < edges) join(random.below(nodes), random.below(nodes));
  return new Graph(nodes, pairs.values());
}
