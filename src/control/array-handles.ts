import type { CounterState, MeterRate, MeterState, RegisterState } from '../externs/arrays.js';
import { fail } from '../syntax/diagnostics.js';
import { toNumber, type FieldValue } from './values.js';

/** The cell for an index. A direct array is indexed by entry handles, and its cell 0 is the default entry's. */
function cellOf({ name, size }: { name: string; size?: number }, index: number): number {
  if (!Number.isInteger(index) || index < 0 || index >= (size ?? Infinity)) {
    fail(`index ${index} is outside '${name}'${size === undefined ? '' : `, whose size is ${size}`}`);
  }
  return size === undefined ? index + 1 : index;
}

export class RegisterHandle {
  readonly #state: RegisterState;

  /** @internal */
  constructor(state: RegisterState) {
    this.#state = state;
  }

  get size(): number {
    return this.#state.register.size;
  }

  /** A struct is one number, with its first field on top. */
  read(index: number): bigint {
    return this.#state.read(cellOf(this.#state.register, index));
  }

  write(index: number, value: FieldValue): void {
    this.#state.write(cellOf(this.#state.register, index), toNumber(value, this.#state.register));
  }

  reset(): void {
    this.#state.fill(this.#state.register.initial);
  }
}

export class CounterHandle {
  readonly #state: CounterState;

  /** @internal */
  constructor(state: CounterState) {
    this.#state = state;
  }

  /** The index of a direct counter is an entry's handle. */
  read(index: number): { packets: number; bytes: number } {
    return this.#state.read(cellOf(this.#state.counter, index));
  }

  write(index: number, { packets, bytes }: { packets: number; bytes: number }): void {
    this.#state.write(cellOf(this.#state.counter, index), packets, bytes);
  }

  reset(): void {
    this.#state.reset();
  }
}

export class MeterHandle {
  readonly #state: MeterState;

  /** @internal */
  constructor(state: MeterState) {
    this.#state = state;
  }

  /** Sets one cell, or all. The index of a direct meter is an entry's handle. */
  setRates({ committed, peak }: { committed: MeterRate; peak: MeterRate }, index?: number): void {
    if (committed.perSecond > peak.perSecond) fail('the committed rate cannot be above the peak rate');
    this.#state.configure(
      index === undefined ? undefined : cellOf(this.#state.meter, index),
      committed,
      peak,
    );
  }

  rates(index: number): { committed: MeterRate; peak: MeterRate } | undefined {
    return this.#state.rates(cellOf(this.#state.meter, index));
  }
}
