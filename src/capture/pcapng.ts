/** pcapng (draft-ietf-opsawg-pcapng). Blocks that hold no packet and describe no interface are skipped. */
import { fail, plural } from '../syntax/diagnostics.js';
import { CaptureReader, NANOSECONDS_PER_SECOND } from './reader.js';

export const SECTION_BLOCK = 0x0a0d0d0a;
const [INTERFACE_BLOCK, OBSOLETE_PACKET_BLOCK, SIMPLE_PACKET_BLOCK, ENHANCED_PACKET_BLOCK] = [1, 2, 3, 6];
const BYTE_ORDER_MAGIC = 0x1a2b3c4d;
const [END_OF_OPTIONS, NAME_OPTION, RESOLUTION_OPTION, OFFSET_OPTION] = [0, 2, 9, 14];

/** A block is its type, its length, a body, and its length again. */
const [LENGTH_AT, BODY_AT, FRAME_BYTES] = [4, 8, 12];
/** The bytes of a body that come before its packet or its options. */
const [SECTION_FIELDS, INTERFACE_FIELDS, PACKET_FIELDS, SIMPLE_FIELDS] = [16, 8, 20, 4];
/** The same as libpcap's. */
const MAX_BLOCK_BYTES = 16 << 20;

interface Interface {
  readonly link: number;
  /** 0 for none. */
  readonly snapLength: number;
  readonly port: number;
  readonly ticksPerSecond: bigint;
  /** 0 if a tick is not a whole number of nanoseconds. */
  readonly tickNanoseconds: number;
  readonly offsetSeconds: number;
}

export class PcapngReader extends CaptureReader {
  #littleEndian = true;
  /** Those of the present section. */
  #interfaces: Interface[] = [];

  next(): boolean {
    const { window } = this;
    const { view } = window.buffer;
    for (let { at } = window; at + FRAME_BYTES <= window.end; at = window.at) {
      const type = this.#word(at);
      if (type === SECTION_BLOCK) this.#readByteOrder(view, at + BODY_AT);
      const length = this.#word(at + LENGTH_AT);
      if (length < FRAME_BYTES || length % 4 !== 0 || length > MAX_BLOCK_BYTES)
        this.damaged(`a block cannot have ${plural(length, 'byte')}`);
      if (at + length > window.end) break;
      if (this.#word(at + length - 4) !== length) this.damaged("a block's two lengths differ");
      const found = this.#readBlock(type, at + BODY_AT, length - FRAME_BYTES);
      window.at = at + length;
      if (found) return true;
    }
    if (window.ended && window.position === 0) fail(`'${this.options.name}' ends inside its file header`);
    return false;
  }

  #word(at: number): number {
    return this.window.buffer.view.getUint32(at, this.#littleEndian);
  }

  #half(at: number): number {
    return this.window.buffer.view.getUint16(at, this.#littleEndian);
  }

  #readByteOrder(view: DataView, at: number): void {
    this.#littleEndian = view.getUint32(at, true) === BYTE_ORDER_MAGIC;
    if (this.#word(at) !== BYTE_ORDER_MAGIC) this.damaged('a section has no byte-order mark');
  }

  /** Returns whether the block holds a packet. */
  #readBlock(type: number, body: number, size: number): boolean {
    if (type === ENHANCED_PACKET_BLOCK || type === OBSOLETE_PACKET_BLOCK)
      return this.#readPacket(type, body, size);
    if (type === SIMPLE_PACKET_BLOCK) return this.#readSimplePacket(body, size);
    if (type === INTERFACE_BLOCK) this.#readInterface(body, size);
    if (type === SECTION_BLOCK) this.#readSection(body, size);
    return false;
  }

