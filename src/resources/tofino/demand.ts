/** What one table, action or condition asks of the stage that it is placed in. */
import type { Expression } from '../../ir/ir.js';
import type { Resource, Table } from '../../ir/resources.js';
import type { Violations } from '../findings.js';
import { bitsFor, bytesFor, groupBy, most, sum } from '../../numbers.js';
import type { Chip } from '../targets.js';
import { detailOf, type Gress } from '../threads.js';
import { immediatesOf } from './action-rules.js';
import { plus, type Amounts, type Shared } from './budget.js';
import { readsOfEffect, type Access, type Effect } from './effects.js';
import { gatewaysFor, TooComplex } from './gateways.js';
import {
  actionDataAmounts,
  arrayAmounts,
  selectorAmounts,
  TableMemory,
  type DataFormat,
  type StateArray,
  type TableShape,
} from './memory.js';
import type { Phv } from './phv.js';
import { actionsOn, type Step } from './steps.js';
import { bitsIn, distinctBits, fieldsIn, keyOf, sourceOf, type Bits } from './values.js';

export interface Demand {
  /** In every stage that holds a piece of it. */
  readonly fixed: Amounts;
  readonly shared: Shared;
  readonly memory: TableMemory;
  /** Registers and meters that live in one stage, together with every table that uses them. */
  readonly anchors: readonly Resource[];
  /** It reaches its action through a gateway, which may be that of a condition. */
  readonly needsGateway: boolean;
}

export interface Site {
  readonly chip: Chip;
  readonly gress: Gress;
  readonly phv: Phv;
  readonly violations: Violations;
}

export const DEFAULT_ENTRIES = 512;
/** A plain load carries a constant of this many bits in its instruction. */
const INLINE_BITS = 21;
const MOST_MAPPED_ACTIONS = 8;
const SMALLEST_ADDRESS = 10;
const SLICE_BITS = 16;
const RANGE_SHARE = 0.25;

export const numberNoted = (table: Table, name: string): number | undefined => {
  const [value] = table.annotations.get(name) ?? [];
  return typeof value === 'bigint' ? Number(value) : detailOf(table, name);
};

/** An indirect filter may be named as a table's property too. */
export const isDirect = (resource: Resource): boolean =>
  resource.kind === 'register' || !('size' in resource && resource.size);

export const isTernary = (matchKind: string): boolean =>
  ['ternary', 'lpm', 'range', 'optional'].includes(matchKind);

/** Whether a value holds a constant that its instruction has no room for. */
function hasLargeConstant(value: Expression): boolean {
  const isSmall = (known: bigint): boolean => Math.abs(Number(BigInt.asIntN(value.width, known)) + 0.5) < 8;
  if (value.kind === 'constant') return value.value >> BigInt(INLINE_BITS) > 0n && !isSmall(value.value);
  if (value.kind !== 'binary' || value.operator === '<<' || value.operator === '>>') return false;
  return [value.left, value.right].some((side) => side.kind === 'constant' && !isSmall(side.value));
}

/** The bits of action data that go to each container which an action writes. */
function dataSlots({ writes }: Effect, phv: Phv): { bytes: number; bits: number }[] {
  const given = new Set<string>();
  const targets = writes.flatMap(({ target, value }): Bits[] => {
    const data = bitsIn([value]).filter((bits) => sourceOf(bits) === 'data');
    if (data.length === 0 && !hasLargeConstant(value)) return [];
    // One parameter may feed several fields.
    if (given.has(keyOf(value))) return [];
    given.add(keyOf(value));
    const width = value.kind === 'extend' ? value.operand.width : target.width;
    return [{ ...target, width }];
  });
  const narrow = [...phv.bytesOf(targets.filter(({ width }) => width < 8)).values()];
  const wide = targets.flatMap(({ width }) =>
    width < 8
      ? []
      : Array.from({ length: Math.ceil(width / 32) }, (_, word) => Math.min(32, width - 32 * word)),
  );
  return [...narrow, ...wide].map((bits) => ({ bytes: bits > 16 ? 4 : bytesFor(bits), bits }));
}

/** From no immediate data to as much as the path holds. */
function formatsOf(actions: readonly ReturnType<typeof dataSlots>[], immediateBytes: number): DataFormat[] {
  const formats = Array.from({ length: immediateBytes + 1 }, (_, room) => {
    const splits = actions.map((slots) => {
      let left = room;
      const taken = slots
        .toSorted((a, b) => b.bytes - a.bytes)
        .filter(({ bytes }) => bytes <= left && (left -= bytes) >= 0);
      const unused = most(taken, ({ bytes, bits }) => 8 * bytes - bits);
      return { bits: 8 * (room - left) - unused, bytes: sum(slots, ({ bytes }) => bytes) - (room - left) };
    });
    return {
      immediateBits: most(splits, ({ bits }) => bits),
      tableBytes: most(splits, ({ bytes }) => bytes),
    };
  });
  return formats.filter((format, index) => index === 0 || format.tableBytes < formats[index - 1].tableBytes);
}

