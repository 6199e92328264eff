/** Which ports send packets back into the chip, and how fast. */
import { LIMITS } from '../../limits.js';
import type { Chassis, ParkedPacket } from '../chassis.js';
import { copyBytes } from '../../engine/machine.js';
import { FCS_BYTES, PORT_COUNT, type Chip } from './chip.js';
import { PortMode, type Setting } from './fixed-tables.js';

/** The preamble and the gap between frames. */
const FRAMING_BYTES = 20;

export interface LoopbackTiming {
  /** Nanoseconds from leaving egress to arriving at ingress. */
  latency: number;
  bitsPerSecond: number;
}

export class LoopbackPorts {
  /** Of every such port that the `$PORT` table gives no timing of its own. */
  timing: LoopbackTiming = { latency: 0, bitsPerSecond: Infinity };
  /** What has gone round, by port. The bytes are without FCS and framing. */
  readonly packets = new Float64Array(PORT_COUNT);
  readonly bytes = new Float64Array(PORT_COUNT);
  readonly #recirculates: Uint8Array;

  constructor(
    private readonly chassis: Chassis,
    chip: Chip,
    private readonly modes: Setting,
    private readonly arrive: ParkedPacket['resume'],
  ) {
    this.#recirculates = Uint8Array.from({ length: PORT_COUNT }, (_, port) => Number(chip.recirculates(port)));
  }

  /** A port with a cable does not recirculate unless `$PORT` says so. */
  connect(port: number): void {
    this.#recirculates[port] = 0;
  }

  has(port: number): boolean {
    const mode = this.modes.find(port);
    return mode === PortMode.usual ? this.#recirculates[port] === 1 : mode !== PortMode.frontPanel;
  }

  /** Sends round what lies in the machine from its cursor on. */
  send(port: number, length: number): void {
    const { chassis, modes } = this;
    if (length > LIMITS.packetBytes) return chassis.drop('too long');
    if (!chassis.mayGoRound()) return;
    const isTimed = modes.find(port) === PortMode.timedLoopback;
    const latency = isTimed ? modes.argument(0) : this.timing.latency;
    const bitsPerSecond = isTimed ? modes.argument(1) * 1e6 || Infinity : this.timing.bitsPerSecond;
    if (bitsPerSecond !== Infinity) {
      const queue = chassis.queue(port);
      queue.bitsPerSecond = bitsPerSecond;
      queue.sending(length + FCS_BYTES + FRAMING_BYTES);
    }
    this.packets[port]++;
    this.bytes[port] += length;
    chassis.recirculations++;
    chassis.observer?.({ kind: 'recirculate' });

    const packet = chassis.parkFrame(port, this.arrive);
    copyBytes(chassis.machine.input, chassis.machine.cursor, packet.reserve(length), 0, length);
    packet.length = length;
    packet.passes++;
    if (latency === 0) chassis.defer(packet);
    else this.#delay(packet, latency);
  }

  #delay(packet: ParkedPacket, latency: number): void {
    const { chassis } = this;
    const { clock } = chassis.state;
    clock.at(clock.now + latency, () => {
      chassis.defer(packet);
      chassis.drain();
    });
  }
}
