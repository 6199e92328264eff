/** A network of Taproot switches. It installs the starting state, and from then on only watches. */
import {
  compileFile,
  MICROSECOND,
  Graph,
  Network,
  udpFrame,
  type Arrival,
  type Program,
} from '../../src/index.js';
import {
  DEFAULT_CAPACITY,
  HOST_PORT,
  hostOf,
  latencyRegister,
  startingState,
  type Capacity,
  type Flow,
} from './controller.js';
import type { Planner } from './preorder.js';

/** The time that a link takes for each unit of its latency. */
export const UNIT = MICROSECOND;

/** As in headers.p4, with the places of its fields in a frame. */
const KINDS = ['data', 'bounced', 'deactivate', 'activate', 'new latency'] as const;
const [KIND_AT, OFFSET_AT] = [14, 19];
/** The network takes all the updates that follow from one failure for copies of one packet. */
const CASCADE_LIMITS = { maxHops: 100_000, maxCopies: 2_000_000 };

export interface Build {
  readonly program: Program;
  readonly capacity: Capacity;
}

export function compileTaproot(folder: string, wanted: Partial<Capacity> = {}): Build {
  const capacity = { ...DEFAULT_CAPACITY, ...wanted };
  const defines = { PORTS: capacity.ports, FLOWS: capacity.flows };
  return { program: compileFile(`${folder}/taproot.p4`, { defines }), capacity };
}

export const frameOf = ({ source, destination }: Flow): Uint8Array =>
  udpFrame({ source: hostOf(source), destination: hostOf(destination), payload: 18 });

/** What has become of a data packet. */
export interface Trip {
  readonly flow: Flow;
  /** The switches so far. */
  readonly path: number[];
  /** On the network's clock, in units, once the destination's host has the frame as it was sent. */
  latency?: number;
  bounces: number;
  /** What the header held on the last link. */
  offset?: number;
}

export class Testbed {
  readonly network: Network;
  /** Frames that have crossed a link between switches. */
  readonly carried = { data: 0, bounced: 0, deactivate: 0, activate: 0, 'new latency': 0 };
  readonly failed = new Set<number>();
  readonly #capacity: Capacity;
  readonly #trips = new Map<number, Trip>();

  constructor(
    { program, capacity }: Build,
    readonly planner: Planner,
    readonly flows: readonly Flow[],
  ) {
    const { size, edges } = planner.graph;
    const timed = edges.map(({ a, b, weight = 1 }) => ({ a, b, latency: weight * UNIT }));
    const options = { portStatus: true, hostLink: { latency: 0 }, ...CASCADE_LIMITS };
    this.network = Network.fromGraph(new Graph(size, timed), program, options);
    this.#capacity = capacity;
    startingState(planner, flows, capacity).forEach((text, node) => this.network.switches[node].load(text));
    this.network.onHop((arrival) => this.#watch(arrival));
  }

  /** Fails a link that is up, or repairs one that is down. Its ends get a port-status packet after the delay. */
  toggle(link: number, detectionDelay = 0): void {
    if (this.failed.delete(link)) return this.network.links[link].up(detectionDelay);
    this.failed.add(link);
    this.network.links[link].down(detectionDelay);
  }

  /** Leaves just these links down, and runs until the updates have settled. */
  fail(links: readonly number[]): void {
    const changes = [...this.network.links.keys()].filter(
      (link) => this.failed.has(link) !== links.includes(link),
    );
    for (const link of changes) this.toggle(link);
    this.network.run();
  }

  /** The trip fills in as the network runs. */
  launch(flow: Flow): Trip {
    const trip: Trip = { flow, path: [flow.source], bounces: 0 };
    this.#trips.set(this.network.switches[flow.source].inject(HOST_PORT, frameOf(flow)), trip);
    return trip;
  }

  /** Sends a packet of each flow, and runs until nothing is under way. */
  send(flows = this.flows): Trip[] {
    const trips = flows.map((flow) => this.launch(flow));
    this.network.run();
    this.#trips.clear();
    return trips;
  }

  get updates(): number {
    return this.carried.deactivate + this.carried.activate + this.carried['new latency'];
  }

  /** Every register cell that these flows could touch. */
  state(): string {
    const cells = this.network.switches.flatMap((target, node) => {
      const read = (name: string, count: number): string => {
        const register = target.register(name);
        return Array.from({ length: count }, (_, index) => register.read(index)).join();
      };
      return [
        read('ports_down', 1),
        read('told', target.table('predecessors').entries().length),
        ...this.planner.arcsFrom[node].map(({ port }) =>
          read(latencyRegister(port, this.#capacity), this.flows.length + 1),
        ),
      ];
    });
    return cells.join('\n');
  }

  #watch({ packet, node, time, bytes }: Arrival): void {
    const trip = this.#trips.get(packet.id);
    if (node.kind === 'host') {
      if (trip?.flow.destination === node.index && frameOf(trip.flow).join() === bytes.join())
        trip.latency = (time - packet.sentAt) / UNIT;
      return;
    }
    const kind = KINDS[bytes[KIND_AT]];
    this.carried[kind]++;
    if (!trip) return;
    trip.path.push(node.index);
    trip.offset = (bytes[OFFSET_AT] << 8) | bytes[OFFSET_AT + 1];
    if (kind === 'bounced') trip.bounces++;
  }
}
