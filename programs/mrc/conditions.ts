/** Checks the six conditions of the paper's section II. It shares no code with what builds configurations. */
import { Graph } from '../../src/index.js';
import type { Configuration } from './configurations.js';

export interface Breach {
  /** From 1 to 6. */
  readonly condition: number;
  readonly message: string;
}

const linkName = ({ names, edges }: Graph, link: number): string =>
  `link ${names[edges[link].a]}-${names[edges[link].b]}`;

function neverIsolated(graph: Graph, backups: readonly Configuration[]): Breach[] {
  const nodes = graph.names.filter((_, node) => !backups.some((each) => each.isolatedNodes.has(node)));
  const links = [...graph.edges.keys()].filter(
    (link) => !backups.some((each) => each.links[link] === 'isolated'),
  );
  return [...nodes, ...links.map((link) => linkName(graph, link))].map((name) => ({
    condition: 1,
    message: `${name} is isolated in no backup`,
  }));
}

function breachesIn(graph: Graph, { isolatedNodes, links }: Configuration, number: number): Breach[] {
  const breaches: Breach[] = [];
  const add = (condition: number, text: string): void =>
    void breaches.push({ condition, message: `backup ${number}: ${text}` });

  const normalNodes = [...graph.names.keys()].filter((node) => !isolatedNodes.has(node));
  const backbone = new Graph(
    graph.size,
    graph.edges.filter(
      ({ a, b }, link) => links[link] === 'normal' && !isolatedNodes.has(a) && !isolatedNodes.has(b),
    ),
  );
  const distances = normalNodes.length > 0 ? backbone.distancesFrom(normalNodes[0]) : [];
  if (normalNodes.some((node) => distances[node] === Infinity)) add(2, 'the normal nodes are not connected');

  for (const node of isolatedNodes) {
    if (!graph.neighbours[node].some((other) => links[graph.edgeIndex(node, other)] === 'restricted'))
      add(4, `isolated ${graph.names[node]} has no restricted link`);
  }

  graph.edges.forEach(({ a, b }, link) => {
    const [role, name] = [links[link], linkName(graph, link)];
    const isolatedEnds = Number(isolatedNodes.has(a)) + Number(isolatedNodes.has(b));
    if (role === 'normal' && isolatedEnds > 0) add(3, `normal ${name} touches an isolated node`);
    if (role === 'restricted' && isolatedEnds !== 1)
      add(5, `restricted ${name} has ${isolatedEnds} isolated ends`);
    // Both ends may be isolated: conditions 3 and 5 leave such a link no other role.
    if (role === 'isolated' && isolatedEnds === 0) add(6, `isolated ${name} has no isolated end`);
  });
  return breaches;
}

/** Empty if the backups meet all six. */
export const checkConditions = (graph: Graph, backups: readonly Configuration[]): Breach[] => [
  ...neverIsolated(graph, backups),
  ...backups.flatMap((backup, index) => breachesIn(graph, backup, index + 1)),
];
