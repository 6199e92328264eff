/** Fails each link and each node in turn, and sends a packet between every two hosts that survive. */
import { type Graph, udpFrame, type Network, type Program } from '../../../src/index.js';
import { HOST_PORT, without } from '../../common/graphs.js';
import { failureName, tosOf, type Failure, type Plan } from '../controller.js';
import { rerouteEntries } from '../entries.js';
import { deploy } from '../testbed.js';

/** Who sets the TOS. In the sender's mode the switches hear of no failure. */
export type Mode = 'sender' | 'switch';

export interface Sweep {
  /** Packets between hosts that a path still joins, and how many of them arrived. */
  sent: number;
  delivered: number;
  /** Packets, those with nowhere to go included, that came to a switch twice in one configuration. */
  looped: number;
  /** By how many hops longer than the shortest surviving path: how many packets arrived in a backup. */
  detours: number[];
  /** The first failure under which a packet was lost or looped. */
  firstFault?: string;
}

const TOS_OFFSET = 15;
/** A detour in a ring of 60 is longer than the usual 64. */
const TTL = 255;

export const failuresOf = (graph: Graph): Failure[] => [
  ...graph.edges.map((_, link) => ({ link })),
  ...graph.names.map((_, node) => ({ node })),
];

const after = (graph: Graph, failure: Failure): Graph =>
  without(graph, (link) => {
    const { a, b } = graph.edges[link];
    return 'node' in failure ? a === failure.node || b === failure.node : link === failure.link;
  });

interface Fate {
  /** Links between switches, if it reached the right host. */
  hops?: number;
  tos: number;
  looped: boolean;
}

/** Returns a function that sends one packet and watches each of its hops. */
function prober(network: Network): (source: number, destination: number, tos: number) => Fate {
  const visited = new Set<number>();
  const stateOf = (node: number, tos: number): number => node * 256 + tos;
  let [fate, target]: [Fate, number] = [{ tos: 0, looped: false }, 0];
  network.onHop(({ node, bytes, packet }) => {
    fate.tos = bytes[TOS_OFFSET];
    if (node.kind === 'switch') {
      const state = stateOf(node.index, fate.tos);
      fate.looped ||= visited.has(state);
      visited.add(state);
    } else if (node.index === target) fate.hops = packet.hops - 1;
  });
  const frames = new Map<number, Uint8Array>();
  return (source, destination, tos) => {
    [fate, target] = [{ tos, looped: false }, destination];
    visited.clear();
    visited.add(stateOf(source, tos));
    // Routes do not depend on the source address, so all senders can share a frame.
    const key = stateOf(destination, tos);
    const frame =
      frames.get(key) ??
      udpFrame({ source: '10.0.0.1', destination: network.hosts[destination].ip, tos, ttl: TTL });
    frames.set(key, frame);
    network.switches[source].inject(HOST_PORT, frame);
    network.run();
    return fate;
  };
}

export function sweep(
  plan: Plan,
  program: Program,
  mode: Mode,
  failures: readonly Failure[] = failuresOf(plan.graph),
): Sweep {
  const { graph } = plan;
  const network = deploy(plan, program, rerouteEntries, {
    portStatus: mode === 'switch',
    link: { bandwidth: Infinity },
  });
  const probe = prober(network);
  const result: Sweep = { sent: 0, delivered: 0, looped: 0, detours: [] };
  for (const failure of failures) {
    const part = 'node' in failure ? network.switches[failure.node] : network.links[failure.link];
    part.down();
    network.run();
    const survivors = after(graph, failure);
    for (const source of graph.names.keys()) {
      if (part === network.switches[source]) continue;
      survivors.distancesFrom(source).forEach((shortest, destination) => {
        if (destination === source) return;
        const choice = mode === 'sender' ? plan.senderChoice(source, destination, failure) : 0;
        const { hops, tos, looped } = probe(source, destination, tosOf(choice));
        const isOwed = shortest !== Infinity;
        if (isOwed) result.sent++;
        if (looped) result.looped++;
        if (looped || (isOwed && hops === undefined)) result.firstFault ??= failureName(graph, failure);
        if (hops === undefined) return;
        result.delivered++;
        if (tos !== 0) result.detours[hops - shortest] = (result.detours[hops - shortest] ?? 0) + 1;
      });
    }
    part.up();
  }
  return result;
}
