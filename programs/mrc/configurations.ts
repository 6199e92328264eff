/** Backup configurations for a biconnected graph, after Kvalbein et al. */
import type { Graph } from '../../src/index.js';

export type LinkRole = 'normal' | 'restricted' | 'isolated';

export interface Configuration {
  readonly isolatedNodes: ReadonlySet<number>;
  /** By edge. */
  readonly links: readonly LinkRole[];
}

/** The paper asks for K > 1. */
const FEWEST = 2;

/**
 * For each node, the neighbour that it keeps a restricted link to. That link can only be isolated together
 * with the neighbour, so no two nodes may choose each other: all choose their parent in a depth-first tree,
 * and the root, which has one child in a biconnected graph, any other neighbour.
 */
function lifelines(graph: Graph): number[] {
  const chosen = [graph.neighbours[0][1]];
  const path = [0];
  while (path.length > 0) {
    const node = path[path.length - 1];
    const child = graph.neighbours[node].find((neighbour) => chosen[neighbour] === undefined);
    if (child === undefined) path.pop();
    else {
      chosen[child] = node;
      path.push(child);
    }
  }
  return chosen;
}

function isConnectedWithout(graph: Graph, removed: ReadonlySet<number>): boolean {
  const reached = new Set([graph.names.findIndex((_, node) => !removed.has(node))]);
  for (const node of reached)
    for (const neighbour of graph.neighbours[node]) if (!removed.has(neighbour)) reached.add(neighbour);
  return reached.size + removed.size === graph.size;
}

/** Deals the nodes out in turn, to the next group that can take one; a node that none can take starts a group. */
function isolationGroups(graph: Graph, lifeline: readonly number[]): Set<number>[] {
  const groups = Array.from({ length: FEWEST }, () => new Set<number>());
  const canIsolate = (nodes: ReadonlySet<number>): boolean =>
    [...nodes].every((node) => !nodes.has(lifeline[node])) && isConnectedWithout(graph, nodes);
  let turn = 0;
  for (const node of graph.names.keys()) {
    const inTurn = [...groups.slice(turn), ...groups.slice(0, turn)];
    const group = inTurn.find((members) => canIsolate(new Set(members).add(node))) ?? new Set();
    if (!groups.includes(group)) groups.push(group);
    turn = groups.indexOf(group.add(node)) + 1;
  }
  return groups;
}

/** Isolates each node once, and each link together with one of its ends. */
export function buildConfigurations(graph: Graph): Configuration[] {
  const lifeline = lifelines(graph);
  return isolationGroups(graph, lifeline).map((isolatedNodes) => ({
    isolatedNodes,
    links: graph.edges.map(({ a, b }) => {
      const [isolatedWith, other] = lifeline[a] === b ? [b, a] : [a, b];
      return isolatedNodes.has(isolatedWith)
        ? 'isolated'
        : isolatedNodes.has(other)
          ? 'restricted'
          : 'normal';
    }),
  }));
}
