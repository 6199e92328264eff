import type { Clock } from '../externs/clock.js';

/** bmv2's. */
const DEFAULT_DEPTH = 64;

/** The queue before one port's egress. Packets only wait in it once it has a rate or a link's bandwidth. */
export class PortQueue<Packet> {
  depth = DEFAULT_DEPTH;
  packetsPerSecond = Infinity;
  bitsPerSecond = Infinity;
  readonly waiting: Packet[] = [];
  #freeAt = -Infinity;

  constructor(
    private readonly clock: Clock,
    private readonly serve: (packet: Packet) => void,
  ) {}

  /** A packet may go straight to egress. */
  get idle(): boolean {
    return this.#freeAt <= this.clock.now && this.waiting.length === 0;
  }

  get full(): boolean {
    return this.waiting.length >= this.depth;
  }

  push(packet: Packet): void {
    if (this.waiting.push(packet) === 1) this.clock.at(this.#freeAt, this.#serveFirst);
  }

  /** A packet has left the queue for egress. */
  departed(): void {
    if (this.packetsPerSecond !== Infinity) this.#freeAt = this.clock.now + 1e9 / this.packetsPerSecond;
  }

  /** The port has started to send this many bytes. */
  sending(bytes: number): void {
    if (this.bitsPerSecond !== Infinity)
      this.#freeAt = Math.max(this.#freeAt, this.clock.now + (bytes * 8e9) / this.bitsPerSecond);
  }

  readonly #serveFirst = (): void => {
    const packet = this.waiting.shift()!;
    const othersWait = this.waiting.length > 0;
    this.serve(packet);
    if (othersWait) this.clock.at(this.#freeAt, this.#serveFirst);
  };
}
