/** Figures 7 to 9: what the preorder graphs of all pairs cost in rules, and how many links they can spare. */
import type { Arc, Planner } from '../preorder.js';
import { pairsOf } from './disconnection.js';

export interface Overhead {
  /** By switch: a rule for each pair that passes it, and one for each port that the pair may come by. */
  readonly flowRules: number[];
  /** By switch: a group for each different set of primary or backup ports, and one for each pairing of them. */
  readonly groupRules: number[];
  /** By pair: the links of its preorder graph beyond those of a shortest path. */
  readonly spareLinks: number[];
}

/** For a primary bound of d and a relaxed one of d + slack, in hops, on switches of up to 53 links. */
export function overheadOf(planner: Planner, slack: number): Overhead {
  const { arcsFrom, arcs, graph } = planner;
  const flowRules = arcsFrom.map(() => 0);
  const pairings = arcsFrom.map(() => new Map<number, Set<number>>());
  const portBits = arcs.map((arc) => 2 ** arcsFrom[arc.from].indexOf(arc));
  const portSets = (eligible: readonly Arc[]): Map<number, number> => {
    const sets = new Map<number, number>();
    for (const { from, id } of eligible) sets.set(from, (sets.get(from) ?? 0) + portBits[id]);
    return sets;
  };

  const lastUser = graph.edges.map(() => -1);
  const spareLinks = pairsOf(planner).map(({ source, destination, least }, pair) => {
    const eligible = planner.preorderGraph(source, destination, least + slack);
    const primary = portSets(planner.preorderGraph(source, destination, least));
    for (const [node, all] of portSets(eligible)) {
      const first = primary.get(node) ?? 0;
      const backups = pairings[node].get(first) ?? new Set();
      pairings[node].set(first, backups.add(all - first));
      flowRules[node]++;
    }
    flowRules[destination]++;
    let links = 0;
    for (const { to, link } of eligible) {
      flowRules[to]++;
      if (lastUser[link] !== pair) links++;
      lastUser[link] = pair;
    }
    return links - least;
  });

  const groupRules = pairings.map((byPrimary) => {
    const pairs = [...byPrimary].flatMap(([first, backups]) => [...backups].map((backup) => [first, backup]));
    return new Set(pairs.flat().filter(Boolean)).size + pairs.filter((pair) => pair.every(Boolean)).length;
  });
  return { flowRules, groupRules, spareLinks };
}

/** The least, the three quartiles and the most: a box plot. */
export function boxOf(values: readonly number[]): number[] {
  const sorted = Float64Array.from(values).sort();
  return [0, 1, 2, 3, 4].map((quarter) => sorted[Math.round((quarter * (sorted.length - 1)) / 4)]);
}
