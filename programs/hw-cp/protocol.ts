/** The numbers and the message format of headers.p4. */
import { ethernetFrame } from '../../src/index.js';

export const LIMITS = { switches: 64, destinations: 1024, port: 31, cost: 2047, asPath: 63 } as const;
export const [GROUP, SEGMENT] = [4, 16];

export const Kind = {
  advert: 1,
  notice: 2,
  probe: 3,
  report: 4,
  update: 5,
  tick: 16,
  probeTick: 17,
} as const;
export const Cause = { refresh: 1, forgive: 2, linkDown: 3, linkUp: 4, gray: 5, withdrawal: 6 } as const;

/** The local preference of routes from each kind of neighbour. A host is in our own network. */
export const PREFERENCE = { provider: 0, peer: 1, customer: 2, host: 3 } as const;
export type Relation = keyof typeof PREFERENCE;
const RELATIONS = Object.keys(PREFERENCE) as Relation[];

/** Added to the cost of a link that loses a destination's packets: more than any healthy path costs. */
export const GRAY_PENALTY = LIMITS.switches * (LIMITS.cost + 1);

const ETHERTYPE_MESSAGE = 0x88b6;
const [ETHERNET_BYTES, MESSAGE_BYTES, ENTRY_BYTES, SHORTEST_PAYLOAD] = [14, 13, 13, 46];
const NEAREST = 0xffffff;

export interface Route {
  readonly relation: Relation;
  readonly asPathLength: number;
  /** To the exit. */
  readonly distance: number;
  /** The switch at which it leaves the network. */
  readonly exit: number;
  readonly port: number;
}

export function routeCell({ relation, asPathLength, distance, exit, port }: Route): bigint {
  const policy = (PREFERENCE[relation] << 6) | (LIMITS.asPath - asPathLength);
  return (BigInt(policy) << 56n) | (BigInt(NEAREST - distance) << 32n) | BigInt((exit << 16) | port);
}

export function routeIn(cell: bigint): Route | undefined {
  const [metric, place] = [Number(cell >> 32n), Number(cell & 0xffffffffn)];
  if (metric === 0) return undefined;
  return {
    relation: RELATIONS[metric >>> 30],
    asPathLength: LIMITS.asPath - ((metric >>> 24) & LIMITS.asPath),
    distance: NEAREST - (metric & NEAREST),
    exit: place >>> 16,
    port: place & 0xffff,
  };
}

export interface Message {
  readonly kind: number;
  readonly cause: number;
  readonly port: number;
  readonly destination: number;
  readonly origin: number;
  readonly sequence: number;
}

export function messageFrame(message: Partial<Message>, body: readonly number[] = []): Uint8Array {
  const { kind = 0, cause = 0, port = 0, destination = 0, origin = 0, sequence = 0 } = message;
  const payload = new Uint8Array(Math.max(SHORTEST_PAYLOAD, MESSAGE_BYTES + body.length));
  const view = new DataView(payload.buffer);
  payload.set([kind, cause]);
  view.setUint16(4, port);
  view.setUint16(6, destination);
  view.setUint8(8, origin);
  view.setUint32(9, sequence);
  payload.set(body, MESSAGE_BYTES);
  return ethernetFrame({ etherType: ETHERTYPE_MESSAGE, payload });
}

export const isMessage = (frame: Uint8Array): boolean => ((frame[12] << 8) | frame[13]) === ETHERTYPE_MESSAGE;

export function messageIn(frame: Uint8Array): Message | undefined {
  if (!isMessage(frame)) return undefined;
  const view = new DataView(frame.buffer, frame.byteOffset + ETHERNET_BYTES, MESSAGE_BYTES);
  return {
    kind: view.getUint8(0),
    cause: view.getUint8(1),
    port: view.getUint16(4),
    destination: view.getUint16(6),
    origin: view.getUint8(8),
    sequence: view.getUint32(9),
  };
}

export function requireWithin(value: number, what: string, least: number, most: number): void {
  if (!Number.isInteger(value) || value < least || value > most)
    throw new RangeError(`${what} must be a whole number from ${least} to ${most}, not ${value}`);
}

/** From a neighbouring AS. A path of length 0 withdraws the prefix, which is written as `10.7.0.0/16`. */
export function updateFrame(prefix: string, asPathLength: number): Uint8Array {
  requireWithin(asPathLength, "an AS path's length", 0, LIMITS.asPath);
  return messageFrame({ kind: Kind.update }, [...prefix.split(/[./]/).map(Number), asPathLength]);
}

export const withdrawalFrame = (prefix: string): Uint8Array => updateFrame(prefix, 0);

export interface Advertised extends Omit<Route, 'port'> {
  readonly path: readonly number[];
}

/** What a switch would send for the first group of destinations. */
export function advertFrame(group: readonly (Advertised | undefined)[]): Uint8Array {
  const view = new DataView(new ArrayBuffer(GROUP * ENTRY_BYTES));
  group.forEach((route, lane) => {
    if (!route) return;
    const at = lane * ENTRY_BYTES;
    view.setUint32(at, Number(routeCell({ ...route, port: 0 }) >> 32n));
    view.setUint8(at + 4, route.exit);
    view.setBigUint64(
      at + 5,
      route.path.reduce((path, id) => path | (1n << BigInt(id)), 0n),
    );
  });
  return messageFrame({ kind: Kind.advert }, [...new Uint8Array(view.buffer)]);
}
