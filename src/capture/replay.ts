import type { Datapath } from '../arch/architecture.js';
import { SCOUT_BATCH, type Scout } from '../engine/compiled/scout.js';
import type { Clock } from '../externs/clock.js';
import { LIMITS } from '../limits.js';
import { FRACTION_AT, LENGTH_AT, ORIGINAL_LENGTH_AT, PcapReader, RECORD_HEADER_BYTES } from './pcap.js';
import type { PcapSink } from './pcap-sink.js';
import { NANOSECONDS_PER_SECOND, type CaptureReader } from './reader.js';
import type { ByteWindow } from './window.js';

const scouted = new Int32Array(SCOUT_BATCH);

interface Input {
  readonly reader: CaptureReader;
  /** Of packets with the same timestamp, that of the earlier input goes first. */
  readonly order: number;
}

function earlier(a: Input, b: Input): boolean {
  const first = a.reader;
  const second = b.reader;
  if (first.seconds !== second.seconds) return first.seconds < second.seconds;
  return first.nanoseconds !== second.nanoseconds
    ? first.nanoseconds < second.nanoseconds
    : a.order < b.order;
}

/** Plays captures into a switch, merged by timestamp, and keeps its clock. */
export class Replay {
  /** The window to refill before the replay can go on. */
  hungry?: ByteWindow;
  /** Packets stamped earlier than one before them. The clock does not run backwards for these. */
  latecomers = 0;
  /** Inputs that are yet to show their first packet. */
  readonly #unopened: Input[];
  /** The others, with the earliest packet on top. */
  readonly #heap: Input[] = [];
  /** Whether the packet on top has been played. */
  #played = false;
  #started = false;

  constructor(
    readers: readonly CaptureReader[],
    private readonly receiver: Datapath & { readonly scout?: Scout },
    private readonly clock: Clock,
    private readonly sink: PcapSink,
  ) {
    this.#unopened = readers.map((reader, order) => ({ reader, order })).reverse();
  }

  /** Plays up to `limit` packets, or until a window is `hungry`. Returns true once the switch has sent all. */
  play(limit = 2 ** 30): boolean {
    this.hungry = undefined;
    if (!this.#started && !this.#start()) return false;
    const heap = this.#heap;
    for (let left = limit; heap.length > 0; left--) {
      if (left <= 0) return false;
      if (this.#played) {
        if (heap.length === 1) left -= this.#sprint(heap[0].reader, left - 1);
        if (!heap[0].reader.next() && !this.#retireTop()) return false;
        if (heap.length === 0) break;
        if (heap.length > 1) this.#siftDown();
      }
      this.#played = true;
      this.#deliver(heap[0].reader);
    }
    this.clock.runUntil();
    return true;
  }

  /** Plays captures that are wholly in memory. */
  playAll(): void {
    // Short calls let V8 optimise `play` as a whole, and not only its running loop.
    while (!this.play(4096));
  }

  #deliver(packet: CaptureReader): void {
    const { clock } = this;
    const time = (packet.seconds - clock.epochSeconds) * NANOSECONDS_PER_SECOND + packet.nanoseconds;
    if (time < clock.now) this.latecomers++;
    else if (clock.idle) clock.now = time;
    else clock.runUntil(time);
    this.sink.arrive(packet);
    this.receiver.receive(packet.port, packet.buffer, packet.start, packet.length);
  }

  /**
   * Does the work of `next` and `#deliver` for the commonest case, one native pcap file, in a third of the time.
   * It stops short of any record that is out of the ordinary, and returns how many it played.
   */
  #sprint(reader: CaptureReader, limit: number): number {
    const { clock, sink, receiver } = this;
    if (!(reader instanceof PcapReader && reader.native && reader.fineTime === sink.nanosecond)) return 0;
    const { scout } = receiver;
    const { window, port } = reader;
    const { buffer, end } = window;
    const { view } = buffer;
    const { epochSeconds } = clock;
    const tick = reader.fineTime ? 1 : 1000;
    const ticksPerSecond = (NANOSECONDS_PER_SECOND / tick) | 0;
    const maxLength = LIMITS.packetBytes;
    let { at } = window;
    let scoutedTo = scout ? at : end;
    let played = 0;
    for (; played < limit && at + RECORD_HEADER_BYTES <= end; played++) {
      if (at >= scoutedTo) scoutedTo = this.#scoutAhead(scout!, view, at, end);
      const start = at + RECORD_HEADER_BYTES;
      const length = view.getInt32(at + LENGTH_AT, true);
      if (length < 0 || length > maxLength || length > end - start) break;
      const seconds = view.getUint32(at, true);
      const fraction = view.getInt32(at + FRACTION_AT, true);
      if (
        fraction < 0 ||
        fraction >= ticksPerSecond ||
        view.getInt32(at + ORIGINAL_LENGTH_AT, true) !== length
      )
        break;
      const time = (seconds - epochSeconds) * NANOSECONDS_PER_SECOND + fraction * tick;
      if (time < clock.now) break;
      if (clock.idle) clock.now = time;
      else clock.runUntil(time);
      sink.stamp(time, seconds, fraction);
      receiver.receive(port, buffer, start, length);
      at = start + length;
    }
    window.at = at;
    reader.count += played;
    return played;
  }

  /** Shows the scout the next records, which are not checked yet, and returns where they end. */
  #scoutAhead(scout: Scout, view: DataView, from: number, end: number): number {
    let count = 0;
    let at = from;
    for (const batch = scouted.length; count < batch && at + RECORD_HEADER_BYTES <= end; count++) {
      scouted[count] = at + RECORD_HEADER_BYTES;
      at += RECORD_HEADER_BYTES + view.getUint16(at + LENGTH_AT, true);
    }
    scout(view, scouted, count);
    return at;
  }

  /** Finds the first packet of each input, and sets the clock by the earliest. */
  #start(): boolean {
    const heap = this.#heap;
    for (let input; (input = this.#unopened.at(-1)); this.#unopened.pop()) {
      if (input.reader.next()) heap.push(input);
      else if (this.#starved(input)) return false;
    }
    heap.sort((a, b) => (earlier(a, b) ? -1 : 1));
    // A clock that has run before goes on from where it is.
    if (heap.length > 0)
      this.clock.epochSeconds = heap[0].reader.seconds - Math.ceil(this.clock.now / NANOSECONDS_PER_SECOND);
    return (this.#started = true);
  }

  #starved({ reader: { window } }: Input): boolean {
    if (!window.ended) this.hungry = window;
    return !window.ended;
  }

  /** Takes the input on top away, unless more of it is to come. */
  #retireTop(): boolean {
    const heap = this.#heap;
    if (this.#starved(heap[0])) return false;
    heap[0] = heap[heap.length - 1];
    heap.pop();
    return true;
  }

  #siftDown(): void {
    const heap = this.#heap;
    const moved = heap[0];
    let index = 0;
    for (let child = 1; child < heap.length; index = child, child = 2 * child + 1) {
      if (child + 1 < heap.length && earlier(heap[child + 1], heap[child])) child++;
      if (!earlier(heap[child], moved)) break;
      heap[index] = heap[child];
    }
    heap[index] = moved;
  }
}
