import type { PacketSink } from '../arch/chassis.js';
import { Device } from '../arch/device.js';
import type { MirrorSession } from '../arch/replication.js';
import type { CounterHandle, MeterHandle, RegisterHandle } from '../control/array-handles.js';
import { ControlPlane, type QueueSettings } from '../control/control-plane.js';
import { loadEntries } from '../control/load.js';
import { ProfileHandle } from '../control/profile-handle.js';
import type { LoadResult } from '../control/reading.js';
import { TableHandle } from '../control/table-handle.js';
import { requireUpTo } from '../control/values.js';
import { compiledEngine } from '../engine/compiled/compile.js';
import { interpreterEngine } from '../engine/interpreter/interpreter.js';
import { PacketBuffer } from '../engine/machine.js';
import { Clock } from '../externs/clock.js';
import { readSource } from '../files.js';
import { LIMITS } from '../limits.js';
import { totalOf } from '../numbers.js';
import { fail, plural, suggest } from '../syntax/diagnostics.js';
import { placeOf, SourceText } from '../syntax/source.js';
import type { Program } from './program.js';

const MAX_QUEUES = 32;
const ENGINES = { compiled: compiledEngine, interpreter: interpreterEngine };
export type EngineName = keyof typeof ENGINES;

export interface SwitchOptions {
  engine?: EngineName;
  /** For `random`. */
  seed?: number;
  /** How many queues each port has, as simple_switch's `--priority-queues`. By default, one. */
  priorityQueues?: number;
  /** @internal Shared by the switches of a network. */
  clock?: Clock;
}

export interface SentPacket {
  port: number;
  bytes: Uint8Array;
  /** Nanoseconds of virtual time. */
  time: number;
}

export interface DigestMessage {
  name: string;
  fields: Record<string, bigint>;
}

export interface LogMessage {
  text: string;
  file: string;
  line: number;
}

/** Something that the program did and probably did not mean to. */
export interface RaisedNotice {
  message: string;
  count: number;
  file?: string;
  line?: number;
  column?: number;
}

export interface Statistics {
  packets: { in: number; out: number; dropped: number };
  /** Packets sent, by port. */
  ports: Record<number, number>;
  drops: Record<string, number>;
  /** Resubmissions included. */
  recirculations: number;
}

/** One switch that runs a program, with its own entries and state. */
export class Switch {
  /** @internal */
  readonly device: Device;
  /** @internal */
  readonly plane: ControlPlane;
  readonly #sent: SentPacket[] = [];

  constructor(
    readonly program: Program,
    options: SwitchOptions = {},
  ) {
    const { engine = 'compiled', seed = 0, priorityQueues = 1, clock = new Clock() } = options;
    if (!Object.hasOwn(ENGINES, engine))
      fail(`no engine named '${engine}'`, undefined, suggest(engine, Object.keys(ENGINES)));
    const room = { buffer: PacketBuffer.ofSize(0), at: 0 };
    const sink: PacketSink = {
      open(_port, capacity) {
        if (room.buffer.bytes.length < capacity) room.buffer = PacketBuffer.ofSize(2 * capacity);
        return room;
      },
      close: (port, length) =>
        void this.#sent.push({ port, bytes: room.buffer.bytes.slice(0, length), time: clock.now }),
    };
    this.device = new Device(program.build, program.machine, { engine: ENGINES[engine], clock, seed, sink });
    this.device.chassis.priorityQueues = requireUpTo(
      priorityQueues,
      'the number of priority queues',
      MAX_QUEUES,
      1,
    );
    this.plane = new ControlPlane(this.device);
  }

  /**
   * Runs simple_switch_CLI commands, or loads the P4 tutorials' runtime JSON. Throws an `InputError` that lists
   * the faulty lines; the others have taken effect by then.
   */
  load(text: string, { fileName = 'entries' }: { fileName?: string } = {}): LoadResult {
    return loadEntries(new SourceText(fileName, text), this.plane);
  }

