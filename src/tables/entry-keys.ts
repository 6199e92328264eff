import { laneCount, readLanes, writeLanes } from '../ir/lanes.js';
import type { Match, TableKey } from '../ir/resources.js';
import { withRoom } from './lookup.js';

/** A record starts with the next row in its bucket. All after that is the key. */
const NEXT = 0;
const PRIORITY = 1;
const FIELDS = 2;

/**
 * The keys and priorities of a table's entries as they were written, by row, with an index from key to row.
 * Typed arrays keep a large table small, and out of the garbage collector's way. Row 0 is scratch space.
 */
export class EntryKeys {
  readonly #stride: number;
  #records: Int32Array;
  #buckets = new Int32Array(4);
  #count = 0;

  constructor(private readonly keys: readonly TableKey[]) {
    this.#stride = keys.reduce((sum, key) => sum + 2 * laneCount(key.width), FIELDS);
    this.#records = new Int32Array(this.#stride);
  }

  get count(): number {
    return this.#count;
  }

  /** The row with this key, or 0. */
  find(matches: readonly Match[], priority: number): number {
    this.#write(0, matches, priority);
    return this.#twinOf(0);
  }

  /** If another row has this key, adds nothing and returns that row; otherwise 0. */
  add(row: number, matches: readonly Match[], priority: number): number {
    this.#records = withRoom(this.#records, (row + 1) * this.#stride);
    this.#write(row, matches, priority);
    const twin = this.#twinOf(row);
    if (twin) return twin;
    if (++this.#count > this.#buckets.length) this.#grow();
    this.#link(row);
    return 0;
  }

  remove(row: number): void {
    const records = this.#records;
    const bucket = this.#bucketOf(row);
    let previous = this.#buckets[bucket];
    this.#count--;
    if (previous === row) return void (this.#buckets[bucket] = this.#after(row));
    while (this.#after(previous) !== row) previous = this.#after(previous);
    records[previous * this.#stride + NEXT] = this.#after(row);
  }

  priorityOf(row: number): number {
    return this.#records[row * this.#stride + PRIORITY];
  }

  matchesOf(row: number): Match[] {
    let at = row * this.#stride + FIELDS;
    return this.keys.map(({ width, matchKind }) => {
      const first = readLanes(this.#records, at, width);
      const second = readLanes(this.#records, at + laneCount(width), width);
      at += 2 * laneCount(width);
      return matchKind === 'range'
        ? { kind: 'range', low: first, high: second }
        : { kind: 'masked', value: first, mask: second };
    });
  }

  #write(row: number, matches: readonly Match[], priority: number): void {
    const records = this.#records;
    records[row * this.#stride + PRIORITY] = priority;
    for (let key = 0, at = row * this.#stride + FIELDS; key < matches.length; key++) {
      const match = matches[key];
      const { width } = this.keys[key];
      at = writeLanes(records, at, width, match.kind === 'range' ? match.low : match.value);
      at = writeLanes(records, at, width, match.kind === 'range' ? match.high : match.mask);
    }
  }

  #after(row: number): number {
    return this.#records[row * this.#stride + NEXT];
  }

  #bucketOf(row: number): number {
    let hash = 0;
    for (let lane = PRIORITY; lane < this.#stride; lane++) {
      hash = Math.imul(hash ^ this.#records[row * this.#stride + lane], 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    return hash >>> (Math.clz32(this.#buckets.length) + 1);
  }

  #twinOf(row: number): number {
    const records = this.#records;
    const stride = this.#stride;
    for (let other = this.#buckets[this.#bucketOf(row)]; other !== 0; other = this.#after(other)) {
      let lane = PRIORITY;
      while (lane < stride && records[other * stride + lane] === records[row * stride + lane]) lane++;
      if (lane === stride) return other;
    }
    return 0;
  }

  #link(row: number): void {
    const bucket = this.#bucketOf(row);
    this.#records[row * this.#stride + NEXT] = this.#buckets[bucket];
    this.#buckets[bucket] = row;
  }

  #grow(): void {
    const old = this.#buckets;
    this.#buckets = new Int32Array(4 * old.length);
    for (let row of old) {
      while (row !== 0) {
        const next = this.#after(row);
        this.#link(row);
        row = next;
      }
    }
  }
}
