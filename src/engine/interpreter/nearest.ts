/** After a miss: which entry came closest, and why it did not match. */
import { allOnes } from '../../ir/arithmetic.js';
import type { Match, TableKey } from '../../ir/resources.js';
import { plural } from '../../syntax/diagnostics.js';
import { matchesValue } from '../../tables/key-layout.js';
import type { Entry, TableState } from '../../tables/table-state.js';
import { lineAt, spell, spellMask, spellMatch, type Spelt } from './spelling.js';
import type { TraceEntry, TraceStep } from './trace.js';

/** Every miss searches the table, so a very large one is only searched this far. */
const MAX_SEARCHED = 100_000;
/** One more key that fails outweighs any number of wrong bits. */
const KEY_WEIGHT = 2 ** 24;

const bitLength = (value: bigint): number => value.toString(2).length;

/** How many bits are wrong. In a prefix, all from the first wrong one on count. */
function distance(match: Match, key: TableKey, value: bigint): number {
  if (matchesValue(match, value)) return 0;
  if (match.kind === 'range')
    return KEY_WEIGHT + bitLength(value < match.low ? match.low - value : value - match.high);
  const wrong = (value & match.mask) ^ match.value;
  return (
    KEY_WEIGHT + (key.matchKind === 'lpm' ? bitLength(wrong) : wrong.toString(2).replaceAll('0', '').length)
  );
}

function explain(match: Match, key: TableKey, field: Spelt, value: bigint): string {
  const start = `${key.name} is ${spell(value, field)}`;
  const wanted = spellMatch(match, key, field);
  if (match.kind === 'range') return `${start}, ${value < match.low ? 'below' : 'above'} ${wanted}`;
  const wrong = (value & match.mask) ^ match.value;
  if (key.matchKind === 'lpm')
    return `${start}, outside ${wanted} (${plural(key.width - bitLength(wrong), 'bit')} in common)`;
  if (match.mask === allOnes(key.width)) return `${start}, not ${wanted}`;
  return `${start}, which differs from ${wanted} in the bits ${spellMask(wrong, field)}`;
}

/** `fields` say how each key's values are spelt. */
export function describeEntry(
  { row, matches, at }: Entry,
  keys: readonly TableKey[],
  fields: readonly Spelt[] = keys,
): TraceEntry {
  const match = matches.map((each, index) => spellMatch(each, keys[index], fields[index]));
  return { handle: row - 1, match, at: at && lineAt(at) };
}

export function nearestEntry(
  state: TableState,
  fields: readonly Spelt[],
  values: readonly bigint[],
): Extract<TraceStep, { hit: boolean }>['nearest'] {
  const { keys } = state.table;
  const searched = Math.min(state.size, MAX_SEARCHED);
  let best: Entry | undefined;
  let least = Infinity;
  for (let row = 1, seen = 0; seen < searched; row++) {
    const entry = state.entryAt(row);
    if (!entry) continue;
    seen++;
    const total = entry.matches.reduce((sum, match, key) => sum + distance(match, keys[key], values[key]), 0);
    if (total < least) [best, least] = [entry, total];
  }
  if (!best) return undefined;
  const why = best.matches.flatMap((match, key) =>
    matchesValue(match, values[key]) ? [] : explain(match, keys[key], fields[key], values[key]),
  );
  return { ...describeEntry(best, keys, fields), why, searched };
}
