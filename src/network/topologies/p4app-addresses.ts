/** The port numbers and addresses that p4-utils gives (its NetworkAPI: l2, mixed, l3 and auto_assignment). */
import { fail } from '../../syntax/diagnostics.js';
import type { Position } from '../../syntax/source.js';
import { formatIp, formatMac, toIp } from '../addresses.js';

/** One end of a link. What the file leaves open is filled in here. */
export interface Interface {
  readonly node: string;
  readonly isHost: boolean;
  port?: number;
  mac?: string;
  /** With the length of its subnet. */
  ip?: string;
  gateway?: string;
}

export interface Cable {
  readonly ends: readonly [Interface, Interface];
  readonly at: Position;
}

export const STRATEGIES = ['l2', 'mixed', 'l3'] as const;
type Strategy = (typeof STRATEGIES)[number];

/** Mininet's order of names, in which h2 comes before h10. */
export function compareNaturally(a: string, b: string): number {
  const [left, right] = [a, b].map((name) => name.split(/(\d+)/));
  for (let index = 0; index < Math.min(left.length, right.length); index++) {
    const [x, y] = index % 2 ? [Number(left[index]), Number(right[index])] : [left[index], right[index]];
    if (x !== y) return x < y ? -1 : 1;
  }
  return left.length - right.length;
}

/** Takes the lowest number from `first` that is not in the set. */
function takeLowest(taken: Set<number>, first: number): number {
  let number = first;
  while (taken.has(number)) number++;
  taken.add(number);
  return number;
}

function setIn<K>(sets: Map<K, Set<number>>, key: K): Set<number> {
  return sets.get(key) ?? sets.set(key, new Set()).get(key)!;
}

/** Switches without an id of their own take the free ones, in the natural order of their names. */
export function switchIds(given: ReadonlyMap<string, number | undefined>): Map<string, number> {
  const taken = new Set([...given.values()].flatMap((id) => id ?? []));
  return new Map(
    [...given.keys()].sort(compareNaturally).map((name) => [name, given.get(name) ?? takeLowest(taken, 1)]),
  );
}

/** Mininet lists links by the end whose name is the lesser, in the order that those ends first got a link. */
function inGraphOrder(cables: readonly Cable[]): Cable[] {
  const nodes = new Set(cables.flatMap(({ ends }) => ends.map((end) => end.node)));
  const ranks = new Map([...nodes].map((node, rank) => [node, rank]));
  const rankOf = ({ ends: [a, b] }: Cable): number => ranks.get(a.node < b.node ? a.node : b.node)!;
  return cables.toSorted((a, b) => rankOf(a) - rankOf(b));
}

const SUBNETS: Record<
  Strategy,
  (id: number, number: number) => { ip: number; gateway?: number; length: number }
> = {
  l2: (_id, number) => ({ ip: toIp('10.0.0.0') + number, length: 16 }),
  mixed: (id, number) => {
    const subnet = toIp('10.0.0.0') + (id & 0xffff) * 256;
    return { ip: subnet + number, gateway: subnet + 254, length: 24 };
  },
  l3: (id, number) => {
    const subnet = toIp('10.0.0.0') + id * 65536 + number * 256;
    return { ip: subnet + 2, gateway: subnet + 1, length: 24 };
  },
};

/** A host named hN has number N, and any other the lowest that is free. */
export function applyStrategy(
  strategy: Strategy,
  cables: readonly Cable[],
  ids: ReadonlyMap<string, number>,
): void {
  const numbers = new Map<string, Set<number>>();
  const attachments = inGraphOrder(cables).flatMap(({ ends, at }) => {
    const [host, other] = ends[0].isHost ? ends : ends.toReversed();
    if (!host.isHost) return [];
    if (other.isHost) fail(`with the strategy '${strategy}', a host must be linked to a switch`, at);
    const taken = setIn(numbers, strategy === 'l2' ? '' : other.node);
    const own = /^h\d+$/.test(host.node) ? Number(host.node.slice(1)) : undefined;
    if (own !== undefined && taken.has(own))
      fail(`the address of ${host.node} is another host's already`, at);
    if (own !== undefined) taken.add(own);
    return { host, other, taken, own, at };
  });
  for (const { host, other, taken, own, at } of attachments) {
    const [id, number] = [ids.get(other.node)!, own ?? takeLowest(taken, 1)];
    if (number >= (strategy === 'l2' ? 0xffff : 254) || (strategy === 'l3' && id >= 254))
      fail(`the strategy '${strategy}' has no address for ${host.node} on ${other.node}`, at);
    const { ip, gateway, length } = SUBNETS[strategy](id, number);
    Object.assign(host, { ip: `${formatIp(ip)}/${length}`, mac: formatMac(ip) });
    other.mac = formatMac(2 ** 32 + ip);
    if (gateway === undefined) continue;
    host.gateway = formatIp(gateway);
    other.ip = `${host.gateway}/${length}`;
  }
}

/**
 * Fills in what is still open, and returns the interfaces in the order that Mininet makes them. Where p4-utils draws
 * a MAC address at random, this counts from 02:00:00:00:00:01.
 */
export function assignTheRest(cables: readonly Cable[]): Interface[] {
  const sorted = cables.toSorted(
    ({ ends: a }, { ends: b }) =>
      compareNaturally(a[0].node, b[0].node) || compareNaturally(a[1].node, b[1].node),
  );
  const ends = sorted.flatMap((cable) => cable.ends);
  const ports = new Map<string, Set<number>>();
  for (const { node, port } of ends) if (port !== undefined) setIn(ports, node).add(port);
  const ips = new Set(ends.flatMap(({ ip }) => (ip ? toIp(ip.split('/')[0]) : [])));
  ends.forEach((end, index) => {
    end.port ??= takeLowest(setIn(ports, end.node), end.isHost ? 0 : 1);
    end.mac ??= formatMac(0x0200_0000_0001 + index);
    if (end.isHost) end.ip ??= `${formatIp(takeLowest(ips, toIp('10.0.0.1')))}/8`;
  });
  return ends;
}
