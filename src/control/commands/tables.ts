/** The commands that change tables, action profiles and value sets. */
import { allOnes } from '../../ir/arithmetic.js';
import { totalWidth } from '../../ir/expressions.js';
import { MAX_PRIORITY, type ActionCall, type Match, type TableAction } from '../../ir/resources.js';
import { fail, plural } from '../../syntax/diagnostics.js';
import type { Member, ProfileState } from '../../tables/profile-state.js';
import type { Outcome, TableState } from '../../tables/table-state.js';
import type { ControlPlane } from '../control-plane.js';
import type { Line } from '../line.js';
import { findNamed } from '../names.js';
import type { Reading } from '../reading.js';
import { spellingOf, toMatch, toNumber, type HostBitsListener } from '../values.js';
import { hexOf, type Command, type Commands } from './command.js';

const ARROW = '=>';

/** In this text the lowest priority wins, so it is the mirror image of ours. */
export const mirrored = (priority: number): number => MAX_PRIORITY - priority;

export const readPriority = (line: Line, index: number): number =>
  mirrored(line.whole(index, 'a priority', MAX_PRIORITY));

export function readKey(
  line: Line,
  { table }: TableState,
  start: number,
  end: number,
  reading: Reading,
): Match[] {
  const { name, keys } = table;
  if (end - start !== keys.length && keys.length > 0) {
    line.focus(start, end - 1);
    const hint = `write ${keys.map((key) => `${spellingOf(key)} for ${key.name}`).join(', ')}`;
    fail(`table '${name}' takes ${plural(keys.length, 'key')}, not ${end - start}`, undefined, hint);
  }
  // bmv2 ignores these bits, and files that work with it have them.
  const onHostBits: HostBitsListener = (message, network, length) =>
    reading.warn(message, () => line.at(), `they are ignored; write ${network}/${length}`);
  return keys.map((key, index) => toMatch(line.word(start + index), key, onHostBits));
}

/** Reads the arguments of an action, which lie from `start` to `end`. */
function readArguments(line: Line, { name, parameters }: TableAction, start: number, end: number): bigint[] {
  if (end - start !== parameters.length) {
    line.focus(start, end - 1);
    const hint = parameters.length > 0 ? `write ${parameters.map((each) => each.name).join(' ')}` : undefined;
    fail(
      `action '${name}' takes ${plural(parameters.length, 'argument')}, not ${end - start}`,
      undefined,
      hint,
    );
  }
  return parameters.map((parameter, index) => toNumber(line.word(start + index), parameter));
}

/** The action is word 2. Its arguments run from `start`, after an arrow if there is one, to the end. */
function readCall(line: Line, actions: readonly TableAction[], start: number): ActionCall {
  const action = findNamed(actions, line.word(2), 'action');
  const first = line.words[start] === ARROW ? start + 1 : start;
  return { action: actions.indexOf(action), arguments: readArguments(line, action, first, line.length) };
}

/** Reads `KEY... => WORD... [PRIORITY]`, where `readOutcome` wants `count` words. */
function addEntry(
  line: Line,
  table: TableState,
  reading: Reading,
  start: number,
  count: number,
  readOutcome: (start: number, end: number) => Outcome,
): void {
  const { name, keys } = table.table;
  const { prioritised } = table.layout;
  const arrow = line.words.indexOf(ARROW);
  const keyEnd = arrow < 0 ? Math.min(line.length, start + keys.length) : arrow;
  const first = arrow < 0 ? keyEnd : arrow + 1;
  const matches = readKey(line, table, start, keyEnd, reading);
  if (prioritised && line.length - first === count) {
    line.focus(line.length);
    fail(`an entry of table '${name}' needs a priority`, undefined, 'add a number here; the lowest wins');
  }
  const end = prioritised ? Math.max(first, line.length - 1) : line.length;
  const outcome = readOutcome(first, end);
  const priority = prioritised ? readPriority(line, end) : 0;
  line.focus(start, keyEnd - 1);
  table.add({ matches, priority, outcome, at: line.span() });
}

const tableOf = (line: Line, plane: ControlPlane): TableState => plane.table(line.word(1));

const rowOf = (line: Line, table: TableState, index: number): number =>
  table.rowOf(line.whole(index, "an entry's handle"));

const addIndirect =
  (kind: 'member' | 'group'): Command =>
  (line, plane, reading) =>
    addEntry(line, tableOf(line, plane), reading, 2, 1, (start, end) => {
      line.focus(start, end - 1);
      if (end - start !== 1) fail(`expected the handle of one ${kind}`);
      return readIndirect(line, kind, start);
    });

function readIndirect(line: Line, kind: 'member' | 'group', index: number): Outcome {
  const handle = line.whole(index, `a ${kind}'s handle`);
  return kind === 'member' ? { member: handle } : { group: handle };
}

function deleteEntry(line: Line, plane: ControlPlane): void {
  const table = tableOf(line, plane);
  table.delete(rowOf(line, table, 2));
}

const resetDefault: Command = (line, plane) => tableOf(line, plane).setDefault();

