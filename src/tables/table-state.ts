import { totalLanes, writeLanes } from '../ir/lanes.js';
import type { ActionCall, Match, Table } from '../ir/resources.js';
import { fail, plural } from '../syntax/diagnostics.js';
import type { Position } from '../syntax/source.js';
import { DirectLookup, HashLookup } from './exact.js';
import { KeyLayout, prefixLength } from './key-layout.js';
import { withRoom, type Lookup } from './lookup.js';
import type { ProfileState } from './profile-state.js';
import { TreeLookup } from './tree.js';

/** What an entry leads to. */
export type Outcome = ActionCall | { readonly member: number } | { readonly group: number };

export interface Entry {
  /** From 1 up. Its handle in bmv2's terms is one less. */
  readonly row: number;
  readonly matches: readonly Match[];
  /** The highest wins. 0 in a table without priorities. */
  readonly priority: number;
  outcome: Outcome;
  readonly constant?: boolean;
  /** Where it was written, if in a file. */
  readonly at?: Position;
}

/** What p4c gives a table that states no size. */
const DEFAULT_SIZE = 1024;
const NO_ACTION = -1;
const MEMBER = -2;
const GROUP = -3;
const LOOKUPS = { direct: DirectLookup, hash: HashLookup, tree: TreeLookup };

/** The entries of one table in one switch. */
export class TableState {
  readonly layout: KeyLayout;
  lookup: Lookup;
  /** For each row, the index of its action and then the lanes of its arguments. Row 0 is the default. */
  data: Int32Array;
  readonly stride: number;
  readonly capacity: number;
  defaultOutcome: Outcome;
  /** The direct counters and meters, whose cell starts afresh with each new entry. */
  readonly attached: { reset(row: number): void }[] = [];
  /** Laid out like `data`, with a row for each member of the profile after one for no action. */
  memberData = new Int32Array(0);

  #rows: (Entry | undefined)[] = [undefined];
  #freeRows: number[] = [];
  readonly #byIdentity = new Map<bigint, Entry>();
  #memberVersion = -1;

  constructor(
    readonly table: Table,
    readonly profile?: ProfileState,
  ) {
    this.layout = new KeyLayout(table);
    this.lookup = new LOOKUPS[this.layout.structure](this.layout);
    this.stride = strideOf(table);
    this.data = new Int32Array(4 * this.stride);
    this.capacity = Math.max(table.size ?? DEFAULT_SIZE, table.entries.length);
    this.#encode(this.data, 0, (this.defaultOutcome = table.defaultCall));
    for (const { call, ...entry } of table.entries) {
      // An entry that repeats an earlier one can never win.
      if (!this.find(entry.matches, entry.priority)) this.#insert({ ...entry, outcome: call });
    }
  }

  get size(): number {
    return this.#byIdentity.size;
  }

  /** In the order of their rows. */
  entries(): Entry[] {
    return this.#rows.filter((entry) => entry !== undefined);
  }

  entryAt(row: number): Entry | undefined {
    return this.#rows[row];
  }

  find(matches: readonly Match[], priority: number): Entry | undefined {
    return this.#byIdentity.get(this.#identity(matches, priority));
  }

  add(entry: Omit<Entry, 'row'>): Entry {
    const { name, keys, constantEntries } = this.table;
    if (keys.length === 0)
      fail(`table '${name}' has no key, so it takes no entries`, entry.at, 'set its default action');
    if (constantEntries) fail(`table '${name}' has constant entries`, entry.at);
    if (this.size >= this.capacity) {
      fail(`table '${name}' is full: it holds ${plural(this.capacity, 'row')}`, entry.at, "raise its 'size'");
    }
    this.#check(entry.outcome);
    return this.#insert(entry);
  }

  modify(entry: Entry, outcome: Outcome): void {
    this.#requireChangeable(entry);
    this.#check(outcome);
    this.#encode(this.data, entry.row, (entry.outcome = outcome));
  }

