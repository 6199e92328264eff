/** A host's IPv4: routes, the checks that Linux makes on what arrives, and answers to ARP and ping. */
import { internetChecksum } from '../../externs/hashes.js';
import { inPrefix, type Prefix } from '../addresses.js';
import type { Fabric } from '../fabric.js';
import {
  ETHERNET_BYTES,
  EtherType,
  IPV4_BYTES,
  ipv4Frame,
  Protocol,
  readNumber,
  TCP_BYTES,
  transportChecksum,
  transportStart,
  UDP_BYTES,
  writeNumber,
} from '../frames.js';
import type { NetworkNode, Owner, Packet } from '../packet.js';
import { Arp } from './arp.js';

export const Echo = { reply: 0, request: 8 } as const;

/** An IPv4 packet that a host has accepted. `frame` is only lent. */
export interface Datagram {
  readonly stack: IpStack;
  readonly packet: Packet;
  readonly source: number;
  readonly frame: Uint8Array;
  /** What follows the IPv4 header lies from `start` to `end`. */
  readonly start: number;
  readonly end: number;
}

/** Both ends of a flow or a ping. */
interface Socket {
  readonly protocol: number;
  readonly ports: readonly [number, number];
  take(datagram: Datagram): void;
}

/** What the hosts of one network share. */
export class Directory {
  /** By IPv4 address, where hosts need no ARP for each other. */
  readonly macs = new Map<number, number>();
  /** Numbers the flows and pings. */
  conversations = 0;
  readonly #byOwner = new WeakMap<Owner, Socket>();
  readonly #byPorts = new Map<number, Socket>();

  /** It listens on every host, as a switch may rewrite the destination. An ICMP echo's ports are its identifier. */
  listen(owner: Owner, socket: Socket): void {
    this.#byOwner.set(owner, socket);
    this.#byPorts.set(keyOf(socket.protocol, ...socket.ports), socket);
  }

  /** A packet that a controller has sent on has lost its owner, and is known by its ports alone. */
  find(packet: Packet, protocol: number, source: number, destination: number): Socket | undefined {
    const { owner } = packet.origin;
    const socket = owner ? this.#byOwner.get(owner) : this.#byPorts.get(keyOf(protocol, source, destination));
    return socket?.protocol === protocol && socket.ports.includes(destination) ? socket : undefined;
  }
}

const keyOf = (protocol: number, a: number, b: number): number =>
  (protocol * 0x10000 + Math.min(a, b)) * 0x10000 + Math.max(a, b);

/** Why a host passes over a frame that is another's. Floods make many of these. */
export const NOT_FOR_THIS_HOST = 'wrong host';

export class IpStack {
  readonly ip: number;
  readonly arp: Arp;
  /** The longest prefix comes first. */
  readonly #routes: { prefix: Prefix; gateway?: number }[] = [];

  constructor(
    readonly fabric: Fabric,
    readonly directory: Directory,
    readonly node: NetworkNode,
    subnet: Prefix,
    readonly mac: number,
    transmit: (frame: Uint8Array, packet: Packet) => void,
  ) {
    this.ip = subnet.address;
    this.arp = new Arp(fabric, this, (ip) => directory.macs.get(ip), transmit);
    this.addRoute(subnet);
  }

  addRoute(prefix: Prefix, gateway?: number): void {
    this.#routes.unshift({ prefix, gateway });
    this.#routes.sort((a, b) => b.prefix.length - a.prefix.length);
  }

  /** Sends an IPv4 frame on its way, with the MAC addresses that its route gives. */
  send(frame: Uint8Array, packet: Packet): void {
    const destination = readNumber(frame, ETHERNET_BYTES + 16, 4);
    const route = this.#routes.find(({ prefix }) => inPrefix(destination, prefix));
    if (route) this.arp.send(route.gateway ?? destination, frame, packet);
    else this.fabric.drop(packet, 'no route');
  }

  /** Returns the reason if it refuses the frame. */
  receive(frame: Uint8Array, length: number, packet: Packet): string | undefined {
    if (length < ETHERNET_BYTES + IPV4_BYTES) return 'cut short';
    const etherType = readNumber(frame, 12, 2);
    const isOurMac = (frame[0] & 1) === 1 || readNumber(frame, 0, 6) === this.mac;
    if (etherType === EtherType.arp && isOurMac) return void this.arp.receive(frame, length, packet);
    if (etherType !== EtherType.ipv4 || frame[ETHERNET_BYTES] >> 4 !== 4) return 'not IPv4';
    if (readNumber(frame, ETHERNET_BYTES + 16, 4) !== this.ip) return NOT_FOR_THIS_HOST;
    if (!isOurMac) return 'wrong MAC address';
    const start = transportStart(frame);
    const end = ETHERNET_BYTES + readNumber(frame, ETHERNET_BYTES + 2, 2);
    const protocol = frame[ETHERNET_BYTES + 9];
    const shortest = protocol === Protocol.tcp ? TCP_BYTES : UDP_BYTES;
    if (start < ETHERNET_BYTES + IPV4_BYTES || start + shortest > end || end > length)
      return 'bad IPv4 length';
    if (internetChecksum(frame, ETHERNET_BYTES, start) !== 0) return 'bad IPv4 checksum';
    const source = readNumber(frame, ETHERNET_BYTES + 12, 4);
    const datagram = { stack: this, packet, source, frame, start, end };
    if (protocol === Protocol.icmp) return this.#receiveIcmp(datagram);
    const isUnchecked = protocol === Protocol.udp && readNumber(frame, start + 6, 2) === 0;
    if (!isUnchecked && transportChecksum(frame, start, end) !== 0) return 'bad TCP or UDP checksum';
    return this.#deliver(datagram, protocol, readNumber(frame, start, 2), readNumber(frame, start + 2, 2));
  }

  /** `message` is an ICMP echo, whose type and checksum this sets. */
  sendEcho(type: number, message: Uint8Array, destination: number, packet: Packet): void {
    writeNumber(message, 0, 4, type * 2 ** 24);
    writeNumber(message, 2, 2, internetChecksum(message));
    this.send(ipv4Frame({ source: this.ip, destination, protocol: Protocol.icmp, payload: message }), packet);
  }

  #receiveIcmp(datagram: Datagram): string | undefined {
    const { frame, start, end, source, packet } = datagram;
    if (internetChecksum(frame, start, end) !== 0) return 'bad ICMP checksum';
    if (frame[start] === Echo.request)
      return void this.sendEcho(Echo.reply, frame.slice(start, end), source, packet);
    if (frame[start] !== Echo.reply) return 'not an ICMP echo';
    const identifier = readNumber(frame, start + 4, 2);
    return this.#deliver(datagram, Protocol.icmp, identifier, identifier);
  }

  #deliver(datagram: Datagram, protocol: number, source: number, destination: number): string | undefined {
    const socket = this.directory.find(datagram.packet, protocol, source, destination);
    return socket ? void socket.take(datagram) : 'port closed';
  }
}