const isAddressedByHash = ({ index }: Access): boolean =>
  !!index && bitsIn([index]).some((bits) => sourceOf(bits) !== 'data');

export const needsHash = (effect: Effect): boolean =>
  effect.accesses.some(isAddressedByHash) || immediatesOf(effect).some(({ source }) => source !== 'colour');

/** The choice of action, and the addresses that an entry holds. */
function overheadOf({ table, actions, branches }: Step): number {
  const hits = actionsOn(table!, true).map((index) => actions[index]);
  const choice = hits.length <= MOST_MAPPED_ACTIONS ? bitsFor(hits.length) : 6 + bitsFor(branches.length);
  const accesses = hits.flatMap((effect) => effect.accesses.filter((access) => access.index));
  // Counters have one address, and meters and registers another.
  const addresses = sum(groupBy(accesses, ({ resource }) => resource.kind === 'counter').values(), (uses) => {
    const { size = 0 } = uses[0].resource as StateArray;
    const pointer = uses.some(isAddressedByHash) ? 0 : Math.max(SMALLEST_ADDRESS, bitsFor(size));
    const enable = hits.every((effect) => effect.accesses.some((access) => uses.includes(access))) ? 0 : 1;
    return pointer + enable + (new Set(uses.map((use) => use.routine)).size > 1 ? 3 : 0);
  });
  const { profile } = table!;
  const member = profile ? Math.max(SMALLEST_ADDRESS, bitsFor(profile.size)) + 1 : 0;
  return choice + addresses + member + (profile?.hash ? SMALLEST_ADDRESS + 1 : 0);
}

/** A range takes two bytes of TCAM for each of its own, and an algorithmic TCAM stores a mask beside a value. */
function keyShape(
  { table, keys }: Step,
  phv: Phv,
): Pick<TableShape, 'kind' | 'keyBytes' | 'entries' | 'partitions'> {
  const kinds = table!.keys.map((key) => key.matchKind);
  const bytesOf = (test: (kind: string) => boolean): number[] => [
    ...phv.bytesOf(distinctBits(fieldsIn(keys.filter((_, index) => test(kinds[index]))))).values(),
  ];
  const entries = Math.max(1, table!.size ?? DEFAULT_ENTRIES);
  const index = kinds.indexOf('atcam_partition_index');
  if (index >= 0) {
    const stated = numberNoted(table!, 'number_partitions') ?? numberNoted(table!, 'atcam_number_partitions');
    const keyBytes = [...bytesOf((kind) => kind !== kinds[index]), ...bytesOf(isTernary)];
    return { kind: 'partitioned', keyBytes, entries, partitions: stated || 2 ** keys[index].width };
  }
  const keyBytes = [...bytesOf(() => true), ...bytesOf((kind) => kind === 'range')];
  if (kinds.some(isTernary) || numberNoted(table!, 'ternary') === 1) {
    const nibbles = most(fieldsIn(keys.filter((_, each) => kinds[each] === 'range')), (bits) =>
      phv.nibblesOf(bits),
    );
    const ranges = Math.min(
      entries,
      numberNoted(table!, 'entries_with_ranges') ?? Math.floor(entries * RANGE_SHARE),
    );
    const moreRows = nibbles && ranges * (Math.min(8, 2 * nibbles - 1) - 1);
    return { kind: 'ternary', keyBytes, entries: entries + moreRows, partitions: 0 };
  }
  const capped = Math.min(entries, 2 ** sum(keyBytes, (bits) => bits));
  const proxy = numberNoted(table!, 'proxy_hash_width');
  // A proxy hash is stored in the place of the key.
  const stored = proxy ? Array.from({ length: bytesFor(proxy) }, () => 8) : keyBytes;
  return {
    kind: keyBytes.length > 0 ? 'exact' : 'keyless',
    keyBytes: stored,
    entries: capped,
    partitions: 0,
  };
}

