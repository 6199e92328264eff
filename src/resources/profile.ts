/** Reads a user's target profile, which changes some figures of a built-in one. */
import { z } from 'zod';
import { suggest } from '../syntax/diagnostics.js';
import { JsonDocument } from '../syntax/json.js';
import type { SourceText } from '../syntax/source.js';
import { builtInTarget, type Target } from './targets.js';

type Settings = Record<string, unknown>;

const LARGEST = 1e9;
/** Figures that things are divided by, or that nothing works without. */
const POSITIVE = /^(stages|logicalTables|blocks|entryBytes|clockMhz|busBits|blockKb|\w+Gbps|\w+Factor)$/;
const FRACTIONAL = /(Mhz|Gbps|Factor|Ns)$/;
/** What a chip is, which a budget does not change. */
const FIXED = ['kind', 'generation'];

const HEAD = z.looseObject(
  {
    version: z.literal(1, 'this release reads "version": 1'),
    extends: z.string('name a built-in target, such as "tofino1"'),
  },
  'a profile is an object',
);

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
    z.number(wanted).refine((value) => inRange(value) && (!isWhole || Number.isInteger(value)), wanted),
  );
}

/** Every setting of the built-in profile may be given, and keeps its value otherwise. */
function schemaOf(settings: Settings): z.ZodType<Settings> {
  const entries = Object.entries(settings).map(([name, given]) => {
    const own = FIXED.includes(name)
      ? z.literal(given as string | number, 'it comes from the target that is extended')
      : typeof given === 'number'
        ? figure(name, given)
        : typeof given === 'boolean'
          ? z.boolean('give true or false')
          : typeof given === 'string'
            ? z.string('give some text').regex(/^\P{Cc}+$/u, 'give one line of text')
            : schemaOf(given as Settings);
    return [name, (own as z.ZodType).default(given)];
  });
  return z.strictObject(Object.fromEntries(entries), 'give an object');
}

export function readProfile(source: SourceText): Target {
  const document = new JsonDocument(source);
  const head = document.read(HEAD);
  const base = builtInTarget(head.extends, document.at(['extends']));
  const name = source.name.replace(/^.*[\\/]|\.json$/gi, '') || base.name;
  const settings: Settings = { ...base, name, extends: head.extends, $schema: '' };
  const hintFor = (path: readonly PropertyKey[], unknown: string): string | undefined => {
    const here = path.reduce<Settings>((group, key) => group[key as string] as Settings, settings);
    const home = Object.keys(here).find(
      (key) => typeof here[key] === 'object' && Object.hasOwn(here[key]!, unknown),
    );
    return home ? `it belongs inside "${home}"` : suggest(unknown, Object.keys(here));
  };
  return document.read(schemaOf(settings), hintFor) as Target;
}
