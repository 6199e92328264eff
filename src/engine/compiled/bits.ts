/** JavaScript for moving bits within and between 32-bit lanes. */
import { laneCount } from '../../ir/lanes.js';
import type { Lanes, Writer } from './writer.js';

export const literal = (value: number): string => ((value | 0) < 0 ? `(${value | 0})` : String(value | 0));

export const lowBits = (width: number): number => (width >= 32 ? -1 : 2 ** width - 1);

export const masked = (code: string, width: number): string =>
  width >= 32 || code === '0' ? code : `(${code} & ${lowBits(width)})`;

const shiftLeft = (code: string, by: number): string =>
  by === 0 || code === '0' ? code : `(${code} << ${by})`;

const shiftRight = (code: string, by: number): string =>
  by === 0 || code === '0' ? code : `(${code} >>> ${by})`;

export function or(parts: readonly string[]): string {
  const kept = parts.filter((part) => part !== '0');
  return kept.length > 1 ? `(${kept.join(' | ')})` : (kept[0] ?? '0');
}

/** The low `width` bits as a signed number. */
export const signExtended = (code: string, width: number): string =>
  width >= 32 ? code : `(${code} << ${32 - width} >> ${32 - width})`;

/** Signed comparison of these orders full lanes as unsigned numbers, with no value past 2^31. */
export const biased = (code: string): string => `(${code} ^ -2147483648)`;

export const laneWidth = (width: number, lane: number): number => Math.min(32, width - 32 * lane);

export const mapLanes = (width: number, make: (lane: number, bits: number) => string): string[] =>
  Array.from({ length: laneCount(width) }, (_, lane) => make(lane, laneWidth(width, lane)));

export const constantLanes = (value: bigint, width: number): string[] =>
  mapLanes(width, (lane) => literal(Number((value >> BigInt(32 * lane)) & 0xffffffffn)));

/** Up to 32 bits of a value of `total` bits, from bit `low` up. Bits outside the value are zero. */
export function bitsAt(lanes: Lanes, total: number, low: number, width: number): string {
  const [from, to] = [Math.max(0, low), Math.min(total, low + width)];
  if (from >= to) return '0';
  const [lane, shift] = [from >> 5, from & 31];
  const straddles = (to - 1) >> 5 > lane;
  const bits = or([shiftRight(lanes[lane], shift), straddles ? shiftLeft(lanes[lane + 1], 32 - shift) : '0']);
  const isClean = to === total || to % 32 === 0 || to - low === 32;
  return shiftLeft(isClean ? bits : masked(bits, to - from), from - low);
}

/** `width` bits of a value from bit `low` up; `low` may be negative. */
export function sliceLanes(w: Writer, lanes: Lanes, total: number, low: number, width: number): string[] {
  const source = width > 32 && low % 32 !== 0 ? lanes.map((lane) => w.atom(lane)) : lanes;
  return mapLanes(width, (lane, bits) => bitsAt(source, total, low + 32 * lane, bits));
}

/** Up to 32 bits of a DataView, `offset` bits after byte `base`. It reads no byte that holds none of them. */
function loadBits(view: string, base: string, offset: number, width: number): string {
  const first = offset >> 3;
  const count = Math.ceil((offset + width) / 8) - first;
  const spare = 8 * (first + count) - offset - width;
  const get = (type: string, at: number): string =>
    `${view}.get${type}(${base}${first + at ? ` + ${first + at}` : ''})`;
  const whole = [
    get('Uint8', 0),
    get('Uint16', 0),
    `(${get('Uint16', 0)} << 8 | ${get('Uint8', 2)})`,
    get('Int32', 0),
  ][count - 1];
  const bits = whole
    ? shiftRight(whole, spare)
    : or([shiftLeft(get('Int32', 0), 8 - spare), shiftRight(get('Uint8', 4), spare)]);
  return offset % 8 === 0 ? bits : masked(bits, width);
}

export const loadLanes = (view: string, base: string, offset: number, width: number): string[] =>
  mapLanes(width, (lane, bits) => loadBits(view, base, offset + width - 32 * lane - bits, bits));