function shapeOf(step: Step, { chip, phv }: Site): TableShape {
  const { table, actions } = step;
  const slots = actions.map((effect) => dataSlots(effect, phv));
  const pathIsFree = !table?.profile && actions.every((effect) => immediatesOf(effect).length === 0);
  const formats = table?.profile
    ? [{ immediateBits: 0, tableBytes: 0 }]
    : formatsOf(slots, pathIsFree ? chip.action.immediateBits >> 3 : 0);
  const common = { formats, direct: [], idleTimeout: false, hashAction: false, plainMiss: () => true };
  if (!table) return { ...common, kind: 'keyless', keyBytes: [], entries: 1, partitions: 0, overheadBits: 0 };

  const key = keyShape(step, phv);
  const overheadBits = overheadOf(step);
  const idleTimeout = !!(numberNoted(table, 'idle_timeout') ?? numberNoted(table, 'support_timeout'));
  const isComplete = key.kind === 'exact' && table.size === 2 ** sum(key.keyBytes, (bits) => bits);
  return {
    ...common,
    ...key,
    overheadBits,
    idleTimeout,
    direct: table.attached.filter(isDirect) as StateArray[],
    hashAction:
      isComplete &&
      overheadBits === 0 &&
      actions.length === 1 &&
      !idleTimeout &&
      numberNoted(table, 'use_hash_action') !== 0,
    plainMiss: ({ tableBytes }) =>
      actionsOn(table, false).every(
        (index) => actions[index].accesses.length === 0 && (tableBytes === 0 || slots[index].length === 0),
      ),
    storesWholeKey: !!(
      numberNoted(table, 'dynamic_table_key_masks') ?? numberNoted(table, 'proxy_hash_width')
    ),
    ways: numberNoted(table, 'ways'),
    pack: numberNoted(table, 'pack'),
  };
}

function gatewayCount({ keys, at }: Step, { chip, phv, violations }: Site): number {
  try {
    return gatewaysFor(keys[0], phv, chip);
  } catch (error) {
    if (!(error instanceof TooComplex)) throw error;
    violations.add('condition', at, error.message, error.hint);
    return 1;
  }
}

export function demandOf(step: Step, site: Site): Demand {
  const { chip, phv, gress } = site;
  const { table, actions, keys, selector } = step;
  const memory = new TableMemory(shapeOf(step, site), chip);
  const shared = new Map<string | Resource, Amounts>();
  const fetch = (crossbar: 'exactCrossbar' | 'ternaryCrossbar', fields: readonly Bits[]): void => {
    for (const byte of phv.bytesOf(fields).keys()) shared.set(`${crossbar} ${byte}`, { [crossbar]: 1 });
  };
  fetch(memory.shape.kind === 'ternary' ? 'ternaryCrossbar' : 'exactCrossbar', fieldsIn(keys));
  fetch('exactCrossbar', [
    ...fieldsIn(selector),
    ...actions.flatMap((effect) => readsOfEffect(effect).crossbar),
  ]);

  for (const effect of actions) {
    // Actions that are alike share their instruction.
    const text = effect.writes.map(
      ({ target, value }) =>
        `${target.variable.id}/${target.low}=${bitsIn([value]).some(sourceOf) ? 'data' : keyOf(value)}`,
    );
    if (text.length > 0)
      shared.set(`${gress} ${text.join()}`, {
        [gress === 'egress' ? 'egressInstructions' : 'ingressInstructions']: 1,
      });
    for (const { source, key, width } of immediatesOf(effect)) {
      if (source === 'hash')
        shared.set(`${gress} ${key}`, { hashSlices: Math.min(2, Math.ceil(width / SLICE_BITS)) });
      if (source === 'random') shared.set(key, { randomUnits: 1 });
    }
    for (const access of effect.accesses.filter((each) => each.index)) {
      const array = access.resource as StateArray;
      shared.set(array, arrayAmounts(array, array.size ?? 1, chip));
      if (isAddressedByHash(access))
        shared.set(`${gress} ${array.kind} ${keyOf(access.index!)}`, { hashSlices: 1 });
    }
  }
  // Distribution takes a whole hash group, which would otherwise serve the four ways of a table.
  if ([...shared.values()].some((amounts) => amounts.hashSlices))
    shared.set('hash distribution', { hashWays: 4 });
  const profile = table?.profile;
  if (profile) {
    const bytes = most(actions, (effect) => sum(dataSlots(effect, phv), (slot) => slot.bytes));
    const groups =
      profile.hash &&
      selectorAmounts(detailOf(profile, 'groups') ?? 1024, detailOf(profile, 'maxGroupSize') ?? 120);
    shared.set(profile, plus(actionDataAmounts(bytes, profile.size), { actionBus: bytes }, groups ?? {}));
  }
  const gateways = step.kind === 'condition' ? gatewayCount(step, site) : 0;
  const arrays = [...shared.keys()].filter((item) => typeof item !== 'string');
  return {
    fixed: { gateways, logicalTables: Math.max(0, gateways - 1) },
    shared,
    memory,
    anchors: arrays.filter(({ kind }) => kind === 'register' || kind === 'meter'),
    needsGateway: memory.shape.kind === 'keyless' && actions.some(needsHash),
  };
}
