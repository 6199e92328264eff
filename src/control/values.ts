/** The spellings of numbers and matches that the control plane takes. */
import { allOnes } from '../ir/arithmetic.js';
import { bytesToBigInt } from '../ir/bytes.js';
import type { Match, NamedField, TableKey } from '../ir/resources.js';
import { fail, plural } from '../syntax/diagnostics.js';
import { prefixLength, prefixMask } from '../tables/key-layout.js';

/** A string is a decimal, hexadecimal, octal or binary number, or an IPv4, IPv6 or MAC address. */
export type FieldValue = number | bigint | boolean | string | Uint8Array;

/** A string may also be `10.0.0.0/8`, `0x10&&&0xf0` or `1->1023`. A plain value matches itself alone. */
export type FieldMatch =
  | FieldValue
  | { value: FieldValue; prefixLength: number }
  | { value: FieldValue; mask: FieldValue }
  | { low: FieldValue; high: FieldValue };

const IPV4 = /^\d{1,3}(?:\.\d{1,3}){3}$/;
const MAC = /^[\da-f]{1,2}(:[\da-f]{1,2}){5}$/i;
const NUMBER = /^(\d+|0x[\da-f]+|0b[01]+|0o[0-7]+)$/i;

const [ZERO, DOT] = ['0', '.'].map((character) => character.charCodeAt(0));

/** A table of routes is mostly these, so it reads them without making strings. */
function parseIPv4(text: string): bigint | undefined {
  if (!IPV4.test(text)) return undefined;
  let [address, byte] = [0, 0];
  for (let at = 0; at < text.length && byte <= 255; at++) {
    const code = text.charCodeAt(at);
    if (code === DOT) address = (address + byte) * 256;
    byte = code === DOT ? 0 : byte * 10 + code - ZERO;
  }
  return byte <= 255 ? BigInt(address + byte) : undefined;
}

function parseIPv6(text: string): bigint | undefined {
  const dotted = parseIPv4(text.slice(text.lastIndexOf(':') + 1));
  const plain = dotted === undefined ? text : `${text.slice(0, text.lastIndexOf(':'))}:0:0`;
  const [head, tail, extra] = plain.split('::').map((half) => (half ? half.split(':') : []));
  const gap = 8 - head.length - (tail?.length ?? 0);
  if (extra || (tail ? gap < 1 : gap !== 0)) return undefined;
  const groups = [...head, ...new Array<string>(gap).fill('0'), ...(tail ?? [])];
  if (!groups.every((group) => /^[\da-f]{1,4}$/i.test(group))) return undefined;
  return BigInt(`0x${groups.map((group) => group.padStart(4, '0')).join('')}`) | (dotted ?? 0n);
}

export function parseNumber(text: string): bigint | undefined {
  // BigInt reads text slowly, and this much fits a double.
  if (NUMBER.test(text)) return BigInt(text.length < 15 ? Number(text) : text);
  if (text.includes('_'))
    return /^\w+$/.test(text) ? parseNumber(text.replaceAll('_', '') || '?') : undefined;
  if (!text.includes(':')) return parseIPv4(text);
  if (!MAC.test(text)) return parseIPv6(text);
  return BigInt(text.split(':').reduce((address, byte) => address * 256 + parseInt(byte, 16), 0));
}

/** Spells a value in the manner of `example`. */
function spellLike(example: FieldValue, value: bigint): string {
  const text = String(example);
  const groups = (count: number, bits: number): bigint[] =>
    Array.from({ length: count }, (_, index) =>
      BigInt.asUintN(bits, value >> BigInt(bits * (count - 1 - index))),
    );
  if (IPV4.test(text)) return groups(4, 8).join('.');
  if (MAC.test(text))
    return groups(6, 8)
      .map((byte) => byte.toString(16).padStart(2, '0'))
      .join(':');
  if (!text.includes(':')) return /^\d+$/.test(text) ? String(value) : `0x${value.toString(16)}`;
  return groups(8, 16)
    .map((group) => group.toString(16))
    .join(':')
    .replace(/^0(:0)+$|(:0){2,}$/, '::');
}

/** A negative number that fits in `width` bits, as its two's complement; anything else as it is. */
export const twosComplement = (value: bigint, width: number): bigint =>
  BigInt.asIntN(width, value) === value ? BigInt.asUintN(width, value) : value;

