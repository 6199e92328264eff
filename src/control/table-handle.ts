import { MAX_PRIORITY, type ActionCall, type Match, type NamedField, type Table } from '../ir/resources.js';
import { fail, plural } from '../syntax/diagnostics.js';
import type { Outcome, TableState } from '../tables/table-state.js';
import { findNamed } from './names.js';
import { fromMatch, requireUpTo, toMatch, toNumber, type FieldMatch, type FieldValue } from './values.js';

/** In order, or by name. */
export type Fields<T> = readonly T[] | Readonly<Record<string, T>>;

export interface ActionSpec {
  action: string;
  arguments?: Fields<FieldValue>;
}

/** An action, or in a table with an action profile, a member or a group. */
export type OutcomeSpec = ActionSpec | { member: number } | { group: number };

export interface KeySpec {
  /** A key that is left out or undefined matches anything. */
  match: Fields<FieldMatch | undefined>;
  /** The highest wins. A table with a ternary, range or optional key needs one. */
  priority?: number;
}

/** An entry as it is read back. `add` takes it as it is. */
export type TableEntry = {
  handle: number;
  match: Record<string, FieldMatch>;
  priority?: number;
} & ({ action: string; arguments: Record<string, bigint> } | { member: number } | { group: number });

function inOrder<T>(
  given: Fields<T>,
  fields: readonly NamedField[],
  what: string,
  owner: string,
): (T | undefined)[] {
  if (Array.isArray(given)) {
    return given.length === fields.length
      ? given
      : fail(`${owner} takes ${plural(fields.length, what)}, not ${given.length}`);
  }
  const values = new Map(
    Object.entries(given).map(([name, value]) => [findNamed(fields, name, what), value as T]),
  );
  return fields.map((field) => values.get(field));
}

export function toActionCall({ actions }: Pick<Table, 'actions'>, spec: ActionSpec): ActionCall {
  const action = findNamed(actions, spec.action, 'action');
  const { name, parameters } = action;
  const values = inOrder(spec.arguments ?? [], parameters, 'argument', `action '${name}'`);
  const numbers = parameters.map((field, index) =>
    toNumber(values[index] ?? fail(`action '${name}' needs argument '${field.name}'`), field),
  );
  return { action: actions.indexOf(action), arguments: numbers };
}

/** One table or value set of a switch. Entries may change between any two packets. */
export class TableHandle {
  readonly #state: TableState;

  /** @internal */
  constructor(state: TableState) {
    this.#state = state;
  }

  get name(): string {
    return this.#state.table.name;
  }

  /** The number of entries. */
  get size(): number {
    return this.#state.size;
  }

  /** In the order of their handles. */
  entries(): TableEntry[] {
    const { table, layout } = this.#state;
    const byName = <T>(fields: readonly NamedField[], values: readonly T[]): Record<string, T> =>
      Object.fromEntries(fields.map(({ name }, index) => [name, values[index]]));
    const described = (outcome: Outcome) => {
      if (!('action' in outcome)) return outcome;
      const { name = '', parameters = [] } = table.actions[outcome.action] ?? {};
      return { action: name, arguments: byName(parameters, outcome.arguments) };
    };
    return this.#state.entries().map(({ row, matches, priority, outcome }) => ({
      handle: row - 1,
      match: byName(
        table.keys,
        matches.map((match, index) => fromMatch(match, table.keys[index])),
      ),
      ...(layout.prioritised && { priority }),
      ...described(outcome),
    }));
  }

  /** Returns the entry's handle, which also indexes the table's direct counters and meters. */
  add(entry: KeySpec & (OutcomeSpec | { action?: undefined })): number {
    const { matches, priority } = this.#key(entry);
    return this.#state.add({ matches, priority, outcome: this.#outcome(entry) }) - 1;
  }

  modify(entry: number | KeySpec, outcome: OutcomeSpec): void {
    this.#state.modify(this.#find(entry), this.#outcome(outcome));
  }

  delete(entry: number | KeySpec): void {
    this.#state.delete(this.#find(entry));
  }

  clear(): void {
    this.#state.clear();
  }

  /** Without an argument, goes back to the program's own. */
  setDefault(outcome?: OutcomeSpec): void {
    this.#state.setDefault(outcome && this.#outcome(outcome));
  }

  #key({ match, priority }: KeySpec): { matches: Match[]; priority: number } {
    const { table, layout } = this.#state;
    const values = inOrder(match, table.keys, 'key', `table '${table.name}'`);
    if (layout.prioritised && priority === undefined && !table.isValueSet)
      fail(`an entry of table '${table.name}' needs a priority`);
    requireUpTo(priority ?? 0, 'a priority', MAX_PRIORITY);
    return { matches: table.keys.map((key, index) => toMatch(values[index], key)), priority: priority ?? 0 };
  }

  #find(entry: number | KeySpec): number {
    if (typeof entry === 'number') return this.#state.rowOf(entry);
    const { matches, priority } = this.#key(entry);
    return this.#state.rowWith(matches, priority);
  }

  #outcome(spec: OutcomeSpec | { action?: undefined }): Outcome {
    const { table } = this.#state;
    if ('member' in spec) return { member: spec.member };
    if ('group' in spec) return { group: spec.group };
    if (spec.action) return toActionCall(table, spec);
    return table.isValueSet ? table.defaultCall : fail(`an entry of table '${table.name}' needs an action`);
  }
}
