/** The commands that show tables, in the layout that scripts written for simple_switch_CLI expect. */
import { totalWidth } from '../../ir/expressions.js';
import type { Match, Table, TableAction, TableKey } from '../../ir/resources.js';
import { prefixLength } from '../../tables/key-layout.js';
import type { Member, ProfileState } from '../../tables/profile-state.js';
import type { Entry, Outcome, TableState } from '../../tables/table-state.js';
import type { ControlPlane } from '../control-plane.js';
import type { Line } from '../line.js';
import { hexOf, type Command, type Commands } from './command.js';
import { groupAt, memberAt, mirrored, profileCommands, readKey, readPriority } from './tables.js';

export const SECTION = '==========';
export const ITEM = '**********';

const kindOf = ({ matchKind }: TableKey): string =>
  ['exact', 'lpm', 'range'].includes(matchKind) ? matchKind : 'ternary';

function showMatch(match: Match, key: TableKey): string {
  const hex = (value: bigint): string => hexOf(value, key.width);
  if (match.kind === 'range') return `${hex(match.low)} -> ${hex(match.high)}`;
  if (key.matchKind === 'exact') return hex(match.value);
  return (
    hex(match.value) + (key.matchKind === 'lpm' ? `/${prefixLength(match.mask)}` : ` &&& ${hex(match.mask)}`)
  );
}

function showCall(action: TableAction | undefined, values: Member['arguments']): string {
  if (!action) return 'EMPTY';
  const data = action.parameters.map(({ width }, index) => hexOf(values[index], width));
  return `Action entry: ${action.name} - ${data.join(', ')}`;
}

function showOutcome({ actions }: Table, outcome: Outcome): string {
  if ('action' in outcome) return showCall(actions[outcome.action], outcome.arguments);
  return 'member' in outcome ? `Index: member(${outcome.member})` : `Index: group(${outcome.group})`;
}

function showEntry({ table, layout }: TableState, { row, matches, priority, outcome }: Entry): string[] {
  const width = Math.max(20, ...table.keys.map((key) => key.name.length));
  return [
    `Dumping entry 0x${(row - 1).toString(16)}`,
    'Match key:',
    ...table.keys.map(
      (key, index) =>
        `* ${key.name.padEnd(width)}: ${kindOf(key).toUpperCase().padEnd(10)}${showMatch(matches[index], key)}`,
    ),
    ...(layout.prioritised ? [`Priority: ${mirrored(priority)}`] : []),
    showOutcome(table, outcome),
  ];
}

function showMember(plane: ControlPlane, profile: ProfileState, handle: number): string[] {
  const member = profile.member(handle);
  const action = plane.actionsOf(profile).find(({ name }) => name === member.action);
  return [`Dumping member ${handle}`, showCall(action, member.arguments)];
}

const showGroup = (profile: ProfileState, handle: number): string[] => [
  `Dumping group ${handle}`,
  `Members: [${profile.group(handle).join(', ')}]`,
];

function showProfile(plane: ControlPlane, profile: ProfileState): string[] {
  const members = profile.members.flatMap((each, handle) =>
    each ? [ITEM, ...showMember(plane, profile, handle)] : [],
  );
  const groups = profile.groups.flatMap((each, handle) =>
    each ? [ITEM, ...showGroup(profile, handle)] : [],
  );
  return [SECTION, 'MEMBERS', ...members, ...(profile.profile.hash ? [SECTION, 'GROUPS', ...groups] : [])];
}

const listed = (name: string, traits: string): string => `${name.padEnd(30)} [${traits}]`;

function showTable({ name, profile, keys }: Table): string {
  const fields = keys.map((key) => `${key.name}(${kindOf(key)}, ${key.width})`);
  return listed(name, `implementation=${profile?.name ?? 'None'}, mk=${fields.join(',\t')}`);
}

function showActions(actions: readonly TableAction[]): string[] {
  const lines = actions.map(({ name, parameters }) =>
    listed(name, parameters.map((each) => `${each.name}(${each.width})`).join(',\t')),
  );
  return [...new Set(lines)].sort();
}

/** Makes a command of a function that returns the lines to print. */
export const printing =
  (show: (...context: Parameters<Command>) => string[]): Command =>
  (line, plane, reading) =>
    show(line, plane, reading).forEach((text) => reading.print(text));

const ofTable = (show: (table: TableState, ...context: Parameters<Command>) => string[]): Command =>
  printing((line, plane, reading) => show(plane.table(line.word(1)), line, plane, reading));

const tablesOf = (plane: ControlPlane, valueSets: boolean): Table[] =>
  plane.all('table').filter((table) => table.isValueSet === valueSets);

const entryWithHandle = (table: TableState, line: Line): Entry =>
  table.entryAt(table.rowOf(line.whole(2, "an entry's handle")))!;

export const DUMP_COMMANDS: Commands = {
  show_tables: printing((_line, plane) => tablesOf(plane, false).map(showTable).sort()),
  show_actions: printing((_line, plane) =>
    showActions(tablesOf(plane, false).flatMap((table) => table.actions)),
  ),
  show_pvs: printing((_line, plane) =>
    tablesOf(plane, true)
      .map(({ name, keys }) => listed(name, `compressed bitwidth:${totalWidth(keys)}`))
      .sort(),
  ),
  'table_show_actions TABLE': ofTable(({ table }) => showActions(table.actions)),
  'table_info TABLE': ofTable(({ table }) => [
    showTable(table),
    '*'.repeat(80),
    ...showActions(table.actions),
  ]),
  'table_num_entries TABLE': ofTable((table) => [String(table.size)]),
  'table_dump TABLE': ofTable((table, _line, plane) => [
    SECTION,
    'TABLE ENTRIES',
    ...table.entries().flatMap((entry) => [ITEM, ...showEntry(table, entry)]),
    ...(table.profile ? showProfile(plane, table.profile) : []),
    SECTION,
    'Dumping default entry',
    showOutcome(table.table, table.defaultOutcome),
    SECTION,
  ]),
  'table_dump_entry TABLE HANDLE': ofTable((table, line) => showEntry(table, entryWithHandle(table, line))),
  'table_dump_entry_from_key TABLE KEY... [PRIORITY]': ofTable((table, line, _plane, reading) => {
    const { prioritised } = table.layout;
    const end = prioritised ? Math.max(2, line.length - 1) : line.length;
    const matches = readKey(line, table, 2, end, reading);
    const priority = prioritised ? readPriority(line, end) : 0;
    line.focus(2, line.length);
    return showEntry(table, table.entryAt(table.rowWith(matches, priority))!);
  }),
  'act_prof_dump PROFILE': printing((line, plane) => showProfile(plane, plane.profile(line.word(1)))),
  ...profileCommands('table_', {
    'dump_member PROFILE MEMBER': (line, profile, plane, reading) =>
      reading.print(showMember(plane, profile, memberAt(line, 2)).join('\n')),
    'dump_group PROFILE GROUP': (line, profile, _plane, reading) =>
      reading.print(showGroup(profile, groupAt(line, 2)).join('\n')),
  }),
};
