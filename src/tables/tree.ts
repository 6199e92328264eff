import { laneCount } from '../ir/lanes.js';
import type { Match } from '../ir/resources.js';
import { chooseCut, mostTellingLane } from './cuts.js';
import { MAX_PAYLOAD_LANES, type KeyLayout } from './key-layout.js';
import { copyPayload, withRoom, type Lookup, type Rows } from './lookup.js';

/** The cells of an inner node. `rest` holds the entries that leave a bit of the cut open. */
export const Node = { lane: 0, shift: 1, mask: 2, rest: 3, restPriority: 4, children: 5 } as const;
/** The cells of a leaf. Its rules are in order, the winner first. */
export const Leaf = { count: 0, capacity: 1, rules: 2 } as const;
/** The cells of a rule. Then comes a pair for each lane, as `KeyLayout.encode` writes them. */
export const Rule = { priority: 0, row: 1, pairs: 2 } as const;
/** A rule for a wide key has, in place of the pairs, its most telling lane. Only a key that passes it is compared whole. */
export const Probe = { lane: 2, value: 3, mask: 4, size: 5 } as const;
export const isProbed = ({ lanes }: KeyLayout): boolean => lanes > 6;
/** Where a rule's payload starts, after all of the above. */
export const payloadOf = (layout: KeyLayout): number =>
  isProbed(layout) ? Probe.size : Rule.pairs + 2 * layout.lanes;
export const ruleSizeOf = (layout: KeyLayout): number => payloadOf(layout) + layout.payloadLanes;
/** The cell that refers to the root. A reference is 0 for nothing, a node's offset, or a leaf's negated. */
export const ROOT = MAX_PAYLOAD_LANES;
export const MAX_DEPTH = 48;

/** A leaf is split past this many rules. */
const LEAF_SIZE = 5;
const pending = new Int32Array(MAX_DEPTH + 1);

/**
 * A decision tree for LPM, ternary and range keys, in one array. Each node indexes its children by a run of
 * key bits. No entry is stored twice, so memory is linear, and a change touches one leaf. For prefixes this
 * is a multibit trie whose strides fit the entries and whose single paths are skipped.
 */
export class TreeLookup implements Lookup {
  cells = new Int32Array(16);
  /** `rebuild` must run before the next lookup. Loading many entries thus builds the tree once. */
  stale = true;
  /** The halves of each row's pairs. */
  firsts = new Int32Array(0);
  seconds = new Int32Array(0);

  #used = ROOT + 1;
  #builtFor = 0;
  #usedWhenBuilt = 0;
  #count = 0;
  /** 1 for each row that holds an entry. */
  #present = new Int32Array(0);
  readonly #ruleSize: number;
  #priorities = new Int32Array(0);
  /** The bits that an entry fixes; of a range, those that its bounds share. */
  #masks = new Int32Array(0);

  constructor(
    readonly layout: KeyLayout,
    private readonly owner: Rows,
  ) {
    this.#ruleSize = ruleSizeOf(layout);
  }

