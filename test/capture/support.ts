/** Builds captures field by field, without the product's writer. */
import { Readable } from 'node:stream';
import pcapParser from 'pcap-parser';
import { openCapture } from '../../src/capture/formats.js';
import { sourceOfChunks } from '../../src/capture/window.js';
import { bytes, hex, v1 } from '../support.js';

/** Sends each packet back, unchanged, on the port that it came from. */
export const MIRROR = v1({
  parser: 'state start { transition accept; }',
  ingress: 'std.egress_spec = std.ingress_port;',
});

interface Row {
  hex: string;
  seconds?: number;
  fraction?: number;
  original?: number;
}

function fieldsIn(big: boolean) {
  const field = (size: number) => (value: number | bigint) => {
    const digits = bytes(
      BigInt.asUintN(8 * size, BigInt(value))
        .toString(16)
        .padStart(2 * size, '0'),
    );
    return big ? digits : digits.reverse();
  };
  return { u16: field(2), u32: field(4), u64: field(8) };
}

export function pcap(rows: Row[], { big = false, nano = false, extended = false, link = 1, major = 2 } = {}) {
  const { u16, u32, u64 } = fieldsIn(big);
  const magic = extended ? 0xa1b2cd34 : nano ? 0xa1b23c4d : 0xa1b2c3d4;
  const records = rows.flatMap(({ hex, seconds = 0, fraction = 0, original }) => {
    const data = bytes(hex);
    return [
      ...[seconds, fraction, data.length, original ?? data.length].map(u32),
      ...(extended ? [u64(0)] : []),
      data,
    ];
  });
  return Buffer.concat([u32(magic), u16(major), u16(4), u64(0), u32(262144), u32(link), ...records]);
}

/** The blocks of pcapng, in one byte order. */
export function pcapng(big = false) {
  const { u16, u32, u64 } = fieldsIn(big);
  const padded = (data: Buffer) => Buffer.concat([data, Buffer.alloc(-data.length & 3)]);
  const block = (type: number, ...parts: Buffer[]) => {
    const body = padded(Buffer.concat(parts));
    return Buffer.concat([u32(type), u32(body.length + 12), body, u32(body.length + 12)]);
  };
  const option = (code: number, value: Buffer) =>
    Buffer.concat([u16(code), u16(value.length), padded(value)]);
  const timed = (hex: string, ticks: bigint) => [
    ...[ticks >> 32n, ticks, bytes(hex).length, bytes(hex).length].map(u32),
    padded(bytes(hex)),
  ];
  return {
    block,
    section: (major = 1) => block(0x0a0d0d0a, u32(0x1a2b3c4d), u16(major), u16(0), u64(-1)),
    interface: ({ link = 1, snap = 0, name = '', resolution = 6, offset = 0 } = {}) =>
      block(
        1,
        u16(link),
        u16(0),
        u32(snap),
        ...(name ? [option(2, Buffer.from(name))] : []),
        option(9, Buffer.of(resolution)),
        option(14, u64(offset)),
        u32(0),
      ),
    packet: (hex: string, ticks = 0n, from = 0) =>
      block(6, u32(from), ...timed(hex, ticks), option(1, Buffer.from('a comment'))),
    obsolete: (hex: string, ticks = 0n, from = 0) => block(2, u16(from), u16(7), ...timed(hex, ticks)),
    simple: (hex: string, original = bytes(hex).length) => block(3, u32(original), bytes(hex)),
  };
}

/** A reader that gets the file `step` bytes at a time, through a small window. */
export function openInSteps(file: Uint8Array, step: number, options = {}) {
  async function* chunks() {
    for (let at = 0; at < file.length; at += step) yield file.subarray(at, at + step);
  }
  return openCapture(sourceOfChunks(chunks()), { name: 'in', windowBytes: 64, ...options });
}

export async function readInSteps(file: Uint8Array, step = 1 << 20, options = {}) {
  const reader = await openInSteps(file, step, options);
  const packets = [];
  for (;;) {
    while (reader.next()) {
      const { buffer, start, length, seconds, nanoseconds } = reader;
      packets.push({ hex: hex(buffer.bytes.subarray(start, start + length)), seconds, nanoseconds });
    }
    if (reader.window.ended) return { packets, warnings: reader.warnings() };
    await reader.window.refill();
  }
}

/** What an independent reader makes of a microsecond pcap. */
export function readWithPcapParser(file: Uint8Array) {
  return new Promise<Row[]>((resolve, reject) => {
    const rows: Row[] = [];
    const parser = pcapParser.parse(Readable.from([Buffer.from(file)]));
    parser.on('packet', ({ header, data }) =>
      rows.push({
        hex: hex(data),
        seconds: header.timestampSeconds,
        fraction: header.timestampMicroseconds,
        original: header.originalLength,
      }),
    );
    parser.on('error', reject);
    parser.on('end', () => resolve(rows));
  });
}
