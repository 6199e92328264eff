/** The ports that send packets back into a switch: how long that takes, and how much they can carry. */
import { InnerPath, type Chassis } from '../arch/chassis.js';
import { sum } from '../numbers.js';
import type { Target } from './targets.js';

/** The FCS, the preamble and the gap between frames. */
const FRAMING_BYTES = 24;
const SHORTEST_FRAME = 60;

export interface LoopLoad {
  /** A port's number; or `recirculate`, which is what v1model's `recirculate` goes through. */
  port: number | 'recirculate';
  packets: number;
  bytes: number;
  /** Packets that found its queue full. */
  dropped: number;
  gbps: number;
  /** The share of the time from the first loop to the end of the run in which it was sending. */
  load: number;
}

export interface LoopReport {
  target: string;
  /** Trips through ingress for each packet that came in. */
  passesPerPacket: { mean: number; most: number };
  resubmissions: number;
  /** Of one trip round, without queueing. */
  latencyNs: number;
  ports: LoopLoad[];
  /** How much of this traffic one pipe can take in, its share of what the pipe could without loops, and why. */
  lineRate: { gbps: number; share: number; limit: string };
}

class Port {
  packets = 0;
  bytes = 0;
  dropped = 0;
  /** Of all that were offered. */
  wireBits = 0;
  busyNs = 0;
  freeAt = -Infinity;

  constructor(readonly gbps: number) {}
}

export class LoopModel {
  readonly #ports = new Map<number, Port>();
  readonly #latency: number;
  #start?: number;
  #mostPasses = 0;
  #resubmissions = 0;
  #resubmittedBits = 0;

  /** `loopbacks` are front-panel ports to turn round, and `pipelineNs` is the program's own latency. */
  constructor(
    private readonly chassis: Chassis,
    private readonly target: Target,
    pipelineNs: number,
    private readonly loopbacks: readonly number[] = [],
  ) {
    this.#latency = pipelineNs + target.ports.loopNs;
    for (const port of loopbacks) {
      chassis.replication.requirePort(port);
      chassis.setLoopback(port, true);
    }
    chassis.loop = (port, length, passes) => this.#goRound(port, length, passes);
  }

  #goRound(number: number, length: number, passes: number): number | undefined {
    const { now } = this.chassis.state.clock;
    const { portGbps, recirculationGbps, queueBytes } = this.target.ports;
    const bits = 8 * (Math.max(length, SHORTEST_FRAME) + FRAMING_BYTES);
    this.#start ??= now;
    this.#mostPasses = Math.max(this.#mostPasses, passes);
    if (number === InnerPath.resubmit) {
      // A resubmitted packet repeats ingress alone, and passes no port.
      this.#resubmissions++;
      this.#resubmittedBits += bits;
      return now + Math.round(this.#latency / 2);
    }
    if (!this.#ports.has(number))
      this.#ports.set(number, new Port(this.loopbacks.includes(number) ? portGbps : recirculationGbps));
    const port = this.#ports.get(number)!;
    port.wireBits += bits;
    if (((port.freeAt - now) * port.gbps) / 8 > queueBytes) return void port.dropped++;
    port.packets++;
    port.bytes += length;
    port.busyNs += bits / port.gbps;
    port.freeAt = Math.max(port.freeAt, now) + bits / port.gbps;
    return Math.ceil(port.freeAt + this.#latency);
  }

  report(): LoopReport {
    const { received, state } = this.chassis;
    const { target } = this;
    const { pipeGbps, portGbps } = target.ports;
    const ports = [...this.#ports].sort(([a], [b]) => a - b);
    const offered = (port: Port): number => port.packets + port.dropped;
    const loops = this.#resubmissions + sum(ports, ([, port]) => offered(port));
    const mean = received && 1 + loops / received;
    const nameOf = (port: number): LoopLoad['port'] => (port < 0 ? 'recirculate' : port);

    // The packets that come in are taken to be as long as those that go round.
    const limits = ports.map(([number, port]) => ({
      gbps: (port.gbps * received) / offered(port),
      limit: number < 0 ? 'the recirculation port' : `port ${number}`,
    }));
    let withoutLoops = pipeGbps;
    if (loops > 0) {
      const packetBits = (this.#resubmittedBits + sum(ports, ([, port]) => port.wireBits)) / loops;
      const clockMhz = target.kind === 'fpga' ? target.clockMhz : target.timing.clockMhz;
      const pipelineGbps = (clockMhz * packetBits) / 1000;
      withoutLoops = Math.min(pipeGbps, pipelineGbps);
      limits.push({ gbps: pipelineGbps / mean, limit: "the pipeline's packet rate" });
    }
    const frontPanel = {
      gbps: Math.max(0, pipeGbps - portGbps * new Set(this.loopbacks).size),
      limit: 'the front-panel ports',
    };
    const { gbps, limit } = limits.reduce((a, b) => (b.gbps < a.gbps ? b : a), frontPanel);
    const span = state.clock.now - (this.#start ?? 0);
    return {
      target: target.name,
      passesPerPacket: { mean, most: received && 1 + this.#mostPasses },
      resubmissions: this.#resubmissions,
      latencyNs: this.#latency,
      ports: ports.map(([number, { packets, bytes, dropped, gbps, busyNs }]) => ({
        port: nameOf(number),
        packets,
        bytes,
        dropped,
        gbps,
        load: busyNs / Math.max(span, busyNs),
      })),
      lineRate: { gbps, share: gbps / withoutLoops, limit },
    };
  }
}
