import type { Drop, Packet } from '../packet.js';
import { MILLISECOND, requirePositive, requireTime, requireWhole, SECOND } from '../units.js';
import { NOT_FOR_THIS_HOST, type IpStack } from './ip-stack.js';

export interface FlowOptions {
  /** Now, unless given. */
  start?: number;
  /** Nanoseconds; one second unless given. */
  duration?: number;
  /** Bytes after the UDP or TCP header: 1,472 for UDP and 1,460 for TCP unless given. */
  payloadBytes?: number;
  sourcePort?: number;
  destinationPort?: number;
  tos?: number;
  /** The step of `throughput()`, in nanoseconds; 100 ms unless given. */
  interval?: number;
}

const FIRST_EPHEMERAL_PORT = 49152;
const MAX_INTERVALS = 100_000;
const MAX_PAYLOAD = 65_000;

/** The settings of a flow, checked and complete. */
export function flowSettings(
  stack: IpStack,
  options: FlowOptions,
  payloadBytes: number,
): Required<FlowOptions> {
  const ephemeral =
    FIRST_EPHEMERAL_PORT + (stack.directory.conversations++ % (0x10000 - FIRST_EPHEMERAL_PORT));
  const duration = requirePositive(requireTime(options.duration ?? SECOND, 'a duration'), 'a duration');
  const interval = requirePositive(options.interval ?? 100 * MILLISECOND, 'an interval');
  return {
    start: stack.fabric.requireFuture(options.start ?? stack.fabric.clock.now),
    duration,
    payloadBytes: requireWhole(options.payloadBytes ?? payloadBytes, "a payload's length", 1, MAX_PAYLOAD),
    sourcePort: requireWhole(options.sourcePort ?? ephemeral, 'a port', 0, 0xffff),
    destinationPort: requireWhole(options.destinationPort ?? 5001, 'a port', 0, 0xffff),
    tos: requireWhole(options.tos ?? 0, 'tos', 0, 0xff),
    interval,
  };
}

/** What became of a flow so far. Like iperf, it counts the bytes of payloads alone. */
export class Flow {
  readonly start: number;
  readonly duration: number;
  /** Packets with data, retransmissions included. */
  sent = 0;
  received = 0;
  retransmitted = 0;
  /** Each byte counts once. */
  bytesReceived = 0;
  /** Received packets by the names along their path, such as `h1 s1 s2 h2`. */
  readonly paths = new Map<string, number>();
  /** Lost packets, in either direction, by place and reason, such as `s1: queue full`. */
  readonly drops = new Map<string, number>();
  readonly #interval: number;
  readonly #bytesByInterval: number[] = [];
  readonly #latency = { min: Infinity, sum: 0, max: 0 };
  #bytesInTime = 0;
  #last?: { packet: Packet; path: string };

  /** @internal */
  constructor(start: number, duration: number, interval: number) {
    this.start = start;
    this.duration = duration;
    this.#interval = Math.max(interval, duration / MAX_INTERVALS);
  }

  /** The mean of what arrived between the flow's start and its end. */
  get bitsPerSecond(): number {
    return (this.#bytesInTime * 8 * SECOND) / this.duration;
  }

  /** One way, in nanoseconds. */
  get latency(): { min: number; mean: number; max: number } | undefined {
    const { min, sum, max } = this.#latency;
    return this.received > 0 ? { min, mean: sum / this.received, max } : undefined;
  }

  /** One point for each interval, at the time that it starts. */
  throughput(): { time: number; bitsPerSecond: number }[] {
    const length = Math.max(this.#bytesByInterval.length, Math.ceil(this.duration / this.#interval));
    return Array.from({ length }, (_, index) => ({
      time: this.start + index * this.#interval,
      bitsPerSecond: ((this.#bytesByInterval[index] ?? 0) * 8 * SECOND) / this.#interval,
    }));
  }

  /** @internal */
  arrived(packet: Packet, newBytes: number, now: number): void {
    this.received++;
    this.bytesReceived += newBytes;
    if (now <= this.start + this.duration) this.#bytesInTime += newBytes;
    const index = Math.floor((now - this.start) / this.#interval);
    if (index <= 2 * MAX_INTERVALS)
      this.#bytesByInterval[index] = (this.#bytesByInterval[index] ?? 0) + newBytes;
    const [latency, taken] = [this.#latency, now - packet.sentAt];
    latency.min = Math.min(latency.min, taken);
    latency.max = Math.max(latency.max, taken);
    latency.sum += taken;
    if (!this.#last || !wentSameWay(packet, this.#last.packet)) {
      const names = packet.path().map((node) => node.name);
      this.#last = { packet, path: names.join(' ') };
    }
    this.paths.set(this.#last.path, (this.paths.get(this.#last.path) ?? 0) + 1);
  }

  /** @internal */
  lost({ node, reason }: Drop): void {
    // Once the flow has arrived somewhere, what other hosts pass over is a flood's spare copy.
    if (reason === NOT_FOR_THIS_HOST && this.received > 0) return;
    const key = `${node.name}: ${reason}`;
    this.drops.set(key, (this.drops.get(key) ?? 0) + 1);
  }
}

function wentSameWay(a: Packet | undefined, b: Packet | undefined): boolean {
  while (a && b && a.node === b.node) [a, b] = [a.previous, b.previous];
  return !a && !b;
}
