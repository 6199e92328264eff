/** A network of D2R switches, whose links can be failed and whose packets can be followed. */
import { compileFile, Network, udpFrame, type Program } from '../../src/index.js';
import { HOST_PORT } from '../common/graphs.js';
import { DEFAULT_SETTINGS, entriesFor, type Settings } from './controller.js';
import { install } from './entries.js';
import type { Mode } from './policy.js';
import { hostOf, type Topology } from './topology.js';

export const MODES = {
  BFS: { algorithm: 'bfs', flat: true },
  IDDFS: { algorithm: 'iddfs', flat: true },
  'H-BFS': { algorithm: 'bfs', flat: false },
  'H-IDDFS': { algorithm: 'iddfs', flat: false },
} as const satisfies Record<string, Mode>;
export type ModeName = keyof typeof MODES;
export const MODE_NAMES = Object.keys(MODES) as ModeName[];

export interface Trip {
  /** The switches, from the first to the last. */
  readonly path: readonly number[];
  /** The node whose host got the packet, and what it got. */
  readonly receiver?: number;
  readonly bytes?: Uint8Array;
  /** Otherwise, why it was dropped. */
  readonly drop?: string;
  readonly recirculations: number;
}

export const compileD2r = (
  folder: string,
  { searchTables, steering }: Settings = DEFAULT_SETTINGS,
): Program =>
  compileFile(`${folder}/d2r.p4`, { defines: { SEARCH_TABLES: searchTables, STEERING: Number(steering) } });

export const frameBetween = (source: number, destination: number, sourcePort?: number): Uint8Array =>
  udpFrame({ source: hostOf(source), destination: hostOf(destination), sourcePort, payload: 18 });

export class Testbed {
  readonly network: Network;
  failed: readonly number[] = [];

  constructor(
    program: Program,
    readonly topology: Topology,
    settings: Partial<Settings> = {},
  ) {
    const { graph } = topology;
    const hosts = [...graph.names.keys()];
    this.network = Network.fromGraph(graph, program, {
      hosts,
      portStatus: true,
      link: { bandwidth: Infinity },
    });
    this.network.switches.forEach((target, node) =>
      install(target, entriesFor(topology, node, { ...DEFAULT_SETTINGS, ...settings })),
    );
  }

  /** How the switches search for packets without a policy. */
  setDetourMode({ algorithm, flat }: Mode): void {
    for (const target of this.network.switches)
      target.table('detour').setDefault({ action: 'add_d2r', arguments: [algorithm === 'iddfs', flat] });
  }

  /** Takes these links down, and brings all others up. Their ends learn of it from port-status packets. */
  fail(links: readonly number[]): void {
    for (const link of this.failed) this.network.links[link].up();
    for (const link of links) this.network.links[link].down();
    this.failed = links;
    this.network.run();
  }

  /** Sends a frame from the host of `source`. */
  send(source: number, frame: Uint8Array): Trip {
    const { network } = this;
    const { deliveries, drops, recirculations } = network.follow(network.switches[source], HOST_PORT, frame);
    const [delivery] = deliveries;
    const nodes = (delivery ?? drops[0]).packet.path();
    const path = nodes.filter(({ kind }) => kind === 'switch').map(({ index }) => index);
    return {
      path,
      receiver: delivery?.node.index,
      bytes: delivery?.bytes,
      drop: drops[0]?.reason,
      recirculations,
    };
  }
}
