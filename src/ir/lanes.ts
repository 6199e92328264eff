/** A value of any width as 32-bit lanes, the least significant first, with zeros above its top bit. */
import { sum } from '../numbers.js';

export const laneCount = (width: number): number => (width + 31) >>> 5;

export const totalLanes = (widths: readonly number[]): number => sum(widths, laneCount);

export function readLanes(lanes: Int32Array, at: number, width: number): bigint {
  let value = 0n;
  for (let lane = laneCount(width) - 1; lane >= 0; lane--)
    value = (value << 32n) | BigInt(lanes[at + lane] >>> 0);
  return value;
}

/** Returns the index after the last lane written. */
export function writeLanes(lanes: Int32Array, at: number, width: number, value: bigint): number {
  if (width <= 32) {
    if (width > 0) lanes[at++] = Number(value);
    return at;
  }
  for (let lane = laneCount(width); lane > 0; lane--, value >>= 32n)
    lanes[at++] = Number(value & 0xffffffffn);
  return at;
}

/** Reads values that lie one after the other. */
export function readAllLanes(lanes: Int32Array, at: number, widths: readonly number[]): bigint[] {
  return widths.map((width) => readLanes(lanes, (at += laneCount(width)) - laneCount(width), width));
}