  delete(entry: Entry): void {
    this.#requireChangeable(entry);
    this.lookup.remove(entry.row, entry.matches);
    this.#byIdentity.delete(this.#identity(entry.matches, entry.priority));
    this.#rows[entry.row] = undefined;
    this.#freeRows.push(entry.row);
  }

  /** Deletes every entry that is not constant. */
  clear(): void {
    const kept = this.entries().filter((entry) => entry.constant);
    this.#rows = [undefined];
    this.#freeRows = [];
    this.#byIdentity.clear();
    this.lookup = new LOOKUPS[this.layout.structure](this.layout);
    for (const entry of kept) this.#insert(entry);
  }

  /** Without an outcome, goes back to the program's own. */
  setDefault(outcome?: Outcome): void {
    if (outcome && this.table.constantDefault)
      fail(`the default action of table '${this.table.name}' is constant`);
    if (outcome) this.#check(outcome);
    this.#encode(this.data, 0, (this.defaultOutcome = outcome ?? this.table.defaultCall));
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

  #requireChangeable(entry: Entry): void {
    if (entry.constant) fail(`this entry of table '${this.table.name}' is constant`);
  }

  /** Like bmv2, this does not hold the control plane to `@defaultonly` and `@tableonly`. */
  #check(outcome: Outcome): void {
    const { name } = this.table;
    if ('action' in outcome) return;
    if (!this.profile) fail(`table '${name}' has no action profile`);
    if ('member' in outcome) this.profile.member(outcome.member);
    else this.profile.group(outcome.group);
  }

  /** One number that is the same for two entries only if one repeats the other. */
  #identity(matches: readonly Match[], priority: number): bigint {
    const { keys } = this.table;
    // Map hashes a BigInt by its low 64 bits alone, so those get a digest of the whole.
    let identity = this.layout.prioritised ? BigInt(priority) : 0n;
    for (let key = 0; key < keys.length; key++) {
      const match = matches[key];
      const width = BigInt(keys[key].width);
      if (match.kind === 'range') identity = (((identity << width) | match.low) << width) | match.high;
      else identity = (((identity << width) | match.mask) << width) | match.value;
    }
    return (identity << 32n) | (identity % 4294967291n);
  }

  #insert({ matches, priority: given, outcome, constant, at }: Omit<Entry, 'row'>): Entry {
    const priority = this.layout.prioritised ? given : 0;
    const identity = this.#identity(matches, priority);
    if (this.#byIdentity.has(identity))
      fail(`table '${this.table.name}' already has an entry with this key`, at);
    const row = this.#freeRows.pop() ?? this.#rows.length;
    const entry: Entry = { row, matches, priority, outcome, constant, at };
    this.#rows[row] = entry;
    this.#byIdentity.set(identity, entry);
    this.#encode((this.data = withRoom(this.data, (row + 1) * this.stride)), row, outcome);
    this.lookup.insert(row, matches, this.#rank(entry));
    for (const state of this.attached) state.reset(row);
    return entry;
  }

  #rank({ matches, priority }: Entry): number {
    if (this.layout.prioritised || this.layout.structure !== 'tree') return priority;
    const match = matches[this.table.keys.findIndex((key) => key.matchKind === 'lpm')];
    return match.kind === 'masked' ? prefixLength(match.mask) : 0;
  }

  #encode(data: Int32Array, row: number, outcome: Outcome): void {
    let at = row * this.stride;
    if ('action' in outcome) {
      data[at++] = outcome.action;
      const parameters = this.table.actions[outcome.action]?.parameters ?? [];
      parameters.forEach(({ width }, index) => (at = writeLanes(data, at, width, outcome.arguments[index])));
    } else data.set('member' in outcome ? [MEMBER, outcome.member] : [GROUP, outcome.group], at);
  }
}

/** The lanes that one row takes in `TableState.data`. */
export function strideOf({ actions, profile }: Table): number {
  return (
    1 +
    Math.max(
      profile ? 1 : 0,
      ...actions.map(({ parameters }) => totalLanes(parameters.map(({ width }) => width))),
    )
  );
}
