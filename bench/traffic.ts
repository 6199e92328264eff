/** Seeded addresses and frames. bench/bmv2 holds digests of what this gives, so its sequence must not change. */
import { internetChecksum } from '../src/externs/hashes.js';

export interface Prefix {
  address: number;
  length: number;
}

interface Flow {
  src: number;
  dst: number;
  protocol: number;
  sport: number;
  dport: number;
}

export const maskOf = (length: number): number => (length === 0 ? 0 : (0xffffffff << (32 - length)) >>> 0);
export const dotted = (n: number): string => [n >>> 24, (n >>> 16) & 255, (n >>> 8) & 255, n & 255].join('.');
export const hex = (n: number, digits: number): string => n.toString(16).padStart(digits, '0');

const MACS = '020000000001020000000002';

export class Traffic {
  #state = 0x9e3779b9;

  constructor(readonly frameBytes = 64) {}

  /** xorshift32. */
  next(): number {
    this.#state ^= this.#state << 13;
    this.#state ^= this.#state >>> 17;
    this.#state ^= this.#state << 5;
    return this.#state >>> 0;
  }

  readonly below = (bound: number): number => this.next() % bound;
  readonly pick = <T>(items: readonly T[]): T => items[this.below(items.length)];
  readonly within = ({ address, length }: Prefix): number =>
    (address | (this.next() & ~maskOf(length))) >>> 0;

  prefixes(count: number, lengths: readonly number[]): Prefix[] {
    const unique = new Map<number, Prefix>();
    while (unique.size < count) {
      const length = this.pick(lengths);
      const address = (this.next() & maskOf(length)) >>> 0;
      unique.set(address * 64 + length, { address, length });
    }
    return [...unique.values()];
  }

  flow(): Flow {
    return {
      src: this.next(),
      dst: this.next(),
      protocol: this.pick([6, 6, 17]),
      sport: this.below(65536),
      dport: this.below(65536),
    };
  }

  /** `headers` is hexadecimal, from the EtherType on. */
  frame(headers: string): Buffer {
    const frame = Buffer.alloc(this.frameBytes, 0x5a);
    frame.write(MACS + headers, 'hex');
    return frame;
  }

  ipv4({ src, dst, protocol, sport, dport }: Flow, { vlan = false, ttl = 64, corrupt = false } = {}): Buffer {
    const at = vlan ? 18 : 14;
    const header = `4500${hex(this.frameBytes - at, 4)}00004000${hex(ttl, 2)}${hex(protocol, 2)}0000${hex(src, 8)}${hex(dst, 8)}`;
    const frame = this.frame(`${vlan ? '81000064' : ''}0800${header}${hex(sport, 4)}${hex(dport, 4)}`);
    frame.writeUInt16BE(internetChecksum(frame, at, at + 20) ^ (corrupt ? 0x10 : 0), at + 10);
    return frame;
  }

  ipv6(destination: readonly number[]): Buffer {
    const words = [0x20010db8, this.next(), this.next(), this.next(), ...destination];
    return this.frame(
      `86dd60000000${hex(this.frameBytes - 54, 4)}1140${words.map((word) => hex(word, 8)).join('')}`,
    );
  }
}
