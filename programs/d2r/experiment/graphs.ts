/** The networks that the experiment runs on. */
import { randomGraph, type Graph, type Random } from '../../../src/index.js';
import type { Topology as TopologyFile } from '../../experiment.js';
import { partition, usualDomainCount } from '../domains.js';
import { Topology } from '../topology.js';

export interface NamedGraph {
  readonly name: string;
  readonly graph: Graph;
}

/** The paper's range. It counts each link twice, and so says 10 to 126. */
const [FEWEST, MOST_SWITCHES, MOST_LINKS] = [5, 52, 63];
/** The size of NetworkUsa, by the paper. */
const [USA_SWITCHES, USA_LINKS] = [35, 39];

const generated = (switches: number, links: number, random: Random): NamedGraph => ({
  name: `random ${switches}/${links}`,
  graph: randomGraph(switches, links, random.word()),
});

const sizesFor = (count: number): number[] =>
  Array.from({ length: count }, (_, index) =>
    Math.round(FEWEST + (index * (MOST_SWITCHES - FEWEST)) / Math.max(1, count - 1)),
  );

/** Over the paper's range of sizes, with as many links for each switch as its largest graph. */
export const sparseGraphs = (count: number, random: Random): NamedGraph[] =>
  sizesFor(count).map((size) => generated(size, Math.round((size * MOST_LINKS) / MOST_SWITCHES), random));

/** From trees to the densest that the range allows. */
export const mixedGraphs = (count: number, random: Random): NamedGraph[] =>
  sizesFor(count).map((size) => {
    const most = Math.min(MOST_LINKS, (size * (size - 1)) / 2);
    return generated(size, size - 1 + random.below(most - size + 2), random);
  });

/** The connected ones in the paper's range, smallest first. */
export function zooGraphs(files: readonly TopologyFile[]): NamedGraph[] {
  const isInRange = (graph: Graph): boolean =>
    Math.min(graph.size, graph.edges.length) >= FEWEST &&
    graph.size <= MOST_SWITCHES &&
    graph.edges.length <= MOST_LINKS &&
    !graph.distancesFrom(0).includes(Infinity);
  return files
    .filter(({ collection }) => collection === 'zoo')
    .map((file) => ({ name: file.name, graph: file.graph() }))
    .filter(({ graph }) => isInRange(graph))
    .sort((a, b) => a.graph.size - b.graph.size || a.graph.edges.length - b.graph.edges.length);
}

/** At even steps, from the first to the last. */
export const spread = <T>(items: readonly T[], count: number): T[] =>
  count >= items.length
    ? [...items]
    : Array.from(
        { length: count },
        (_, index) => items[Math.round((index * (items.length - 1)) / (count - 1))],
      );

/** Or a random graph of its size. */
export const networkUsa = (zoo: readonly NamedGraph[], random: Random): NamedGraph =>
  zoo.find(({ name }) => name === 'NetworkUsa') ?? generated(USA_SWITCHES, USA_LINKS, random);

export const inDomains = (graph: Graph, random: Random, count = usualDomainCount(graph)): Topology =>
  new Topology(graph, partition(graph, count, random));

export const linksOf = (graph: Graph, node: number): number[] =>
  graph.neighbours[node].map((neighbour) => graph.edgeIndex(node, neighbour));

export const randomLinks = (graph: Graph, count: number, random: Random): number[] =>
  random.shuffled([...graph.edges.keys()]).slice(0, count);
