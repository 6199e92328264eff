interface Timer {
  readonly time: number;
  readonly order: number;
  readonly run: () => void;
}

const earlier = (a: Timer, b: Timer): boolean => a.time < b.time || (a.time === b.time && a.order < b.order);

/** To start with; a power of two. */
const RING_SIZE = 8;
const nothing = (): void => {};

/** Virtual time, and what is due to happen in it. Timers of one instant run in the order they were set. */
export class Clock {
  /** Nanoseconds since `epochSeconds`. Counting from there keeps them exact in a double. */
  now = 0;
  /** Seconds since 1970. */
  epochSeconds = 0;
  readonly #heap: Timer[] = [];
  /**
   * A timer that is no earlier than the last one here joins this ring, and not the heap. Hops over equal links
   * all do, and so cost no object and no sorting.
   */
  #times = new Float64Array(RING_SIZE);
  #orders = new Float64Array(RING_SIZE);
  #actions: (() => void)[] = new Array(RING_SIZE).fill(nothing);
  #first = 0;
  #count = 0;
  #order = 0;

  get microseconds(): number {
    return this.epochSeconds * 1e6 + Math.floor(this.now / 1000);
  }

  get idle(): boolean {
    return this.#heap.length === 0 && this.#count === 0;
  }

  at(time: number, run: () => void): void {
    const mask = this.#actions.length - 1;
    if (this.#count > 0 && time < this.#times[(this.#first + this.#count - 1) & mask])
      return this.#addToHeap(time, run);
    if (this.#count > mask) this.#grow();
    const slot = (this.#first + this.#count++) & (this.#actions.length - 1);
    this.#times[slot] = time;
    this.#orders[slot] = this.#order++;
    this.#actions[slot] = run;
  }

  /** The ring is full, so two copies of it in a row hold its timers in order from `#first`. */
  #grow(): void {
    const twice = (values: Float64Array): Float64Array<ArrayBuffer> => {
      const larger = new Float64Array(2 * values.length);
      larger.set(values);
      larger.set(values, values.length);
      return larger;
    };
    this.#times = twice(this.#times);
    this.#orders = twice(this.#orders);
    this.#actions = this.#actions.concat(this.#actions);
  }

  #addToHeap(time: number, run: () => void): void {
    const heap = this.#heap;
    const timer = { time, order: this.#order++, run };
    let index = heap.length;
    for (; index > 0 && earlier(timer, heap[(index - 1) >> 1]); index = (index - 1) >> 1)
      heap[index] = heap[(index - 1) >> 1];
    heap[index] = timer;
  }

  /** Runs what is due up to and at `time`, and leaves the clock there; without a time, runs everything. */
  runUntil(time = Infinity): void {
    while (!this.idle) {
      const slot = this.#first;
      const inRing = this.#count > 0 && (this.#heap.length === 0 || this.#precedesHeap(slot));
      const due = inRing ? this.#times[slot] : this.#heap[0].time;
      if (due > time) break;
      const run = inRing ? this.#actions[slot] : this.#takeFirst().run;
      if (inRing) {
        this.#actions[slot] = nothing;
        this.#first = (slot + 1) & (this.#actions.length - 1);
        this.#count--;
      }
      this.now = Math.max(this.now, due);
      run();
    }
    if (time !== Infinity) this.now = time;
  }

  #precedesHeap(slot: number): boolean {
    const { time, order } = this.#heap[0];
    return this.#times[slot] < time || (this.#times[slot] === time && this.#orders[slot] < order);
  }

  #takeFirst(): Timer {
    const heap = this.#heap;
    const [first, last] = [heap[0], heap.pop()!];
    if (heap.length === 0) return first;
    let index = 0;
    for (let child = 1; child < heap.length; index = child, child = 2 * child + 1) {
      if (child + 1 < heap.length && earlier(heap[child + 1], heap[child])) child++;
      if (!earlier(heap[child], last)) break;
      heap[index] = heap[child];
    }
    heap[index] = last;
    return first;
  }
}