  #require(bytes: number, size: number): void {
    if (bytes > size) this.damaged('a block is too short for what it holds');
  }

  #readSection(body: number, size: number): void {
    this.#require(SECTION_FIELDS, size);
    const [major, minor] = [this.#half(body + 4), this.#half(body + 6)];
    if (major !== 1)
      fail(`'${this.options.name}' is pcapng version ${major}.${minor}; only version 1 can be read`);
    this.#interfaces = [];
  }

  #readInterface(body: number, size: number): void {
    this.#require(INTERFACE_FIELDS, size);
    const { bytes, view } = this.window.buffer;
    let name: string | undefined;
    let ticksPerSecond = 1_000_000n;
    let offsetSeconds = 0;
    for (let at = body + INTERFACE_FIELDS; at < body + size && this.#half(at) !== END_OF_OPTIONS;) {
      const [code, length, value] = [this.#half(at), this.#half(at + 2), at + 4];
      at = value + ((length + 3) & ~3);
      this.#require(at - body, size);
      if (code === NAME_OPTION)
        name = new TextDecoder().decode(bytes.subarray(value, value + length)).split('\0')[0];
      if (code === RESOLUTION_OPTION && length === 1)
        ticksPerSecond = (bytes[value] & 0x80 ? 2n : 10n) ** BigInt(bytes[value] & 0x7f);
      if (code === OFFSET_OPTION && length === 8)
        offsetSeconds = Number(view.getBigInt64(value, this.#littleEndian));
    }
    const tick = NANOSECONDS_PER_SECOND / Number(ticksPerSecond);
    this.fineTime ||= tick % 1000 !== 0;
    this.#interfaces.push({
      link: this.#half(body),
      snapLength: this.#word(body + 4),
      port: this.portOf(this.#interfaces.length, name),
      ticksPerSecond,
      tickNanoseconds: Number.isInteger(tick) ? tick : 0,
      offsetSeconds,
    });
  }

  #enter(index: number): Interface {
    if (index >= this.#interfaces.length)
      this.damaged(`a packet names interface ${index}, which is not described`);
    this.port = this.#interfaces[index].port;
    return this.#interfaces[index];
  }

  /** An obsolete block differs only in having a drop count in half of the interface's field. */
  #readPacket(type: number, body: number, size: number): true {
    this.#require(PACKET_FIELDS, size);
    const from = this.#enter(type === ENHANCED_PACKET_BLOCK ? this.#word(body) : this.#half(body));
    const length = this.#word(body + 12);
    this.checkLength(length);
    this.#require(PACKET_FIELDS + length, size);
    this.#readTime(from, body + 4);
    return this.present(from.link, body + PACKET_FIELDS, length, this.#word(body + 16));
  }

  /** It has no timestamp, so it keeps that of the packet before. */
  #readSimplePacket(body: number, size: number): true {
    this.#require(SIMPLE_FIELDS, size);
    const { link, snapLength } = this.#enter(0);
    const originalLength = this.#word(body);
    const length = Math.min(originalLength, snapLength || originalLength);
    this.checkLength(length);
    this.#require(SIMPLE_FIELDS + length, size);
    return this.present(link, body + SIMPLE_FIELDS, length, originalLength);
  }

  #readTime({ ticksPerSecond, tickNanoseconds, offsetSeconds }: Interface, at: number): void {
    const high = this.#word(at);
    const low = this.#word(at + 4);
    if (tickNanoseconds === 0) {
      const ticks = (BigInt(high) << 32n) | BigInt(low);
      const fraction = ((ticks % ticksPerSecond) * BigInt(NANOSECONDS_PER_SECOND)) / ticksPerSecond;
      return this.stamp(offsetSeconds + Number(ticks / ticksPerSecond), Number(fraction));
    }
    // Long division with 16 bits as the last digit keeps every step exact in a double.
    const divisor = NANOSECONDS_PER_SECOND / tickNanoseconds;
    const upper = high * 0x10000 + (low >>> 16);
    const upperSeconds = Math.floor(upper / divisor);
    const lower = (upper - upperSeconds * divisor) * 0x10000 + (low & 0xffff);
    const lowerSeconds = Math.floor(lower / divisor);
    this.stamp(
      offsetSeconds + upperSeconds * 0x10000 + lowerSeconds,
      (lower - lowerSeconds * divisor) * tickNanoseconds,
    );
  }
}
