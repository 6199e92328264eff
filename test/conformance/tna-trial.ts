/** What a check of one example program works with. */
import { deepStrictEqual } from 'node:assert/strict';
import { Random, tcpFrame, udpFrame } from '../../src/index.js';
import type { DigestMessage, FieldMatch, FieldValue, Switch, UdpFields } from '../../src/index.js';

/** Front-panel ports on both chips, in all four pipes. */
export const PORTS = [8, 16, 24, 32, 136, 144, 264, 392];
export const NO_PORT = 511;
export const FCS = 4;

const USUAL = { source: '192.168.0.1', destination: '192.168.0.2' };
/** Frames of 100 bytes, unless the payload is given. */
export const tcp = (fields: Partial<UdpFields> = {}) => tcpFrame({ ...USUAL, payload: 46, ...fields });
export const udp = (fields: Partial<UdpFields> = {}) => udpFrame({ ...USUAL, payload: 58, ...fields });

export const numberAt = (bytes: Uint8Array, at: number, length: number) =>
  Buffer.from(bytes).readUIntBE(at, length);

export function patched(bytes: Uint8Array, at: number, length: number, value: number) {
  const copy = Buffer.from(bytes);
  copy.writeUIntBE(value, at, length);
  return copy;
}

type Named<T> = Record<string, T> | T[];

export class Trial {
  readonly random = new Random(1);
  readonly digests: DigestMessage[] = [];

  constructor(
    readonly device: Switch,
    readonly chip: 1 | 2,
  ) {
    device.onDigest((digest) => this.digests.push(digest));
  }

  bits(width: number) {
    return Math.floor((this.random.fraction() + this.random.fraction() / 2 ** 32) * 2 ** width);
  }

  add(
    table: string,
    match: Named<FieldMatch>,
    action: string,
    values: Named<FieldValue> = [],
    priority?: number,
  ) {
    return this.device.table(table).add({ match, action, arguments: values, priority });
  }

  setDefault(table: string, action: string, values: Named<FieldValue> = []) {
    this.device.table(table).setDefault({ action, arguments: values });
  }

  /** Exactly these packets come out, in any order. */
  expect(port: number, packet: Uint8Array, ...wanted: [number, Uint8Array][]) {
    const spell = (port: number, bytes: Uint8Array) => `${port} ${Buffer.from(bytes).toString('hex')}`;
    const sent = this.device.send(port, packet).map((each) => spell(each.port, each.bytes));
    deepStrictEqual(sent.sort(), wanted.map((each) => spell(...each)).sort());
  }

  /** The packet comes out unchanged, on these ports and no others. */
  passes(port: number, packet: Uint8Array, ...ports: number[]) {
    this.expect(port, packet, ...ports.map((each): [number, Uint8Array] => [each, packet]));
  }

  drops(port: number, packet: Uint8Array) {
    this.expect(port, packet);
  }

  /** The one packet that comes out. */
  only(port: number, packet: Uint8Array, time?: number) {
    const sent = this.device.send(port, packet, time);
    deepStrictEqual(sent.length, 1);
    return sent[0];
  }

  counted(counter: string, index: number, packets: number, bytesEach: number) {
    deepStrictEqual(this.device.counter(counter).read(index), { packets, bytes: packets * bytesEach });
  }
}

/** By the example's folder, then by the class of its test.py whose statements the check restates. */
export type Examples = Record<string, Record<string, (trial: Trial) => void>>;
