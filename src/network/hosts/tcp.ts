/** A bulk TCP sender: Reno's window (RFC 5681), recovery by selective acknowledgement, and the timer of RFC 6298. */
import { ETHERNET_BYTES, IPV4_BYTES, Protocol, readNumber, TCP_BYTES, TcpFlag, tcpFrame } from '../frames.js';
import { MILLISECOND, requireWhole, SECOND } from '../units.js';
import { Flow, flowSettings, type FlowOptions } from './flow.js';
import type { Datagram, IpStack } from './ip-stack.js';
import { handshakeOptions, offsetOf, TcpOption, TcpReceiver, WINDOW_BYTES } from './tcp-receiver.js';

export interface TcpOptions extends FlowOptions {
  /** Stops early, once it has sent this many. */
  bytes?: number;
}

const HEADER_BYTES = ETHERNET_BYTES + IPV4_BYTES + TCP_BYTES;
const INITIAL_WINDOW = 10;
const MIN_WINDOW_FOR_HYSTART = 16;
/** Linux's. */
const MIN_TIMEOUT = 200 * MILLISECOND;
/** A transmission is lost when one this many later has arrived. */
const REORDERING = 3;
/** Without a limit, a flow over ideal links would never let time pass. */
const UNLIMITED_LINK_RATE = 1e9;

interface Segment {
  readonly index: number;
  state: 'under way' | 'lost' | 'arrived';
  /** Numbers its latest transmission. */
  order: number;
  sentAt: number;
  isRepeated: boolean;
}

class TcpSender {
  #phase: 'opening' | 'open' | 'closed' = 'opening';
  /** In segments. */
  #window = INITIAL_WINDOW;
  #threshold = Infinity;
  /** From the first that is not acknowledged, by index. */
  readonly #segments = new Map<number, Segment>();
  /** In the order of their transmission. */
  readonly #underWay = new Set<Segment>();
  readonly #lost = new Set<Segment>();
  #acknowledged = 0;
  #next = 0;
  #transmissions = 0;
  #latestArrived = 0;
  /** The window shrinks once for all the losses up to this transmission. */
  #recoveryEnd = 0;
  #roundTrip = 0;
  #shortestTrip = Infinity;
  #variation = 0;
  #backOff = 1;
  #deadline = Infinity;
  #timerAt = Infinity;
  #freeAt = 0;

  constructor(
    private readonly stack: IpStack,
    private readonly flow: Flow,
    private readonly settings: Required<FlowOptions> & { destination: number; bytes: number; rate: number },
  ) {}

