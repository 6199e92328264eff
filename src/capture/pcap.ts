/** Classic pcap (draft-ietf-opsawg-pcap): its layout, and its reader. */
import { LIMITS } from '../limits.js';
import { fail } from '../syntax/diagnostics.js';
import { ETHERNET } from './links.js';
import { CaptureReader, type ReaderOptions } from './reader.js';
import type { ByteWindow } from './window.js';

export const FILE_HEADER_BYTES = 24;
export const RECORD_HEADER_BYTES = 16;
const [MAJOR_AT, MINOR_AT, SNAP_LENGTH_AT, LINK_AT] = [4, 6, 16, 20];
export const FRACTION_AT = 4;
export const LENGTH_AT = 8;
export const ORIGINAL_LENGTH_AT = 12;

const MICROSECOND_MAGIC = 0xa1b2c3d4;
const NANOSECOND_MAGIC = 0xa1b23c4d;
/** Written by a patched tcpdump that some routers still carry; its records have eight more bytes. */
const EXTENDED_MAGIC = 0xa1b2cd34;

export interface PcapVariant {
  readonly littleEndian: boolean;
  readonly nanosecond: boolean;
  readonly recordHeaderBytes: number;
}

/** What the four bytes at `at` say, if they start a pcap file. */
export function pcapVariantAt(view: DataView, at: number): PcapVariant | undefined {
  for (const littleEndian of [true, false]) {
    const magic = view.getUint32(at, littleEndian);
    if (![MICROSECOND_MAGIC, NANOSECOND_MAGIC, EXTENDED_MAGIC].includes(magic)) continue;
    const recordHeaderBytes = RECORD_HEADER_BYTES + (magic === EXTENDED_MAGIC ? 8 : 0);
    return { littleEndian, nanosecond: magic === NANOSECOND_MAGIC, recordHeaderBytes };
  }
  return undefined;
}

/** Checks the file header at the start of the window, and returns its link type. */
export function readFileHeader(
  { buffer: { view }, at, end }: ByteWindow,
  { littleEndian }: PcapVariant,
  name: string,
): number {
  if (end - at < FILE_HEADER_BYTES) fail(`'${name}' ends inside its file header`);
  const [major, minor] = [MAJOR_AT, MINOR_AT].map((offset) => view.getUint16(at + offset, littleEndian));
  if (major !== 2) fail(`'${name}' is pcap version ${major}.${minor}; only version 2 can be read`);
  // The upper half of the field describes a frame check sequence.
  const link = view.getUint32(at + LINK_AT, littleEndian) & 0xffff;
  // bmv2 writes its Ethernet frames under a link type and a snap length that are both 0.
  return link === 0 && view.getUint32(at + SNAP_LENGTH_AT) === 0 ? ETHERNET : link;
}

/** Starts a little-endian Ethernet file. */
export function writeFileHeader(view: DataView, nanosecond: boolean): void {
  view.setUint32(0, nanosecond ? NANOSECOND_MAGIC : MICROSECOND_MAGIC, true);
  view.setUint16(MAJOR_AT, 2, true);
  view.setUint16(MINOR_AT, 4, true);
  view.setBigUint64(MINOR_AT + 2, 0n);
  view.setUint32(SNAP_LENGTH_AT, LIMITS.packetBytes, true);
  view.setUint32(LINK_AT, ETHERNET, true);
}

export function writeRecordHeader(
  view: DataView,
  at: number,
  seconds: number,
  fraction: number,
  length: number,
  originalLength: number,
): void {
  view.setUint32(at, seconds, true);
  view.setUint32(at + FRACTION_AT, fraction, true);
  view.setUint32(at + LENGTH_AT, length, true);
  view.setUint32(at + ORIGINAL_LENGTH_AT, originalLength, true);
}

export class PcapReader extends CaptureReader {
  /** Whether the records are laid out as those that we write. */
  readonly native: boolean;
  readonly #variant: PcapVariant;
  readonly #link: number;

  constructor(window: ByteWindow, options: ReaderOptions, variant: PcapVariant) {
    super(window, options);
    this.#variant = variant;
    this.#link = readFileHeader(window, variant, options.name);
    this.native =
      variant.littleEndian && variant.recordHeaderBytes === RECORD_HEADER_BYTES && this.#link === ETHERNET;
    this.fineTime = variant.nanosecond;
    this.port = this.portOf(0);
    window.at += FILE_HEADER_BYTES;
  }

  next(): boolean {
    const { window } = this;
    const { at, end } = window;
    const { littleEndian, nanosecond, recordHeaderBytes } = this.#variant;
    const start = at + recordHeaderBytes;
    if (start > end) return false;
    const { view } = window.buffer;
    const length = view.getUint32(at + LENGTH_AT, littleEndian);
    this.checkLength(length);
    if (start + length > end) return false;
    window.at = start + length;
    const fraction = view.getUint32(at + FRACTION_AT, littleEndian);
    this.stamp(view.getUint32(at, littleEndian), nanosecond ? fraction : fraction * 1000);
    return this.present(this.#link, start, length, view.getUint32(at + ORIGINAL_LENGTH_AT, littleEndian));
  }
}
