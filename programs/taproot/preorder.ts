/** Phases I and II of the paper's section 4.2: which links a flow may use, and in which direction. */
import type { Graph } from '../../src/index.js';

/** One direction of a link. */
export interface Arc {
  /** Its place in `Planner.arcs`. */
  readonly id: number;
  readonly from: number;
  readonly to: number;
  /** The place of its link in the graph's edges. */
  readonly link: number;
  /** The port of `from`. */
  readonly port: number;
  readonly latency: number;
}

export type ArcFilter = (arc: Arc) => boolean;

export const latencyOf = (path: readonly Arc[]): number => path.reduce((sum, arc) => sum + arc.latency, 0);

/** A link's latency is its `weight`, or 1 without one. */
export class Planner {
  readonly arcs: readonly Arc[];
  readonly arcsFrom: readonly (readonly Arc[])[];
  readonly #distances: number[][] = [];
  readonly #phaseOne: number[][] = [];

  constructor(readonly graph: Graph) {
    let id = 0;
    this.arcsFrom = graph.neighbours.map((neighbours, from) =>
      neighbours.map((to) => {
        const link = graph.edgeIndex(from, to);
        const { weight: latency = 1 } = graph.edges[link];
        if (!Number.isInteger(latency) || latency < 1)
          throw new RangeError(`a link's latency must be a whole number from 1, not ${latency}`);
        return { id: id++, from, to, link, port: graph.port(from, to), latency };
      }),
    );
    this.arcs = this.arcsFrom.flat();
  }

  /** The least latency from `origin` to each node, over the open arcs. */
  search(origin: number, isOpen: ArcFilter): number[] {
    const distances = this.arcsFrom.map(() => Infinity);
    distances[origin] = 0;
    const improved = [origin];
    for (const node of improved) {
      for (const arc of this.arcsFrom[node]) {
        const distance = distances[node] + arc.latency;
        if (distance >= distances[arc.to] || !isOpen(arc)) continue;
        distances[arc.to] = distance;
        improved.push(arc.to);
      }
    }
    return distances;
  }

  /** The same without failures. */
  distancesFrom(origin: number): readonly number[] {
    return (this.#distances[origin] ??= this.search(origin, () => true));
  }

  /** Phase I. By arc: the least latency to the destination over it, without coming back to where it starts. */
  latenciesTo(destination: number): readonly number[] {
    return (this.#phaseOne[destination] ??= this.arcsFrom.flatMap((arcs, node) => {
      if (node === destination) return arcs.map(() => Infinity);
      const around = this.search(destination, (arc) => arc.to !== node);
      return arcs.map((arc) => arc.latency + around[arc.to]);
    }));
  }

  /**
   * Phase II: the arcs of the preorder graph that holds every simple path within the bound, in the order that
   * a search from the source meets them. With `isOpen`, those that the source still reaches.
   */
  preorderGraph(source: number, destination: number, bound: number, isOpen?: ArcFilter): Arc[] {
    const [spent, needed] = [this.distancesFrom(source), this.latenciesTo(destination)];
    const eligible: Arc[] = [];
    const reached = new Set([source]);
    for (const node of reached) {
      for (const arc of this.arcsFrom[node]) {
        if (spent[node] + needed[arc.id] > bound || (isOpen && !isOpen(arc))) continue;
        eligible.push(arc);
        reached.add(arc.to);
      }
    }
    return eligible;
  }
}