  get #now(): number {
    return this.stack.fabric.clock.now;
  }

  get #isOver(): boolean {
    return this.#now >= this.settings.start + this.settings.duration;
  }

  open(): void {
    this.#send(TcpFlag.syn, 0, 0, handshakeOptions(this.settings.payloadBytes));
    this.#restartTimer();
  }

  receive({ frame, start, end }: Datagram): void {
    const flags = frame[start + 13];
    if (flags & TcpFlag.fin)
      return this.#send(TcpFlag.ack, this.#bytesBefore(this.#next) + 2, 0, undefined, 2);
    if (this.#phase === 'opening' && flags & TcpFlag.syn) {
      this.#phase = 'open';
      if (this.#backOff === 1) this.#measure(this.#now - this.settings.start);
      this.#backOff = 1;
      this.#send(TcpFlag.ack, 1, 0);
      this.#restartTimer();
    }
    if (this.#phase !== 'open') return;
    const upTo = Math.min(this.#indexAt(frame, start + 8), this.#next);
    for (; this.#acknowledged < upTo; this.#acknowledged++) {
      this.#markArrived(this.#acknowledged);
      this.#segments.delete(this.#acknowledged);
    }
    this.#readOptions(frame, start + TCP_BYTES, Math.min(end, start + 4 * (frame[start + 12] >> 4)));
    this.#findLosses();
    this.#fillWindow();
  }

  #bytesBefore(index: number): number {
    return Math.min(index * this.settings.payloadBytes, this.settings.bytes);
  }

  /** The segment that starts at the sequence number in the frame. */
  #indexAt(frame: Uint8Array, at: number): number {
    const offset = offsetOf(readNumber(frame, at, 4), this.#bytesBefore(this.#acknowledged));
    return Math.ceil(offset / this.settings.payloadBytes);
  }

  #readOptions(frame: Uint8Array, at: number, end: number): void {
    while (at < end && frame[at] === TcpOption.none) at++;
    if (at >= end || frame[at] !== TcpOption.sack) return;
    for (let block = at + 2; block + 8 <= end; block += 8) {
      // A block grows at its edges, so the inside is known already.
      let [first, last] = [this.#indexAt(frame, block), this.#indexAt(frame, block + 4) - 1];
      while (first <= last && this.#markArrived(first)) first++;
      while (last > first && this.#markArrived(last)) last--;
    }
  }

  /** Returns whether this is news. */
  #markArrived(index: number): boolean {
    const segment = this.#segments.get(index);
    if (!segment || segment.state === 'arrived') return false;
    segment.state = 'arrived';
    this.#underWay.delete(segment);
    this.#lost.delete(segment);
    this.#latestArrived = Math.max(this.#latestArrived, segment.order);
    if (!segment.isRepeated) this.#measure(this.#now - segment.sentAt);
    // A window that is not in use has proved nothing, and does not grow.
    const isInUse = 2 * (this.#underWay.size + INITIAL_WINDOW) >= this.#window;
    if (isInUse && this.#window < this.#threshold) this.#window++;
    else if (isInUse && segment.order > this.#recoveryEnd) this.#window += 1 / this.#window;
    this.#window = Math.min(this.#window, WINDOW_BYTES / this.settings.payloadBytes);
    this.#backOff = 1;
    this.#restartTimer();
    return true;
  }

  #findLosses(): void {
    for (const segment of this.#underWay) {
      if (segment.order + REORDERING > this.#latestArrived) return;
      if (segment.order > this.#recoveryEnd) this.#shrink();
      this.#markLost(segment);
    }
  }

  #shrink(): void {
    this.#window = this.#threshold = Math.max(2, Math.min(this.#window, this.#underWay.size + 1) / 2);
    this.#recoveryEnd = this.#transmissions;
  }

  #markLost(segment: Segment): void {
    segment.state = 'lost';
    segment.isRepeated = true;
    this.#underWay.delete(segment);
    this.#lost.add(segment);
  }

  #fillWindow(): void {
    const { bytes, payloadBytes } = this.settings;
    while (!this.#isOver && this.#underWay.size + 1 <= this.#window) {
      // What the host's own link cannot send soon waits for a later acknowledgement.
      if (this.#freeAt > this.#now + this.#roundTrip && this.#underWay.size > REORDERING) break;
      const [lost] = this.#lost;
      if (lost) this.#transmit(lost);
      else if (this.#bytesBefore(this.#next) === bytes) break;
      else if ((this.#next + 1 - this.#acknowledged) * payloadBytes > WINDOW_BYTES) break;
      else
        this.#transmit({ index: this.#next++, state: 'under way', order: 0, sentAt: 0, isRepeated: false });
    }
    const isComplete = this.#isOver || this.#bytesBefore(this.#next) === bytes;
    if (!isComplete || this.#segments.size > 0) return;
    this.#phase = 'closed';
    this.#send(TcpFlag.fin | TcpFlag.ack, this.#bytesBefore(this.#next) + 1, 0);
  }

  #transmit(segment: Segment): void {
    const { clock, random } = this.stack.fabric;
    const offset = this.#bytesBefore(segment.index);
    const length = this.#bytesBefore(segment.index + 1) - offset;
    // Senders in perfect step would always lose at the same one's cost (Floyd and Jacobson's phase effect).
    const jitter = (random.fraction() * this.#roundTrip) / Math.max(this.#window, INITIAL_WINDOW);
    segment.sentAt = Math.max(this.#freeAt, clock.now + jitter);
    segment.state = 'under way';
    segment.order = ++this.#transmissions;
    this.#freeAt = segment.sentAt + ((length + HEADER_BYTES) * 8 * SECOND) / this.settings.rate;
    this.#segments.set(segment.index, segment);
    this.#lost.delete(segment);
    this.#underWay.add(segment);
    const { isRepeated } = segment;
    clock.at(segment.sentAt, () => {
      this.flow.sent++;
      if (isRepeated) this.flow.retransmitted++;
      this.#send(TcpFlag.ack, offset + 1, length);
    });
  }

  #send(flags: number, sequence: number, payload: number, tcpOptions?: Uint8Array, expected = 1): void {
    const { stack } = this;
    const { destination, sourcePort, destinationPort, tos } = this.settings;
    const acknowledgement = flags & TcpFlag.ack ? expected : 0;
    const frame = tcpFrame({
      source: stack.ip,
      destination,
      sourcePort,
      destinationPort,
      tos,
      flags,
      sequence,
      acknowledgement,
      tcpOptions,
      payload,
    });
    stack.send(frame, stack.fabric.newPacket(stack.node, this.flow));
  }

  #measure(sample: number): void {
    if (this.#roundTrip === 0) [this.#roundTrip, this.#variation] = [sample, sample / 2];
    this.#variation += (Math.abs(this.#roundTrip - sample) - this.#variation) / 4;
    this.#roundTrip += (sample - this.#roundTrip) / 8;
    this.#shortestTrip = Math.min(this.#shortestTrip, sample);
    // The first slow start ends when a queue builds (HyStart), and not once it has overflowed.
    const allowance = Math.min(Math.max(this.#shortestTrip / 8, 4 * MILLISECOND), 16 * MILLISECOND);
    const isQueueing = sample > this.#shortestTrip + allowance && this.#window >= MIN_WINDOW_FOR_HYSTART;
    if (isQueueing && this.#threshold === Infinity) this.#threshold = this.#window;
  }

  /** The clock cannot cancel, so a timer that rings before the deadline is set again. */
  #restartTimer(): void {
    const timeout =
      this.#roundTrip === 0 ? SECOND : this.#roundTrip + Math.max(MIN_TIMEOUT, 4 * this.#variation);
    this.#deadline = this.#now + timeout * this.#backOff;
    if (this.#deadline < this.#timerAt) this.#setTimer();
  }

  #setTimer(): void {
    const time = (this.#timerAt = this.#deadline);
    this.stack.fabric.clock.at(time, () => {
      if (time !== this.#timerAt || this.#phase === 'closed' || this.#isOver) return;
      this.#timerAt = Infinity;
      if (time < this.#deadline) this.#setTimer();
      else this.#timeOut();
    });
  }

  #timeOut(): void {
    const isFirst = this.#backOff === 1;
    this.#backOff *= 2;
    if (this.#phase === 'opening') return this.open();
    if (isFirst) this.#shrink();
    this.#window = 1;
    this.#recoveryEnd = this.#transmissions;
    for (const segment of this.#underWay) this.#markLost(segment);
    this.#fillWindow();
    this.#restartTimer();
  }
}

export function startTcp(stack: IpStack, destination: number, bandwidth: number, options: TcpOptions): Flow {
  const settings = flowSettings(stack, options, 1460);
  const bytes = requireWhole(options.bytes ?? Number.MAX_SAFE_INTEGER, 'bytes', 0, Number.MAX_SAFE_INTEGER);
  const rate = bandwidth === Infinity ? UNLIMITED_LINK_RATE : bandwidth;
  const flow = new Flow(settings.start, settings.duration, settings.interval);
  const sender = new TcpSender(stack, flow, { ...settings, destination, bytes, rate });
  const receiver = new TcpReceiver(flow, settings.payloadBytes, settings.tos);
  stack.directory.listen(flow, {
    protocol: Protocol.tcp,
    ports: [settings.sourcePort, settings.destinationPort],
    take: (datagram) => (datagram.stack === stack ? sender : receiver).receive(datagram),
  });
  stack.fabric.clock.at(settings.start, () => sender.open());
  return flow;
}
