import type { CounterState, MeterRate, MeterState, RegisterState } from '../externs/arrays.js';
import { fail } from '../syntax/diagnostics.js';
import type { TableState } from '../tables/table-state.js';
import { requireUpTo, toNumber, type FieldValue } from './values.js';

/** The cell for an index. A direct array is indexed by the handles of its table's entries. */
function cellOf(
  { name, size = 0 }: { name: string; size?: number },
  index: number,
  table?: TableState,
): number {
  if (table) return table.rowOf(index);
  if (!Number.isInteger(index) || index < 0 || index >= size)
    fail(`index ${index} is outside '${name}', whose size is ${size}`);
  return index;
}

export class RegisterHandle {
  readonly #state: RegisterState;
  readonly #table?: TableState;

  /** @internal */
  constructor(state: RegisterState, table?: TableState) {
    this.#state = state;
    this.#table = table;
  }

  get size(): number {
    return this.#state.register.size;
  }

  /**
   * A struct is one number, with its first field on top. Each pipe of a Tofino has its own copy; without
   * `pipe`, this reads the one that the latest packet passed.
   */
  read(index: number, pipe?: number): bigint {
    if (pipe !== undefined) requireUpTo(pipe, 'a pipe', this.#state.pipes - 1);
    return this.#state.read(cellOf(this.#state.register, index, this.#table), pipe);
  }

  write(index: number, value: FieldValue): void {
    this.#state.writeEveryPipe(
      cellOf(this.#state.register, index, this.#table),
      toNumber(value, this.#state.register),
    );
  }

  reset(): void {
    this.#state.reset();
  }
}

export class CounterHandle {
  readonly #state: CounterState;
  readonly #table?: TableState;

  /** @internal */
  constructor(state: CounterState, table?: TableState) {
    this.#state = state;
    this.#table = table;
  }

  /** The index of a direct counter is an entry's handle. */
  read(index: number): { packets: number; bytes: number } {
    return this.#state.read(cellOf(this.#state.counter, index, this.#table));
  }

  write(index: number, { packets, bytes }: { packets: number; bytes: number }): void {
    this.#state.write(cellOf(this.#state.counter, index, this.#table), packets, bytes);
  }

  reset(): void {
    this.#state.reset();
  }
}

export class MeterHandle {
  readonly #state: MeterState;
  readonly #table?: TableState;

  /** @internal */
  constructor(state: MeterState, table?: TableState) {
    this.#state = state;
    this.#table = table;
  }

  /** Sets one cell, or all. The index of a direct meter is an entry's handle. */
  setRates({ committed, peak }: { committed: MeterRate; peak: MeterRate }, index?: number): void {
    if (
      ![committed, peak].every(
        ({ perSecond, burst }) => perSecond >= 0 && burst >= 0 && Number.isFinite(perSecond + burst),
      )
    )
      fail('a rate and its burst must be numbers that are not negative');
    if (committed.perSecond > peak.perSecond) fail('the committed rate cannot be above the peak rate');
    this.#state.configure(
      index === undefined ? undefined : cellOf(this.#state.meter, index, this.#table),
      committed,
      peak,
    );
  }

  rates(index: number): { committed: MeterRate; peak: MeterRate } | undefined {
    return this.#state.rates(cellOf(this.#state.meter, index, this.#table));
  }
}
