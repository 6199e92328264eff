import { writeLanes } from '../ir/lanes.js';
import type { CrcParameters, HashAlgorithm, HashUnit } from '../ir/resources.js';

const reflected = { reflectInput: true, reflectOutput: true };
export const CRC16: HashAlgorithm = {
  kind: 'crc',
  width: 16,
  polynomial: 0x8005n,
  initial: 0n,
  finalXor: 0n,
  ...reflected,
};
export const CRC32: HashAlgorithm = {
  kind: 'crc',
  width: 32,
  polynomial: 0x04c11db7n,
  initial: 0xffffffffn,
  finalXor: 0xffffffffn,
  ...reflected,
};

/** bmv2's identity hash is the first eight bytes. */
export const hashWidth = (algorithm: HashAlgorithm): number =>
  algorithm.kind === 'crc' ? algorithm.width : algorithm.kind === 'identity' ? 64 : 16;

export function reflect(value: bigint, width: number): bigint {
  return BigInt(`0b0${[...value.toString(2).padStart(width, '0')].reverse().join('')}`);
}

function reflectWord(word: number): number {
  let result = 0;
  for (let bit = 0; bit < 32; bit++) result = (result << 1) | ((word >>> bit) & 1);
  return result;
}

const REFLECTED_BYTES = Uint8Array.from({ length: 256 }, (_, byte) => reflectWord(byte) >>> 24);

/** A CRC of up to 64 bits. It always shifts right, so a CRC that is not reflected has its bytes turned round. */
class Crc {
  /** For each byte, the low and the high lane of its remainder. */
  readonly #table = new Int32Array(512);
  readonly #initial = new Int32Array(2);
  readonly #finalXor = new Int32Array(2);

  constructor(readonly parameters: CrcParameters) {
    const { width, polynomial, initial, finalXor } = parameters;
    const divisor = reflect(polynomial, width);
    for (let byte = 0; byte < 256; byte++) {
      let remainder = BigInt(byte);
      for (let bit = 0; bit < 8; bit++)
        remainder = remainder & 1n ? (remainder >> 1n) ^ divisor : remainder >> 1n;
      writeLanes(this.#table, 2 * byte, 64, remainder);
    }
    writeLanes(this.#initial, 0, 64, reflect(initial, width));
    writeLanes(this.#finalXor, 0, 64, finalXor);
  }

  compute(bytes: Uint8Array, length: number, result: Int32Array): void {
    const { width, reflectInput, reflectOutput } = this.parameters;
    const table = this.#table;
    let low = this.#initial[0];
    let high = this.#initial[1];
    for (let at = 0; at < length; at++) {
      const index = 2 * ((low ^ (reflectInput ? bytes[at] : REFLECTED_BYTES[bytes[at]])) & 0xff);
      low = ((low >>> 8) | (high << 24)) ^ table[index];
      high = (high >>> 8) ^ table[index + 1];
    }
    if (!reflectOutput) {
      const top = reflectWord(low);
      const spare = 64 - width;
      low =
        spare >= 32
          ? top >>> (spare - 32)
          : (reflectWord(high) >>> spare) | (spare ? top << (32 - spare) : 0);
      high = spare >= 32 ? 0 : top >>> spare;
    }
    result[0] = low ^ this.#finalXor[0];
    result[1] = high ^ this.#finalXor[1];
  }
}

const crcs = new WeakMap<CrcParameters, Crc>();

export class HashState {
  algorithm: HashAlgorithm;
  #crc?: Crc;

  constructor(readonly unit: HashUnit) {
    this.algorithm = unit.algorithm;
  }

  configure(parameters: CrcParameters): void {
    this.algorithm = { kind: 'crc', ...parameters };
    this.#crc = undefined;
  }

  /** Leaves the hash in the first two lanes of `result`. */
  compute(bytes: Uint8Array, length: number, result: Int32Array): void {
    const algorithm = this.algorithm;
    if (algorithm.kind === 'crc') {
      if (!this.#crc) crcs.set(algorithm, (this.#crc = crcs.get(algorithm) ?? new Crc(algorithm)));
      return this.#crc.compute(bytes, length, result);
    }
    let low = 0;
    let high = 0;
    if (algorithm.kind === 'identity') {
      for (let at = 0; at < Math.min(8, length); at++) {
        high = (high << 8) | (low >>> 24);
        low = (low << 8) | bytes[at];
      }
    } else if (algorithm.kind === 'xor16') {
      for (let at = 0; at < length; at++) low ^= at & 1 ? bytes[at] : bytes[at] << 8;
    } else low = internetChecksum(bytes, 0, length);
    result[0] = low;
    result[1] = high;
  }
}

/** RFC 1071. `initial` is the sum of any words that come before. Bytes that include their right checksum give 0. */
export function internetChecksum(bytes: Uint8Array, start = 0, end = bytes.length, initial = 0): number {
  let sum = initial;
  let at = start;
  for (; at + 1 < end; at += 2) sum += (bytes[at] << 8) | bytes[at + 1];
  if (at < end) sum += bytes[at] << 8;
  while (sum > 0xffff) sum = (sum % 0x10000) + Math.floor(sum / 0x10000);
  return ~sum & 0xffff;
}
