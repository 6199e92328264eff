/** The paper's baseline: a Bloom filter of the switches passed. As there, it is simulated, with ideal hashes. */
import type { Random } from '../../../src/index.js';

/** Each hash function has a slice of the bits. Their number is the best for `capacity` switches. */
export class BloomFilter {
  readonly #hashes: number;
  readonly #sliceBits: number;
  readonly #bits: Uint8Array;

  constructor(mostBits: number, capacity: number) {
    this.#hashes = Math.max(1, Math.round((mostBits * Math.LN2) / capacity));
    this.#sliceBits = Math.floor(mostBits / this.#hashes);
    this.#bits = new Uint8Array(this.#hashes * this.#sliceBits);
  }

  get size(): number {
    return this.#bits.length;
  }

  /** On a path without a loop. */
  reportsFalsely(length: number, random: Random): boolean {
    const bits = this.#bits.fill(0);
    for (let hop = 0; hop < length; hop++) {
      let allSet = 1;
      for (let slice = 0; slice < bits.length; slice += this.#sliceBits) {
        const bit = slice + random.below(this.#sliceBits);
        allSet &= bits[bit];
        bits[bit] = 1;
      }
      if (allSet) return true;
    }
    return false;
  }

  /** The mean number of switches on such a path that find their bits set. */
  expectedReports(length: number): number {
    let sum = 0;
    for (let before = 1; before < length; before++)
      sum += (1 - (1 - 1 / this.#sliceBits) ** before) ** this.#hashes;
    return sum;
  }
}
