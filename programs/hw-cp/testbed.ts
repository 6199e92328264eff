/** A network of switches that run hw-cp.p4. Once it is built, it is only broken, mended and watched. */
import {
  compileFile,
  MICROSECOND,
  Network,
  Random,
  type Graph,
  type GraphNetworkOptions,
  type Program,
} from '../../src/index.js';
import { HOST_PORT } from '../common/graphs.js';
import {
  commandsFor,
  DEFAULT_SETTINGS,
  generatorsFor,
  type OutsidePort,
  type Settings,
  type SwitchPlan,
} from './controller.js';
import { Kind, messageIn, type Message } from './protocol.js';

/** A link's latency for each unit of its cost, unless the options give one. */
export const LATENCY_PER_COST = 10 * MICROSECOND;

export const compileHwCp = (folder: string, defines: Record<string, string> = {}): Program =>
  compileFile(`${folder}/hw-cp.p4`, { defines });

export const hostPrefix = (node: number): string => `10.0.${node + 1}.0/24`;

export interface TestbedOptions extends GraphNetworkOptions {
  readonly settings?: Partial<Settings>;
  /** Unless given, the prefixes of the nodes' hosts. */
  readonly prefixes?: readonly string[];
  /** What lies beyond a switch. It may add to the network. Unless given, the node's host. */
  readonly outside?: (network: Network, node: number) => OutsidePort[];
}

export interface Notice extends Message {
  /** When its first copy arrived. */
  readonly time: number;
  copies: number;
}

const ownHost = (network: Network, node: number): OutsidePort[] => [
  { port: HOST_PORT, relation: 'host', mac: network.hosts[node].mac, routes: { [hostPrefix(node)]: 0 } },
];

export class Testbed {
  readonly network: Network;
  readonly settings: Settings;
  readonly prefixes: readonly string[];
  /** Control packets that have crossed a link. */
  readonly crossed = { adverts: 0, notices: 0, probes: 0, longest: 0 };
  readonly #notices = new Map<number, Notice>();

  /** An edge's weight is its link's cost, and 1 unless given. */
  constructor(
    program: Program,
    readonly graph: Graph,
    options: TestbedOptions = {},
  ) {
    const { outside = ownHost, seed = 0 } = options;
    const settings = (this.settings = { ...DEFAULT_SETTINGS, ...options.settings });
    this.prefixes = options.prefixes ?? graph.names.map((_, node) => hostPrefix(node));
    const network = (this.network = Network.fromGraph(graph, program, {
      portStatus: true,
      priorityQueues: settings.controlPriority + 1,
      // All that follows from one packet counts as its copies.
      maxHops: 1e6,
      maxCopies: 1e9,
      ...options,
    }));
    const random = new Random(seed);
    graph.neighbours.forEach((neighbours, id) => {
      const inside = neighbours.map((other) => ({
        port: graph.port(id, other),
        cost: costOf(graph, id, other),
      }));
      const plan: SwitchPlan = { id, prefixes: this.prefixes, inside, outside: outside(network, id) };
      network.switches[id].load(commandsFor(plan, settings));
      // The switches' timers are not in step.
      for (const { start = 0, ...generator } of generatorsFor(plan, settings)) {
        const phase = random.below(Math.min(generator.period, settings.refreshPeriod));
        network.switches[id].generate({ ...generator, start: start + phase });
      }
    });
    network.onHop(({ bytes, time }) => this.#count(bytes, time));
  }

  /** Each notification that was flooded, once. */
  get notices(): Notice[] {
    return [...this.#notices.values()];
  }

  runFor(duration: number): void {
    this.network.run(this.network.now + duration);
  }

  #count(bytes: Uint8Array, time: number): void {
    const message = messageIn(bytes);
    if (!message) return;
    const { crossed } = this;
    crossed.longest = Math.max(crossed.longest, bytes.length);
    if (message.kind === Kind.advert) crossed.adverts++;
    else if (message.kind !== Kind.notice) crossed.probes++;
    else {
      crossed.notices++;
      const key = message.sequence * 256 + message.origin;
      const notice = this.#notices.get(key) ?? { ...message, time, copies: 0 };
      notice.copies++;
      this.#notices.set(key, notice);
    }
  }
}

export const costOf = (graph: Graph, a: number, b: number): number =>
  graph.edges[graph.edgeIndex(a, b)].weight ?? 1;