export function toNumber(value: FieldValue, { name, width }: NamedField): bigint {
  const number =
    typeof value === 'string'
      ? parseNumber(value)
      : value instanceof Uint8Array
        ? bytesToBigInt(value)
        : typeof value === 'bigint' || typeof value === 'boolean' || Number.isSafeInteger(value)
          ? BigInt(value)
          : undefined;
  if (number === undefined)
    fail(
      `'${String(value)}' is not a value for '${name}'`,
      undefined,
      'write a number, or an IPv4, IPv6 or MAC address',
    );
  if (BigInt.asUintN(width, number) !== number) {
    fail(
      `${String(value)} does not fit '${name}', which has ${plural(width, 'bit')}`,
      undefined,
      number < 0n ? 'the smallest value is 0' : `the largest value is ${allOnes(width)}`,
    );
  }
  return number;
}

function parseMatch(text: string): FieldMatch {
  let at = text.indexOf('/');
  if (at > 0) {
    const length = text.slice(at + 1);
    return { value: text.slice(0, at), prefixLength: /^\d+$/.test(length) ? Number(length) : NaN };
  }
  if ((at = text.indexOf('&&&')) > 0) return { value: text.slice(0, at), mask: text.slice(at + 3) };
  return (at = text.indexOf('->')) > 0 ? { low: text.slice(0, at), high: text.slice(at + 2) } : text;
}

const SPELLINGS: Record<string, string | undefined> = {
  exact: 'VALUE',
  lpm: 'VALUE/LENGTH',
  range: 'LOW->HIGH',
};

export const spellingOf = ({ matchKind }: TableKey): string =>
  Object.hasOwn(SPELLINGS, matchKind) ? SPELLINGS[matchKind]! : 'VALUE&&&MASK';

function wrongKind(key: TableKey): never {
  fail(`key '${key.name}' is matched by '${key.matchKind}'`, undefined, `write ${spellingOf(key)}`);
}

/** Told of a prefix with bits set beyond its length. `network` is the value without them. */
export type HostBitsListener = (message: string, network: string, length: number) => void;

/** Undefined matches anything. Bits beyond a prefix or outside a mask are left out. */
export function toMatch(given: FieldMatch | undefined, key: TableKey, onHostBits?: HostBitsListener): Match {
  const { name, width, matchKind } = key;
  const input = typeof given === 'string' ? parseMatch(given) : given;
  if (input === undefined) {
    if (matchKind === 'exact') fail(`exact key '${name}' needs a value`);
    return matchKind === 'range'
      ? { kind: 'range', low: 0n, high: allOnes(width) }
      : { kind: 'masked', value: 0n, mask: 0n };
  }
  if (typeof input !== 'object' || input === null || input instanceof Uint8Array) {
    const value = toNumber(input, key);
    return matchKind === 'range'
      ? { kind: 'range', low: value, high: value }
      : { kind: 'masked', value, mask: allOnes(width) };
  }
  if ('low' in input) {
    if (matchKind !== 'range') wrongKind(key);
    const [low, high] = [toNumber(input.low, key), toNumber(input.high, key)];
    if (low > high) fail(`the range of '${name}' is empty`, undefined, 'the low bound comes first');
    return { kind: 'range', low, high };
  }
  if (matchKind === 'exact' || matchKind === 'range') wrongKind(key);
  const value = toNumber(input.value, key);
  if ('mask' in input) {
    if (matchKind === 'lpm') wrongKind(key);
    const mask = toNumber(input.mask, key);
    return { kind: 'masked', value: value & mask, mask };
  }
  const length = input.prefixLength;
  if (!(Number.isInteger(length) && length >= 0 && length <= width))
    fail(`the prefix length of '${name}' must be from 0 to ${width}`);
  const mask = prefixMask(length, width);
  const network = value & mask;
  if (network !== value)
    onHostBits?.(
      `${String(input.value)} has bits set beyond its prefix of ${plural(length, 'bit')}`,
      spellLike(input.value, network),
      length,
    );
  return { kind: 'masked', value: network, mask };
}

/** The inverse of `toMatch`. */
export function fromMatch(match: Match, { matchKind }: TableKey): FieldMatch {
  if (match.kind === 'range') return { low: match.low, high: match.high };
  const { value, mask } = match;
  if (matchKind === 'exact') return value;
  return matchKind === 'lpm' ? { value, prefixLength: prefixLength(mask) } : { value, mask };
}

export function requireUpTo(value: number, what: string, max: number, min = 0): number {
  if (!(Number.isInteger(value) && value >= min && value <= max))
    fail(`${what} must be a whole number from ${min} to ${max}`);
  return value;
}
