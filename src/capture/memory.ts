/** Whole captures in memory. */
import { PacketBuffer } from '../engine/machine.js';
import { LIMITS } from '../limits.js';
import { fail, plural } from '../syntax/diagnostics.js';
import { isGzip, readerOf } from './formats.js';
import { gunzipWhole } from './gzip.js';
import { FILE_HEADER_BYTES, RECORD_HEADER_BYTES, writeFileHeader, writeRecordHeader } from './pcap.js';
import { NANOSECONDS_PER_SECOND, type CaptureReader, type ReaderOptions } from './reader.js';
import { ByteWindow } from './window.js';

export interface Frame {
  bytes: Uint8Array;
  /** Nanoseconds since the capture's `epochSeconds`. */
  time: number;
}

export interface Capture {
  /** The second of the earliest packet, since 1970. Counting from there keeps nanoseconds exact for 104 days. */
  epochSeconds: number;
  /** In the order of the file. `interface` is 0 except in pcapng. */
  packets: (Frame & { interface: number })[];
  /** Such as that the capture is cut off. */
  warnings: string[];
}

export interface ReadCaptureOptions {
  /** For messages. */
  fileName?: string;
  /** Gives Linux cooked, raw IP and loopback packets an Ethernet header. Without this they are refused. */
  wrapEthernet?: boolean;
}

/** @internal */
export function readerOfBytes(file: Uint8Array, options: ReaderOptions): CaptureReader {
  const { bytes, cutOff } = isGzip(file) ? gunzipWhole(file, options.name) : { bytes: file, cutOff: false };
  return readerOf(ByteWindow.whole(bytes, cutOff), options);
}

/** Reads pcap or pcapng, plain or gzipped. Throws an `InputError` if it cannot. */
export function readCapture(
  file: Uint8Array,
  { fileName = 'capture', wrapEthernet }: ReadCaptureOptions = {},
): Capture {
  const reader = readerOfBytes(file, { name: fileName, wrapEthernet, portOf: (index) => index });
  const packets: Capture['packets'] = [];
  const seconds: number[] = [];
  while (reader.next()) {
    const { buffer, start, length, nanoseconds, port } = reader;
    packets.push({
      bytes: new Uint8Array(buffer.bytes.subarray(start, start + length)),
      time: nanoseconds,
      interface: port,
    });
    seconds.push(reader.seconds);
  }
  const epochSeconds = seconds.reduce((a, b) => Math.min(a, b), seconds[0] ?? 0);
  packets.forEach(
    (packet, index) => (packet.time += (seconds[index] - epochSeconds) * NANOSECONDS_PER_SECOND),
  );
  return { epochSeconds, packets, warnings: reader.warnings() };
}

/** A classic little-endian Ethernet pcap file: in microseconds, unless a time needs nanoseconds. */
export function writePcap(
  packets: readonly Frame[],
  { epochSeconds = 0 }: { epochSeconds?: number } = {},
): Uint8Array {
  const nanosecond = packets.some(({ time }) => Math.floor(time) % 1000 !== 0);
  const file = PacketBuffer.ofSize(
    packets.reduce((size, { bytes }) => size + RECORD_HEADER_BYTES + bytes.length, FILE_HEADER_BYTES),
  );
  writeFileHeader(file.view, nanosecond);
  let at = FILE_HEADER_BYTES;
  for (const { bytes, time } of packets) {
    if (bytes.length > LIMITS.packetBytes)
      fail(`a packet cannot be longer than ${plural(LIMITS.packetBytes, 'byte')}`);
    const elapsed = Math.floor(time / NANOSECONDS_PER_SECOND);
    const seconds = epochSeconds + elapsed;
    if (seconds >>> 0 !== seconds) fail('a pcap file can only hold times from 1970 to 2106');
    const fraction = time - elapsed * NANOSECONDS_PER_SECOND;
    writeRecordHeader(
      file.view,
      at,
      seconds,
      nanosecond ? fraction : fraction / 1000,
      bytes.length,
      bytes.length,
    );
    file.bytes.set(bytes, at + RECORD_HEADER_BYTES);
    at += RECORD_HEADER_BYTES + bytes.length;
  }
  return file.bytes;
}
