/** Reads a user's target profile, which changes some figures of a built-in one. */
import { z } from 'zod';
import { fail } from '../syntax/diagnostics.js';
import { JsonFile } from '../syntax/json-file.js';
import type { SourceText } from '../syntax/source.js';
import { builtInTarget, type Target } from './targets.js';

type Settings = Record<string, unknown>;

const LARGEST = 1e9;
/** Figures that things are divided by, or that nothing works without. */
const POSITIVE = /^(stages|logicalTables|blocks|entryBytes|clockMhz|busBits|blockKb|\w+Gbps|\w+Factor)$/;
const FRACTIONAL = /(Mhz|Gbps|Factor|Ns)$/;
/** What a chip is, which a budget does not change. */
const FIXED = ['kind', 'generation'];

const HEAD = z.looseObject({ version: z.literal(1), extends: z.string() });

/** A number, or a share of the built-in figure. */
function figure(name: string, given: number): z.ZodType {
  const isWhole = !FRACTIONAL.test(name);
  const isPositive = POSITIVE.test(name);
  const wanted = `give a ${isWhole ? 'whole ' : ''}number ${isPositive ? 'above 0' : 'from 0'} up to a billion, or a share such as "50%"`;
  const resolve = (value: unknown): unknown => {
    const share = typeof value === 'string' && /^\s*(\d+(?:\.\d+)?)\s*%\s*$/.exec(value);
    const amount = share && (given * Number(share[1])) / 100;
    return amount === false || amount === null ? value : isWhole ? Math.floor(amount) : amount;
  };
  const inRange = (value: number): boolean => (isPositive ? value > 0 : value >= 0) && value <= LARGEST;
  return z.preprocess(
    resolve,
    z.custom(
      (value) => typeof value === 'number' && inRange(value) && (!isWhole || Number.isInteger(value)),
      wanted,
    ),
  );
}

/** Every setting of the built-in profile may be given, and keeps its value otherwise. */
function schemaOf(settings: Settings): z.ZodType<Settings> {
  const entries = Object.entries(settings).map(([name, given]) => {
    const own = FIXED.includes(name)
      ? z.literal(given as string | number)
      : typeof given === 'number'
        ? figure(name, given)
        : typeof given === 'boolean'
          ? z.boolean()
          : typeof given === 'string'
            ? z.string().regex(/^\P{Cc}+$/u, 'give one line of text')
            : schemaOf(given as Settings);
    return [name, (own as z.ZodType).default(given)];
  });
  return z.strictObject(Object.fromEntries(entries));
}

export function readProfile(source: SourceText): Target {
  const file = new JsonFile(source);
  const head = file.check(HEAD);
  const base = builtInTarget(head.extends, file.at(['extends']));
  for (const key of Object.keys(head).filter((each) => !Object.hasOwn(base, each))) {
    const home = Object.entries(base).find(
      ([, group]) => typeof group === 'object' && Object.hasOwn(group, key),
    );
    if (home)
      fail(`'${key}' belongs inside "${home[0]}"`, file.at([key]), `write "${home[0]}": { "${key}": ... }`);
  }
  const name = source.name.replace(/^.*[\\/]|\.json$/gi, '') || base.name;
  return file.check(schemaOf({ ...base, name, extends: head.extends })) as Target;
}
