/** The ways in which a table's entries can lie in SRAM and TCAM, and what each costs. */
import type { Counter, Meter, Register } from '../../ir/resources.js';
import { bitsFor, compareScores, most, powerOfTwoAbove, sum } from '../../numbers.js';
import type { Chip } from '../targets.js';
import { detailOf } from '../threads.js';
import { plus, type Amounts } from './budget.js';
import { cellBits } from './register-rules.js';

const SRAM_WORDS = 1024;
const WORD_BITS = 128;
const TCAM_WORDS = 512;
const TCAM_COLUMN = 12;
/** The low bits of a word, where all that is not key must lie. */
const OVERHEAD_BITS = 64;
const VERSION_BITS = 4;
/** The key bits that the row's address stands for. */
const GHOST_BITS = 10;
const WAYS = 4;
const MOST_PER_WORD = 5;
const MOST_PACKED = 9;
const WIDEST = 8;
/** Keys up to this may address their entry directly. */
const DIRECT_BITS = 18;
const PARTITION_BLOCKS_PER_TABLE = 5;
const DEEPEST = 80;

export type StateArray = Counter | Meter | Register;

/** One division of an entry's action data between the entry itself and a table of action data. */
export interface DataFormat {
  readonly immediateBits: number;
  readonly tableBytes: number;
}

export interface TableShape {
  readonly kind: 'exact' | 'ternary' | 'partitioned' | 'keyless';
  readonly entries: number;
  /** For each byte of the key, the bits of it that are matched. */
  readonly keyBytes: readonly number[];
  /** Without immediate data. */
  readonly overheadBits: number;
  readonly formats: readonly DataFormat[];
  readonly direct: readonly StateArray[];
  readonly idleTimeout: boolean;
  readonly partitions: number;
  /** Whether a miss needs nothing that an entry stores, under a format. */
  readonly plainMiss: (format: DataFormat) => boolean;
  /** The key itself may be the address of the action data. */
  readonly hashAction: boolean;
  /** No bits of the key are left to the row's address. */
  readonly storesWholeKey?: boolean;
  readonly ways?: number;
  readonly pack?: number;
}

/** Part of a table, or all of it, in one stage. */
export interface Piece {
  readonly entries: number;
  readonly amounts: Amounts;
}

interface Layout {
  readonly format: DataFormat;
  /** Entries in one row across `width` blocks. */
  readonly pack: number;
  readonly width: number;
}

function perWord(array: StateArray): number {
  if (array.kind === 'register') return WORD_BITS / cellBits(array);
  if (array.kind === 'meter') return 1;
  const bits = array.width ?? detailOf(array, 'width') ?? 64;
  return array.unit === 'both' ? (bits <= 36 ? 2 : 1) : bits <= 32 ? 4 : 2;
}

/** Each block needs a map RAM, and one block is spare. */
export function arrayAmounts(array: StateArray, cells: number, chip: Chip): Amounts {
  const blocks = Math.ceil(cells / (SRAM_WORDS * perWord(array))) + 1;
  const isFilter = array.kind === 'meter' && /Lpf|Wred/.test(String(Object(array).details?.extern));
  const colours = array.kind === 'meter' && !isFilter ? Math.ceil(cells / (4 * SRAM_WORDS)) : 0;
  const needed = Math.ceil(blocks / chip.register.blocks);
  // Only the second generation lets two ALUs serve one counter or meter.
  const alus = needed > 1 && (array.kind === 'register' || chip.generation === 1) ? Infinity : needed;
  return {
    sram: blocks,
    mapRam: blocks + colours,
    [array.kind === 'counter' ? 'statisticsAlus' : 'meterAlus']: alus,
  };
}

export function actionDataAmounts(bytes: number, entries: number): Amounts {
  if (bytes === 0) return {};
  const bits = 8 * powerOfTwoAbove(bytes);
  const sram =
    Math.ceil(entries / (SRAM_WORDS * Math.max(1, WORD_BITS / bits))) * Math.max(1, bits / WORD_BITS);
  return { sram, actionTables: 1 };
}

