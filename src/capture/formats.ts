/** Tells the kinds of capture apart by their first bytes. */
import { fail } from '../syntax/diagnostics.js';
import {
  FILE_HEADER_BYTES,
  PcapReader,
  pcapVariantAt,
  RECORD_HEADER_BYTES,
  type PcapVariant,
} from './pcap.js';
import { PcapngReader, SECTION_BLOCK } from './pcapng.js';
import type { CaptureReader, ReaderOptions } from './reader.js';
import { ByteWindow, type ByteSource } from './window.js';

const MAGIC_BYTES = 4;
const OTHER_PACKERS: Record<string, number[]> = {
  zstd: [0x28, 0xb5, 0x2f, 0xfd],
  xz: [0xfd, 0x37, 0x7a, 0x58],
  bzip2: [0x42, 0x5a, 0x68],
  lz4: [0x04, 0x22, 0x4d, 0x18],
};

const startsWith = (bytes: Uint8Array, magic: number[]): boolean =>
  magic.every((byte, at) => bytes[at] === byte);

export const isGzip = (bytes: Uint8Array): boolean => startsWith(bytes, [0x1f, 0x8b]);

const pcapVariantOf = ({ buffer, at, end }: ByteWindow): PcapVariant | undefined =>
  end - at < MAGIC_BYTES ? undefined : pcapVariantAt(buffer.view, at);

/** The reader for a window that holds the start of an unpacked capture. */
export function readerOf(window: ByteWindow, options: ReaderOptions): CaptureReader {
  const { unread, buffer, at } = window;
  const variant = pcapVariantOf(window);
  if (variant) return new PcapReader(window, options, variant);
  if (unread.length >= MAGIC_BYTES && buffer.view.getUint32(at) === SECTION_BLOCK)
    return new PcapngReader(window, options);
  if (unread.length === 0) fail(`'${options.name}' is empty`);
  const packer = Object.keys(OTHER_PACKERS).find((name) => startsWith(unread, OTHER_PACKERS[name]));
  if (packer)
    fail(`'${options.name}' is packed with ${packer}`, undefined, `unpack it first, with '${packer} -d'`);
  fail(`'${options.name}' is not a pcap or pcapng capture`);
}

/** Starts on a capture that is read piece by piece, `windowBytes` at a time. */
export async function openCapture(
  source: ByteSource,
  options: ReaderOptions & { readonly windowBytes: number; readonly piped?: boolean },
): Promise<CaptureReader> {
  let window = ByteWindow.over(source, options.windowBytes);
  await window.gather(FILE_HEADER_BYTES);
  if (isGzip(window.unread)) {
    const { gunzipping } = await import('./gzip.js');
    window = ByteWindow.over(gunzipping(window, options.name), options.windowBytes);
    await window.gather(FILE_HEADER_BYTES);
  }
  const variant = pcapVariantOf(window);
  if (options.piped && variant?.recordHeaderBytes === RECORD_HEADER_BYTES && !variant.nanosecond) {
    const { PipedPcapReader } = await import('./piped-pcap.js');
    return new PipedPcapReader(window, options, variant);
  }
  return readerOf(window, options);
}
