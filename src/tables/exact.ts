import type { Match } from '../ir/resources.js';
import type { KeyLayout } from './key-layout.js';
import { copyPayload, withRoom, type Lookup, type Rows } from './lookup.js';

function keyOf(
  layout: KeyLayout,
  matches: readonly Match[],
  key: Int32Array,
  unusedMask: Int32Array,
): Int32Array {
  layout.encode(matches, key, unusedMask, 0);
  return key;
}

/** An array with a slot for every key up to the highest. A slot is a row and its payload. */
export class DirectLookup implements Lookup {
  cells = new Int32Array(16);
  readonly #key = new Int32Array(1);
  readonly #mask = new Int32Array(1);

  readonly #stride: number;

  constructor(
    readonly layout: KeyLayout,
    private readonly rows: Rows,
  ) {
    this.#stride = 1 + layout.payloadLanes;
  }

  insert(row: number, matches: readonly Match[]): void {
    const slot = this.#slotOf(keyOf(this.layout, matches, this.#key, this.#mask));
    (this.cells = withRoom(this.cells, slot + this.#stride))[slot] = row;
    copyPayload(this.rows, row, this.layout.payloadLanes, this.cells, slot + 1);
  }

  remove(_row: number, matches: readonly Match[]): void {
    this.insert(0, matches);
  }

  clear(): void {
    this.cells.fill(0, this.layout.payloadLanes);
  }

  find(key: Int32Array): number {
    return this.cells[this.#slotOf(key)] ?? 0;
  }

  #slotOf(key: Int32Array): number {
    return this.layout.payloadLanes + (this.layout.lanes > 0 ? key[0] * this.#stride : 0);
  }
}

/** 2^32 divided by the golden ratio: multiplying by it spreads a lane over the top bits. */
export const HASH_MULTIPLIER = 0x9e3779b1 | 0;

/** Open addressing with linear probing, at most half full. A slot is a row, its key, and its payload. */
export class HashLookup implements Lookup {
  cells: Int32Array;
  /** A hash shifted right by this is a slot. */
  shift = 29;
  #count = 0;
  readonly #key: Int32Array;
  readonly #mask: Int32Array;
  readonly #stride: number;

  constructor(
    readonly layout: KeyLayout,
    private readonly rows: Rows,
  ) {
    this.#key = new Int32Array(layout.lanes);
    this.#mask = new Int32Array(layout.lanes);
    this.#stride = 1 + layout.lanes + layout.payloadLanes;
    this.cells = new Int32Array(layout.payloadLanes + 8 * this.#stride);
  }

  #home(lanes: Int32Array, at: number): number {
    let hash = 0;
    for (let lane = 0; lane < this.layout.lanes; lane++)
      hash = Math.imul(hash ^ (hash >>> 15) ^ lanes[at + lane], HASH_MULTIPLIER);
    return this.layout.payloadLanes + (hash >>> this.shift) * this.#stride;
  }

  #next(slot: number): number {
    return slot + this.#stride === this.cells.length ? this.layout.payloadLanes : slot + this.#stride;
  }

  /** The slot that holds a key, or the empty one where it belongs. */
  #probe(lanes: Int32Array, at: number): number {
    const { cells } = this;
    for (let slot = this.#home(lanes, at); ; slot = this.#next(slot)) {
      let lane = 0;
      while (lane < this.layout.lanes && cells[slot + 1 + lane] === lanes[at + lane]) lane++;
      if (lane === this.layout.lanes || cells[slot] === 0) return slot;
    }
  }

  #grow(): void {
    const old = this.cells;
    const { payloadLanes: first } = this.layout;
    this.cells = new Int32Array(2 * old.length - first);
    this.cells.set(old.subarray(0, first));
    this.shift--;
    for (let slot = first; slot < old.length; slot += this.#stride)
      if (old[slot] !== 0) this.#place(old[slot], old, slot + 1);
  }

  #place(row: number, lanes: Int32Array, at: number): void {
    const slot = this.#probe(lanes, at);
    this.cells[slot] = row;
    for (let lane = 0; lane < this.layout.lanes; lane++) this.cells[slot + 1 + lane] = lanes[at + lane];
    copyPayload(this.rows, row, this.layout.payloadLanes, this.cells, slot + 1 + this.layout.lanes);
  }

  insert(row: number, matches: readonly Match[]): void {
    if (++this.#count > 2 ** (31 - this.shift)) this.#grow();
    this.#place(row, keyOf(this.layout, matches, this.#key, this.#mask), 0);
  }

  remove(_row: number, matches: readonly Match[]): void {
    const { cells } = this;
    const gap = this.#probe(keyOf(this.layout, matches, this.#key, this.#mask), 0);
    cells[gap] = 0;
    this.#count--;
    // The keys after the gap may have probed past it.
    for (let slot = this.#next(gap); cells[slot] !== 0; slot = this.#next(slot)) {
      const row = cells[slot];
      cells[slot] = 0;
      this.#place(row, cells, slot + 1);
    }
  }

  clear(): void {
    this.cells.fill(0, this.layout.payloadLanes);
    this.#count = 0;
  }

  find(key: Int32Array): number {
    return this.cells[this.#probe(key, 0)];
  }
}
