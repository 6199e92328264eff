import { allOnes } from '../ir/arithmetic.js';
import { concatenate, totalWidth } from '../ir/expressions.js';
import type { Expression } from '../ir/ir.js';
import { laneCount, totalLanes, writeLanes } from '../ir/lanes.js';
import type { Match, Table } from '../ir/resources.js';

/** Keys this narrow index an array directly. */
const MAX_DIRECT_WIDTH = 16;

/** Action data up to this size is copied next to its key, which saves a lookup one cache miss. */
export const MAX_PAYLOAD_LANES = 6;

/** The lanes that one row takes in `TableState.data`: the index of its action, then the arguments. */
export function strideOf({ actions, profile }: Table): number {
  const sizes = actions.map(({ parameters }) => totalLanes(parameters.map(({ width }) => width)));
  return 1 + Math.max(profile ? 1 : 0, ...sizes);
}

/** How a table's key lies in lanes: every masked field packed into one value, then each range field. */
export class KeyLayout {
  readonly structure: 'direct' | 'hash' | 'tree';
  /** The table's entries have priorities, as it has a key that is neither exact nor one LPM. */
  readonly prioritised: boolean;
  readonly packedWidth: number;
  readonly packedLanes: number;
  readonly ranges: { readonly key: number; readonly lane: number; readonly width: number }[] = [];
  readonly lanes: number;
  /** How many lanes of each row's data the structure holds a copy of: all, or none. */
  readonly payloadLanes: number;
  readonly #packed: number[] = [];
  readonly #widths: number[];

  constructor(table: Table) {
    const { keys } = table;
    this.#widths = keys.map((key) => key.width);
    this.packedWidth = totalWidth(keys.filter((key) => key.matchKind !== 'range'));
    let lane = (this.packedLanes = laneCount(this.packedWidth));
    keys.forEach(({ matchKind, width }, key) => {
      if (matchKind !== 'range') return void this.#packed.push(key);
      this.ranges.push({ key, lane, width });
      lane += laneCount(width);
    });
    this.lanes = lane;
    const inexact = keys.filter((key) => key.matchKind !== 'exact');
    this.prioritised = inexact.length > 1 || inexact.some((key) => key.matchKind !== 'lpm');
    this.structure = inexact.length > 0 ? 'tree' : this.packedWidth <= MAX_DIRECT_WIDTH ? 'direct' : 'hash';
    const copies = !table.profile && strideOf(table) <= MAX_PAYLOAD_LANES;
    this.payloadLanes = copies ? strideOf(table) : 0;
  }

  /** The values whose lanes, one after the other, are the key. */
  parts(keys: readonly Expression[]): Expression[] {
    return [concatenate(this.#packed.map((key) => keys[key])), ...this.ranges.map(({ key }) => keys[key])];
  }

  /** Writes `lanes` pairs: a value and its mask for a packed lane, a low and a high bound for a range's. */
  encode(matches: readonly Match[], first: Int32Array, second: Int32Array, at: number): void {
    for (let lane = at; lane < at + this.packedLanes; lane++) first[lane] = second[lane] = 0;
    let low = this.packedWidth;
    for (const key of this.#packed) {
      const { value, mask } = matches[key] as Match & { kind: 'masked' };
      low -= this.#widths[key];
      addBits(first, at, low, value);
      addBits(second, at, low, mask);
    }
    for (const { key, lane, width } of this.ranges) {
      const match = matches[key] as Match & { kind: 'range' };
      writeLanes(first, at + lane, width, match.low);
      writeLanes(second, at + lane, width, match.high);
    }
  }
}

/** ORs a value into the lanes that start at `at`, from bit `low` up. */
function addBits(lanes: Int32Array, at: number, low: number, value: bigint): void {
  const shift = low & 31;
  for (let lane = at + (low >> 5), rest = value; rest !== 0n; lane++) {
    const isLast = rest <= 0xffffffffn;
    const word = Number(isLast ? rest : rest & 0xffffffffn);
    lanes[lane] |= word << shift;
    if (shift > 0 && word >>> (32 - shift) !== 0) lanes[lane + 1] |= word >>> (32 - shift);
    rest = isLast ? 0n : rest >> 32n;
  }
}

export function matchesValue(match: Match, value: bigint): boolean {
  return match.kind === 'range'
    ? value >= match.low && value <= match.high
    : (value & match.mask) === match.value;
}

export const prefixMask = (length: number, width: number): bigint =>
  allOnes(length) << BigInt(width - length);

export const prefixLength = (mask: bigint): number => mask.toString(2).lastIndexOf('1') + 1;
