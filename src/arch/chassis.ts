import { copyBytes, PacketBuffer, type Machine, type Step } from '../engine/machine.js';
import type { SwitchState } from '../externs/switch-state.js';
import { LIMITS } from '../limits.js';
import { plural } from '../syntax/diagnostics.js';
import { PortQueue } from './queues.js';
import { Replication } from './replication.js';

/** Where packets leave a switch. They are written straight into its buffers. */
export interface PacketSink {
  /** Room for a packet of up to `capacity` bytes, starting at `at`. */
  open(port: number, capacity: number): { readonly buffer: PacketBuffer; readonly at: number };
  /** The packet is written. This must not send another through the same program before it returns. */
  close(port: number, length: number): void;
}

export const DROP_REASONS = [
  'ingress',
  'egress',
  'empty multicast group',
  'queue full',
  'loop limit',
  'too long',
  'parser',
  'no destination',
  'no such port',
  'second resubmit',
  'no such queue',
] as const;
export type DropReason = (typeof DROP_REASONS)[number];

/** The ways back to ingress that are not ports. */
export const InnerPath = { recirculate: -1, resubmit: -2 } as const;

/** What happens to a packet between routines. */
export type PathEvent =
  | { kind: 'drop'; reason: DropReason }
  | { kind: 'unicast'; port: number }
  | { kind: 'send'; port: number; bytes: Uint8Array }
  | { kind: 'park' | 'resume' | 'release' | 'queue'; packet: ParkedPacket }
  | { kind: 'multicast'; group: number; ports: readonly number[] }
  | { kind: 'clone'; session: number }
  | { kind: 'resubmit' | 'recirculate' };

/** A packet that waits for its turn, with its frame. The chassis reuses them. */
export class ParkedPacket {
  buffer = PacketBuffer.ofSize(256);
  length = 0;
  consumed = 0;
  port = 0;
  tag: unknown;
  passes = 0;
  steps: Step[] = [];
  /** Goes on with the packet, once it is back in the machine. */
  resume: (port: number) => void = () => {};

  constructor(readonly frame: Int32Array) {}

  reserve(capacity: number): PacketBuffer {
    if (this.buffer.bytes.length < capacity) this.buffer = PacketBuffer.ofSize(2 * capacity);
    return this.buffer;
  }
}

/** What every architecture needs around its routines: ports, queues, copies that wait, and the counts. */
export class Chassis {
  readonly replication: Replication;
  received = 0;
  recirculations = 0;
  readonly drops = new Map<DropReason, number>();
  /** Whatever the sender marks the packet with; its copies keep it. */
  tag: unknown;
  /** How often the present packet has gone round again. */
  passes = 0;
  observer?: (event: PathEvent) => void;
  /** Cheaper than an observer, for those who want drops alone. */
  onDrop: ((reason: DropReason) => void) | undefined = undefined;
  /** How many queues each port has. */
  priorityQueues = 1;
  /** The queue of the present packet. A datapath sets it before the packet enters the queue and after it leaves. */
  priority = 0;

  /** Set by the datapath: takes the packet in the machine as a new arrival at a port. */
  reenter: (port: number) => void = () => {};
  /** Set for a target: when a packet that goes round is back, or undefined if it is lost. */
  loop?: (port: number, length: number, passes: number) => number | undefined;

  /** By port. One with a queue counts there, which spares a large network a cache miss for each hop. */
  readonly #sent: Float64Array;
  readonly #queues: (PortQueue<ParkedPacket> | undefined)[];
  #loopbackPorts?: Set<number>;
  readonly #backlog: ParkedPacket[] = [];
  readonly #spare: ParkedPacket[] = [];
  #backlogEnd = 0;
  #backlogStart = 0;

  /** `steps` may be swapped between packets; a packet's copies keep the ones that it started with. */
  constructor(
    readonly machine: Machine,
    readonly state: SwitchState,
    public steps: Step[],
    public sink: PacketSink,
    portCount: number,
  ) {
    this.replication = new Replication(portCount);
    this.#sent = new Float64Array(portCount);
    this.#queues = new Array(portCount).fill(undefined);
  }

