import { toIp, type Address } from '../addresses.js';
import type { Host } from '../hosts/host.js';
import { sendPing, type Ping } from '../hosts/ping.js';
import type { Network } from '../network.js';
import type { Drop } from '../packet.js';
import { SECOND } from '../units.js';
import type { LostPing, TrafficResult } from './result.js';

const MAX_PATH = 64;

/** The pings of one item of traffic. */
export class PingSeries {
  readonly #pings: { from: string; to: string; ping: Ping }[] = [];

  constructor(
    private readonly network: Network,
    /** Hears of each ping's packet before it moves. */
    private readonly onSend: (id: number) => void,
  ) {}

  send(from: Host, to: Host | Address, onAnswer?: () => void): void {
    const [name, address] = typeof to === 'object' ? [to.name, to.ip] : [String(to), to];
    const ping = sendPing(from.stack, toIp(address), onAnswer);
    this.onSend(ping.id);
    this.#pings.push({ from: from.name, to: name, ping });
  }

  /** One at a time, as in Mininet: the next leaves on an answer, or after a second without one. */
  sendToAll(start: number): void {
    const { network } = this;
    const { hosts } = network;
    const others = hosts.length - 1;
    let turn = 0;
    const next = (): void => {
      if (turn >= hosts.length * others) return;
      const [from, other] = [Math.floor(turn / others), turn % others];
      const following = ++turn;
      const goOn = (): void => void (turn === following && next());
      this.send(hosts[from], hosts[other < from ? other : other + 1], () => network.at(network.now, goOn));
      network.at(network.now + SECOND, goOn);
    };
    network.at(start, next);
  }

  lost(causeOf: (drop: Drop) => string | undefined): LostPing[] {
    return this.#pings.flatMap(({ from, to, ping: { roundTrip, drop } }) => {
      if (roundTrip !== undefined) return [];
      if (!drop) return { from, to, reason: 'still under way', path: [] };
      const { because } = drop;
      const cause = because
        ? `an ARP packet ended at ${because.node.name} (${because.reason})`
        : causeOf(drop);
      const path = drop.packet
        .path()
        .slice(0, MAX_PATH)
        .map((node) => node.name);
      return {
        from,
        to,
        node: drop.node.name,
        port: drop.port,
        reason: drop.reason,
        cause,
        path,
      };
    });
  }

  /** `withPaths` is for a series between one pair of hosts. */
  summary(withPaths: boolean): Pick<TrafficResult, 'sent' | 'received' | 'latency' | 'paths' | 'drops'> {
    const paths = new Map<string, { path: string[]; packets: number }>();
    const drops = new Map<string, number>();
    const latency = { min: Infinity, mean: 0, max: 0 };
    let received = 0;
    for (const { ping } of this.#pings) {
      const { roundTrip, drop } = ping;
      const place = drop && `${drop.node.name}: ${drop.reason}`;
      if (place) drops.set(place, (drops.get(place) ?? 0) + 1);
      if (roundTrip === undefined) continue;
      latency.min = Math.min(latency.min, roundTrip);
      latency.max = Math.max(latency.max, roundTrip);
      latency.mean += (roundTrip - latency.mean) / ++received;
      if (!withPaths) continue;
      const path = ping.path!.map((node) => node.name);
      paths.set(String(path), { path, packets: (paths.get(String(path))?.packets ?? 0) + 1 });
    }
    return {
      sent: this.#pings.length,
      received,
      latency: received > 0 ? latency : undefined,
      paths: [...paths.values()].sort((a, b) => b.packets - a.packets),
      drops: Object.fromEntries(drops),
    };
  }
}
