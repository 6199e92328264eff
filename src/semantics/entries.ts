/** The entries that a table has in the source. */
import { valueOf } from '../ir/expressions.js';
import {
  MAX_PRIORITY,
  type InitialEntry,
  type Match,
  type TableAction,
  type TableKey,
} from '../ir/resources.js';
import type * as Ast from '../syntax/ast.js';
import { fail } from '../syntax/diagnostics.js';
import { placeOf } from '../syntax/source.js';
import { annotationOf } from './annotations.js';
import type { Context, ListedAction } from './context.js';
import { evaluateAs, evaluateNumber } from './conversions.js';
import { matchOf, spread } from './keysets.js';
import { actionCall } from './table-actions.js';
import { BOOL } from './types.js';
import type { Value } from './values.js';

type PropertyOf<K> = Extract<Ast.Property, { kind: K }>;

export const propertyOf = <K extends Ast.Property['kind']>(
  node: Ast.Table,
  kind: K,
  name: string = kind,
): PropertyOf<K> | undefined =>
  node.properties.find((each): each is PropertyOf<K> => each.kind === kind && each.name.text === name);

interface TableParts {
  /** Without the `selector` keys. */
  readonly keys: readonly { key: TableKey; value: Value }[];
  readonly listed: readonly ListedAction[];
  readonly actions: readonly TableAction[];
}

function checkedPriority(priority: number, { at }: Ast.Entry): number {
  return priority >= 0 && priority <= MAX_PRIORITY
    ? priority
    : fail(`a priority of ${priority} is out of range`, at);
}

/** Specification, "Entry priorities". Without any, the first entry wins. */
function priorities(cx: Context, node: Ast.Table, entries: readonly Ast.Entry[]): number[] {
  const wins = propertyOf(node, 'other', 'largest_priority_wins')?.value;
  const step = propertyOf(node, 'other', 'priority_delta')?.value;
  const largestWins = !wins || valueOf(evaluateAs(cx, wins, BOOL).leaves[0]) !== 0n;
  const delta = step ? Number(evaluateNumber(cx, step, 'priority_delta')) : 1;
  if (delta <= 0) fail('priority_delta must be positive', step!.at);
  const numberIn = (expression: Ast.Expression): number =>
    Number(evaluateNumber(cx, expression, 'a priority'));
  if (entries.every((entry) => !entry.priority)) {
    return entries.map((entry, index) => {
      const given = annotationOf(entry, 'priority')?.arguments?.[0]?.value;
      return MAX_PRIORITY - checkedPriority(given ? numberIn(given) : index + 1, entry);
    });
  }
  if (!entries[0].priority) fail('the first entry needs a priority, as a later one has one', entries[0].at);
  let priority = 0;
  return entries.map((entry) => {
    priority = checkedPriority(
      entry.priority ? numberIn(entry.priority) : priority + (largestWins ? -delta : delta),
      entry,
    );
    return largestWins ? priority : MAX_PRIORITY - priority;
  });
}

const spellMatch = (match: Match): string =>
  match.kind === 'range' ? `${match.low}..${match.high}` : `${match.value}&${match.mask}`;

/** An earlier entry with the same keys hides a later one, unless a priority says otherwise. */
function refuseDuplicates(cx: Context, entries: readonly InitialEntry[], allExact: boolean): void {
  const earlier = new Map<string, InitialEntry>();
  for (const entry of entries) {
    const text = entry.matches.map(spellMatch).join();
    const twin = earlier.get(text);
    earlier.set(text, twin ?? entry);
    if (!twin) continue;
    const message = `this entry has the same keys as the one on line ${placeOf(twin.at).line}`;
    if (allExact) fail(message, entry.at);
    cx.session.warn(message, entry.at);
  }
}

export function initialEntries(
  cx: Context,
  node: Ast.Table,
  { keys, listed, actions }: TableParts,
): InitialEntry[] {
  const property = propertyOf(node, 'entries');
  const ranks = priorities(cx, node, property?.entries ?? []);
  if (!property?.entries.length) return [];
  if (keys.length === 0) fail('a table without a key cannot have entries', property.at);
  const ranked = keys.some(({ key }) => key.matchKind !== 'exact' && key.matchKind !== 'lpm');
  const explicit = property.entries.find((entry) => entry.priority)?.priority;
  if (explicit && property.constant)
    fail("'const entries' take no priorities", explicit.at, 'the first that matches wins');
  if (explicit && !ranked) fail('a table with only exact and lpm keys takes no priorities', explicit.at);

  const entries: InitialEntry[] = [];
  property.entries.forEach((entry, index) =>
    cx.session.attempt(() => {
      const keysets = spread(entry.keysets, keys.length, entry.at);
      const matches = keys.map(({ value, key }, position) =>
        matchOf(cx, value, key.matchKind, keysets[position]),
      );
      const call = actionCall(cx, listed, entry.action);
      if (actions[call.action].use === 'defaultOnly')
        fail('a @defaultonly action cannot be used in an entry', entry.action.at);
      const known = matches.filter((match) => match !== undefined);
      if (known.length < matches.length) return;
      entries.push({
        matches: known,
        call,
        priority: ranks[index],
        constant: entry.constant || property.constant,
        at: entry.at,
      });
    }),
  );
  refuseDuplicates(
    cx,
    entries,
    keys.every(({ key }) => key.matchKind === 'exact'),
  );
  return entries;
}
