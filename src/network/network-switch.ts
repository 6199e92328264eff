import type { Program } from '../api/program.js';
import { Switch, type SwitchOptions } from '../api/switch.js';
import type { Chassis } from '../arch/chassis.js';
import { fail } from '../syntax/diagnostics.js';
import type { Fabric, Repetition, Transit, Wire } from './fabric.js';
import { portStatusFrame } from './frames.js';
import type { Link } from './link.js';
import type { NetworkNode, Packet } from './packet.js';

export interface NetworkSwitchOptions extends SwitchOptions {
  /** Where packet-in, packet-out, port-status and generated packets pass. Unless given, the chip's, or 510. */
  cpuPort?: number;
  /**
   * Whether the program gets a packet on its CPU port when one of its ports goes down or comes up: EtherType
   * 0x88b5, then `bit<16> port; bit<8> up;`. A function makes the packet in place of that one.
   */
  portStatus?: boolean | ((port: number, up: boolean) => Uint8Array);
}

export interface PacketGenerator extends Repetition {
  period: number;
  bytes: Uint8Array | ((round: number) => Uint8Array);
  /** The CPU port unless given. */
  port?: number;
}

const DEFAULT_CPU_PORT = 510;

/** A switch in a network. Its listeners may write entries and inject packets. */
export class NetworkSwitch extends Switch implements NetworkNode {
  readonly kind = 'switch';
  readonly name: string;
  readonly index: number;
  readonly cpuPort: number;
  /** By port. */
  readonly links = new Map<number, Link>();
  /** @internal */
  readonly wires: (Wire | undefined)[] = [];
  readonly #fabric: Fabric;
  readonly #chassis: Chassis;
  readonly #packetInListeners: ((bytes: Uint8Array, packet: Packet) => void)[] = [];
  readonly #portListeners: ((port: number, up: boolean) => void)[] = [];
  #isUp = true;

  /** @internal */
  constructor(fabric: Fabric, name: string, index: number, program: Program, options: NetworkSwitchOptions) {
    super(program, { ...options, clock: fabric.clock });
    const { cpuPort = program.build.cpuPort ?? DEFAULT_CPU_PORT, portStatus } = options;
    this.name = name;
    this.index = index;
    this.cpuPort = cpuPort;
    this.#fabric = fabric;
    const chassis = (this.#chassis = this.device.chassis);
    chassis.replication.requirePort(cpuPort);
    chassis.sink = this;
    chassis.onDrop = (reason) => fabric.drop(chassis.tag as Packet, reason);
    const statusFrame = portStatus === true ? portStatusFrame : portStatus;
    if (statusFrame) this.onPortStatus((port, up) => this.packetOut(statusFrame(port, up)));
  }

  get isUp(): boolean {
    return this.#isUp;
  }

  /** The lowest port with a link to this neighbour. */
  portTo(neighbour: NetworkNode): number {
    return (
      this.wires.find((wire) => wire?.to === neighbour)?.fromPort ??
      fail(`${this.name} has no link to ${neighbour.name}`)
    );
  }

  /** A frame arrives on the port at the present time, once the network runs. Returns its packet's id. */
  inject(port: number, bytes: Uint8Array): number {
    this.#chassis.replication.requirePort(port);
    const packet = this.#fabric.newPacket(this);
    this.admit(port, bytes, packet);
    return packet.id;
  }

  /** @internal */
  admit(port: number, bytes: Uint8Array, packet: Packet): void {
    const fabric = this.#fabric;
    const transit = fabric.load(bytes, packet);
    fabric.clock.at(fabric.clock.now, () => {
      this.accept(port, transit);
      fabric.release(transit);
    });
  }

  /** Injects a frame on the CPU port. */
  packetOut(bytes: Uint8Array): number {
    return this.inject(this.cpuPort, bytes);
  }

  /** Hears what the program sends to the CPU port. */
  onPacketIn(listener: (bytes: Uint8Array, packet: Packet) => void): void {
    this.#packetInListeners.push(listener);
  }

  /** Hears of a port going down or coming up, after the detection delay. */
  onPortStatus(listener: (port: number, up: boolean) => void): void {
    this.#portListeners.push(listener);
  }

  /** Injects a frame in every period while the switch is up. Returns a function that ends this. */
  generate({ period, bytes, port = this.cpuPort, ...repetition }: PacketGenerator): () => void {
    this.#chassis.replication.requirePort(port);
    const inject = (round: number): void => {
      if (this.#isUp) this.inject(port, typeof bytes === 'function' ? bytes(round) : bytes);
    };
    return this.#fabric.every(period, inject, repetition);
  }

  /** Takes all its links down with it. Entries and registers are kept. */
  down(detectionDelay?: number): void {
    this.#isUp = false;
    for (const link of this.links.values()) link.refresh(detectionDelay);
  }

  up(detectionDelay?: number): void {
    this.#isUp = true;
    for (const link of this.links.values()) link.refresh(detectionDelay);
  }

  /** Not in a network, where frames go on to the next node: use `inject`. */
  override send(): never {
    fail(
      `${this.name} is in a network, which takes what it sends`,
      undefined,
      'use inject or network.follow',
    );
  }

  /** @internal */
  accept(port: number, transit: Transit): void {
    if (!this.#isUp) return this.#fabric.drop(transit.packet, 'switch down');
    this.#chassis.tag = transit.packet;
    this.device.receive(port, transit.buffer, 0, transit.length);
  }

  /** @internal */
  attach(wire: Wire, queueDepth: number | undefined): void {
    this.wires[wire.fromPort] = wire;
    // A port with a cable does not recirculate.
    this.#chassis.setLoopback(wire.fromPort, false);
    if (wire.bandwidth !== Infinity) this.#chassis.queue(wire.fromPort).bitsPerSecond = wire.bandwidth;
    if (queueDepth !== undefined) this.#chassis.queue(wire.fromPort).configure({ depth: queueDepth });
  }

  /** @internal */
  noticePort(port: number, up: boolean): void {
    for (const listener of this.#portListeners) listener(port, up);
  }

  /** @internal */
  open(_port: number, capacity: number): Transit {
    return this.#fabric.take(capacity);
  }

  /** @internal */
  close(port: number, length: number): void {
    const fabric = this.#fabric;
    const transit = fabric.lastTaken!;
    transit.length = length;
    transit.packet = this.#chassis.tag as Packet;
    const wire = this.wires[port];
    if (wire) fabric.transmit(wire, transit);
    else if (port === this.cpuPort) this.#packetIn(transit);
    else fabric.discard(transit, 'no link', port);
  }

  #packetIn(transit: Transit): void {
    const { clock } = this.#fabric;
    const [bytes, packet] = [transit.copy(), transit.packet];
    for (const listener of this.#packetInListeners) clock.at(clock.now, () => listener(bytes, packet));
    if (this.#packetInListeners.length > 0) this.#fabric.release(transit);
    else this.#fabric.discard(transit, 'no controller', this.cpuPort);
  }
}
