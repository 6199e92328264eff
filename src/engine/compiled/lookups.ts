/** Lookups in the structures of src/tables, written out for one shape of key. */
import { laneCount } from '../../ir/lanes.js';
import { HASH_MULTIPLIER } from '../../tables/exact.js';
import type { Table } from '../../ir/resources.js';
import { strideOf, type KeyLayout } from '../../tables/key-layout.js';
import {
  isProbed,
  Leaf,
  MAX_DEPTH,
  Node,
  payloadOf,
  Probe,
  ROOT,
  Rule,
  ruleSizeOf,
} from '../../tables/tree.js';
import { biased, laneWidth } from './bits.js';
import type { Lanes, Module } from './writer.js';

const pendingNodes = new Int32Array(MAX_DEPTH + 1);
const wideKeys: Int32Array[] = [];
/** One array for each length, so that tables of one shape share one function. */
const wideKey = (lanes: number): Int32Array => (wideKeys[lanes] ??= new Int32Array(lanes));

/** JavaScript that looks `key` up. It declares `row`, and `data` and `base` for where the action lies. */
export function lookupCode(
  module: Module,
  table: Table,
  layout: KeyLayout,
  key: Lanes,
  hash: string,
): string {
  const state = `s.resources[${table.id}]`;
  const names = key.map((_, lane) => `k${lane}`);
  const search = (body: string): string =>
    `${module.define(`(lookup, ${names.join(', ')}) {${body}}`)}(lookup, ${key.join(', ')})`;
  const byRow = table.profile
    ? `base = ${state}.resolve(row, ${hash}), data = ${state}.memberData`
    : `base = row * ${strideOf(table)}, data = ${state}.data`;
  if (table.keys.length === 0) return `const row = 0, ${byRow};`;
  const [found, row, payload] = {
    direct: () => [directSlot(layout, key), 'found < cells.length ? cells[found] : 0', 1],
    hash: () => [search(hashLookup(layout, names)), 'cells[found]', 1 + layout.lanes],
    tree: () => [
      search(treeLookup(module, layout, names)),
      `found === 0 ? 0 : cells[found + ${Rule.row}]`,
      payloadOf(layout),
    ],
  }[layout.structure]();
  const inPlace = `base = row === 0 ? 0 : found + ${payload}, data = cells`;
  return `const lookup = s.lookups[${table.id}], found = ${found}, { cells } = lookup, row = ${row}, ${layout.payloadLanes > 0 ? inPlace : byRow};`;
}

const directSlot = ({ payloadLanes }: KeyLayout, key: Lanes): string =>
  `${key[0] ?? 0} * ${1 + payloadLanes} + ${payloadLanes}`;

/** Needs a variable `hash` that starts at 0. */
function homeSlot({ lanes, payloadLanes }: KeyLayout, key: Lanes): string {
  const steps = key.map((lane) => `hash = Math.imul(hash ^ hash >>> 15 ^ ${lane}, ${HASH_MULTIPLIER})`);
  return `(${steps.join(', ')}, hash >>> lookup.shift) * ${1 + lanes + payloadLanes} + ${payloadLanes}`;
}

/** Picks the key's lane by a variable `lane`. */
const laneOf = (key: Lanes): string =>
  key.reduceRight((rest, each, index) => (rest ? `lane === ${index} ? ${each} : ${rest}` : each), '') || '0';

const childOf = (lane: string): string =>
  `at + ${Node.children} + ((${lane}) >> cells[at + ${Node.shift}] & cells[at + ${Node.mask}])`;

/** Declares `cell`: where a lookup makes its first read far from the last one's. It takes no branch on the key. */
export function firstCellCode(layout: KeyLayout, key: Lanes): string {
  if (layout.structure === 'direct') return `const cell = ${directSlot(layout, key)};`;
  if (layout.structure === 'hash') return `let hash = 0; const cell = ${homeSlot(layout, key)};`;
  return `const at = cells[${ROOT}]; if (at <= 0) break;
    const lane = cells[at + ${Node.lane}], cell = ${childOf(laneOf(key))};`;
}

