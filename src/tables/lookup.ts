import type { Match } from '../ir/resources.js';

/** Finds the row of the entry that a key matches. Row 0 means none. */
export interface Lookup {
  /** The whole structure. It starts with the payload of row 0, which is the default action. */
  readonly cells: Int32Array;
  insert(row: number, matches: readonly Match[], priority: number): void;
  remove(row: number, matches: readonly Match[]): void;
  clear(): void;
  /** The key lies in lanes as `KeyLayout` says. */
  find(key: Int32Array): number;
}

/** The owner of the rows' action data. */
export interface Rows {
  readonly data: Int32Array;
}

export function copyPayload({ data }: Rows, row: number, lanes: number, cells: Int32Array, at: number): void {
  for (let lane = 0; lane < lanes; lane++) cells[at + lane] = data[row * lanes + lane];
}

/** The array itself if it is long enough, or else a copy with room to spare. */
export function withRoom<T extends Int32Array | Float64Array>(array: T, length: number): T {
  if (length <= array.length) return array;
  const larger = new (array.constructor as new (length: number) => T)(Math.max(length, array.length * 2));
  larger.set(array);
  return larger;
}
