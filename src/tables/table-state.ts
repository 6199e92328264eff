import { readAllLanes, writeLanes } from '../ir/lanes.js';
import type { ActionCall, Match, Table } from '../ir/resources.js';
import { fail, plural } from '../syntax/diagnostics.js';
import { placeOf, type Position, type SourceText } from '../syntax/source.js';
import { EntryKeys } from './entry-keys.js';
import { DirectLookup, HashLookup } from './exact.js';
import { KeyLayout, prefixLength, strideOf } from './key-layout.js';
import { copyPayload, withRoom, type Lookup } from './lookup.js';
import type { ProfileState } from './profile-state.js';
import { TreeLookup } from './tree.js';

/** What an entry leads to. */
export type Outcome = ActionCall | { readonly member: number } | { readonly group: number };

/** A copy of an entry, as it was when it was asked for. */
export interface Entry {
  /** From 1 up. Its handle in bmv2's terms is one less. */
  readonly row: number;
  readonly matches: readonly Match[];
  /** The highest wins. 0 in a table without priorities. */
  readonly priority: number;
  readonly outcome: Outcome;
  readonly constant?: boolean;
  /** Where it was written, if in a file. */
  readonly at?: Position;
}

/** What p4c gives a table that states no size. */
const DEFAULT_SIZE = 1024;
const NO_ACTION = -1;
const MEMBER = -2;
const GROUP = -3;
const Use = { free: 0, changeable: 1, constant: 2 } as const;
/** bmv2 counts the reuses of a row in the bits of a handle above these. */
const HANDLE_ROWS = 1 << 24;
const LOOKUPS = { direct: DirectLookup, hash: HashLookup, tree: TreeLookup };

/** The entries of one table in one switch. */
export class TableState {
  readonly layout: KeyLayout;
  readonly lookup: Lookup;
  /** For each row, the index of its action and then the lanes of its arguments. Row 0 is the default. */
  data: Int32Array;
  readonly stride: number;
  readonly capacity: number;
  defaultOutcome: Outcome;
  /** The direct counters and meters, whose cell starts afresh with each new entry. */
  readonly attached: { reset(row: number): void }[] = [];
  /** Laid out like `data`, with a row for each member of the profile after one for no action. */
  memberData = new Int32Array(0);

  #keys: EntryKeys;
  /** The `Use` of each row. Like bmv2, a new entry takes the lowest free one. */
  #uses = new Int32Array(4);
  #lowestFree = 1;
  #end = 1;
  /** Where each row was written: its file, and an offset and a length. */
  readonly #sources: (SourceText | undefined)[] = [undefined];
  #spans = new Int32Array(0);
  readonly #prefixKey: number;
  #memberVersion = -1;

  constructor(
    readonly table: Table,
    readonly profile?: ProfileState,
  ) {
    this.layout = new KeyLayout(table);
    this.lookup = new LOOKUPS[this.layout.structure](this.layout, this);
    this.#keys = new EntryKeys(table.keys);
    this.#prefixKey = table.keys.findIndex((key) => key.matchKind === 'lpm');
    this.stride = strideOf(table);
    this.data = new Int32Array(4 * this.stride);
    this.capacity = Math.max(table.size ?? DEFAULT_SIZE, table.entries.length);
    this.defaultOutcome = table.defaultCall;
    this.#store(0, table.defaultCall);
    this.#insertInitial(table.entries);
  }

  get size(): number {
    return this.#keys.count;
  }

  /** In the order of their rows. */
  entries(): Entry[] {
    return this.#rows().map((row) => this.entryAt(row)!);
  }

