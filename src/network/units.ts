import { fail } from '../syntax/diagnostics.js';

/** Virtual time is counted in nanoseconds. */
export const MICROSECOND = 1e3;
export const MILLISECOND = 1e6;
export const SECOND = 1e9;

/** A NaN or a negative time would disorder the clock without a word. */
export function requireTime(value: number, what: string): number {
  return Number.isFinite(value) && value >= 0
    ? value
    : fail(`${what} must be 0 or more nanoseconds, not ${value}`);
}

export function requirePositive(value: number, what: string): number {
  return value > 0 ? value : fail(`${what} must be above 0, not ${value}`);
}

export function requireWhole(value: number, what: string, low: number, high: number): number {
  return Number.isInteger(value) && value >= low && value <= high
    ? value
    : fail(`${what} must be a whole number from ${low} to ${high}, not ${value}`);
}

function scaled(value: number, units: readonly string[]): string {
  let step = 0;
  while (step < units.length - 1 && value >= 999.5 * 1000 ** step) step++;
  return `${Number((value / 1000 ** step).toPrecision(3))} ${units[step]}`;
}

export const formatTime = (time: number): string => scaled(time, ['ns', 'us', 'ms', 's']);
export const formatRate = (rate: number): string => scaled(rate, ['bit/s', 'kbit/s', 'Mbit/s', 'Gbit/s']);
