/** The state of registers, counters and meters. */
import { laneCount, readLanes, writeLanes } from '../ir/lanes.js';
import type { Counter, Meter, Register } from '../ir/resources.js';
import { withRoom } from '../tables/lookup.js';

export class RegisterState {
  /** The copy that is in use. */
  cells: Int32Array;
  /** One for each pipe of the chip. */
  readonly #copies: Int32Array[];
  readonly #lanes: number;

  constructor(readonly register: Register) {
    this.#lanes = laneCount(register.width);
    this.cells = new Int32Array(register.size * this.#lanes);
    this.#copies = [this.cells];
    if (register.initial !== 0n) this.reset();
  }

  get pipes(): number {
    return this.#copies.length;
  }

  /** Gives each pipe a copy of its own. Call it before anything is written. */
  splitOver(pipes: number): void {
    // A copy of zeros takes no memory until it is touched.
    while (this.#copies.length < pipes)
      this.#copies.push(
        this.register.initial === 0n ? new Int32Array(this.cells.length) : this.cells.slice(),
      );
  }

  usePipe(pipe: number): void {
    this.cells = this.#copies[pipe];
  }

  read(index: number, pipe?: number): bigint {
    const cells = pipe === undefined ? this.cells : this.#copies[pipe];
    return readLanes(cells, index * this.#lanes, this.register.width);
  }

  write(index: number, value: bigint): void {
    writeLanes(this.cells, index * this.#lanes, this.register.width, value);
  }

  /** As the control plane writes. */
  writeEveryPipe(index: number, value: bigint): void {
    for (const cells of this.#copies) writeLanes(cells, index * this.#lanes, this.register.width, value);
  }

  /** One cell, or all. */
  reset(index?: number): void {
    if (this.cells.length === 0) return;
    this.writeEveryPipe(index ?? 0, this.register.initial);
    if (index !== undefined) return;
    for (const cells of this.#copies)
      for (let done = this.#lanes; done < cells.length; done *= 2) cells.copyWithin(done, 0, done);
  }
}

export class CounterState {
  /** Packets, then bytes, for each index that has been counted or lies below one. */
  #cells = new Float64Array(0);

  constructor(readonly counter: Counter) {}

  count(index: number, bytes: number): void {
    if (2 * index >= this.#cells.length) this.#cells = withRoom(this.#cells, 2 * index + 2);
    this.#cells[2 * index]++;
    this.#cells[2 * index + 1] += bytes;
  }

  read(index: number): { packets: number; bytes: number } {
    return { packets: this.#cells[2 * index] ?? 0, bytes: this.#cells[2 * index + 1] ?? 0 };
  }

  write(index: number, packets: number, bytes: number): void {
    (this.#cells = withRoom(this.#cells, 2 * index + 2)).set([packets, bytes], 2 * index);
  }

  /** One cell, or all. */
  reset(index?: number): void {
    if (index === undefined) this.#cells.fill(0);
    else this.#cells.fill(0, 2 * index, 2 * index + 2);
  }
}

/** In packets or bytes, as the meter counts. */
export interface MeterRate {
  readonly perSecond: number;
  readonly burst: number;
}

export const Colour = { green: 0, yellow: 1, red: 2 } as const;

class Bucket {
  /** By pipe. */
  readonly #tokens: number[] = [];
  readonly #issued: number[] = [];

  constructor(readonly rate: MeterRate) {}

  /** Whole tokens are counted from the start of time, so that rounding never adds up. */
  take(amount: number, nanoseconds: number, pipe: number): boolean {
    const { perSecond, burst } = this.rate;
    const before = this.#issued[pipe] ?? 0;
    const issued = (this.#issued[pipe] = Math.max(before, Math.floor((nanoseconds * perSecond) / 1e9)));
    const tokens = Math.min(burst, (this.#tokens[pipe] ?? burst) + issued - before);
    this.#tokens[pipe] = tokens < amount ? tokens : tokens - amount;
    return tokens >= amount;
  }
}

/** Two-rate three-colour markers (RFC 2698). One that was never given rates marks everything green. */
export class MeterState {
  readonly #cells = new Map<number, { committed: Bucket; peak: Bucket }>();
  #shared?: { committed: MeterRate; peak: MeterRate };
  #pipe = 0;

  constructor(readonly meter: Meter) {}

  /** The pipes of a chip share a meter's rates, but not its tokens. */
  usePipe(pipe: number): void {
    this.#pipe = pipe;
  }

  /** One cell, or all. */
  configure(index: number | undefined, committed: MeterRate, peak: MeterRate): void {
    if (index !== undefined)
      return void this.#cells.set(index, { committed: new Bucket(committed), peak: new Bucket(peak) });
    this.#cells.clear();
    this.#shared = { committed, peak };
  }

  rates(index: number): { committed: MeterRate; peak: MeterRate } | undefined {
    const cell = this.#cells.get(index);
    return cell ? { committed: cell.committed.rate, peak: cell.peak.rate } : this.#shared;
  }

  /** One cell, or all. */
  reset(index?: number): void {
    if (index !== undefined) return void this.#cells.delete(index);
    this.#cells.clear();
    this.#shared = undefined;
  }

  mark(
    index: number,
    bytes: number,
    clock: { readonly now: number },
    precolour: number = Colour.green,
  ): number {
    if (this.#shared && !this.#cells.has(index))
      this.configure(index, this.#shared.committed, this.#shared.peak);
    const cell = this.#cells.get(index);
    if (!cell) return precolour;
    const amount = this.meter.unit === 'packets' ? 1 : bytes;
    if (precolour === Colour.red || !cell.peak.take(amount, clock.now, this.#pipe)) return Colour.red;
    return precolour === Colour.green && cell.committed.take(amount, clock.now, this.#pipe)
      ? Colour.green
      : Colour.yellow;
  }
}
