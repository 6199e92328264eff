/** Draws loops from a topology. */
import { Graph, type Random } from '../../../src/index.js';

/** The nodes that a path of open ones joins to `start`. */
function joinedTo({ neighbours, size }: Graph, start: number, isOpen: readonly boolean[]): Uint8Array {
  const isJoined = new Uint8Array(size);
  const reached = [start];
  for (const node of reached) {
    for (const next of neighbours[node]) {
      if (!isOpen[next] || isJoined[next]) continue;
      isJoined[next] = 1;
      reached.push(next);
    }
  }
  return isJoined;
}

/** Every set of nodes that a simple cycle passes, once. A link is a loop of two. */
export function loopsOf(graph: Graph): number[][] {
  const loops = new Map<bigint, number[]>();
  const isOpen = graph.names.map(() => true);
  const path: number[] = [];
  const extend = (node: number, before: bigint): void => {
    const members = before | (1n << BigInt(node));
    path.push(node);
    isOpen[node] = false;
    if (graph.neighbours[node].includes(path[0]) && !loops.has(members)) loops.set(members, [...path]);
    const choices = graph.neighbours[node].filter((next) => isOpen[next]);
    // At a fork, leave out the branches that cannot lead back.
    const canClose = choices.length > 1 ? joinedTo(graph, path[0], isOpen) : undefined;
    for (const next of choices) if (!canClose || canClose[next]) extend(next, members);
    path.pop();
    // A start stays closed, since all its loops are known by now.
    isOpen[node] = path.length > 0;
  };
  for (const start of graph.names.keys()) extend(start, 0n);
  return [...loops.values()];
}

export interface Shape {
  readonly B: number;
  readonly L: number;
}

/** For graphs with too many cycles to list: each switch sends the packet on to a random neighbour. */
export function misroutedShape(graph: Graph, random: Random): Shape {
  const path: number[] = [];
  let node = random.below(graph.size);
  while (!path.includes(node)) {
    const onward = graph.neighbours[node].filter((next) => next !== path.at(-1));
    path.push(node);
    node = random.pick(onward.length > 0 ? onward : graph.neighbours[node]);
  }
  return { B: path.indexOf(node), L: path.length - path.indexOf(node) };
}

/** As the paper's authors do for table 5. */
export class LoopDraw {
  readonly loops: readonly (readonly number[])[];
  readonly #graph: Graph;
  /** By host. */
  readonly #distances: number[][] = [];

  constructor(graph: Graph) {
    // The authors count hosts as hops.
    const hostLinks = graph.hostNodes.map((node, index) => [node, graph.size + index] as const);
    const hosts = hostLinks.map(([, host]) => host);
    this.#graph = new Graph(graph.size + hosts.length, [...graph.edges, ...hostLinks], hosts);
    this.loops = [...loopsOf(graph), ...hostLinks];
    for (const host of hosts) this.#distances[host] = this.#graph.distancesFrom(host);
  }

  /** Draws a loop and a shortest path between two hosts until they meet. B is the path's nodes before they do. */
  next(random: Random): Shape {
    const { hostNodes, neighbours } = this.#graph;
    for (;;) {
      const loop = random.pick(this.loops);
      const distances = this.#distances[random.pick(hostNodes)];
      let node: number | undefined = random.pick(hostNodes);
      for (let B = 0; node !== undefined; B++) {
        if (loop.includes(node)) return { B, L: loop.length };
        const left: number = distances[node];
        node = neighbours[node].find((next) => distances[next] < left);
      }
    }
  }
}