  loadFile(path: string): LoadResult {
    return loadEntries(readSource(path), this.plane);
  }

  /**
   * Gives the switch a packet, and returns what it has sent by then. `time` is in nanoseconds; without it,
   * the packet arrives now and the clock runs until every queue is empty.
   */
  send(port: number, bytes: Uint8Array, time?: number): SentPacket[] {
    const { clock } = this.device.state;
    this.device.chassis.replication.requirePort(port);
    if (bytes.length > LIMITS.packetBytes)
      fail(`a packet cannot be longer than ${plural(LIMITS.packetBytes, 'byte')}`);
    if (time !== undefined && !Number.isFinite(time)) fail('a time must be a number of nanoseconds');
    if (time !== undefined) clock.runUntil(time);
    this.device.receive(port, new PacketBuffer(bytes), 0, bytes.length);
    clock.runUntil(time);
    return this.#sent.splice(0);
  }

  /** Runs the clock until every queue is empty, and returns what was sent. */
  flush(): SentPacket[] {
    this.device.state.clock.runUntil();
    return this.#sent.splice(0);
  }

  /** Also finds a parser's value set. Like all names here, it may be shortened to an ending that is unique. */
  table(name: string): TableHandle {
    return new TableHandle(this.plane.table(name));
  }

  /** Also finds an action selector. */
  actionProfile(name: string): ProfileHandle {
    const profile = this.plane.profile(name);
    return new ProfileHandle(profile, this.plane.actionsOf(profile));
  }

  register(name: string): RegisterHandle {
    return this.plane.register(name);
  }

  counter(name: string): CounterHandle {
    return this.plane.counter(name);
  }

  meter(name: string): MeterHandle {
    return this.plane.meter(name);
  }

  setMulticastGroup(group: number, replicas: readonly (number | { port: number; instance: number })[]): void {
    this.device.chassis.replication.setGroup(
      group,
      replicas.map((each) => (typeof each === 'number' ? { port: each, instance: 0 } : each)),
    );
  }

  setMirrorSession(id: number, session: MirrorSession): void {
    this.device.chassis.replication.setSession(id, session);
  }

  /** Sets the queues before the egress of one port or all, for one priority or all. */
  setQueue(settings: QueueSettings, port?: number, priority?: number): void {
    this.plane.setQueue(settings, port, priority);
  }

  /** The listener runs once the packet that caused the digest is done, so it may send packets itself. */
  onDigest(listener: (digest: DigestMessage) => void): void {
    const { listeners, clock } = this.device.state;
    const earlier = listeners.digest;
    listeners.digest = (digest, values) => {
      earlier?.(digest, values);
      const fields = Object.fromEntries(digest.fields.map((field, index) => [field.name, values[index]]));
      clock.at(clock.now, () => listener({ name: digest.name, fields }));
    };
  }

  /** Listens to `log_msg`, in the same manner as `onDigest`. */
  onLog(listener: (message: LogMessage) => void): void {
    const { listeners, clock } = this.device.state;
    const earlier = listeners.log;
    listeners.log = (text, at) => {
      earlier?.(text, at);
      const { file, line } = placeOf(at);
      clock.at(clock.now, () => listener({ text, file, line }));
    };
  }

  /** The traps that packets have met so far, each once. */
  notices(): RaisedNotice[] {
    return this.device.state.notices
      .raised()
      .map(({ message, count, at }) => ({ message, count, ...(at && placeOf(at)) }));
  }

  statistics(): Statistics {
    const { received, sent, drops, recirculations } = this.device.chassis;
    return {
      packets: { in: received, out: totalOf(sent), dropped: totalOf(drops.values()) },
      ports: Object.fromEntries([...sent.entries()].filter(([, count]) => count > 0)),
      drops: Object.fromEntries(drops),
      recirculations,
    };
  }
}
