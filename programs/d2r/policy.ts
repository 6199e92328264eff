/** The policy plane: table 1's API, and the headers in which hosts send a policy. It touches no switch. */
import type { Algorithm } from './search-entries.js';
import { arcId, setOf, type Arc, type Topology } from './topology.js';

/** A field that is left out matches any packet. */
export interface Flow {
  readonly source?: string;
  readonly destination?: string;
  readonly protocol?: number;
  readonly sourcePort?: number;
  readonly destinationPort?: number;
}

export interface Mode {
  readonly algorithm: Algorithm;
  readonly flat: boolean;
}

export interface Policy extends Mode {
  /** Links that the packet knows to be down from the start. */
  readonly failed?: readonly number[];
  /** The replicas of each middlebox. */
  readonly chain?: readonly (readonly number[])[];
  readonly preferences?: readonly Arc[];
  readonly weighted?: readonly { readonly arc: Arc; readonly weight: number }[];
}

/** The room in headers.p4. */
const ROOM = { middleboxes: 4, preferences: 2, 'weighted next hops': 4 } as const;
const ETHERTYPE_D2R = 0x88b6;
const [ETHERTYPE_AT, IPV4_AT] = [12, 14];
const [TCP, UDP] = [6, 17];
const DEFAULT_MODE: Mode = { algorithm: 'bfs', flat: false };

/** The upper 24 bits of a `ticket_t`: a natural logarithm with 16 bits after the point. */
export const logWeight = (weight: number): number => Math.round(Math.log(weight) * 2 ** 16) * 2 ** 8;

const bytesOf = (value: bigint | number, length: number): number[] =>
  Array.from({ length }, (_, index) => Number((BigInt(value) >> BigInt(8 * (length - 1 - index))) & 0xffn));

const padded = (values: number[], length: number): number[] =>
  Array.from({ length }, (_, index) => values[index] ?? 0);

/** The headers that go between Ethernet and IPv4. */
export function policyHeaders(topology: Topology, policy: Policy): number[] {
  const { algorithm, flat, failed = [], chain = [], preferences = [], weighted = [] } = policy;
  const steered = preferences.length + weighted.length > 0;
  const flags = [algorithm === 'iddfs', flat, false, false, false, false, steered, chain.length > 0];
  const lightest = Math.min(...weighted.map(({ weight }) => weight));
  const tickets = weighted.map(({ arc, weight }) => logWeight(weight / lightest) + arcId(arc));
  const steering = [
    ...padded(tickets, ROOM['weighted next hops']).flatMap((ticket) => bytesOf(ticket, 4)),
    ...padded(preferences.map(arcId), ROOM.preferences),
  ];
  return [
    flags.reduce((bits, flag) => 2 * bits + Number(flag), 0),
    ...bytesOf(setOf(failed), 8),
    ...bytesOf(0, 16),
    ...(steered ? steering : []),
    ...chain.flatMap((replicas, index) => [
      Number(index < chain.length - 1),
      ...bytesOf(topology.goal(replicas), 8),
    ]),
  ];
}

export function withHeaders(frame: Uint8Array, headers: readonly number[]): Uint8Array {
  const tagged = new Uint8Array(frame.length + headers.length);
  tagged.set(frame.subarray(0, ETHERTYPE_AT));
  tagged.set([ETHERTYPE_D2R >> 8, ETHERTYPE_D2R & 0xff, ...headers], ETHERTYPE_AT);
  tagged.set(frame.subarray(IPV4_AT), IPV4_AT + headers.length);
  return tagged;
}

function flowOf(frame: Uint8Array): Flow {
  const packet = frame.subarray(IPV4_AT);
  const protocol = packet[9];
  const port = (offset: number): number | undefined => {
    const at = 4 * (packet[0] & 15) + offset;
    return protocol === TCP || protocol === UDP ? 256 * packet[at] + packet[at + 1] : undefined;
  };
  const [source, destination] = [12, 16].map((at) => packet.subarray(at, at + 4).join('.'));
  return { source, destination, protocol, sourcePort: port(0), destinationPort: port(2) };
}

