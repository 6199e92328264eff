/** Plans MRC for any graph: the backups, the routes in each, and which backup goes round which failure. */
import type { Graph } from '../../src/index.js';
import { blocksOf, type Block } from './blocks.js';
import { buildConfigurations, type Configuration, type LinkRole } from './configurations.js';

export const NORMAL = 0;
/** What six bits of the TOS can name. */
export const MOST_BACKUPS = 63;

export const tosOf = (configuration: number): number => 4 * configuration;

export type Failure = { readonly node: number } | { readonly link: number };

export interface ProtectedBlock extends Block {
  readonly backups: readonly Configuration[];
}

export interface Unprotected {
  readonly failure: Failure;
  readonly reason: 'cuts the network' | 'needs more backups than the TOS can name';
}

/** Fewest restricted links first, then fewest hops; then the lowest neighbour. */
function nextHopsTo(graph: Graph, roles: readonly LinkRole[], destination: number): (number | undefined)[] {
  const costs = { normal: 1, restricted: graph.size, isolated: Infinity };
  const distances = graph.names.map((_, node) => (node === destination ? 0 : Infinity));
  const next: (number | undefined)[] = [];
  // A set is walked in the order of insertion, so it serves as a queue without duplicates.
  const changed = new Set([destination]);
  for (const near of changed) {
    changed.delete(near);
    for (const far of graph.neighbours[near]) {
      const distance = distances[near] + costs[roles[graph.edgeIndex(near, far)]];
      if (distance < distances[far]) {
        [distances[far], next[far]] = [distance, near];
        changed.add(far);
      } else if (distance === distances[far] && near < (next[far] ?? 0)) next[far] = near;
    }
  }
  return next;
}

/**
 * The six conditions can only be met in a biconnected graph, so each block gets backups of its own, and backup k
 * of the network is backup k of every block. A cut node is then isolated in one block at a time.
 */
export class Plan {
  readonly graph: Graph;
  readonly blocks: readonly ProtectedBlock[];
  /** K. The configurations are numbered from 0, the normal one, to K. */
  readonly backups: number;
  /** By configuration, destination and node. */
  readonly #nextHops: (number | undefined)[][][];
  readonly #blockOfLink = new Map<number, ProtectedBlock>();

  constructor(graph: Graph, build: (block: Graph) => readonly Configuration[] = buildConfigurations) {
    this.graph = graph;
    this.blocks = blocksOf(graph).map((block) => ({
      ...block,
      backups: build(block.graph).slice(0, MOST_BACKUPS),
    }));
    this.backups = Math.max(0, ...this.blocks.map(({ backups }) => backups.length));
    for (const block of this.blocks) for (const link of block.links) this.#blockOfLink.set(link, block);
    this.#nextHops = Array.from({ length: this.backups + 1 }, (_, configuration) => {
      const roles = graph.edges.map((_, link) => this.#role(configuration, link));
      return graph.names.map((_, destination) => nextHopsTo(graph, roles, destination));
    });
  }

  /** Undefined at the destination, and where there is no path. */
  nextHop(configuration: number, node: number, destination: number): number | undefined {
    return this.#nextHops[configuration][destination][node];
  }

  /**
   * The backup for when a node loses its normal next hop, or NORMAL if there is none. The node cannot tell a dead
   * link from a dead neighbour, so it avoids the neighbour. On the last hop it can only avoid the link.
   */
  backupAt(node: number, destination: number): number {
    const next = this.nextHop(NORMAL, node, destination);
    if (next === undefined) return NORMAL;
    const link = this.graph.edgeIndex(node, next);
    const block = this.#blockOfLink.get(link);
    const choices = block ? [isolating(block, { node: next }), isolating(block, { link })] : [];
    return choices.find((backup) => this.nextHop(backup, node, destination) !== next) ?? NORMAL;
  }

  /** The paper's mode: the configuration that a sender picks when it knows of the failure. */
  senderChoice(source: number, destination: number, failure: Failure): number {
    let node = source;
    for (let next; (next = this.nextHop(NORMAL, node, destination)) !== undefined; node = next) {
      if ('node' in failure ? failure.node === next : failure.link === this.graph.edgeIndex(node, next))
        return this.backupAt(node, destination);
    }
    return NORMAL;
  }

  /** The failures after which some of the other nodes cannot reach each other. */
  unprotected(): Unprotected[] {
    const { graph } = this;
    const judge = (failure: Failure, cuts: boolean, block?: ProtectedBlock): Unprotected[] => {
      if (cuts) return [{ failure, reason: 'cuts the network' }];
      const isLeftOut = block && isolating(block, failure) === NORMAL;
      return isLeftOut ? [{ failure, reason: 'needs more backups than the TOS can name' }] : [];
    };
    const nodes = graph.neighbours.flatMap((neighbours, node) => {
      const blocks = neighbours.map((other) => this.#blockOfLink.get(graph.edgeIndex(node, other)));
      const cuts = blocks.length > 1 && blocks.some((block) => !block || block !== blocks[0]);
      return judge({ node }, cuts, blocks[0]);
    });
    const links = graph.edges.flatMap((_, link) =>
      judge({ link }, !this.#blockOfLink.has(link), this.#blockOfLink.get(link)),
    );
    return [...nodes, ...links];
  }

  #role(configuration: number, link: number): LinkRole {
    const block = this.#blockOfLink.get(link);
    return block?.backups[configuration - 1]?.links[block.links.indexOf(link)] ?? 'normal';
  }
}

/** NORMAL if no backup of the block isolates it. */
const isolating = ({ backups, nodes, links }: ProtectedBlock, failure: Failure): number =>
  backups.findIndex((backup) =>
    'node' in failure
      ? backup.isolatedNodes.has(nodes.indexOf(failure.node))
      : backup.links[links.indexOf(failure.link)] === 'isolated',
  ) + 1;

export const failureName = ({ names, edges }: Graph, failure: Failure): string =>
  'node' in failure ? names[failure.node] : `${names[edges[failure.link].a]}-${names[edges[failure.link].b]}`;
