import { PortQueue } from '../../arch/queues.js';
import type { Frame } from '../../capture/memory.js';
import { fail } from '../../syntax/diagnostics.js';
import { formatIp, formatMac, toIp, toMac, toPrefix, type Address } from '../addresses.js';
import type { Fabric, Transit, Wire } from '../fabric.js';
import type { Link } from '../link.js';
import type { Arrival, NetworkNode, Packet } from '../packet.js';
import { requireTime } from '../units.js';
import type { Flow } from './flow.js';
import { startFrames } from './frame-flow.js';
import { IpStack, type Directory } from './ip-stack.js';
import { sendPing, type Ping } from './ping.js';
import { startTcp, type TcpOptions } from './tcp.js';
import { startUdp, type UdpOptions } from './udp.js';

export interface HostOptions {
  /** With the length of its subnet, 8 unless given. The nth host has 10.0.n.1/8 by default. */
  ip?: string;
  /** The nth host has 08:00:00:00:00:n by default. */
  mac?: Address;
  /** For all that lies outside the subnet. */
  gateway?: Address;
}

/** Linux's `txqueuelen`. */
const QUEUE_DEPTH = 1000;

/** @internal */
export const defaultAddresses = (index: number): { ip: string; mac: string } => ({
  ip: `${formatIp(0x0a00_0001 + (index + 1) * 256)}/8`,
  mac: formatMac(0x0800_0000_0001 + index),
});

/** A machine with one interface, on port 0. It answers ARP and ping. */
export class Host implements NetworkNode {
  readonly kind = 'host';
  readonly name: string;
  readonly index: number;
  readonly ip: string;
  readonly mac: string;
  /** @internal */
  readonly links = new Map<number, Link>();
  /** @internal */
  readonly wires: (Wire | undefined)[] = [];
  /** @internal */
  readonly isUp = true;
  /** @internal */
  readonly stack: IpStack;
  readonly #fabric: Fabric;
  readonly #queue: PortQueue<Transit>;
  readonly #listeners: ((arrival: Arrival) => void)[] = [];

  /** @internal */
  constructor(fabric: Fabric, directory: Directory, name: string, index: number, options: HostOptions) {
    const defaults = defaultAddresses(index);
    const subnet = toPrefix(options.ip ?? defaults.ip, 8);
    const mac = toMac(options.mac ?? defaults.mac);
    this.name = name;
    this.index = index;
    this.ip = formatIp(subnet.address);
    this.mac = formatMac(mac);
    this.#fabric = fabric;
    this.#queue = new PortQueue(fabric.clock, (transit) => this.#serve(transit));
    this.stack = new IpStack(fabric, directory, this, subnet, mac, (frame, packet) =>
      this.enqueue(frame, packet),
    );
    if (options.gateway !== undefined) this.addRoute('0.0.0.0/0', options.gateway);
  }

  /** Without a gateway, the prefix is on the link. */
  addRoute(prefix: string, gateway?: Address): void {
    this.stack.addRoute(toPrefix(prefix, 32), gateway === undefined ? undefined : toIp(gateway));
  }

  /** A permanent ARP entry. */
  addNeighbour(ip: Address, mac: Address): void {
    this.stack.arp.permanent.set(toIp(ip), toMac(mac));
  }

  /** Sends the frame as it is. Returns its packet's id. */
  send(bytes: Uint8Array): number {
    const packet = this.#fabric.newPacket(this);
    this.enqueue(bytes, packet);
    return packet.id;
  }

  /** Sends the frames as they are, as far apart as their times say. The earliest leaves at `start`, or now. */
  replay(
    frames: readonly Frame[],
    { start = this.#fabric.clock.now, interval }: { start?: number; interval?: number } = {},
  ): Flow {
    const sorted = frames.toSorted((a, b) => a.time - b.time);
    const timed = sorted.map(({ bytes, time }) => ({
      bytes,
      time: requireTime(time - sorted[0].time, "a frame's time"),
    }));
    const timing = { start, duration: timed.at(-1)?.time ?? 0, interval };
    return startFrames(
      this.#fabric,
      this,
      (bytes, packet) => this.enqueue(bytes, packet),
      timed.values(),
      timing,
    );
  }

  /** Hears every frame that arrives, whatever its addresses. */
  onReceive(listener: (arrival: Arrival) => void): void {
    this.#listeners.push(listener);
  }

  ping(to: Host | Address): Ping {
    return sendPing(this.stack, this.addressOf(to));
  }

  /** Sends at a constant rate. */
  udp(to: Host | Address, options: UdpOptions): Flow {
    return startUdp(this.stack, this.addressOf(to), options);
  }

  /** Sends as fast as congestion control lets it, and at most at 1 Gbit/s if its link has no bandwidth. */
  tcp(to: Host | Address, options: TcpOptions = {}): Flow {
    return startTcp(this.stack, this.addressOf(to), this.#queue.bitsPerSecond, options);
  }

  /** @internal */
  accept(_port: number, transit: Transit): void {
    const fabric = this.#fabric;
    if (fabric.deliveryListeners.size > 0) fabric.announce(fabric.deliveryListeners, transit);
    if (this.#listeners.length > 0) fabric.announce(this.#listeners, transit);
    const { packet } = transit;
    const reason = this.stack.receive(transit.buffer.bytes, transit.length, packet);
    const { owner } = packet.origin;
    if (owner?.reached) owner.reached(packet, transit.length, fabric.clock.now);
    else if (reason) owner?.lost({ packet, node: this, reason, time: fabric.clock.now });
  }

  /** @internal */
  attach(wire: Wire, queueDepth = QUEUE_DEPTH): void {
    this.wires[0] = wire;
    this.#queue.bitsPerSecond = wire.bandwidth;
    this.#queue.configure({ depth: queueDepth });
  }

  /** @internal */
  noticePort(): void {}

  /** @internal */
  enqueue(frame: Uint8Array, packet: Packet): void {
    const queue = this.#queue;
    if (!this.wires[0]) this.#fabric.drop(packet, 'no link', 0);
    else if (queue.mayPass()) this.#serve(this.#fabric.load(frame, packet));
    else if (queue.isFull()) this.#fabric.drop(packet, 'queue full', 0);
    else queue.push(this.#fabric.load(frame, packet));
  }

  /** @internal */
  addressOf(to: Host | Address): number {
    const address = to instanceof Host ? to.stack.ip : toIp(to);
    return address === this.stack.ip ? fail(`${this.name} cannot send to its own address`) : address;
  }

  #serve(transit: Transit): void {
    this.#queue.sending(transit.length);
    this.#fabric.transmit(this.wires[0]!, transit);
  }
}
