/** Lookups in the structures of src/tables, written out for one shape of key. */
import { laneCount } from '../../ir/lanes.js';
import { HASH_MULTIPLIER } from '../../tables/exact.js';
import type { KeyLayout } from '../../tables/key-layout.js';
import { Leaf, MAX_DEPTH, Node, ROOT, Rule } from '../../tables/tree.js';
import { biased, laneWidth } from './bits.js';
import type { Lanes, Module } from './writer.js';

const pendingNodes = new Int32Array(MAX_DEPTH + 1);

/** JavaScript for the row that `key` finds in `lookup`. */
export function lookupCode(module: Module, layout: KeyLayout, lookup: string, key: Lanes): string {
  if (layout.structure === 'direct') return `${lookup}.cells[${key[0] ?? 0}]`;
  const names = key.map((_, lane) => `k${lane}`);
  const body = layout.structure === 'hash' ? hashLookup(names) : treeLookup(module, layout, names);
  return `${module.define(`(lookup, ${names.join(', ')}) {${body}}`)}(${[lookup, ...key].join(', ')})`;
}

function hashLookup(key: readonly string[]): string {
  const stride = key.length + 1;
  return `
    const cells = lookup.cells;
    let hash = 0;
    ${key.map((lane) => `hash = Math.imul(hash ^ hash >>> 15 ^ ${lane}, ${HASH_MULTIPLIER});`).join('\n')}
    for (let slot = (hash >>> lookup.shift) * ${stride}; ; ) {
      const row = cells[slot];
      if (row === 0 || ${key.map((lane, index) => `cells[slot + ${index + 1}] === ${lane}`).join(' && ')}) return row;
      slot += ${stride};
      if (slot === cells.length) slot = 0;
    }`;
}

/** Whether the rule at `rule` matches the key. */
function ruleMatches({ packedLanes, ranges }: KeyLayout, key: readonly string[]): string {
  const cell = (lane: number, second: number): string => `cells[rule + ${Rule.pairs + 2 * lane + second}]`;
  const masks = key
    .slice(0, packedLanes)
    .map((lane, index) => `(${lane} & ${cell(index, 1)} ^ ${cell(index, 0)})`);
  const bounds = ranges.flatMap(({ lane: lowest, width }) =>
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
  return [`(${['0', ...masks].join(' | ')}) === 0`, ...bounds].join(' && ');
}

function treeLookup(module: Module, layout: KeyLayout, key: readonly string[]): string {
  const pending = module.constant(pendingNodes);
  const ruleSize = Rule.pairs + 2 * key.length;
  const laneAt =
    key.reduceRight((rest, lane, index) => (rest ? `lane === ${index} ? ${lane} : ${rest}` : lane), '') ||
    '0';
  return `
    if (lookup.stale) lookup.rebuild();
    const cells = lookup.cells;
    let found = 0, best = -1, depth = 0, at = cells[${ROOT}];
    for (;;) {
      while (at > 0) {
        const lane = cells[at + ${Node.lane}];
        if (cells[at + ${Node.rest}] !== 0) ${pending}[depth++] = at;
        at = cells[at + ${Node.children} + ((${laneAt}) >> cells[at + ${Node.shift}] & cells[at + ${Node.mask}])];
      }
      if (at !== 0) {
        for (let rule = ${Leaf.rules} - at, left = cells[${Leaf.count} - at]; left > 0; left--, rule += ${ruleSize}) {
          if (!(${ruleMatches(layout, key)})) continue;
          const priority = cells[rule + ${Rule.priority}], row = cells[rule + ${Rule.row}];
          if (priority > best || (priority === best && row < found)) { found = row; best = priority; }
          break;
        }
      }
      do {
        if (depth === 0) return found;
        at = ${pending}[--depth];
      } while (cells[at + ${Node.restPriority}] < best);
      at = cells[at + ${Node.rest}];
    }`;
}
