interface Timer {
  readonly time: number;
  readonly order: number;
  readonly run: () => void;
}

const earlier = (a: Timer, b: Timer): boolean => a.time < b.time || (a.time === b.time && a.order < b.order);

/** Virtual time, and what is due to happen in it. Timers of one instant run in the order they were set. */
export class Clock {
  /** Nanoseconds since `epochSeconds`. Counting from there keeps them exact in a double. */
  now = 0;
  /** Seconds since 1970. */
  epochSeconds = 0;
  readonly #heap: Timer[] = [];
  #order = 0;

  get microseconds(): number {
    return this.epochSeconds * 1e6 + Math.floor(this.now / 1000);
  }

  get idle(): boolean {
    return this.#heap.length === 0;
  }

  at(time: number, run: () => void): void {
    const heap = this.#heap;
    const timer = { time, order: this.#order++, run };
    let index = heap.length;
    for (; index > 0 && earlier(timer, heap[(index - 1) >> 1]); index = (index - 1) >> 1)
      heap[index] = heap[(index - 1) >> 1];
    heap[index] = timer;
  }

  /** Runs what is due up to and at `time`, and leaves the clock there; without a time, runs everything. */
  runUntil(time = Infinity): void {
    while (this.#heap.length > 0 && this.#heap[0].time <= time) {
      const timer = this.#takeFirst();
      this.now = Math.max(this.now, timer.time);
      timer.run();
    }
    if (time !== Infinity) this.now = time;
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
