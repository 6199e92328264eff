import type { CrcParameters } from '../../ir/resources.js';

const swapBytes = (word: number): number =>
  (word << 24) | ((word & 0xff00) << 8) | ((word >>> 8) & 0xff00) | (word >>> 24);

function reverseWithinBytes(word: number): number {
  const pairs = ((word & 0x55555555) << 1) | ((word >>> 1) & 0x55555555);
  const nibbles = ((pairs & 0x33333333) << 2) | ((pairs >>> 2) & 0x33333333);
  return ((nibbles & 0x0f0f0f0f) << 4) | ((nibbles >>> 4) & 0x0f0f0f0f);
}

/**
 * A CRC of up to 32 bits that takes a big-endian word in each step ("slicing by four"). The remainder is kept
 * at the top of a word; if the input is reflected, so is each of the remainder's bytes.
 */
class WordwiseCrc {
  /** Entry `256 * n + byte` is the remainder of that byte followed by n zero bytes. */
  readonly table = new Int32Array(1024);
  readonly initial: number;
  readonly #finalXor: number;
  readonly #spare: number;
  readonly #reflectInput: boolean;
  readonly #reflectOutput: boolean;

  constructor({ width, polynomial, initial, finalXor, reflectInput, reflectOutput }: CrcParameters) {
    const { table } = this;
    const oriented = (word: number): number => (reflectInput ? reverseWithinBytes(word) : word);
    const spare = (this.#spare = 32 - width);
    for (let byte = 0; byte < 256; byte++) {
      let remainder = oriented(byte << 24);
      for (let bit = 0; bit < 8; bit++)
        remainder = (remainder << 1) ^ (remainder < 0 ? Number(polynomial) << spare : 0);
      table[byte] = oriented(remainder);
    }
    for (let at = 256; at < 1024; at++) table[at] = (table[at - 256] << 8) ^ table[table[at - 256] >>> 24];
    this.initial = oriented(Number(initial) << spare);
    this.#finalXor = Number(finalXor) | 0;
    this.#reflectInput = reflectInput;
    this.#reflectOutput = reflectOutput;
  }

  finish(remainder: number): number {
    const turned = this.#reflectInput === this.#reflectOutput ? remainder : reverseWithinBytes(remainder);
    return (this.#reflectOutput ? swapBytes(turned) : turned >>> this.#spare) ^ this.#finalXor;
  }
}

const built = new WeakMap<CrcParameters, WordwiseCrc>();

export function wordwiseCrc(parameters: CrcParameters): WordwiseCrc {
  let crc = built.get(parameters);
  if (!crc) built.set(parameters, (crc = new WordwiseCrc(parameters)));
  return crc;
}
