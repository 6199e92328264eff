/** Builds Ethernet, IPv4, UDP and TCP frames, with right lengths and checksums. */
import { internetChecksum } from '../externs/hashes.js';
import { toIp, toMac, type Address } from './addresses.js';
import { requireWhole } from './units.js';

export const EtherType = { ipv4: 0x0800, arp: 0x0806, portStatus: 0x88b5 } as const;
export const Protocol = { icmp: 1, tcp: 6, udp: 17 } as const;
export const TcpFlag = { fin: 1, syn: 2, reset: 4, push: 8, ack: 16 } as const;
export const ETHERNET_BYTES = 14;
export const IPV4_BYTES = 20;
export const UDP_BYTES = 8;
export const TCP_BYTES = 20;

export interface EthernetFields {
  sourceMac?: Address;
  destinationMac?: Address;
  /** The bytes, or a number of zero bytes. */
  payload?: Uint8Array | number;
}

export interface Ipv4Fields extends EthernetFields {
  source: Address;
  destination: Address;
  tos?: number;
  /** 64 unless given. */
  ttl?: number;
  identification?: number;
  /** Padded with zeros to whole words. */
  ipOptions?: Uint8Array;
}

export interface UdpFields extends Ipv4Fields {
  sourcePort?: number;
  destinationPort?: number;
}

export interface TcpFields extends UdpFields {
  sequence?: number;
  acknowledgement?: number;
  /** SYN (2) unless given. */
  flags?: number;
  window?: number;
  /** Padded with zeros to whole words. */
  tcpOptions?: Uint8Array;
}

/** Big-endian, up to six bytes. */
export function readNumber(bytes: Uint8Array, at: number, length: number): number {
  let value = 0;
  for (let index = 0; index < length; index++) value = value * 256 + bytes[at + index];
  return value;
}

export function writeNumber(bytes: Uint8Array, at: number, length: number, value: number): void {
  for (let index = length - 1; index >= 0; index--, value = Math.floor(value / 256))
    bytes[at + index] = value;
}

/** Over the pseudo-header and the UDP or TCP segment from `start` to `end`. */
export function transportChecksum(frame: Uint8Array, start: number, end: number): number {
  const addresses = readNumber(frame, ETHERNET_BYTES + 12, 4) + readNumber(frame, ETHERNET_BYTES + 16, 4);
  return internetChecksum(frame, start, end, addresses + frame[ETHERNET_BYTES + 9] + end - start);
}

function startFrame(fields: EthernetFields, etherType: number, headerBytes: number): Uint8Array {
  const { destinationMac = 0x0800_0000_0002, sourceMac = 0x0800_0000_0001, payload = 0 } = fields;
  const start = ETHERNET_BYTES + headerBytes;
  const length = typeof payload === 'number' ? payload : payload.length;
  const frame = new Uint8Array(start + requireWhole(length, "a payload's length", 0, 0xffff - headerBytes));
  writeNumber(frame, 0, 6, toMac(destinationMac));
  writeNumber(frame, 6, 6, toMac(sourceMac));
  writeNumber(frame, 12, 2, etherType);
  if (typeof payload !== 'number') frame.set(payload, start);
  return frame;
}

const optionBytes = (options?: Uint8Array): number =>
  options ? (requireWhole(options.length, 'the length of options', 0, 40) + 3) & ~3 : 0;

/** Where the header after IPv4 starts. */
export const transportStart = (frame: Uint8Array): number =>
  ETHERNET_BYTES + 4 * (frame[ETHERNET_BYTES] & 15);

function startIpv4(fields: Ipv4Fields, protocol: number, transportBytes: number): Uint8Array {
  const headerBytes = IPV4_BYTES + optionBytes(fields.ipOptions);
  const frame = startFrame(fields, EtherType.ipv4, headerBytes + transportBytes);
  const at = ETHERNET_BYTES;
  frame[at] = 0x40 | (headerBytes / 4);
  frame[at + 1] = fields.tos ?? 0;
  writeNumber(frame, at + 2, 2, frame.length - at);
  writeNumber(frame, at + 4, 2, fields.identification ?? 0);
  frame[at + 8] = fields.ttl ?? 64;
  frame[at + 9] = protocol;
  writeNumber(frame, at + 12, 4, toIp(fields.source));
  writeNumber(frame, at + 16, 4, toIp(fields.destination));
  if (fields.ipOptions) frame.set(fields.ipOptions, at + IPV4_BYTES);
  writeNumber(frame, at + 10, 2, internetChecksum(frame, at, at + headerBytes));
  return frame;
}

function startTransport(fields: UdpFields, protocol: number, headerBytes: number): Uint8Array {
  const frame = startIpv4(fields, protocol, headerBytes);
  writeNumber(frame, transportStart(frame), 2, fields.sourcePort ?? 49152);
  writeNumber(frame, transportStart(frame) + 2, 2, fields.destinationPort ?? 5001);
  return frame;
}

/** No frame here is padded to Ethernet's 60 bytes, as none is on a virtual interface. */
export const ethernetFrame = (fields: EthernetFields & { etherType: number }): Uint8Array =>
  startFrame(fields, fields.etherType, 0);

export const ipv4Frame = (fields: Ipv4Fields & { protocol: number }): Uint8Array =>
  startIpv4(fields, fields.protocol, 0);

export function udpFrame(fields: UdpFields): Uint8Array {
  const frame = startTransport(fields, Protocol.udp, UDP_BYTES);
  const at = transportStart(frame);
  writeNumber(frame, at + 4, 2, frame.length - at);
  // Zero would mean that there is no checksum (RFC 768).
  writeNumber(frame, at + 6, 2, transportChecksum(frame, at, frame.length) || 0xffff);
  return frame;
}

export function tcpFrame(fields: TcpFields): Uint8Array {
  const headerBytes = TCP_BYTES + optionBytes(fields.tcpOptions);
  const frame = startTransport(fields, Protocol.tcp, headerBytes);
  const at = transportStart(frame);
  writeNumber(frame, at + 4, 4, fields.sequence ?? 0);
  writeNumber(frame, at + 8, 4, fields.acknowledgement ?? 0);
  frame[at + 12] = headerBytes << 2;
  frame[at + 13] = fields.flags ?? TcpFlag.syn;
  writeNumber(frame, at + 14, 2, fields.window ?? 0xffff);
  if (fields.tcpOptions) frame.set(fields.tcpOptions, at + TCP_BYTES);
  writeNumber(frame, at + 16, 2, transportChecksum(frame, at, frame.length));
  return frame;
}

/** EtherType 0x88b5, then `bit<16> port; bit<8> up;`, and zeros up to 60 bytes. */
export function portStatusFrame(port: number, up: boolean): Uint8Array {
  const frame = startFrame({ sourceMac: 0, destinationMac: 0, payload: 46 }, EtherType.portStatus, 0);
  writeNumber(frame, ETHERNET_BYTES, 2, port);
  frame[ETHERNET_BYTES + 2] = Number(up);
  return frame;
}
