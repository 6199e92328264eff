import type { Clock } from '../externs/clock.js';

/** bmv2's. */
const DEFAULT_DEPTH = 64;
/** Served packets are cleared away in batches, as shifting a long array is slow. */
const MIN_BATCH = 256;

/** The packets of one priority. */
class Level<Packet> {
  /** When its rate lets the next packet go. */
  freeAt = -Infinity;
  readonly #packets: Packet[] = [];
  #first = 0;

  constructor(
    public depth: number,
    public packetsPerSecond: number,
  ) {}

  get length(): number {
    return this.#packets.length - this.#first;
  }

  push(packet: Packet): void {
    this.#packets.push(packet);
  }

  shift(): Packet {
    const packet = this.#packets[this.#first++];
    if (this.#first >= Math.max(MIN_BATCH, this.length)) {
      this.#packets.splice(0, this.#first);
      this.#first = 0;
    }
    return packet;
  }
}

/**
 * The queues before one port's egress. Packets only wait once there is a rate or a link's bandwidth. As in bmv2,
 * each priority has its own depth and rate, and the highest that its rate allows goes first.
 */
export class PortQueue<Packet> {
  /** The line's, which all priorities share. */
  bitsPerSecond = Infinity;
  sent = 0;
  #depth = DEFAULT_DEPTH;
  #packetsPerSecond = Infinity;
  readonly #levels: Level<Packet>[] = [];
  /** With these two, a port that is not congested never looks at its levels, which spares the cache. */
  #waiting = 0;
  #hasRate = false;
  #lineFreeAt = -Infinity;
  #wakeAt = Infinity;

  constructor(
    private readonly clock: Clock,
    private readonly serve: (packet: Packet) => void,
  ) {}

  /** Sets one priority, or all. */
  configure(
    { depth, packetsPerSecond }: { depth?: number; packetsPerSecond?: number },
    priority?: number,
  ): void {
    for (const level of priority === undefined ? this.#levels : [this.#level(priority)]) {
      level.depth = depth ?? level.depth;
      level.packetsPerSecond = packetsPerSecond ?? level.packetsPerSecond;
    }
    this.#hasRate ||= packetsPerSecond !== undefined;
    if (priority !== undefined) return;
    this.#depth = depth ?? this.#depth;
    this.#packetsPerSecond = packetsPerSecond ?? this.#packetsPerSecond;
  }

  /** Whether a packet may go straight to egress. */
  mayPass(priority = 0): boolean {
    const { now } = this.clock;
    if (this.#lineFreeAt > now) return false;
    if (!this.#hasRate) return this.#waiting === 0;
    const level = this.#level(priority);
    return level.freeAt <= now && level.length === 0 && this.#wakeAt > now;
  }

  isFull(priority = 0): boolean {
    const level = this.#level(priority);
    return level.length >= level.depth;
  }

  length(priority = 0): number {
    return this.#waiting === 0 ? 0 : this.#level(priority).length;
  }

  push(packet: Packet, priority = 0): void {
    this.#level(priority).push(packet);
    this.#waiting++;
    this.#setTimer();
  }

  /** A packet has left the queue for egress. */
  departed(priority = 0): void {
    if (!this.#hasRate) return;
    const level = this.#level(priority);
    if (level.packetsPerSecond !== Infinity) level.freeAt = this.clock.now + 1e9 / level.packetsPerSecond;
  }

  /** The port has started to send this many bytes. */
  sending(bytes: number): void {
    this.sent++;
    if (this.bitsPerSecond !== Infinity)
      this.#lineFreeAt = Math.max(this.#lineFreeAt, this.clock.now + (bytes * 8e9) / this.bitsPerSecond);
  }

  #level(priority: number): Level<Packet> {
    const levels = this.#levels;
    while (levels.length <= priority) levels.push(new Level(this.#depth, this.#packetsPerSecond));
    return levels[priority];
  }

  #setTimer(): void {
    let time = Infinity;
    for (const level of this.#levels) if (level.length > 0) time = Math.min(time, level.freeAt);
    time = Math.max(time, this.#lineFreeAt, this.clock.now);
    if (time < this.#wakeAt) this.clock.at((this.#wakeAt = time), this.#wake);
  }

  readonly #wake = (): void => {
    const { now } = this.clock;
    // An earlier timer has taken this one's place.
    if (now < this.#wakeAt) return;
    this.#wakeAt = Infinity;
    const levels = this.#levels;
    let priority = levels.length - 1;
    while (priority >= 0 && (levels[priority].length === 0 || levels[priority].freeAt > now)) priority--;
    if (priority >= 0 && this.#lineFreeAt <= now) {
      this.#waiting--;
      this.serve(levels[priority].shift());
    }
    this.#setTimer();
  };
}