/** Gives the key's slot, or an empty one. */
function hashLookup(layout: KeyLayout, key: readonly string[]): string {
  const stride = 1 + key.length + layout.payloadLanes;
  return `
    const cells = lookup.cells;
    let hash = 0;
    for (let slot = ${homeSlot(layout, key)}; ; ) {
      if (cells[slot] === 0 || ${key.map((lane, index) => `cells[slot + ${index + 1}] === ${lane}`).join(' && ')}) return slot;
      slot += ${stride};
      if (slot === cells.length) slot = ${layout.payloadLanes};
    }`;
}

/** JavaScript for one half of an entry's pair for a lane. */
type Pairs = (lane: number, second: number) => string;

/** Zero if the key's packed lanes match. */
const differingBits = ({ packedLanes }: KeyLayout, key: Lanes, cell: Pairs): string =>
  [
    '0',
    ...key.slice(0, packedLanes).map((lane, index) => `(${lane} & ${cell(index, 1)} ^ ${cell(index, 0)})`),
  ].join(' | ');

function entryMatches(layout: KeyLayout, key: Lanes, cell: Pairs): string {
  const bounds = layout.ranges.flatMap(({ lane: lowest, width }) =>
    ['>=', '<='].map((operator, second) => {
      let test = 'true';
      for (let lane = lowest; lane < lowest + laneCount(width); lane++) {
        const [a, b] = [key[lane], cell(lane, second)];
        const here =
          laneWidth(width, lane - lowest) < 32
            ? `${a} ${operator} ${b}`
            : `${biased(a)} ${operator} ${biased(b)}`;
        test = lane === lowest ? here : `(${a} === ${b} ? ${test} : ${here})`;
      }
      return test;
    }),
  );
  return [`(${differingBits(layout, key, cell)}) === 0`, ...bounds].join(' && ');
}

/** How a lookup reads lane `lane` of the key, and tests the rule at `rule`. */
function keyAccess(
  module: Module,
  layout: KeyLayout,
  key: readonly string[],
): { prologue: string; lane: string; matches: string } {
  if (!isProbed(layout)) {
    const lane = laneOf(key);
    return {
      prologue: '',
      lane,
      matches: entryMatches(
        layout,
        key,
        (index, second) => `cells[rule + ${Rule.pairs + 2 * index + second}]`,
      ),
    };
  }
  const lanes = module.constant(wideKey(key.length));
  const probe = `(${lanes}[cells[rule + ${Probe.lane}]] & cells[rule + ${Probe.mask}]) === cells[rule + ${Probe.value}]`;
  const whole = entryMatches(
    layout,
    key,
    (index, second) => `lookup.${second ? 'seconds' : 'firsts'}[pairs + ${index}]`,
  );
  return {
    prologue: `let pairs = 0; ${key.map((each, index) => `${lanes}[${index}] = ${each};`).join(' ')}`,
    lane: `${lanes}[lane]`,
    matches: `${probe} && (pairs = cells[rule + ${Rule.row}] * ${key.length}, ${whole})`,
  };
}

/** Gives the rule that wins, or 0. */
function treeLookup(module: Module, layout: KeyLayout, key: readonly string[]): string {
  const pending = module.constant(pendingNodes);
  const { prologue, lane, matches } = keyAccess(module, layout, key);
  return `
    if (lookup.stale) lookup.rebuild();
    ${prologue}
    const cells = lookup.cells;
    let found = 0, best = -1, depth = 0, at = cells[${ROOT}];
    for (;;) {
      while (at > 0) {
        const lane = cells[at + ${Node.lane}];
        if (cells[at + ${Node.rest}] !== 0) ${pending}[depth++] = at;
        at = cells[${childOf(lane)}];
      }
      if (at !== 0) {
        let rule = ${Leaf.rules} - at, left = cells[${Leaf.count} - at];
        for (; left > 0 && !(${matches}); left--) rule += ${ruleSizeOf(layout)};
        if (left > 0) {
          const priority = cells[rule + ${Rule.priority}];
          if (priority > best || (priority === best && cells[rule + ${Rule.row}] < cells[found + ${Rule.row}])) { found = rule; best = priority; }
        }
      }
      do {
        if (depth === 0) return found;
        at = ${pending}[--depth];
      } while (cells[at + ${Node.restPriority}] < best);
      at = cells[at + ${Node.rest}];
    }`;
}
