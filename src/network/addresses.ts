/** IPv4 and MAC addresses as plain numbers; 48 bits are exact in a double. */
import { parseNumber } from '../control/values.js';
import { fail } from '../syntax/diagnostics.js';
import type { Position } from '../syntax/source.js';

/** `10.0.1.1` or `08:00:00:00:01:11`, or the same as a number. */
export type Address = string | number;

export const BROADCAST_MAC = 2 ** 48 - 1;

export interface Prefix {
  readonly address: number;
  readonly length: number;
}

function toAddress(address: Address, spelling: RegExp, bits: number): number | undefined {
  const value =
    typeof address === 'number' ? address : Number(spelling.test(address) ? parseNumber(address) : NaN);
  return Number.isInteger(value) && value >= 0 && value < 2 ** bits ? value : undefined;
}

export const toIp = (address: Address, at?: Position): number =>
  toAddress(address, /^\d+(\.\d+){3}$/, 32) ?? fail(`'${address}' is not an IPv4 address`, at);

export const toMac = (address: Address, at?: Position): number =>
  toAddress(address, /^\w\w?(:\w\w?){5}$/, 48) ?? fail(`'${address}' is not a MAC address`, at);

/** Keeps the host bits, so it also reads an interface's address. */
export function toPrefix(text: string, defaultLength: number, at?: Position): Prefix {
  const [address, length = String(defaultLength), extra] = text.split('/');
  if (extra !== undefined || !/^\d+$/.test(length) || Number(length) > 32)
    fail(`the prefix length of '${text}' must be from 0 to 32`, at);
  return { address: toIp(address, at), length: Number(length) };
}

export const inPrefix = (ip: number, { address, length }: Prefix): boolean =>
  length === 0 || (ip ^ address) >>> (32 - length) === 0;

export const formatIp = (ip: number): string => [24, 16, 8, 0].map((shift) => (ip >>> shift) & 255).join('.');

export const formatMac = (mac: number): string =>
  mac
    .toString(16)
    .padStart(12, '0')
    .replace(/..(?!$)/g, '$&:');