export function selectorAmounts(groups: number, groupSize: number): Amounts {
  const blocks = Math.ceil((groups * Math.ceil(groupSize / 120)) / SRAM_WORDS) + 1;
  return { sram: blocks, mapRam: blocks, meterAlus: 1, hashWays: 1 };
}

/** A TCAM is five and a half bytes wide, and the version takes half a byte. */
const tcamWidth = (bytes: number): number => Math.ceil((2 * bytes + 1) / 11);

function sramLayouts(shape: TableShape, format: DataFormat): Layout[] {
  const overhead = shape.overheadBits + format.immediateBits;
  let ghosts = shape.kind === 'exact' && !shape.storesWholeKey ? GHOST_BITS : 0;
  const bits = Math.max(0, sum(shape.keyBytes, (each) => each) - ghosts) + VERSION_BITS + overhead;
  const bytes = shape.keyBytes.toSorted((a, b) => a - b).filter((each) => (ghosts -= each) < 0).length;
  const inOneWord = Math.min(MOST_PER_WORD, Math.floor(OVERHEAD_BITS / overhead));
  const layouts: Layout[] = [];
  for (let pack = 1; pack <= MOST_PACKED; pack++) {
    const width = Math.ceil(
      Math.max((pack * bits) / WORD_BITS, (pack * bytes * 8) / WORD_BITS, pack / inOneWord),
    );
    if (width > WIDEST || (shape.kind === 'partitioned' && pack > inOneWord)) break;
    const repeats = Math.min(pack, width) > 1 && Math.max(pack, width) % Math.min(pack, width) === 0;
    if (shape.pack ? pack === shape.pack : !repeats) layouts.push({ format, pack, width });
  }
  return layouts;
}

export class TableMemory {
  readonly #layouts: Layout[];
  readonly #keyBits: number;