const covers = (pattern: Flow, flow: Flow): boolean =>
  Object.entries(pattern).every(([name, value]) => value === undefined || flow[name as keyof Flow] === value);

function requireRoom(count: number, what: keyof typeof ROOM): void {
  if (count > ROOM[what]) throw new RangeError(`a packet has room for ${ROOM[what]} ${what}, not ${count}`);
}

/** Switches are the graph's nodes. A packet gets the policy of the first flow that covers it. */
export class PolicyPlane {
  readonly #rules: { flow: Flow; policy: Policy }[] = [];

  constructor(readonly topology: Topology) {}

  /** Without it, a flow with a policy uses hierarchical BFS. */
  setMode(flow: Flow, mode: Mode): void {
    this.#change(flow, () => mode);
  }

  /** The flow visits one switch of each array, in order, after those of earlier calls. */
  addMboxChain(flow: Flow, ...middleboxes: (readonly number[])[]): void {
    if (middleboxes.some((replicas) => this.topology.goal(replicas) === 0n))
      throw new RangeError('a middlebox needs at least one replica');
    this.#change(flow, ({ chain = [] }) => {
      requireRoom(chain.length + middleboxes.length, 'middleboxes');
      return { chain: [...chain, ...middleboxes] };
    });
  }

  /** From `from` the flow goes to `to`, while that link is up. It replaces any earlier choice at `from`. */
  addPreference(flow: Flow, from: number, to: number): void {
    const preferred = this.topology.arc(from, to);
    this.#change(flow, ({ preferences = [], weighted = [] }) => {
      const others = preferences.filter(({ tail }) => tail !== from);
      requireRoom(others.length + 1, 'preferences');
      return {
        preferences: [...others, preferred],
        weighted: weighted.filter(({ arc }) => arc.tail !== from),
      };
    });
  }

  /** At `at`, each 5-tuple picks a live next hop by weight. It replaces any earlier choice there. */
  addWeightedLB(flow: Flow, at: number, next: readonly number[], weights: readonly number[]): void {
    requireRoom(next.length, 'weighted next hops');
    const isWeight = (weight: number): boolean => Number.isInteger(weight) && weight >= 0 && weight <= 255;
    if (weights.length !== next.length || !weights.every(isWeight))
      throw new RangeError('each next hop needs a whole weight from 0 to 255');
    const hops = next.map((hop, index) => ({ arc: this.topology.arc(at, hop), weight: weights[index] }));
    this.#change(flow, ({ preferences = [], weighted = [] }) => {
      if (weighted.some(({ arc }) => arc.tail !== at))
        throw new RangeError('a packet has room for the weights of one switch');
      return {
        preferences: preferences.filter(({ tail }) => tail !== at),
        weighted: hops.filter(({ weight }) => weight > 0),
      };
    });
  }

  remove(flow: Flow): void {
    const index = this.#indexOf(flow);
    if (index >= 0) this.#rules.splice(index, 1);
  }

  /** What a host does to each IPv4 frame that it sends. One without a policy stays as it is. */
  tag(frame: Uint8Array): Uint8Array {
    const actual = flowOf(frame);
    const rule = this.#rules.find(({ flow }) => covers(flow, actual));
    return rule ? withHeaders(frame, policyHeaders(this.topology, rule.policy)) : frame;
  }

  #indexOf(flow: Flow): number {
    return this.#rules.findIndex((rule) => covers(rule.flow, flow) && covers(flow, rule.flow));
  }

  #change(flow: Flow, change: (policy: Policy) => Partial<Policy>): void {
    const index = this.#indexOf(flow);
    const old = this.#rules[index]?.policy ?? DEFAULT_MODE;
    this.#rules[index < 0 ? this.#rules.length : index] = { flow, policy: { ...old, ...change(old) } };
  }
}
