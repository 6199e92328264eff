/** The chip's own settings. They are tables, so that entry files and the API set them like any other. */
import type { SwitchState } from '../../externs/switch-state.js';
import type { Builder } from '../../ir/builder.js';
import type { NamedField, Table } from '../../ir/resources.js';
import type { Position } from '../../syntax/source.js';
import type { TableState } from '../../tables/table-state.js';
import { PORT_COUNT, type Chip } from './chip.js';

type Widths = Readonly<Record<string, number>>;

const named = (widths: Widths): NamedField[] =>
  Object.entries(widths).map(([name, width]) => ({ name, width }));

/** The first action is the default, with `defaults` or zeros as its arguments. */
function fixedTable(
  code: Builder,
  { name, at, size, defaults }: { name: string; at: Position; size: number; defaults?: bigint[] },
  keys: Widths,
  actions: Readonly<Record<string, readonly NamedField[]>>,
): Table {
  return code.resource('table', {
    name,
    at,
    size,
    isValueSet: false,
    keys: named(keys).map((key) => ({ ...key, matchKind: 'exact', at })),
    actions: Object.entries(actions).map(([name, parameters]) => ({ name, parameters, use: 'any', at })),
    defaultCall: { action: 0, arguments: defaults ?? Object.values(actions)[0].map(() => 0n) },
    constantDefault: false,
    entries: [],
    constantEntries: false,
    annotations: new Map(),
    row: code.temporary(32, `${name}.$row`),
    actionRun: code.temporary(32, `${name}.$action`),
    attached: [],
    details: { fixed: true },
  });
}

/** Without `port_metadata_unpack`, the bytes are one field. */
export function declarePortMetadata(
  code: Builder,
  chip: Chip,
  parser: { name: string; at: Position },
  fields: readonly NamedField[] = named({ $DEFAULT_FIELD: 8 * chip.usableMetadataBytes }),
): Table {
  const traits = { name: `${parser.name}.$PORT_METADATA`, at: parser.at, size: PORT_COUNT };
  return fixedTable(code, traits, { 'ig_intr_md.ingress_port': 9 }, { set_port_metadata: fields });
}

export const PortMode = { usual: 0, frontPanel: 1, loopback: 2 } as const;
const MAX_PRUNED = 2 ** 20;

export type ChipTables = Record<'ports' | 'cpuPort' | 'globalRid' | 'exclusions' | 'pruned', Table>;

export function declareChipTables(code: Builder, chip: Chip, at: Position): ChipTables {
  const modes = { usual: [], front_panel: [], loopback: [] };
  const cpuPort = { name: '$CPU_PORT', at, size: 1, defaults: [BigInt(chip.cpuPort)] };
  return {
    ports: fixedTable(code, { name: '$PORT', at, size: PORT_COUNT }, { port: 9 }, modes),
    cpuPort: fixedTable(code, cpuPort, {}, { set: named({ port: 9 }) }),
    globalRid: fixedTable(code, { name: '$GLOBAL_RID', at, size: 1 }, {}, { set: named({ rid: 16 }) }),
    exclusions: fixedTable(
      code,
      { name: '$L1_EXCLUSION', at, size: MAX_PRUNED },
      { group: 16, rid: 16, port: 9 },
      { none: [], set: named({ exclusion_id: 16 }) },
    ),
    pruned: fixedTable(
      code,
      { name: '$L2_EXCLUSION', at, size: MAX_PRUNED },
      { exclusion_id: 9, port: 9 },
      { none: [], prune: [] },
    ),
  };
}

/** Looks up a fixed table in one switch. */
export class Setting {
  readonly #entries: TableState;
  readonly #key = new Int32Array(2);
  /** Where the arguments of the action that was found start in `lanes`. */
  at = 0;

  constructor(
    state: SwitchState,
    readonly table: Table,
  ) {
    this.#entries = state.of(table);
  }

  get lanes(): Int32Array {
    return this.#entries.data;
  }

  /** The key is its fields side by side, in two lanes. Returns the index of the action. */
  find(low: number, high = 0): number {
    const entries = this.#entries;
    this.#key[0] = low;
    this.#key[1] = high;
    this.at = (entries.size === 0 ? 0 : entries.lookup.find(this.#key)) * entries.stride + 1;
    return entries.data[this.at - 1];
  }

  /** The first argument of a table that has no key. */
  get value(): number {
    this.find(0);
    return this.argument(0);
  }

  /** An argument of the action that was found. */
  argument(index: number): number {
    return this.#entries.data[this.at + index] >>> 0;
  }
}