  insert(row: number, matches: readonly Match[], priority: number): void {
    this.#record(row, matches, priority);
    (this.#present = withRoom(this.#present, row + 1))[row] = 1;
    this.#count++;
    // Doubling keeps the cost of rebuilding constant for each change, on average.
    this.stale ||=
      this.#count > 2 * this.#builtFor + LEAF_SIZE || this.#used > 4 * this.#usedWhenBuilt + 1024;
    if (this.stale) return;

    const { link, depth } = this.#descend(row);
    const { cells } = this;
    const leaf = -cells[link];
    const count = leaf ? cells[leaf + Leaf.count] : 0;
    if (leaf && count < cells[leaf + Leaf.capacity]) {
      let position = 0;
      while (position < count && this.#order(this.#rowAt(leaf, position), row) < 0) position++;
      const at = this.#ruleAt(leaf, position);
      cells.copyWithin(at + this.#ruleSize, at, this.#ruleAt(leaf, count));
      this.#writeRule(at, row);
      cells[leaf + Leaf.count]++;
    } else {
      const rows = Array.from({ length: count }, (_, position) => this.#rowAt(leaf, position));
      this.#buildAt(link, [...rows, row], depth, 2);
    }
  }

  remove(row: number): void {
    this.#present[row] = 0;
    this.#count--;
    if (this.stale) return;
    const leaf = -this.cells[this.#descend(row).link];
    let position = 0;
    while (this.#rowAt(leaf, position) !== row) position++;
    const end = this.#ruleAt(leaf, this.cells[leaf + Leaf.count]--);
    this.cells.copyWithin(this.#ruleAt(leaf, position), this.#ruleAt(leaf, position + 1), end);
  }

  clear(): void {
    this.#present.fill(0);
    this.#count = 0;
    this.stale = true;
  }

  rebuild(): void {
    this.cells = new Int32Array(16 + this.#count * (this.#ruleSize + 4));
    copyPayload(this.owner, 0, this.layout.payloadLanes, this.cells, 0);
    this.#used = ROOT + 1;
    const rows: number[] = [];
    for (let row = 1; row < this.#present.length; row++) if (this.#present[row]) rows.push(row);
    this.#buildAt(ROOT, rows, 0, 1);
    this.#builtFor = this.#count;
    this.#usedWhenBuilt = this.#used;
    this.stale = false;
  }

  find(key: Int32Array): number {
    if (this.stale) this.rebuild();
    const { cells } = this;
    let found = 0;
    let depth = 0;
    for (let at = cells[ROOT]; ; at = cells[pending[depth] + Node.rest]) {
      while (at > 0) {
        pending[depth++] = at;
        at =
          cells[
            at +
              Node.children +
              ((key[cells[at + Node.lane]] >>> cells[at + Node.shift]) & cells[at + Node.mask])
          ];
      }
      for (let position = 0; at !== 0 && position < cells[Leaf.count - at]; position++) {
        const row = this.#rowAt(-at, position);
        if (found && this.#order(found, row) < 0) break;
        if (this.#matches(row, key)) found = row;
      }
      do {
        if (depth-- === 0) return found;
      } while (found && cells[pending[depth] + Node.restPriority] < this.#priorities[found]);
    }
  }

  #matches(row: number, key: Int32Array): boolean {
    const { lanes, packedLanes, ranges } = this.layout;
    const at = row * lanes;
    for (let lane = 0; lane < packedLanes; lane++) {
      if ((key[lane] & this.seconds[at + lane]) !== this.firsts[at + lane]) return false;
    }
    return ranges.every(({ lane: lowest, width }) => {
      const compareWith = (bound: Int32Array): number => {
        let lane = lowest + laneCount(width) - 1;
        while (lane > lowest && key[lane] === bound[at + lane]) lane--;
        return width === 0 ? 0 : (key[lane] >>> 0) - (bound[at + lane] >>> 0);
      };
      return compareWith(this.firsts) >= 0 && compareWith(this.seconds) <= 0;
    });
  }

  #record(row: number, matches: readonly Match[], priority: number): void {
    const { lanes, packedLanes, ranges } = this.layout;
    const at = row * lanes;
    (this.#priorities = withRoom(this.#priorities, row + 1))[row] = priority;
    const firsts = (this.firsts = withRoom(this.firsts, at + lanes));
    const seconds = (this.seconds = withRoom(this.seconds, at + lanes));
    const masks = (this.#masks = withRoom(this.#masks, at + lanes));
    this.layout.encode(matches, firsts, seconds, at);
    for (let lane = at; lane < at + packedLanes; lane++) masks[lane] = seconds[lane];
    for (const range of ranges) {
      let open = false;
      for (let lane = at + range.lane + laneCount(range.width) - 1; lane >= at + range.lane; lane--) {
        const differing = firsts[lane] ^ seconds[lane];
        masks[lane] = open ? 0 : differing === 0 ? -1 : ~(-1 >>> Math.clz32(differing));
        open ||= differing !== 0;
      }
    }
  }

  /** Negative if row `a` wins over row `b`. Among equal priorities bmv2 takes the lowest handle. */
  readonly #order = (a: number, b: number): number => this.#priorities[b] - this.#priorities[a] || a - b;

  #ruleAt(leaf: number, position: number): number {
    return leaf + Leaf.rules + position * this.#ruleSize;
  }

  #rowAt(leaf: number, position: number): number {
    return this.cells[this.#ruleAt(leaf, position) + Rule.row];
  }

  /** The cell of a node that leads to a row. It also keeps the node's bound on priorities true. */
  #linkTo(node: number, row: number): number {
    const { cells } = this;
    const lane = row * this.layout.lanes + cells[node + Node.lane];
    const [shift, mask] = [cells[node + Node.shift], cells[node + Node.mask]];
    if (((this.#masks[lane] >>> shift) & mask) === mask)
      return node + Node.children + ((this.firsts[lane] >>> shift) & mask);
    cells[node + Node.restPriority] = Math.max(cells[node + Node.restPriority], this.#priorities[row]);
    return node + Node.rest;
  }

  #descend(row: number): { link: number; depth: number } {
    let [link, depth] = [ROOT, 0];
    for (; this.cells[link] > 0; depth++) link = this.#linkTo(this.cells[link], row);
    return { link, depth };
  }

  #allocate(size: number): number {
    this.cells = withRoom(this.cells, this.#used + size);
    return (this.#used += size) - size;
  }

  #writeRule(at: number, row: number): void {
    const { cells } = this;
    const { lanes } = this.layout;
    cells[at + Rule.priority] = this.#priorities[row];
    cells[at + Rule.row] = row;
    copyPayload(this.owner, row, this.layout.payloadLanes, cells, at + payloadOf(this.layout));
    if (isProbed(this.layout)) {
      const lane = mostTellingLane(this.firsts, this.#masks, row * lanes, lanes);
      cells[at + Probe.lane] = lane;
      cells[at + Probe.mask] = this.#masks[row * lanes + lane];
      cells[at + Probe.value] = this.firsts[row * lanes + lane] & cells[at + Probe.mask];
      return;
    }
    for (let lane = 0; lane < lanes; lane++) {
      cells[at + Rule.pairs + 2 * lane] = this.firsts[row * lanes + lane];
      cells[at + Rule.pairs + 2 * lane + 1] = this.seconds[row * lanes + lane];
    }
  }

  /** Returns a reference. Leaves get room for `slack` times their entries. */
  #build(rows: number[], depth: number, slack: number): number {
    if (rows.length === 0) return 0;
    const cut =
      rows.length > LEAF_SIZE &&
      depth < MAX_DEPTH &&
      chooseCut(rows, this.firsts, this.#masks, this.layout.lanes);
    if (!cut) return this.#buildLeaf(rows, slack);
    const size = Node.children + (1 << cut.width);
    const node = this.#allocate(size);
    this.cells.set([cut.lane, cut.shift, (1 << cut.width) - 1, 0, -1], node);
    // The rows of each cell form a chain, which spares an array for each cell that has none.
    const lastInCell = new Int32Array(size);
    const before = new Int32Array(rows.length + 1);
    for (let index = 1; index <= rows.length; index++) {
      const cell = this.#linkTo(node, rows[index - 1]) - node;
      before[index] = lastInCell[cell];
      lastInCell[cell] = index;
    }
    for (let cell = 0; cell < size; cell++)
      if (lastInCell[cell] !== 0)
        this.#buildAt(node + cell, chainOf(rows, before, lastInCell[cell]), depth + 1, slack);
    return node;
  }

  #buildAt(link: number, rows: number[], depth: number, slack: number): void {
    // Building may replace `cells`.
    const subtree = this.#build(rows, depth, slack);
    this.cells[link] = subtree;
  }

  #buildLeaf(rows: number[], slack: number): number {
    const leaf = this.#allocate(Leaf.rules + rows.length * slack * this.#ruleSize);
    this.cells[leaf + Leaf.count] = rows.length;
    this.cells[leaf + Leaf.capacity] = rows.length * slack;
    if (rows.length > 1) rows.sort(this.#order);
    for (let position = 0; position < rows.length; position++)
      this.#writeRule(this.#ruleAt(leaf, position), rows[position]);
    return -leaf;
  }
}

function chainOf(rows: readonly number[], before: Int32Array, last: number): number[] {
  const chain: number[] = [];
  for (let index = last; index !== 0; index = before[index]) chain.push(rows[index - 1]);
  return chain;
}
