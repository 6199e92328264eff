/** The spellings of numbers and matches that the control plane takes. */
import { allOnes } from '../ir/arithmetic.js';
import { bytesToBigInt } from '../ir/bytes.js';
import type { Match, NamedField, TableKey } from '../ir/resources.js';
import { fail, plural } from '../syntax/diagnostics.js';
import type { Position } from '../syntax/source.js';
import { prefixMask } from '../tables/key-layout.js';

/** A string is a decimal, hexadecimal, octal or binary number, or an IPv4, IPv6 or MAC address. */
export type FieldValue = number | bigint | boolean | string | Uint8Array;

/** A string may also be `10.0.0.0/8`, `0x10&&&0xf0` or `1->1023`. A plain value matches itself alone. */
export type FieldMatch =
  | FieldValue
  | { value: FieldValue; prefixLength: number }
  | { value: FieldValue; mask: FieldValue }
  | { low: FieldValue; high: FieldValue };

function parseIPv4(text: string): bigint | undefined {
  const parts = /^(\d{1,3})\.(\d{1,3})\.(\d{1,3})\.(\d{1,3})$/.exec(text)?.slice(1).map(Number);
  return parts?.every((part) => part < 256)
    ? BigInt(parts.reduce((sum, part) => sum * 256 + part))
    : undefined;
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
  if (/^(\d+|0x[\da-f]+|0b[01]+|0o[0-7]+)$/i.test(text)) return BigInt(text);
  if (/^[\da-f]{1,2}(:[\da-f]{1,2}){5}$/i.test(text))
    return BigInt(
      `0x${text
        .split(':')
        .map((byte) => byte.padStart(2, '0'))
        .join('')}`,
    );
  return text.includes(':') ? parseIPv6(text) : parseIPv4(text);
}

export function toNumber(value: FieldValue, { name, width }: NamedField, at?: Position): bigint {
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
      at,
      'write a number, or an IPv4, IPv6 or MAC address',
    );
  if (number < 0n || number >> BigInt(width) !== 0n) {
    fail(
      `${String(value)} does not fit '${name}', which has ${plural(width, 'bit')}`,
      at,
      `the largest value is ${allOnes(width)}`,
    );
  }
  return number;
}

function parseMatch(text: string): FieldMatch {
  const [, first, separator, second] = /^(.+?)(\/|&&&|->)(.+)$/.exec(text) ?? [];
  if (separator === '/') return { value: first, prefixLength: Number(second) };
  return separator === '&&&'
    ? { value: first, mask: second }
    : separator
      ? { low: first, high: second }
      : text;
}

const SPELLINGS: Record<string, string | undefined> = {
  exact: 'VALUE',
  lpm: 'VALUE/LENGTH',
  range: 'LOW->HIGH',
};

/** Undefined matches anything. */
export function toMatch(given: FieldMatch | undefined, key: TableKey, at?: Position): Match {
  const { name, width, matchKind } = key;
  const full = allOnes(width);
  const input = typeof given === 'string' ? parseMatch(given) : given;
  const wrongKind = (): never =>
    fail(`key '${name}' is matched by '${matchKind}'`, at, `write ${SPELLINGS[matchKind] ?? 'VALUE&&&MASK'}`);
  const number = (value: FieldValue): bigint => toNumber(value, key, at);
  if (input === undefined) {
    if (matchKind === 'exact') fail(`exact key '${name}' needs a value`, at);
    return matchKind === 'range'
      ? { kind: 'range', low: 0n, high: full }
      : { kind: 'masked', value: 0n, mask: 0n };
  }
  if (typeof input !== 'object' || input instanceof Uint8Array) {
    const value = number(input);
    return matchKind === 'range'
      ? { kind: 'range', low: value, high: value }
      : { kind: 'masked', value, mask: full };
  }
  if ('low' in input) {
    if (matchKind !== 'range') wrongKind();
    const [low, high] = [number(input.low), number(input.high)];
    return low <= high
      ? { kind: 'range', low, high }
      : fail(`the range of '${name}' is empty`, at, 'the low bound comes first');
  }
  if (matchKind === 'exact' || matchKind === 'range' || (matchKind === 'lpm' && 'mask' in input)) wrongKind();
  if (
    'prefixLength' in input &&
    !(Number.isInteger(input.prefixLength) && input.prefixLength >= 0 && input.prefixLength <= width)
  ) {
    fail(`the prefix length of '${name}' must be from 0 to ${width}`, at);
  }
  const mask = 'mask' in input ? number(input.mask) : prefixMask(input.prefixLength, width);
  return { kind: 'masked', value: number(input.value) & mask, mask };
}
