/** What the routes should be, by Dijkstra's algorithm on the links that are up. */
import { Graph, randomGraph, type Random } from '../../../src/index.js';
import { HOST_PORT, without } from '../../common/graphs.js';
import { routeOf } from '../controller.js';
import { costOf, LATENCY_PER_COST, type Testbed } from '../testbed.js';

const DEAREST_LINK = 10;

/** Costs from 1 to 10, and latencies to match. */
export function weighted(graph: Graph, random: Random): Graph {
  const edges = graph.edges.map(({ a, b }) => {
    const weight = 1 + random.below(DEAREST_LINK);
    return { a, b, weight, latency: weight * LATENCY_PER_COST };
  });
  return new Graph(graph.names, edges);
}

/** Three links for two switches. */
export const weightedGraph = (size: number, random: Random): Graph =>
  weighted(randomGraph(size, Math.floor(1.5 * size), random.word()), random);

export function dijkstra(graph: Graph, source: number): number[] {
  const costs = graph.names.map((_, node) => (node === source ? 0 : Infinity));
  const open = new Set(costs.keys());
  while (open.size > 0) {
    const near = [...open].reduce((a, b) => (costs[b] < costs[a] ? b : a));
    open.delete(near);
    for (const far of graph.neighbours[near])
      costs[far] = Math.min(costs[far], costs[near] + costOf(graph, near, far));
  }
  return costs;
}

/** A switch's cost to a host's prefix, and the ports that lie on a shortest path to it. */
export interface Expected {
  readonly node: number;
  readonly destination: number;
  readonly cost: number;
  readonly ports: readonly number[];
}

/** For every switch that is up. `usable` has the links that may carry traffic. */
export function expectedRoutes(
  { graph, network }: Testbed,
  usable = without(graph, (edge) => !network.links[edge].isUp),
): Expected[] {
  const living = [...graph.names.keys()].filter((node) => network.switches[node].isUp);
  return graph.names.flatMap((_, destination) => {
    const costs = dijkstra(usable, destination);
    return living.map((node) => {
      const cost = costs[node];
      const next = usable.neighbours[node].filter(
        (other) => costs[other] + costOf(graph, node, other) === cost,
      );
      const ports = node === destination ? [HOST_PORT] : next.map((other) => graph.port(node, other));
      return { node, destination, cost, ports };
    });
  });
}

export function isMet({ network }: Testbed, { node, destination, cost, ports }: Expected): boolean {
  const route = routeOf(network.switches[node], destination);
  return route ? route.distance === cost && ports.includes(route.port) : cost === Infinity;
}

/** Runs in steps until every route is right, and returns how long that took: Infinity if over the limit. */
export function converge(
  testbed: Testbed,
  step: number,
  limit: number,
  expected = expectedRoutes(testbed),
): number {
  // Reading all the registers after each step would take longer than the network does.
  let wrong: Expected | undefined;
  for (let time = step; time <= limit; time += step) {
    testbed.runFor(step);
    if (wrong && !isMet(testbed, wrong)) continue;
    wrong = expected.find((each) => !isMet(testbed, each));
    if (!wrong) return time;
  }
  return Infinity;
}
