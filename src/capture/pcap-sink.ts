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
const MAX_SECONDS = 0xffffffff;
/** Keeps a damaged original length from overflowing. */
const MAX_MISSING_BYTES = 1 << 30;

/** The end of one port's file. The next packet goes at `at`, which leaves room for its record's header. */
class PortBuffer {
  buffer = PacketBuffer.ofSize(FIRST_BUFFER_BYTES);
  at = FILE_HEADER_BYTES + RECORD_HEADER_BYTES;
  /** A port that was opened for a packet that was then dropped gets no file. */
  used = false;
  /** The length of the buffer, which is slow to ask a typed array for. */
  size = FIRST_BUFFER_BYTES;

  get written(): Uint8Array {
    return this.buffer.bytes.subarray(0, this.at - RECORD_HEADER_BYTES);
  }
}

/** Makes a pcap file of what each port sends. Without a store, the files stay in memory. */
export class PcapSink implements PacketSink {
  /** Whether a timestamp lay outside what pcap can hold. */
  timeWrapped = false;
  readonly #ports: (PortBuffer | undefined)[];
  #nanosecond = false;
  /** The record header of whatever leaves when the clock shows `#stampedAt`. */
  #stampedAt = NaN;
  #seconds = 0;
  #fraction = 0;
  #missing = 0;

  constructor(
    private readonly clock: Clock,
    portCount: number,
    private readonly store?: PortStore,
  ) {
    this.#ports = Array.from({ length: portCount });
  }

  /** Whether the fractions of a second are in nanoseconds, and not microseconds. */
  get nanosecond(): boolean {
    return this.#nanosecond;
  }

  /** The reader's packet comes in at the clock's present time. What leaves at once takes its timestamp as it is. */
  arrive(packet: CaptureReader): void {
    if (packet.fineTime && !this.#nanosecond) this.#useNanoseconds();
    this.#stampExactly(packet.seconds, packet.nanoseconds, packet.missing);
  }

  /** The same, for a whole packet whose timestamp is already in the form of the output. */
  stamp(now: number, seconds: number, fraction: number): void {
    this.#stampedAt = now;
    this.#seconds = seconds | 0;
    this.#fraction = fraction | 0;
    this.#missing = 0;
  }

  open(port: number, capacity: number): PortBuffer {
    const tail = this.#ports[port] ?? this.#start(port);
    if (tail.at + capacity > tail.size) this.#makeRoom(port, tail, capacity);
    return tail;
  }

  close(port: number, length: number): void {
    const tail = this.#ports[port]!;
    if (this.clock.now !== this.#stampedAt) this.#stampByClock();
    const { at } = tail;
    writeRecordHeader(
      tail.buffer.view,
      at - RECORD_HEADER_BYTES,
      this.#seconds,
      this.#fraction,
      length,
      length + this.#missing,
    );
    tail.at = at + length + RECORD_HEADER_BYTES;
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

  #stampExactly(seconds: number, nanoseconds: number, missing: number): void {
    if (seconds < 0 || seconds > MAX_SECONDS) this.timeWrapped = true;
    this.stamp(this.clock.now, seconds, this.#nanosecond ? nanoseconds : nanoseconds / 1000);
    if (missing > 0) this.#missing = Math.min(missing, MAX_MISSING_BYTES) | 0;
  }

  #stampByClock(): void {
    const { now, epochSeconds } = this.clock;
    const elapsed = Math.floor(now / NANOSECONDS_PER_SECOND);
    this.#stampExactly(epochSeconds + elapsed, Math.max(0, now - elapsed * NANOSECONDS_PER_SECOND), 0);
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
    const { size } = tail;
    const mayGrow = !this.store || size < STORED_BUFFER_BYTES;
    if (!mayGrow) this.#store(port, tail);
    if (tail.at + capacity <= size) return;
    const { written } = tail;
    tail.size = Math.max(mayGrow ? 2 * size : 0, tail.at + capacity);
    tail.buffer = PacketBuffer.ofSize(tail.size);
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
