/** What observers of a network see. */

/** A switch or a host. */
export interface NetworkNode {
  readonly name: string;
  readonly kind: 'switch' | 'host';
  /** Its place in `network.switches` or `network.hosts`. */
  readonly index: number;
}

export const NETWORK_DROP_REASONS = [
  'no link',
  'link down',
  'link loss',
  'switch down',
  'no controller',
  'forwarding loop',
  'broadcast storm',
  'no route',
  'no ARP reply',
] as const;

export interface Owner {
  lost(drop: Drop): void;
  /** With this, any host that the packet reaches takes it, whatever its addresses. */
  reached?(packet: Packet, length: number, now: number): void;
}

/** What all the copies of one packet share. */
export interface Origin {
  readonly id: number;
  readonly sentAt: number;
  /** Links that the packet and its copies have crossed. */
  crossings: number;
  /** The flow or ping that it belongs to. */
  readonly owner: Owner | undefined;
}

/** A packet at one node of its way. Copies that a switch makes, and what they turn into, keep its `id`. */
export class Packet {
  /** @internal */
  declare readonly origin: Origin;
  /** The same packet one node earlier. */
  declare readonly previous: Packet | undefined;
  declare readonly node: NetworkNode;
  /** Links crossed so far, those of hosts included. */
  declare readonly hops: number;

  /** @internal */
  constructor(origin: Origin, previous: Packet | undefined, node: NetworkNode) {
    this.origin = origin;
    this.previous = previous;
    this.node = node;
    this.hops = previous ? previous.hops + 1 : 0;
  }

  get id(): number {
    return this.origin.id;
  }

  get sentAt(): number {
    return this.origin.sentAt;
  }

  /** From the node that sent it, or where it was injected, to this one. */
  path(): NetworkNode[] {
    const nodes = [this.node];
    for (let step = this.previous; step; step = step.previous) nodes.push(step.node);
    return nodes.reverse();
  }
}

/** A frame has come to the end of a link. */
export interface Arrival {
  readonly packet: Packet;
  readonly from: NetworkNode;
  readonly node: NetworkNode;
  /** The port of `node`. */
  readonly port: number;
  readonly time: number;
  readonly bytes: Uint8Array;
}

export interface Drop {
  readonly packet: Packet;
  /** For a loss on a link, the node that sent the frame. */
  readonly node: NetworkNode;
  /** The port that it was to leave by, if it got that far. */
  readonly port?: number;
  /**
   * A switch's own reason, such as `ingress` or `queue full`, or `no link`, `link down`, `link loss`,
   * `switch down`, `no controller`, `forwarding loop`, `broadcast storm`, `no route` or `no ARP reply`.
   */
  readonly reason: string;
  /** @internal For `no ARP reply`: what became of the request or the reply. */
  readonly because?: Drop;
  readonly time: number;
}
