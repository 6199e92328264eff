import { fail } from '../../syntax/diagnostics.js';

export interface Edge {
  readonly a: number;
  readonly b: number;
  /** Nanoseconds. */
  readonly latency?: number;
  /** Bits per second. */
  readonly bandwidth?: number;
  /** A routing cost. */
  readonly weight?: number;
}

/** Port 1 is kept for a host. */
const FIRST_LINK_PORT = 2;

/** A simple undirected graph, whose nodes are numbered from 0. */
export class Graph {
  readonly names: readonly string[];
  readonly edges: readonly Edge[];
  /** For each node, in the order of the edges, which is also the order of its ports. */
  readonly neighbours: readonly (readonly number[])[];
  /** Where hosts belong: every node, but in a fat tree the edge switches. */
  readonly hostNodes: readonly number[];
  readonly #edgeIndexes = new Map<number, number>();

  /** `nodes` is their number or their names. Self-loops are left out, and so are all parallel edges but the first. */
  constructor(
    nodes: number | readonly string[],
    edges: Iterable<Edge | readonly [number, number]>,
    hostNodes?: readonly number[],
  ) {
    this.names =
      typeof nodes === 'number' ? Array.from({ length: nodes }, (_, node) => `s${node + 1}`) : nodes;
    const neighbours = this.names.map((): number[] => []);
    const kept: Edge[] = [];
    for (const given of edges) {
      const edge = 'a' in given ? given : { a: given[0], b: given[1] };
      const { a, b } = edge;
      if (!neighbours[a] || !neighbours[b])
        fail(`the edge from ${a} to ${b} names a node that the graph lacks`);
      if (a === b || this.edgeIndex(a, b) >= 0) continue;
      this.#edgeIndexes.set(this.#keyOf(a, b), kept.push(edge) - 1);
      neighbours[a].push(b);
      neighbours[b].push(a);
    }
    this.edges = kept;
    this.neighbours = neighbours;
    this.hostNodes = hostNodes ?? [...this.names.keys()];
  }

  get size(): number {
    return this.names.length;
  }

  /** The place in `edges`, or -1. */
  edgeIndex(a: number, b: number): number {
    return this.#edgeIndexes.get(this.#keyOf(a, b)) ?? -1;
  }

  /** The port of `node` that leads to `neighbour`: 2 for its first neighbour, and so on. */
  port(node: number, neighbour: number): number {
    const index = this.neighbours[node]?.indexOf(neighbour) ?? -1;
    return index < 0 ? fail(`node ${node} has no edge to node ${neighbour}`) : FIRST_LINK_PORT + index;
  }

  /** Hops to each node; Infinity where there is no path. */
  distancesFrom(node: number): number[] {
    const distances = this.names.map(() => Infinity);
    distances[node] = 0;
    const reached = [node];
    for (const near of reached) {
      for (const far of this.neighbours[near]) {
        if (distances[far] !== Infinity) continue;
        distances[far] = distances[near] + 1;
        reached.push(far);
      }
    }
    return distances;
  }

  /** Its nodes keep their order and names, and are numbered afresh. */
  largestComponent(): Graph {
    const unseen = new Set(this.names.keys());
    let largest: number[] = [];
    for (const start of unseen) {
      const members = this.distancesFrom(start).flatMap((hops, node) => (hops === Infinity ? [] : node));
      for (const node of members) unseen.delete(node);
      if (members.length > largest.length) largest = members;
    }
    const numbers = new Map(largest.map((node, index) => [node, index]));
    const inside = this.edges.filter(({ a }) => numbers.has(a));
    return new Graph(
      largest.map((node) => this.names[node]),
      inside.map((edge) => ({ ...edge, a: numbers.get(edge.a)!, b: numbers.get(edge.b)! })),
      this.hostNodes.flatMap((node) => numbers.get(node) ?? []),
    );
  }

  #keyOf(a: number, b: number): number {
    return Math.min(a, b) * this.size + Math.max(a, b);
  }
}