  entryAt(row: number): Entry | undefined {
    if (!this.#uses[row]) return undefined;
    const source = this.#sources[row];
    return {
      row,
      matches: this.#keys.matchesOf(row),
      priority: this.#keys.priorityOf(row),
      outcome: this.#outcomeOf(row),
      constant: this.#uses[row] === Use.constant,
      at: source && { source, offset: this.#spans[2 * row], length: this.#spans[2 * row + 1] },
    };
  }

  /** The row of the entry with this handle, which must exist. */
  rowOf(handle: number): number {
    const row = (handle % HANDLE_ROWS) + 1;
    return this.#uses[row] ? row : fail(`table '${this.table.name}' has no entry with handle ${handle}`);
  }

  /** The row of the entry with this key, which must exist. */
  rowWith(matches: readonly Match[], priority: number): number {
    return this.find(matches, priority) || fail(`table '${this.table.name}' has no entry with this key`);
  }

  /** The row of the entry with this key, or 0. */
  find(matches: readonly Match[], priority: number): number {
    return this.#keys.find(matches, this.layout.prioritised ? priority : 0);
  }

  /** Returns the entry's row. */
  add(entry: Omit<Entry, 'row'>): number {
    const { name, keys, isValueSet } = this.table;
    if (keys.length === 0)
      fail(`table '${name}' has no key, so it takes no entries`, undefined, 'set its default action');
    this.#requireOpen();
    if (this.size >= this.capacity && !this.find(entry.matches, entry.priority)) {
      const hint = this.table.size === undefined ? "give it a 'size'" : "raise its 'size'";
      const what = isValueSet ? 'value set' : 'table';
      fail(
        `${what} '${name}' is full: it holds ${plural(this.capacity, 'row')}`,
        undefined,
        `${hint} in the program`,
      );
    }
    this.#check(entry.outcome);
    return this.#insert(entry);
  }

  modify(row: number, outcome: Outcome): void {
    this.#requireChangeable(row);
    this.#check(outcome);
    this.#release(row);
    this.#store(row, outcome);
    // The lookup may hold a copy of the data.
    const matches = this.#keys.matchesOf(row);
    this.lookup.remove(row, matches);
    this.lookup.insert(row, matches, this.#rank(matches, this.#keys.priorityOf(row)));
  }

  delete(row: number): void {
    this.#requireChangeable(row);
    this.#release(row);
    this.lookup.remove(row, this.#keys.matchesOf(row));
    this.#keys.remove(row);
    this.#uses[row] = Use.free;
    this.#lowestFree = Math.min(this.#lowestFree, row);
  }

  /** Deletes every entry that is not constant. */
  clear(): void {
    if (this.table.constantEntries) return;
    const rows = this.#rows();
    if (rows.some((row) => this.#uses[row] === Use.constant)) {
      for (const row of rows) if (this.#uses[row] !== Use.constant) this.delete(row);
      return;
    }
    for (const row of rows) this.#release(row);
    this.#uses.fill(Use.free);
    this.#lowestFree = this.#end = 1;
    this.#keys = new EntryKeys(this.table.keys);
    this.lookup.clear();
  }

  /** Goes back to the program's own entries and default. */
  reset(): void {
    this.clear();
    this.setDefault();
    this.#insertInitial(this.table.entries);
  }

  /** Without an outcome, goes back to the program's own. */
  setDefault(outcome?: Outcome): void {
    const { name, constantDefault, defaultCall } = this.table;
    if (outcome && constantDefault)
      fail(
        `the default action of table '${name}' is constant`,
        undefined,
        "remove 'const' from it in the program",
      );
    if (outcome) this.#check(outcome);
    this.#release(0);
    this.#store(0, (this.defaultOutcome = outcome ?? defaultCall));
  }

  /** In a table with a profile: where in `memberData` the action for a row and a selector's hash lies. */
  resolve(row: number, hash: number): number {
    const { profile, stride, data } = this;
    if (this.#memberVersion !== profile!.version) this.#encodeMembers(profile!);
    const at = row * stride;
    if (data[at] !== MEMBER && data[at] !== GROUP) {
      for (let lane = 0; lane < stride; lane++) this.memberData[lane] = data[at + lane];
      return 0;
    }
    if (data[at] === MEMBER) return (data[at + 1] + 1) * stride;
    const members = profile!.groups[data[at + 1]];
    if (members?.length) return (members[(hash >>> 0) % members.length] + 1) * stride;
    this.memberData[0] = NO_ACTION;
    return 0;
  }

  #encodeMembers({ members, version }: ProfileState): void {
    this.#memberVersion = version;
    this.memberData = new Int32Array((members.length + 1) * this.stride);
    members.forEach((member, handle) => {
      const action = this.table.actions.findIndex(({ name }) => name === member?.action);
      this.#encode(this.memberData, handle + 1, { action, arguments: member?.arguments ?? [] });
    });
  }

  #rows(): number[] {
    const rows: number[] = [];
    for (let row = 1; row < this.#end; row++) if (this.#uses[row]) rows.push(row);
    return rows;
  }

  #requireOpen(): void {
    if (this.table.constantEntries)
      fail(
        `table '${this.table.name}' has constant entries`,
        undefined,
        "remove 'const' from them in the program",
      );
  }

  #requireChangeable(row: number): void {
    this.#requireOpen();
    if (this.#uses[row] === Use.constant) fail(`this entry of table '${this.table.name}' is constant`);
  }

  /** Like bmv2, this does not hold the control plane to `@defaultonly` and `@tableonly`. */
  #check(outcome: Outcome): void {
    const { name } = this.table;
    if ('action' in outcome) return;
    if (!this.profile) fail(`table '${name}' has no action profile`);
    if ('member' in outcome) this.profile.member(outcome.member);
    else if (this.profile.group(outcome.group).length === 0)
      fail(
        `group ${outcome.group} of '${this.profile.profile.name}' is empty`,
        undefined,
        'add a member to it first',
      );
  }

  #insertInitial(entries: Table['entries']): void {
    for (const { call, ...entry } of entries) {
      // An entry that repeats an earlier one can never win.
      if (!this.find(entry.matches, entry.priority)) this.#insert({ ...entry, outcome: call });
    }
  }

  #insert({ matches, priority: given, outcome, constant, at }: Omit<Entry, 'row'>): number {
    const priority = this.layout.prioritised ? given : 0;
    const row = this.size + 1 === this.#end ? this.#end : this.#uses.indexOf(Use.free, this.#lowestFree);
    const twin = this.#keys.add(row, matches, priority);
    if (twin) this.#refuseRepeat(twin);
    this.#lowestFree = row + 1;
    this.#end = Math.max(this.#end, row + 1);
    (this.#uses = withRoom(this.#uses, row + 1))[row] = constant ? Use.constant : Use.changeable;
    this.#sources[row] = at?.source;
    if (at) {
      (this.#spans = withRoom(this.#spans, 2 * row + 2))[2 * row] = at.offset;
      this.#spans[2 * row + 1] = at.length;
    }
    this.data = withRoom(this.data, (row + 1) * this.stride);
    this.#store(row, outcome);
    this.lookup.insert(row, matches, this.#rank(matches, priority));
    for (const state of this.attached) state.reset(row);
    return row;
  }

  #refuseRepeat(row: number): never {
    const { at } = this.entryAt(row)!;
    const place = at && placeOf(at);
    const key = this.layout.prioritised ? 'key and priority' : 'key';
    const earlier = place ? `the one at ${place.file}:${place.line}` : 'that one';
    const hint = `remove ${earlier}, or modify it (its handle is ${row - 1})`;
    fail(`table '${this.table.name}' already has an entry with this ${key}`, undefined, hint);
  }

  #rank(matches: readonly Match[], priority: number): number {
    if (this.layout.prioritised || this.#prefixKey < 0) return priority;
    const match = matches[this.#prefixKey];
    return match.kind === 'masked' ? prefixLength(match.mask) : 0;
  }

  #store(row: number, outcome: Outcome): void {
    this.#encode(this.data, row, outcome);
    if (row === 0) copyPayload(this, 0, this.layout.payloadLanes, this.lookup.cells, 0);
    this.profile?.countUse(outcome, 1);
  }

  #release(row: number): void {
    this.profile?.countUse(this.#outcomeOf(row), -1);
  }

  #outcomeOf(row: number): Outcome {
    const at = row * this.stride;
    const action = this.data[at];
    if (action === MEMBER) return { member: this.data[at + 1] };
    if (action === GROUP) return { group: this.data[at + 1] };
    const widths = this.table.actions[action]?.parameters.map(({ width }) => width) ?? [];
    return { action, arguments: readAllLanes(this.data, at + 1, widths) };
  }

  #encode(data: Int32Array, row: number, outcome: Outcome): void {
    let at = row * this.stride;
    if ('action' in outcome) {
      data[at++] = outcome.action;
      const parameters = this.table.actions[outcome.action]?.parameters ?? [];
      for (let index = 0; index < parameters.length; index++)
        at = writeLanes(data, at, parameters[index].width, outcome.arguments[index]);
    } else data.set('member' in outcome ? [MEMBER, outcome.member] : [GROUP, outcome.group], at);
  }
}
