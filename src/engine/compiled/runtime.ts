/** What generated code calls for work that is too long to write out in place. None of it allocates. */
import { PacketBuffer } from '../machine.js';

/** The top half of the product of two unsigned 32-bit numbers. */
export function multiplyHigh(a: number, b: number): number {
  const aLow = a & 0xffff;
  const bLow = b & 0xffff;
  const first = (Math.imul(a >>> 16, bLow) + (Math.imul(aLow, bLow) >>> 16)) | 0;
  const second = (Math.imul(aLow, b >>> 16) + (first & 0xffff)) | 0;
  return (Math.imul(a >>> 16, b >>> 16) + (first >>> 16) + (second >>> 16)) | 0;
}

/** Each of these takes its operands in `a` and `b`, and leaves `result`. All three have the same length. */
export class WideUnit {
  readonly a: Int32Array;
  readonly b: Int32Array;
  readonly result: Int32Array;

  constructor(lanes: number) {
    [this.a, this.b, this.result] = [0, 1, 2].map(() => new Int32Array(lanes));
  }

  multiply(): void {
    const { a, b, result } = this;
    for (let lane = 0; lane < result.length; lane++) result[lane] = 0;
    for (let i = 0; i < a.length; i++) {
      let carry = 0;
      for (let j = 0; i + j < result.length; j++) {
        const sum = (result[i + j] >>> 0) + (Math.imul(a[i], b[j]) >>> 0) + carry;
        result[i + j] = sum;
        carry = (multiplyHigh(a[i], b[j]) >>> 0) + Math.floor(sum / 2 ** 32);
      }
    }
  }

  /** Leaves the quotient in `a` and the remainder in `result`; both are zero if `b` is. */
  divide(): void {
    const { a, b, result } = this;
    const top = a.length - 1;
    let high = 0;
    for (let lane = 0; lane <= top; lane++) {
      result[lane] = 0;
      if (lane > 0) high |= b[lane];
    }
    if (high === 0) return this.#divideByLane(b[0] >>> 0);
    for (let round = 32 * a.length; round > 0; round--) {
      const overflow = result[top] < 0;
      for (let lane = top; lane >= 0; lane--)
        result[lane] = (result[lane] << 1) | ((lane > 0 ? result[lane - 1] : a[top]) >>> 31);
      for (let lane = top; lane >= 0; lane--) a[lane] = (a[lane] << 1) | (lane > 0 ? a[lane - 1] >>> 31 : 0);
      let differing = top;
      while (differing > 0 && result[differing] === b[differing]) differing--;
      if (!overflow && result[differing] >>> 0 < b[differing] >>> 0) continue;
      a[0] |= 1;
      for (let lane = 0, borrow = 0; lane <= top; lane++) {
        const difference = (result[lane] >>> 0) - (b[lane] >>> 0) - borrow;
        result[lane] = difference;
        borrow = difference < 0 ? 1 : 0;
      }
    }
  }

  /** Sixteen bits at a time, so that every step is exact in a double. */
  #divideByLane(divisor: number): void {
    const { a } = this;
    if (divisor === 0) return void a.fill(0);
    let remainder = 0;
    for (let lane = a.length - 1; lane >= 0; lane--) {
      const upper = remainder * 0x10000 + (a[lane] >>> 16);
      const lower = (upper - Math.floor(upper / divisor) * divisor) * 0x10000 + (a[lane] & 0xffff);
      a[lane] = (Math.floor(upper / divisor) << 16) | Math.floor(lower / divisor);
      remainder = lower - Math.floor(lower / divisor) * divisor;
    }
    this.result[0] = remainder;
  }

  /** Right for a positive count and left for a negative one. `fill` is what lies above `a`. */
  shift(count: number, fill: number): void {
    const { a, result } = this;
    const bits = count & 31;
    for (let lane = 0, from = count >> 5; lane < result.length; lane++, from++) {
      const low = from < 0 ? 0 : from < a.length ? a[from] : fill;
      const high = from < -1 ? 0 : from + 1 < a.length ? a[from + 1] : fill;
      result[lane] = bits === 0 ? low : (low >>> bits) | (high << (32 - bits));
    }
  }
}

/** Packs values whose lengths are known only at run time, from the top bit down. */
export class BitPacker {
  buffer = PacketBuffer.ofSize(256);
  #bits = 0;

  start(capacity: number): void {
    if (this.buffer.bytes.length < capacity) this.buffer = PacketBuffer.ofSize(2 * capacity);
    this.#bits = 0;
  }

  /** The top `count` of the `width` bits of a lane; a count out of range is brought into it. */
  push(lane: number, width: number, count: number): void {
    const { bytes } = this.buffer;
    let bits = lane << (32 - width);
    for (let left = Math.min(count, width); left > 0;) {
      const used = this.#bits & 7;
      const taken = Math.min(left, 8 - used);
      const part = (bits >>> (32 - taken)) << (8 - used - taken);
      bytes[this.#bits >> 3] = used === 0 ? part : bytes[this.#bits >> 3] | part;
      this.#bits += taken;
      bits <<= taken;
      left -= taken;
    }
  }

  get length(): number {
    return (this.#bits + 7) >> 3;
  }
}

/** Reads `length` bits of a packet into the top of a varbit of `width` bits, which lies at `frame[at]`. */
export function loadVarbit(
  bytes: Uint8Array,
  base: number,
  offset: number,
  length: number,
  frame: Int32Array,
  at: number,
  width: number,
): void {
  for (let lane = (width - 1) >> 5; lane >= 0; lane--) frame[at + lane] = 0;
  const shift = offset & 7;
  for (let done = 0, from = base + (offset >> 3); done < length; done += 8, from++) {
    const byte =
      shift === 0 ? bytes[from] : ((bytes[from] << shift) | (bytes[from + 1] >> (8 - shift))) & 0xff;
    const low = width - done - 8;
    frame[at + (low >> 5)] |= byte << (low & 31);
    if ((low & 31) > 24) frame[at + (low >> 5) + 1] |= byte >> (32 - (low & 31));
  }
}
