import { fail } from '../syntax/diagnostics.js';
import { inPrefix, toPrefix } from './addresses.js';
import type { Fabric, Wire } from './fabric.js';
import { ETHERNET_BYTES, EtherType, IPV4_BYTES, readNumber } from './frames.js';
import type { NetworkNode } from './packet.js';
import { requireTime } from './units.js';

export interface LinkOptions {
  /** Nanoseconds, one way. 1,000 unless given. */
  latency?: number;
  /** Bits per second of Ethernet frames, each way. No limit unless given. */
  bandwidth?: number;
  /** Packets that may wait at each end, beside the one being sent: 64 at a switch and 1,000 at a host unless given. */
  queueDepth?: number;
}

/** A gray failure: the link stays up, and loses frames that meet all the conditions. */
export interface Loss {
  /** From 0 to 1; all of them unless given. */
  share?: number;
  /** Only IPv4 packets to this prefix, such as `10.0.2.0/24`. */
  prefix?: string;
  /** Only frames that this end sends. */
  from?: NetworkNode;
  match?: (bytes: Uint8Array) => boolean;
}

export class Link {
  readonly nodes: readonly [NetworkNode, NetworkNode];
  readonly ports: readonly [number, number];
  readonly latency: number;
  readonly bandwidth: number;
  /** @internal From each of `nodes`. */
  readonly wires: readonly [Wire, Wire];
  readonly #fabric: Fabric;
  readonly #detectionDelay: number;
  /** What each end believes. */
  readonly #noticed = [true, true];
  #isCut = false;

  /** @internal */
  constructor(fabric: Fabric, wires: [Wire, Wire], detectionDelay: number) {
    const [{ from, to, fromPort, toPort, latency, bandwidth }] = wires;
    this.nodes = [from, to];
    this.ports = [fromPort, toPort];
    this.latency = latency;
    this.bandwidth = bandwidth;
    this.wires = wires;
    this.#fabric = fabric;
    this.#detectionDelay = detectionDelay;
  }

  /** False too while a switch at either end is down. */
  get isUp(): boolean {
    return this.wires[0].isUp;
  }

  portOf(node: NetworkNode): number {
    return this.#wireFrom(node).fromPort;
  }

  /** What has arrived from this end. */
  carried(from: NetworkNode): { packets: number; bytes: number } {
    const { packets, bytes } = this.#wireFrom(from);
    return { packets, bytes };
  }

  /** Frames under way are lost. The ends notice after the delay, which is the network's unless given. */
  down(detectionDelay?: number): void {
    this.#isCut = true;
    this.refresh(detectionDelay);
  }

  up(detectionDelay?: number): void {
    this.#isCut = false;
    this.refresh(detectionDelay);
  }

  /** Replaces the earlier loss of the directions that it names. Without an argument, the link is healthy again. */
  setLoss(loss: Loss = { share: 0 }): void {
    const { share = 1, from, match } = loss;
    if (!(share >= 0 && share <= 1)) fail(`a share of lost packets must be from 0 to 1, not ${share}`);
    const prefix = loss.prefix === undefined ? undefined : toPrefix(loss.prefix, 32);
    const loses = (bytes: Uint8Array): boolean =>
      (!prefix || (isIpv4(bytes) && inPrefix(readNumber(bytes, ETHERNET_BYTES + 16, 4), prefix))) &&
      (!match || match(bytes)) &&
      this.#fabric.random.fraction() < share;
    for (const wire of from ? [this.#wireFrom(from)] : this.wires) wire.loses = share > 0 ? loses : undefined;
  }

  /** @internal The link or a switch at its end has changed. */
  refresh(detectionDelay = this.#detectionDelay): void {
    const { clock } = this.#fabric;
    const time = clock.now + requireTime(detectionDelay, 'a detection delay');
    const isUp = !this.#isCut && this.wires.every((wire) => wire.from.isUp);
    this.wires.forEach((wire, end) => {
      if (wire.isUp !== isUp) wire.changes++;
      wire.isUp = isUp;
      const { changes } = wire;
      clock.at(time, () => {
        // A flap shorter than the delay goes unnoticed.
        if (wire.changes !== changes || this.#noticed[end] === isUp || !wire.from.isUp) return;
        this.#noticed[end] = isUp;
        wire.from.noticePort(wire.fromPort, isUp);
      });
    });
  }

  #wireFrom(node: NetworkNode): Wire {
    return (
      this.wires.find((wire) => wire.from === node) ??
      fail(`${node.name} is not an end of the link between ${this.nodes[0].name} and ${this.nodes[1].name}`)
    );
  }
}

const isIpv4 = (bytes: Uint8Array): boolean =>
  bytes.length >= ETHERNET_BYTES + IPV4_BYTES && readNumber(bytes, 12, 2) === EtherType.ipv4;
