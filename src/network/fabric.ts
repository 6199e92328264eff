/** Carries frames between nodes. A hop costs one small object, and reuses everything else. */
import { PacketBuffer } from '../engine/machine.js';
import { Clock } from '../externs/clock.js';
import { Random } from '../externs/random.js';
import { LIMITS } from '../limits.js';
import { fail, plural } from '../syntax/diagnostics.js';
import { Packet, type Arrival, type Drop, type NetworkNode, type Origin } from './packet.js';
import { requirePositive, requireTime } from './units.js';

/** A node as links see it. */
export interface Station extends NetworkNode {
  readonly isUp: boolean;
  /** By port: the wire that leaves it. */
  readonly wires: (Wire | undefined)[];
  /** It must keep no hold on the transit. */
  accept(port: number, transit: Transit): void;
  attach(wire: Wire, queueDepth: number | undefined): void;
  noticePort(port: number, up: boolean): void;
}

/** One direction of a link. */
export class Wire {
  isUp = true;
  /** Counts changes of `isUp`: a frame is lost if there is one while it is under way. */
  changes = 0;
  loses: ((bytes: Uint8Array) => boolean) | undefined = undefined;
  packets = 0;
  bytes = 0;

  constructor(
    readonly from: Station,
    readonly fromPort: number,
    readonly to: Station,
    readonly toPort: number,
    readonly latency: number,
    readonly bandwidth: number,
  ) {}
}

/** A frame under way, and the timer that ends its trip. */
export class Transit {
  /** The length of the buffer, which is slow to ask a typed array for. */
  capacity = 192;
  buffer = PacketBuffer.ofSize(this.capacity);
  readonly at = 0;
  length = 0;
  packet!: Packet;
  wire!: Wire;
  changes = 0;
  readonly arrive: () => void;

  constructor(arrive: (transit: Transit) => void) {
    this.arrive = () => arrive(this);
  }

  copy(): Uint8Array {
    return this.buffer.bytes.slice(0, this.length);
  }
}

export interface Repetition {
  /** Now, unless given. */
  start?: number;
  /** Nothing happens at or after this time. */
  stop?: number;
}

/** Each takes most of a kilobyte. */
const MAX_TRANSITS = 1_000_000;
const MAX_NAMED_NODES = 12;

export class Fabric {
  readonly clock = new Clock();
  readonly random: Random;
  readonly hopListeners = new Set<(arrival: Arrival) => void>();
  readonly deliveryListeners = new Set<(arrival: Arrival) => void>();
  readonly dropListeners = new Set<(drop: Drop) => void>();
  readonly drops = new Map<string, number>();
  /** The first loop and the first storm. */
  readonly warnings = new Map<string, string>();
  hops = 0;
  /** The frame that a program is writing. */
  lastTaken: Transit | undefined = undefined;
  /** Repetitions with no end. */
  endless = 0;
  /** Hears of each packet that a loop or a storm has cost, outside any program. */
  onRunaway: ((reason: 'forwarding loop' | 'broadcast storm') => void) | undefined = undefined;
  readonly #spare: Transit[] = [];
  #lastId = 0;
  #transits = 0;

  constructor(
    seed: number,
    private readonly maxHops: number,
    private readonly maxCopies: number,
  ) {
    this.random = new Random(seed);
  }

