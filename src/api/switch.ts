import type { PacketSink } from '../arch/chassis.js';
import { Device } from '../arch/device.js';
import type { MirrorSession } from '../arch/replication.js';
import { CounterHandle, MeterHandle, RegisterHandle } from '../control/array-handles.js';
import { findResource } from '../control/names.js';
import { TableHandle } from '../control/table-handle.js';
import { compiledEngine } from '../engine/compiled/compile.js';
import { interpreterEngine } from '../engine/interpreter/interpreter.js';
import { PacketBuffer } from '../engine/machine.js';
import { Clock } from '../externs/clock.js';
import type { Resource, ResourceOf } from '../ir/resources.js';
import { LIMITS } from '../limits.js';
import { fail, plural, suggest } from '../syntax/diagnostics.js';
import type { Program } from './program.js';

const ENGINES = { compiled: compiledEngine, interpreter: interpreterEngine };
export type EngineName = keyof typeof ENGINES;

export interface SwitchOptions {
  engine?: EngineName;
  /** For `random`. */
  seed?: number;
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
  readonly #sent: SentPacket[] = [];

  constructor(
    readonly program: Program,
    { engine = 'compiled', seed = 0, clock = new Clock() }: SwitchOptions = {},
  ) {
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
    return new TableHandle(this.device.state.of(this.#find('table', name)));
  }

  register(name: string): RegisterHandle {
    return new RegisterHandle(this.device.state.of(this.#find('register', name)));
  }

  counter(name: string): CounterHandle {
    return new CounterHandle(this.device.state.of(this.#find('counter', name)));
  }

  meter(name: string): MeterHandle {
    return new MeterHandle(this.device.state.of(this.#find('meter', name)));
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

  statistics(): Statistics {
    const { received, sent, drops, recirculations } = this.device.chassis;
    const sum = (counts: Iterable<number>): number => [...counts].reduce((total, count) => total + count, 0);
    return {
      packets: { in: received, out: sum(sent), dropped: sum(drops.values()) },
      ports: Object.fromEntries([...sent.entries()].filter(([, count]) => count > 0)),
      drops: Object.fromEntries(drops),
      recirculations,
    };
  }

  #find<K extends Resource['kind']>(kind: K, name: string): ResourceOf<K> {
    return findResource(this.program.build.pipeline, kind, name);
  }
}