  /** Whether what is sent to a port comes back in through it. */
  setLoopback(port: number, loops: boolean): void {
    if (loops) (this.#loopbackPorts ??= new Set()).add(port);
    else this.#loopbackPorts?.delete(port);
  }

  /** Packets sent, by port. */
  get sent(): Float64Array {
    return this.#sent.map((count, port) => count + (this.#queues[port]?.sent ?? 0));
  }

  /** Makes the port's queue if it has none yet. */
  queue(port: number): PortQueue<ParkedPacket> {
    return (this.#queues[port] ??= new PortQueue(this.state.clock, this.#wake));
  }

  queueDepth(port: number): number {
    return this.#queues[port]?.length(this.priority) ?? 0;
  }

  /** Starts on a packet that has come in from outside. */
  admit(buffer: PacketBuffer, start: number, length: number): void {
    this.received++;
    // A packet that ended in an error may have left copies behind.
    this.passes = this.#backlogStart = this.#backlogEnd = 0;
    this.machine.load(buffer, start, length);
  }

  drop(reason: DropReason): void {
    this.drops.set(reason, (this.drops.get(reason) ?? 0) + 1);
    this.observer?.({ kind: 'drop', reason });
    this.onDrop?.(reason);
  }

  /** Counts another trip of the present packet or its clone. If that is one too many, drops it and says so. */
  mayGoRound(): boolean {
    if (this.passes < LIMITS.passesPerPacket && this.#backlogEnd < LIMITS.copiesPerPacket) return true;
    const limit =
      this.passes < LIMITS.passesPerPacket
        ? `made ${plural(LIMITS.copiesPerPacket, 'clone')}`
        : `went round ${plural(LIMITS.passesPerPacket, 'time')}`;
    this.state.notices.declare(`a packet ${limit} and was dropped: is there an endless loop?`).count++;
    this.drop('loop limit');
    return false;
  }

  /** Sends a parked packet back to ingress, by way of a port or one of the `InnerPath`s. */
  goRound(packet: ParkedPacket, port: number): void {
    packet.passes++;
    this.recirculations++;
    if (!this.loop) return this.defer(packet);
    const time = this.loop(port, packet.length, packet.passes);
    if (time !== undefined) return this.state.clock.at(time, () => this.#wake(packet));
    this.release(packet);
    this.drop('queue full');
  }

  /** Deparses the present packet and sends it round, by way of `port`. */
  recirculate(port: number, deparse: Step, maxLength: number, resume: ParkedPacket['resume']): void {
    if (!this.mayGoRound()) return;
    this.observer?.({ kind: 'recirculate' });
    const packet = this.parkFrame(Math.max(0, port), resume);
    if (!this.deparseInto(packet, deparse)) return;
    packet.length = Math.min(packet.length, maxLength);
    this.goRound(packet, port);
  }

  /** Whether a packet for this port may run egress at once, with no copy or queued packet ahead of it. */
  mayProceed(port: number): boolean {
    return this.#backlogStart === this.#backlogEnd && (this.#queues[port]?.mayPass() ?? true);
  }

  /** A copy of the present frame, with no bytes yet. */
  parkFrame(port: number, resume: ParkedPacket['resume']): ParkedPacket {
    const { carried } = this.machine;
    const packet = this.#spare.pop() ?? new ParkedPacket(new Int32Array(carried.length));
    packet.frame.set(carried);
    packet.length = packet.consumed = 0;
    packet.port = port;
    packet.resume = resume;
    packet.tag = this.tag;
    packet.passes = this.passes;
    packet.steps = this.steps;
    this.observer?.({ kind: 'park', packet });
    return packet;
  }

  /** A copy of the present frame and packet. */
  park(port: number, resume: ParkedPacket['resume']): ParkedPacket {
    const { input, start, cursor, end } = this.machine;
    const packet = this.parkFrame(port, resume);
    packet.length = end - start;
    packet.consumed = cursor - start;
    copyBytes(input, start, packet.reserve(packet.length), 0, packet.length);
    return packet;
  }

  /** Takes back a parked packet that will not be resumed. */
  release(packet: ParkedPacket): void {
    this.observer?.({ kind: 'release', packet });
    this.#spare.push(packet);
  }

  /** The packet resumes once those before it are done, at the same instant. */
  defer(packet: ParkedPacket): void {
    this.#backlog[this.#backlogEnd++] = packet;
  }

  /** For a deferred packet that has reached its port: whether it may run egress now, or was queued or dropped. */
  passQueue(port: number, resume: ParkedPacket['resume']): boolean {
    const queue = this.#queues[port];
    if (!queue || queue.mayPass(this.priority)) return true;
    if (queue.isFull(this.priority)) this.drop('queue full');
    else {
      const packet = this.park(port, resume);
      this.observer?.({ kind: 'queue', packet });
      queue.push(packet, this.priority);
    }
    return false;
  }

  /** Runs every deferred packet. */
  drain(): void {
    while (this.#backlogStart < this.#backlogEnd) this.#resume(this.#backlog[this.#backlogStart++]);
    this.#backlogStart = this.#backlogEnd = 0;
  }

  /** Egress is starting on a packet for this port. */
  departed(port: number): void {
    this.#queues[port]?.departed(this.priority);
  }

  /** Deparses the present packet with `deparse` and sends it, cut to `maxLength`. */
  send(port: number, deparse: Step, maxLength: number): void {
    if (this.#loopbackPorts?.has(port)) return this.recirculate(port, deparse, maxLength, this.reenter);
    const { machine, sink } = this;
    const { buffer, at } = sink.open(port, machine.maxEmitted + machine.end - machine.cursor);
    const length = Math.min(this.#write(deparse, buffer, at), maxLength);
    if (length > LIMITS.packetBytes) return this.drop('too long');
    const queue = this.#queues[port];
    if (queue) queue.sending(length);
    else this.#sent[port]++;
    this.observer?.({ kind: 'send', port, bytes: buffer.bytes.subarray(at, at + length) });
    sink.close(port, length);
  }

  /** Deparses the present packet into a parked one. Drops it and returns false if it has grown too long. */
  deparseInto(packet: ParkedPacket, deparse: Step): boolean {
    const { machine } = this;
    packet.length = this.#write(
      deparse,
      packet.reserve(machine.maxEmitted + machine.end - machine.cursor),
      0,
    );
    if (packet.length <= LIMITS.packetBytes) return true;
    this.release(packet);
    this.drop('too long');
    return false;
  }

  #write(deparse: Step, buffer: PacketBuffer, at: number): number {
    const { machine } = this;
    machine.output = buffer;
    machine.written = at;
    deparse(this.state);
    machine.emitPayload();
    return machine.written - at;
  }

  readonly #wake = (packet: ParkedPacket): void => {
    this.#resume(packet);
    this.drain();
  };

  #resume(packet: ParkedPacket): void {
    const { machine, steps, tag } = this;
    machine.carried.set(packet.frame);
    machine.load(packet.buffer, 0, packet.length);
    machine.cursor = packet.consumed;
    this.tag = packet.tag;
    this.passes = packet.passes;
    this.steps = packet.steps;
    this.observer?.({ kind: 'resume', packet });
    packet.resume(packet.port);
    this.steps = steps;
    this.tag = tag;
    this.release(packet);
  }
}
