/**
 * Address resolution for one host (RFC 826). It learns from replies alone, where Linux learns from requests too, so
 * two hosts can talk only if broadcasts reach both of them, whichever of them starts.
 */
import { BROADCAST_MAC } from '../addresses.js';
import type { Fabric } from '../fabric.js';
import { ETHERNET_BYTES, ethernetFrame, EtherType, readNumber, writeNumber } from '../frames.js';
import type { Drop, Packet } from '../packet.js';
import { SECOND } from '../units.js';

/** Ethernet and IPv4, with addresses of 6 and 4 bytes. */
const ADDRESS_KINDS = 0x0001_0800_0604;
const [REQUEST, REPLY] = [1, 2];
const ARP_BYTES = 28;
/** As Linux does. */
const ATTEMPTS = 3;
const MAX_WAITING = 1000;

interface Waiting {
  readonly frame: Uint8Array;
  readonly packet: Packet;
}

export class Arp {
  readonly permanent = new Map<number, number>();
  readonly #learnt = new Map<number, number>();
  readonly #waiting = new Map<number, Waiting[]>();

  constructor(
    private readonly fabric: Fabric,
    private readonly own: { readonly ip: number; readonly mac: number },
    private readonly known: (ip: number) => number | undefined,
    private readonly transmit: (frame: Uint8Array, packet: Packet) => void,
  ) {}

  /** Fills in the frame's MAC addresses and sends it, once it knows the neighbour's. */
  send(neighbour: number, frame: Uint8Array, packet: Packet): void {
    const mac = this.permanent.get(neighbour) ?? this.#learnt.get(neighbour) ?? this.known(neighbour);
    if (mac !== undefined) {
      writeNumber(frame, 0, 6, mac);
      writeNumber(frame, 6, 6, this.own.mac);
      return this.transmit(frame, packet);
    }
    const waiting = this.#waiting.get(neighbour);
    if (waiting?.length === MAX_WAITING) return this.fabric.drop(packet, 'no ARP reply');
    if (waiting) return void waiting.push({ frame, packet });
    this.#waiting.set(neighbour, [{ frame, packet }]);
    this.#ask(neighbour, ATTEMPTS);
  }

  receive(frame: Uint8Array, length: number, packet: Packet): void {
    const field = (offset: number, size: number): number => readNumber(frame, ETHERNET_BYTES + offset, size);
    if (length < ETHERNET_BYTES + ARP_BYTES || field(0, 6) !== ADDRESS_KINDS) return;
    if (field(24, 4) !== this.own.ip) return;
    const [mac, ip] = [field(8, 6), field(14, 4)];
    if (field(6, 2) === REQUEST) return this.transmit(this.#frame(REPLY, mac, ip), packet);
    this.#learnt.set(ip, mac);
    for (const each of this.#takeWaiting(ip)) this.send(ip, each.frame, each.packet);
  }

  /** `lastDrop` is where a switch or a link lost the request before. */
  #ask(ip: number, attemptsLeft: number, lastDrop?: Drop): void {
    const { fabric } = this;
    const waiting = this.#waiting.get(ip);
    if (!waiting) return;
    if (attemptsLeft === 0)
      return this.#takeWaiting(ip).forEach(({ packet }) =>
        fabric.drop(packet, 'no ARP reply', undefined, lastDrop),
      );
    const lost = (drop: Drop): void => {
      // A flood prunes its copies in egress, and that is no loss.
      if (drop.node.kind === 'switch' && drop.reason !== 'egress') lastDrop = drop;
    };
    this.transmit(this.#frame(REQUEST, 0, ip), fabric.newPacket(waiting[0].packet.node, { lost }));
    fabric.clock.at(fabric.clock.now + SECOND, () => this.#ask(ip, attemptsLeft - 1, lastDrop));
  }

  #takeWaiting(ip: number): Waiting[] {
    const waiting = this.#waiting.get(ip) ?? [];
    this.#waiting.delete(ip);
    return waiting;
  }

  #frame(operation: number, targetMac: number, targetIp: number): Uint8Array {
    const payload = new Uint8Array(ARP_BYTES);
    writeNumber(payload, 0, 6, ADDRESS_KINDS);
    writeNumber(payload, 6, 2, operation);
    writeNumber(payload, 8, 6, this.own.mac);
    writeNumber(payload, 14, 4, this.own.ip);
    writeNumber(payload, 18, 6, targetMac);
    writeNumber(payload, 24, 4, targetIp);
    const destinationMac = operation === REQUEST ? BROADCAST_MAC : targetMac;
    return ethernetFrame({ sourceMac: this.own.mac, destinationMac, etherType: EtherType.arp, payload });
  }
}