  constructor(
    readonly shape: TableShape,
    private readonly chip: Chip,
  ) {
    this.#keyBits = sum(shape.keyBytes, (bits) => bits);
    this.#layouts = shape.formats.flatMap((format) => {
      if (shape.kind !== 'ternary') return sramLayouts(shape, format);
      const fits = shape.overheadBits + format.immediateBits <= OVERHEAD_BITS;
      return fits ? [{ format, pack: 1, width: tcamWidth(shape.keyBytes.length) }] : [];
    });
  }

  /** False if an entry is too wide for any layout. */
  get possible(): boolean {
    return this.shape.kind === 'keyless' || this.#layouts.length > 0;
  }

  /** The layouts that hold so many entries, cheapest first. */
  holding(entries: number): Piece[] {
    const { kind, hashAction, formats } = this.shape;
    const dataBytes = most(formats, (format) => format.tableBytes);
    if (kind === 'keyless' || !this.possible)
      return [{ entries, amounts: { logicalTables: 1, actionBus: dataBytes } }];
    const pieces = this.#layouts.map((layout) => ({
      layout,
      ...this.#piece(layout, Math.ceil(entries / this.#entriesPerRow(layout))),
    }));
    const rank = ({ amounts, layout }: (typeof pieces)[number]): number[] => [
      amounts.sram ?? 0,
      layout.width,
      layout.format.tableBytes,
    ];
    const sorted: Piece[] = pieces.sort((a, b) => compareScores(rank(a), rank(b)));
    if (!hashAction || entries < this.shape.entries) return sorted;
    const amounts = plus(this.#attached(formats[0], entries), {
      logicalTables: 1,
      gateways: 1,
      hashSlices: 1,
    });
    return (amounts.sram ?? 0) <= (sorted[0].amounts.sram ?? 0) ? [{ entries, amounts }, ...sorted] : sorted;
  }

  /** The piece with the most entries among those that `fits` accepts. */
  largest(fits: (amounts: Amounts) => boolean): Piece | undefined {
    let best: Piece | undefined;
    for (const layout of this.shape.kind === 'keyless' ? [] : this.#layouts) {
      for (let depth = 1; depth <= DEEPEST; depth++) {
        const piece = this.#piece(layout, depth);
        if (!fits(piece.amounts)) break;
        if (
          !best ||
          piece.entries > best.entries ||
          (piece.entries === best.entries && piece.amounts.sram! < best.amounts.sram!)
        )
          best = piece;
      }
    }
    return best;
  }

  #entriesPerRow({ pack }: Layout): number {
    const { kind, partitions } = this.shape;
    return kind === 'ternary' ? TCAM_WORDS : pack * (kind === 'partitioned' ? partitions : SRAM_WORDS);
  }

  /** What grows with the number of entries, beside the entries themselves. */
  #attached({ tableBytes }: DataFormat, entries: number): Amounts {
    return plus(
      actionDataAmounts(tableBytes, entries),
      { actionBus: tableBytes, mapRam: this.shape.idleTimeout ? Math.ceil(entries / (2 * SRAM_WORDS)) : 0 },
      ...this.shape.direct.map((array) => arrayAmounts(array, entries, this.chip)),
    );
  }

  #piece(layout: Layout, wanted: number): Piece {
    const { format, width } = layout;
    const { kind, overheadBits, partitions } = this.shape;
    const { depth, ways } = kind === 'exact' ? this.#ways(layout, wanted) : { depth: wanted, ways: 1 };
    const entries = depth * this.#entriesPerRow(layout);
    const attached = plus(this.#attached(format, entries), {
      actionBus: Math.ceil(format.immediateBits / 8),
    });
    if (kind === 'exact')
      return {
        entries,
        amounts: plus(attached, { logicalTables: 1, sram: depth * width, hashWays: Math.min(ways, WAYS) }),
      };
    if (kind === 'partitioned') {
      const sram = depth * width * Math.ceil(partitions / SRAM_WORDS);
      return {
        entries,
        amounts: plus(attached, {
          logicalTables: Math.ceil(depth / PARTITION_BLOCKS_PER_TABLE),
          sram,
          hashWays: 1,
        }),
      };
    }
    // The blocks of one entry lie in one column.
    const deepest = Math.ceil(this.chip.perStage.tcam / TCAM_COLUMN) * Math.floor(TCAM_COLUMN / width);
    const tcam = depth > Math.max(1, deepest) ? Infinity : depth * width;
    const overhead = overheadBits + format.immediateBits;
    const results =
      overhead && Math.ceil((entries * Math.max(8, powerOfTwoAbove(overhead))) / (SRAM_WORDS * WORD_BITS));
    return {
      entries,
      amounts: plus(attached, { logicalTables: 1, ternaryTables: 1, tcam, sram: results }),
    };
  }

  /** Cuckoo hashing needs four ways, unless the key is short enough to be the address. */
  #ways({ format, pack }: Layout, wanted: number): { depth: number; ways: number } {
    const { ways, idleTimeout, plainMiss } = this.shape;
    if (ways) {
      let depth = 0;
      for (let left = ways; left > 0; left--)
        depth += powerOfTwoAbove(Math.ceil((Math.min(wanted, DEEPEST) - depth) / left));
      return { depth: Math.max(depth, wanted), ways };
    }
    if (this.#keyBits < GHOST_BITS && wanted === 1) return { depth: 1, ways: 1 };
    const depth = Math.max(WAYS, wanted);
    const direct = 2 ** bitsFor(Math.ceil(2 ** (this.#keyBits - GHOST_BITS) / pack));
    const isDirect = this.#keyBits <= DIRECT_BITS && direct <= depth && !idleTimeout && plainMiss(format);
    return isDirect ? { depth: direct, ways: 1 } : { depth, ways: WAYS };
  }
}