export const TABLE_COMMANDS: Commands = {
  'table_add TABLE ACTION KEY... [=>] ARGUMENT... [PRIORITY]'(line, plane, reading) {
    const table = tableOf(line, plane);
    const { actions } = table.table;
    const action = findNamed(actions, line.word(2), 'action');
    addEntry(line, table, reading, 3, action.parameters.length, (start, end) => ({
      action: actions.indexOf(action),
      arguments: readArguments(line, action, start, end),
    }));
  },
  'table_set_default TABLE ACTION ARGUMENT...'(line, plane) {
    const table = tableOf(line, plane);
    const call = readCall(line, table.table.actions, 3);
    line.focus(1);
    table.setDefault(call);
  },
  'table_modify TABLE ACTION HANDLE ARGUMENT...'(line, plane) {
    const table = tableOf(line, plane);
    const call = readCall(line, table.table.actions, 4);
    table.modify(rowOf(line, table, 3), call);
  },
  'table_delete TABLE HANDLE': deleteEntry,
  'table_reset_default TABLE': resetDefault,
  'table_clear TABLE': (line, plane) => tableOf(line, plane).clear(),
  'table_set_timeout TABLE HANDLE MILLISECONDS'(line, plane, reading) {
    rowOf(line, tableOf(line, plane), 2);
    line.whole(3, 'a timeout');
    reading.warn('a timeout only tells a controller, so it has no effect here', () => line.at());
  },

  'table_indirect_add TABLE KEY... => MEMBER [PRIORITY]': addIndirect('member'),
  'table_indirect_add_with_group TABLE KEY... => GROUP [PRIORITY]': addIndirect('group'),
  'table_indirect_delete TABLE HANDLE': deleteEntry,
  'table_indirect_set_default TABLE MEMBER': (line, plane) =>
    tableOf(line, plane).setDefault(readIndirect(line, 'member', 2)),
  'table_indirect_set_default_with_group TABLE GROUP': (line, plane) =>
    tableOf(line, plane).setDefault(readIndirect(line, 'group', 2)),
  'table_indirect_reset_default TABLE': resetDefault,
};

function readMember(line: Line, plane: ControlPlane, profile: ProfileState, start: number): Member {
  const actions = plane.actionsOf(profile);
  const call = readCall(line, actions, start);
  return { action: actions[call.action].name, arguments: call.arguments };
}

type ProfileCommand = (line: Line, profile: ProfileState, plane: ControlPlane, reading: Reading) => unknown;

/** Each command has two names: one takes a profile, and an older one takes a table that uses it. */
export function profileCommands(olderPrefix: string, commands: Record<string, ProfileCommand>): Commands {
  return Object.fromEntries(
    Object.entries(commands).flatMap(([usage, run]): [string, Command][] => [
      [`act_prof_${usage}`, (line, plane, reading) => run(line, plane.profile(line.word(1)), plane, reading)],
      [
        olderPrefix + usage.replace('PROFILE', 'TABLE'),
        (line, plane, reading) => {
          const { profile, table } = tableOf(line, plane);
          run(line, profile ?? fail(`table '${table.name}' has no action profile`), plane, reading);
        },
      ],
    ]),
  );
}

export const memberAt = (line: Line, index: number): number => line.whole(index, "a member's handle");
export const groupAt = (line: Line, index: number): number => line.whole(index, "a group's handle");

export const PROFILE_COMMANDS = profileCommands('table_indirect_', {
  'create_member PROFILE ACTION ARGUMENT...': (line, profile, plane) =>
    profile.addMember(readMember(line, plane, profile, 3)),
  'modify_member PROFILE ACTION MEMBER ARGUMENT...'(line, profile, plane) {
    const member = readMember(line, plane, profile, 4);
    profile.modifyMember(memberAt(line, 3), member);
  },
  'delete_member PROFILE MEMBER': (line, profile) => profile.deleteMember(memberAt(line, 2)),
  'create_group PROFILE': (_line, profile) => profile.addGroup(),
  'delete_group PROFILE GROUP': (line, profile) => profile.deleteGroup(groupAt(line, 2)),
  'add_member_to_group PROFILE MEMBER GROUP': (line, profile) =>
    profile.addToGroup(groupAt(line, 3), memberAt(line, 2)),
  'remove_member_from_group PROFILE MEMBER GROUP': (line, profile) =>
    profile.removeFromGroup(groupAt(line, 3), memberAt(line, 2)),
});

/** A value is all the fields of the set's type in one number, the first on top. */
function readSetValue(line: Line, { table }: TableState): Match[] {
  let low = totalWidth(table.keys);
  const whole = toNumber(line.word(2), { name: table.name, width: low });
  return table.keys.map((key) => toMatch((whole >> BigInt((low -= key.width))) & allOnes(key.width), key));
}

export const VALUE_SET_COMMANDS: Commands = {
  'pvs_add SET VALUE'(line, plane) {
    const set = plane.valueSet(line.word(1));
    const matches = readSetValue(line, set);
    if (!set.find(matches, 0))
      set.add({ matches, priority: 0, outcome: set.table.defaultCall, at: line.span() });
  },
  'pvs_remove SET VALUE'(line, plane) {
    const set = plane.valueSet(line.word(1));
    const row = set.find(readSetValue(line, set), 0);
    if (row) set.delete(row);
  },
  'pvs_clear SET': (line, plane) => plane.valueSet(line.word(1)).clear(),
  'pvs_get SET'(line, plane, reading) {
    const set = plane.valueSet(line.word(1));
    const { keys } = set.table;
    for (const { matches } of set.entries()) {
      const whole = matches.reduce(
        (above, match, index) =>
          (above << BigInt(keys[index].width)) | (match.kind === 'range' ? match.low : match.value),
        0n,
      );
      reading.print(hexOf(whole, totalWidth(keys)));
    }
  },
};
