/** Times, rates and addresses as files spell them. */
import { z } from 'zod';
import { InputError } from '../syntax/diagnostics.js';
import { toMac, toPrefix } from './addresses.js';
import { MICROSECOND, MILLISECOND, SECOND } from './units.js';

const TIME_UNITS: [RegExp, number][] = [
  [/^ns(ecs?)?$/, 1],
  [/^[uµ]s(ecs?)?$/, MICROSECOND],
  [/^ms(ecs?)?$/, MILLISECOND],
  [/^s(ecs?)?$/, SECOND],
];
const RATE_UNITS = ['', 'k', 'm', 'g', 't'].map((prefix, power): [RegExp, number] => [
  new RegExp(`^[${prefix}${prefix.toUpperCase()}]${prefix ? '' : '?'}(bits?(/s)?|b/s|bps)?$`),
  1000 ** power,
]);
/** About 100 days: up to here, nanoseconds are exact in a double. */
const MAX_TIME = 2 ** 53;

/** `bareUnit` is what a number without a unit counts, if it may have none. */
function quantity(
  units: [RegExp, number][],
  bareUnit: number | undefined,
  example: string,
): z.ZodType<number> {
  return z.union([z.string(), z.number()]).transform((given, context) => {
    const [, digits, unit] = /^\s*((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(\S*)\s*$/.exec(String(given)) ?? [];
    const scale = unit
      ? units.find(([spelling]) => spelling.test(unit))?.[1]
      : (bareUnit ?? (+digits === 0 ? 0 : NaN));
    const value = Number((Number(digits) * (scale ?? NaN)).toPrecision(15));
    if (value <= MAX_TIME) return value;
    const message = value > MAX_TIME ? 'this is too large' : `expected ${example}`;
    context.issues.push({ code: 'custom', message, input: given });
    return z.NEVER;
  });
}

/** Gives nanoseconds. */
export const timeSchema = (bareUnit?: number): z.ZodType<number> =>
  quantity(TIME_UNITS, bareUnit, 'a time with its unit, such as "20ms" or "1.5s"');

/** Gives bits per second. */
export const rateSchema = (bareUnit = 1): z.ZodType<number> =>
  quantity(RATE_UNITS, bareUnit, 'a rate, such as "10Mbit/s"');

const readBy = (read: (text: string) => unknown): z.ZodType<string> =>
  z.string().check(({ value, issues }) => {
    try {
      read(value);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      issues.push({ code: 'custom', message: error.diagnostics[0].message, input: value });
    }
  });

export const macSchema = readBy(toMac);
export const prefixSchema = readBy((text) => toPrefix(text, 32));