  newPacket(node: NetworkNode, owner?: Origin['owner']): Packet {
    return new Packet({ id: ++this.#lastId, sentAt: this.clock.now, crossings: 0, owner }, undefined, node);
  }

  take(capacity: number): Transit {
    const transit = this.#spare.pop() ?? this.#newTransit();
    if (transit.capacity < capacity)
      transit.buffer = PacketBuffer.ofSize((transit.capacity = capacity + 128));
    return (this.lastTaken = transit);
  }

  #newTransit(): Transit {
    if (++this.#transits > MAX_TRANSITS)
      fail(
        `more than ${plural(MAX_TRANSITS, 'frame')} are under way at once`,
        undefined,
        'spread them over time, or give the links a bandwidth',
      );
    return new Transit(this.#arrive);
  }

  /** A transit that holds a copy of the bytes. */
  load(bytes: Uint8Array, packet: Packet): Transit {
    if (bytes.length > LIMITS.packetBytes)
      fail(`a packet cannot be longer than ${plural(LIMITS.packetBytes, 'byte')}`);
    const transit = this.take(bytes.length);
    transit.buffer.bytes.set(bytes);
    transit.length = bytes.length;
    transit.packet = packet;
    return transit;
  }

  release(transit: Transit): void {
    this.#spare.push(transit);
  }

  /** The first bit leaves now. The sender's queue sees to it that the wire is free. */
  transmit(wire: Wire, transit: Transit): void {
    if (!wire.isUp) return this.discard(transit, 'link down', wire.fromPort);
    const { clock } = this;
    transit.wire = wire;
    transit.changes = wire.changes;
    clock.at(clock.now + (transit.length * 8e9) / wire.bandwidth + wire.latency, transit.arrive);
  }

  discard(transit: Transit, reason: string, port?: number): void {
    this.drop(transit.packet, reason, port);
    this.release(transit);
  }

  drop(packet: Packet, reason: string, port?: number, because?: Drop): void {
    this.drops.set(reason, (this.drops.get(reason) ?? 0) + 1);
    const { owner } = packet.origin;
    if (!owner && this.dropListeners.size === 0) return;
    const drop = { packet, node: packet.node, port, reason, time: this.clock.now, because };
    owner?.lost(drop);
    for (const listener of this.dropListeners) listener(drop);
  }

  /** Returns a function that ends the repetition. */
  every(period: number, action: (round: number) => void, repetition: Repetition): () => void {
    const { clock } = this;
    const { start = clock.now } = repetition;
    let { stop = Infinity } = repetition;
    requirePositive(requireTime(period, 'a period'), 'a period');
    this.requireFuture(start);
    if (stop === Infinity) this.endless++;
    let round = 0;
    const tick = (): void => {
      if (clock.now >= stop) return;
      action(round++);
      if (start + round * period < stop) clock.at(start + round * period, tick);
    };
    clock.at(start, tick);
    return () => {
      if (stop === Infinity) this.endless--;
      stop = -1;
    };
  }

  requireFuture(time: number): number {
    if (requireTime(time, 'a time') < this.clock.now)
      fail(`time ${time} has passed: it is now ${this.clock.now}`);
    return time;
  }

  readonly #arrive = (transit: Transit): void => {
    const { wire, packet } = transit;
    if (wire.changes !== transit.changes) return this.discard(transit, 'link down', wire.fromPort);
    if (wire.loses?.(transit.copy())) return this.discard(transit, 'link loss', wire.fromPort);
    const crossings = ++packet.origin.crossings;
    if (crossings > this.maxCopies || packet.hops >= this.maxHops) return this.#endRunaway(transit);
    this.hops++;
    wire.packets++;
    wire.bytes += transit.length;
    transit.packet = new Packet(packet.origin, packet, wire.to);
    if (this.hopListeners.size > 0) this.announce(this.hopListeners, transit);
    wire.to.accept(wire.toPort, transit);
    this.release(transit);
  };

  announce(listeners: Iterable<(arrival: Arrival) => void>, transit: Transit): void {
    const { packet, wire } = transit;
    const { from, to: node, toPort: port } = wire;
    const arrival = { packet, from, node, port, time: this.clock.now, bytes: transit.copy() };
    for (const listener of listeners) listener(arrival);
  }

  #endRunaway(transit: Transit): void {
    const { packet, wire } = transit;
    const { crossings } = packet.origin;
    // A packet that circles alone has crossed about as many links as its copies and it together.
    const reason = crossings > 2 * (packet.hops + 1) ? 'broadcast storm' : 'forwarding loop';
    if (!this.warnings.has(reason)) {
      const path = packet.path().map((node) => node.name);
      const lap = path.slice(Math.max(0, path.lastIndexOf(packet.node.name, -2)));
      const route = lap.length > MAX_NAMED_NODES ? [...lap.slice(0, MAX_NAMED_NODES), '...'] : lap;
      const subject = reason === 'broadcast storm' ? 'copies of a packet' : 'a packet';
      this.warnings.set(
        reason,
        `${reason}: stopped ${subject} from ${path[0]} after ${plural(crossings - 1, 'hop')}, going round ${route.join(' > ')}`,
      );
    }
    this.discard(transit, reason, wire.fromPort);
    this.onRunaway?.(reason);
  }
}
