/** The metadata that the chip writes in front of a packet, and the buffers in which that is done. */
import { PacketBuffer } from '../../engine/machine.js';
import type { Clock } from '../../externs/clock.js';

/** Where the fields of `egress_intrinsic_metadata_t` lie, each with the padding before it. */
export const EgressByte = {
  port: 0,
  enqueueDepth: 2,
  enqueueTime: 6,
  dequeueDepth: 10,
  timeInQueue: 15,
  rid: 19,
  ridFirst: 21,
  queue: 22,
  length: 25,
} as const;

export const RESUBMIT_FLAG = 0x80;

/** A buffer that is reused from packet to packet. */
export class Scratch {
  buffer = PacketBuffer.ofSize(256);

  /** What it held is lost if it has to grow. */
  reserve(capacity: number): PacketBuffer {
    if (this.buffer.bytes.length < capacity) this.buffer = PacketBuffer.ofSize(2 * capacity);
    return this.buffer;
  }
}

/** `length` is at least 4. A loop of words beats `fill` on so few bytes. */
export function zero({ view }: PacketBuffer, at: number, length: number): void {
  for (let done = 0; done < length - 4; done += 4) view.setInt32(at + done, 0);
  view.setInt32(at + length - 4, 0);
}

/** Writes a value that lies in lanes over bits that are zero. */
export function putBits(
  bytes: Uint8Array,
  bitOffset: number,
  lanes: Int32Array,
  at: number,
  width: number,
): void {
  for (let low = 0; low < width; low += 32) {
    let rest = lanes[at++];
    for (let position = bitOffset + width - 1 - low; rest !== 0; position = (position & ~7) - 1) {
      const shift = 7 - (position & 7);
      bytes[position >> 3] |= rest << shift;
      rest >>>= 8 - shift;
    }
  }
}

/** The chip's 48-bit count of nanoseconds. */
export class Timestamp {
  low = 0;
  high = 0;
  #epochSeconds = 0;
  #epochLow = 0;
  #epochHigh = 0;

  constructor(private readonly clock: Clock) {}

  update(): void {
    const { now, epochSeconds } = this.clock;
    if (epochSeconds !== this.#epochSeconds) {
      // Nanoseconds since 1970 do not fit a double.
      const epoch = BigInt(epochSeconds) * 1_000_000_000n;
      this.#epochSeconds = epochSeconds;
      this.#epochLow = Number(BigInt.asUintN(32, epoch));
      this.#epochHigh = Number(BigInt.asUintN(16, epoch >> 32n));
    }
    const sum = this.#epochLow + now;
    this.low = sum | 0;
    this.high = (this.#epochHigh + Math.floor(sum / 2 ** 32)) & 0xffff;
  }
}
