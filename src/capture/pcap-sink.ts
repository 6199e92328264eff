import type { PacketSink } from '../arch/chassis.js';
import { PacketBuffer } from '../engine/machine.js';
import type { Clock } from '../externs/clock.js';
import {
  FILE_HEADER_BYTES,
  FRACTION_AT,
  LENGTH_AT,
  RECORD_HEADER_BYTES,
  writeFileHeader,
  writeRecordHeader,
} from './pcap.js';
import { NANOSECONDS_PER_SECOND, type CaptureReader } from './reader.js';

/** Where the file of each port goes, piece by piece. */
export interface PortStore {
  /** The bytes are overwritten once this returns. */
  append(port: number, bytes: Uint8Array): void;
  /** Has `edit` change every file in place, part by part. It returns how far on the next part starts. */
  revise(edit: (part: PacketBuffer, position: number) => number): void;
}

const FIRST_BUFFER_BYTES = 4 << 10;
/** Large enough to make a write cheap, and small enough for every port to have one. */
const STORED_BUFFER_BYTES = 128 << 10;
const MAX_FIELD = 0xffffffff;

/** The end of one port's file. The next packet goes at `at`, which leaves room for its record's header. */
class PortBuffer {
  buffer = PacketBuffer.ofSize(FIRST_BUFFER_BYTES);
  at = FILE_HEADER_BYTES + RECORD_HEADER_BYTES;
  /** A port that was opened for a packet that was then dropped gets no file. */
  used = false;

  get written(): Uint8Array {
    return this.buffer.bytes.subarray(0, this.at - RECORD_HEADER_BYTES);
  }
}

/** Makes a pcap file of what each port sends. Without a store, the files stay in memory. */
export class PcapSink implements PacketSink {
  /** Packets whose time pcap cannot hold. */
  wrappedTimes = 0;
  readonly #ports: (PortBuffer | undefined)[];
  #nanosecond = false;
  /** The packet that came in last. What leaves at the same instant takes its timestamp as it is. */
  #arrivedAt = NaN;
  #seconds = 0;
  #nanoseconds = 0;
  #missing = 0;

  constructor(
    private readonly clock: Clock,
    portCount: number,
    private readonly store?: PortStore,
  ) {
    this.#ports = Array.from({ length: portCount });
  }

  /** The reader's packet comes in at the clock's present time. */
  arrive(packet: CaptureReader): void {
    this.#arrivedAt = this.clock.now;
    this.#seconds = packet.seconds;
    this.#nanoseconds = packet.nanoseconds;
    this.#missing = packet.missing;
    if (packet.fineTime && !this.#nanosecond) this.#useNanoseconds();
  }

  open(port: number, capacity: number): PortBuffer {
    const tail = this.#ports[port] ?? this.#start(port);
    if (tail.at + capacity > tail.buffer.bytes.length) this.#makeRoom(port, tail, capacity);
    return tail;
  }

  close(port: number, length: number): void {
    const tail = this.#ports[port]!;
    const { now } = this.clock;
    let seconds = this.#seconds;
    let nanoseconds = this.#nanoseconds;
    let originalLength = Math.min(length + this.#missing, MAX_FIELD);
    if (now !== this.#arrivedAt) {
      const elapsed = Math.floor(now / NANOSECONDS_PER_SECOND);
      seconds = this.clock.epochSeconds + elapsed;
      nanoseconds = Math.max(0, now - elapsed * NANOSECONDS_PER_SECOND) | 0;
      originalLength = length;
    }
    if (seconds < 0 || seconds > MAX_FIELD) this.wrappedTimes++;
    const fraction = this.#nanosecond ? nanoseconds : (nanoseconds / 1000) | 0;
    writeRecordHeader(
      tail.buffer.view,
      tail.at - RECORD_HEADER_BYTES,
      seconds,
      fraction,
      length,
      originalLength,
    );
    tail.at += length + RECORD_HEADER_BYTES;
    tail.used = true;
  }

  /** By port, what has not gone to the store. */
  files(): Map<number, Uint8Array> {
    return new Map(this.#ports.flatMap((tail, port) => (tail?.used ? [[port, tail.written] as const] : [])));
  }

  /** Starts the files in memory afresh, in the same buffers. */
  rewind(): void {
    for (const tail of this.#ports) {
      if (tail) Object.assign(tail, { at: FILE_HEADER_BYTES + RECORD_HEADER_BYTES, used: false });
    }
  }

  flush(): void {
    this.#ports.forEach((tail, port) => tail && this.#store(port, tail));
  }

  #start(port: number): PortBuffer {
    const tail = (this.#ports[port] = new PortBuffer());
    writeFileHeader(tail.buffer.view, this.#nanosecond);
    return tail;
  }

  #store(port: number, tail: PortBuffer): void {
    if (!this.store || !tail.used) return;
    this.store.append(port, tail.written);
    tail.at = RECORD_HEADER_BYTES;
  }

  #makeRoom(port: number, tail: PortBuffer, capacity: number): void {
    const size = tail.buffer.bytes.length;
    const mayGrow = !this.store || size < STORED_BUFFER_BYTES;
    if (!mayGrow) this.#store(port, tail);
    if (tail.at + capacity <= size) return;
    const { written } = tail;
    tail.buffer = PacketBuffer.ofSize(Math.max(mayGrow ? 2 * size : 0, tail.at + capacity));
    tail.buffer.bytes.set(written);
  }

  /** pcapng may describe a finer interface at any point, so there can be records to convert. */
  #useNanoseconds(): void {
    this.#nanosecond = true;
    this.flush();
    this.store?.revise(convertToNanoseconds);
    for (const tail of this.#ports) {
      if (tail && !(this.store && tail.used)) convertToNanoseconds(new PacketBuffer(tail.written), 0);
    }
  }
}

function convertToNanoseconds({ view }: PacketBuffer, position: number): number {
  if (position === 0) writeFileHeader(view, true);
  let at = position === 0 ? FILE_HEADER_BYTES : 0;
  while (at + RECORD_HEADER_BYTES <= view.byteLength) {
    view.setUint32(at + FRACTION_AT, view.getUint32(at + FRACTION_AT, true) * 1000, true);
    at += RECORD_HEADER_BYTES + view.getUint32(at + LENGTH_AT, true);
  }
  return at;
}
