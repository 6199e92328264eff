/** A network whose routes can be set to B switches and then a loop of L, or to a path without a loop. */
import { Graph, Network, udpFrame, type Program, type TableHandle } from '../../src/index.js';
import { HOST_PORT } from '../common/graphs.js';
import { range } from '../common/numbers.js';
import { configure, loopMembers, type Settings } from './controller.js';

export interface Outcome {
  /** The digest, if there was one. Its hop counts the reporting switch. */
  report?: { switchId: number; hop: number };
  /** What a collecting lap brought to the CPU port. */
  members?: number[];
  /** What reached the host. */
  delivered?: Uint8Array;
}

export const PROBE = udpFrame({ source: '10.0.1.1', destination: '10.0.2.1', payload: 18 });

/** A line of switches with a host at its end. Each switch past the tail also has a link back to the tail's end. */
export class Lasso {
  readonly network: Network;
  readonly #graph: Graph;
  /** The first switch of every loop. */
  readonly #knot: number;
  readonly #routes: TableHandle[];
  #outcome: Outcome = {};

  constructor(program: Program, settings: Settings, mostB: number, mostL: number) {
    const nodes = range(0, mostB + mostL - 1);
    this.#knot = mostB;
    this.#graph = new Graph(nodes.length, [
      ...nodes.slice(1).map((node) => [node - 1, node] as const),
      ...nodes.slice(mostB).map((node) => [node, mostB] as const),
    ]);
    this.network = Network.fromGraph(this.#graph, program, { hosts: nodes.slice(-1), maxHops: 2000 });
    this.#routes = this.network.switches.map((each) => each.table('routes'));
    this.network.switches.forEach((each, node) => {
      configure(each, 0, settings);
      this.#route(node);
      each.onDigest(({ fields }) => {
        this.#outcome.report = { switchId: Number(fields.switch_id), hop: Number(fields.hops) };
      });
      each.onPacketIn((bytes) => (this.#outcome.members = loopMembers(bytes)));
    });
    this.network.onDelivery(({ bytes }) => (this.#outcome.delivered = bytes));
  }

  /** Sends a packet through switches with these ids, of which the last L form a loop. With L = 0 it has a way out. */
  send(ids: readonly number[], L: number, frame = PROBE): Outcome {
    const { switches } = this.network;
    const first = L > 0 ? this.#knot - (ids.length - L) : switches.length - ids.length;
    const last = first + ids.length - 1;
    ids.forEach((id, index) => switches[first + index].register('switch_id').write(0, id));
    if (L > 0) this.#route(last, this.#knot);
    this.#outcome = {};
    switches[first].inject(HOST_PORT, frame);
    this.network.run();
    this.#route(last);
    return this.#outcome;
  }

  #route(node: number, next = node + 1): void {
    const isLast = next === this.#graph.size;
    this.#routes[node].clear();
    this.#routes[node].add({
      match: ['0.0.0.0/0'],
      action: isLast ? 'to_host' : 'to_switch',
      arguments: [isLast ? HOST_PORT : this.#graph.port(node, next)],
    });
  }
}
