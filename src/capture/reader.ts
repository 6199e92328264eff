import { PacketBuffer } from '../engine/machine.js';
import { LIMITS } from '../limits.js';
import { fail, plural } from '../syntax/diagnostics.js';
import { describeLink, ETHERNET, ETHERNET_HEADER_BYTES, framingOf, wrapInEthernet } from './links.js';
import type { ByteWindow } from './window.js';

export const NANOSECONDS_PER_SECOND = 1e9;
const MAX_PACKET_BYTES = LIMITS.packetBytes;

export interface ReaderOptions {
  /** What messages call the capture. */
  readonly name: string;
  /** The port that the packets of an interface arrive on; 0 without this. A pcap file is interface 0. */
  portOf?(index: number, name: string | undefined): number;
  readonly wrapEthernet?: boolean;
  /** How this caller's user turns `wrapEthernet` on. */
  readonly wrapOption?: string;
}

/** A cursor over the packets of a capture. The present packet stays where it was read, until the next. */
export abstract class CaptureReader {
  buffer: PacketBuffer;
  start = 0;
  length = 0;
  /** The bytes at the packet's end that a snap length cut off. */
  missing = 0;
  /** Since 1970. */
  seconds = 0;
  nanoseconds = 0;
  port = 0;
  /** Whether the capture has declared timestamps that whole microseconds cannot hold. */
  fineTime = false;
  /** Packets so far. */
  count = 0;
  #snapped = 0;
  #wrapped = PacketBuffer.ofSize(0);

  constructor(
    readonly window: ByteWindow,
    protected readonly options: ReaderOptions,
  ) {
    this.buffer = window.buffer;
  }

  /** Moves to the next packet. False if the window does not hold it: refill that, unless it has ended. */
  abstract next(): boolean;

  /** What the user should know about the capture, once it is read to its end. */
  warnings(): string[] {
    const { name } = this.options;
    const warnings = [];
    if (this.#snapped > 0)
      warnings.push(
        `'${name}' has ${plural(this.#snapped, 'packet')} cut short by a snap length; only the captured bytes are used`,
      );
    if (this.endsInRecord || this.window.source.cutOff)
      warnings.push(`'${name}' is cut off; kept the ${plural(this.count, 'whole packet')} before the cut`);
    return warnings;
  }

  protected get endsInRecord(): boolean {
    return this.window.at < this.window.end;
  }

  protected portOf(index: number, name?: string): number {
    return this.options.portOf?.(index, name) ?? 0;
  }

  /** `fraction` is in nanoseconds. Some writers let it pass a second. */
  protected stamp(seconds: number, fraction: number): void {
    const carry = fraction < NANOSECONDS_PER_SECOND ? 0 : Math.floor(fraction / NANOSECONDS_PER_SECOND);
    this.seconds = seconds + carry;
    this.nanoseconds = (fraction - carry * NANOSECONDS_PER_SECOND) | 0;
  }

  /** Makes these bytes of the window the present packet. */
  protected present(link: number, start: number, length: number, originalLength: number): true {
    this.buffer = this.window.buffer;
    this.start = start;
    this.length = length;
    this.missing = 0;
    if (originalLength > length) {
      this.missing = originalLength - length;
      this.#snapped++;
    }
    if (link !== ETHERNET) this.#wrap(link);
    this.count++;
    return true;
  }

  protected checkLength(length: number, number = this.count + 1): void {
    if (length > MAX_PACKET_BYTES) this.#refuseLength(length, number);
  }

  protected damaged(problem: string): never {
    fail(`'${this.options.name}' is damaged at byte ${this.window.position}: ${problem}`);
  }

  #refuseLength(length: number, number: number): never {
    fail(
      `packet ${number} of '${this.options.name}' has ${plural(length, 'byte')}; the limit is ${plural(MAX_PACKET_BYTES, 'byte')}`,
      undefined,
      'the capture may be damaged',
    );
  }

  #wrap(link: number): void {
    const { name, wrapEthernet, wrapOption = 'wrapEthernet' } = this.options;
    const framing = framingOf(link);
    if (!framing || !wrapEthernet) {
      fail(
        `packet ${this.count + 1} of '${name}' has ${describeLink(link)}, not Ethernet`,
        undefined,
        framing
          ? `${wrapOption} gives such packets an Ethernet header`
          : 'only Linux cooked, raw IP and loopback packets can be wrapped in Ethernet',
      );
    }
    const capacity = ETHERNET_HEADER_BYTES + this.length;
    if (this.#wrapped.bytes.length < capacity) this.#wrapped = PacketBuffer.ofSize(2 * capacity);
    this.length = wrapInEthernet(framing, this.buffer, this.start, this.length, this.#wrapped);
    this.buffer = this.#wrapped;
    this.start = 0;
    this.checkLength(this.length);
  }
}
