/** Table entries as data, which can be installed or printed. */
import type { Switch } from '../../src/index.js';

export interface Ternary {
  readonly value: bigint;
  readonly mask: bigint;
}

export interface Entry {
  /** A string is a prefix. */
  readonly match: readonly (number | string | Ternary)[];
  readonly action: string;
  readonly arguments: readonly (number | bigint)[];
}

/** Where entries overlap, the first wins. */
export interface TableEntries {
  /** Tables that hold the same entries, each named after the control that declares it and its actions. */
  readonly tables: readonly string[];
  readonly entries: readonly Entry[];
}

export const ANY: Ternary = { value: 0n, mask: 0n };
/** These two match a set. */
export const holds = (members: bigint): Ternary => ({ value: members, mask: members });
export const lacks = (members: bigint): Ternary => ({ value: 0n, mask: members });
export const byte = (value: number): Ternary => ({ value: BigInt(value), mask: 0xffn });

export const entry = (match: Entry['match'], action: string, ...values: Entry['arguments']): Entry => ({
  match,
  action,
  arguments: values,
});

const isTernary = ({ match }: Entry): boolean => match.some((field) => typeof field === 'object');

export function install(target: Switch, contents: readonly TableEntries[]): void {
  for (const { tables, entries } of contents) {
    const ranked = entries.map((each, index) => ({
      ...each,
      priority: isTernary(each) ? entries.length - index : undefined,
    }));
    for (const table of tables.map((name) => target.table(name))) for (const each of ranked) table.add(each);
  }
}

const spell = (field: Entry['match'][number] | bigint): string => {
  if (typeof field === 'object') return `${spell(field.value)}&&&${spell(field.mask)}`;
  return typeof field === 'bigint' && field > 9n ? `0x${field.toString(16)}` : String(field);
};

/** As commands for simple_switch_CLI, where the lowest priority wins. */
export const commandsFor = (contents: readonly TableEntries[]): string[] =>
  contents.flatMap(({ tables, entries }) =>
    tables.flatMap((table) =>
      entries.map((each, index) => {
        // bmv2 wants an action's name to be unique in the whole program.
        const action = each.action === 'NoAction' ? each.action : table.replace(/\w+$/, each.action);
        const priority = isTernary(each) ? [index + 1] : [];
        const fields = [...each.match, '=>', ...each.arguments, ...priority];
        return `table_add ${table} ${action} ${fields.map(spell).join(' ')}`;
      }),
    ),
  );
