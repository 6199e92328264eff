/** The packet paths of Tofino (Intel's TNA application note, section 5). */
import { copyBytes, type PacketBuffer, type Step } from '../../engine/machine.js';
import { laneCount } from '../../ir/lanes.js';
import type { Table } from '../../ir/resources.js';
import type { Position } from '../../syntax/source.js';
import type { Datapath } from '../architecture.js';
import { InnerPath, type Chassis, type ParkedPacket } from '../chassis.js';
import {
  exists,
  FCS_BYTES,
  INGRESS_METADATA_BYTES,
  PIPE_COUNT,
  pipeOf,
  PORT_COUNT,
  type Chip,
} from './chip.js';
import { PortMode, Setting, type ChipTables } from './fixed-tables.js';
import type { Gress } from './gress.js';
import { DESTINATIONS } from './routines.js';
import { Stage } from './stage.js';
import { TrafficManager } from './traffic-manager.js';
import { EgressByte, putBits, RESUBMIT_FLAG, Scratch, Timestamp, zero } from './wire.js';

export interface LoweredPipeline {
  /** The three routines of ingress start here, and those of egress follow. */
  readonly firstRoutine: number;
  readonly ingress: Gress;
  readonly egress: Gress;
  readonly portMetadata: Table;
  readonly ghostAt?: Position;
}

interface Pipe {
  readonly ingress: Stage;
  readonly egress: Stage;
  readonly portMetadata: Setting;
  /** The lanes of the flags that say whether the port and the two groups were assigned. */
  readonly assigned: readonly number[];
}

/** The bits of `drop_ctl`. */
const Stop = { packet: 1, cpuCopy: 2, mirror: 4 } as const;
const NO_LIMIT = 0x3fffffff;
const NO_HEADERS: Step = () => {};

export class TofinoDatapath implements Datapath {
  readonly #pipes: Pipe[];
  readonly #frame: Int32Array;
  readonly #time: Timestamp;
  readonly #manager: TrafficManager;
  readonly #cpuPort: Setting;
  readonly #portModes: Setting;
  /** The mode that each port had when a packet last went to it. */
  readonly #lastModes = new Uint8Array(PORT_COUNT);
  /** The bytes before the frame in what the ingress parser sees. */
  readonly #prefix: number;
  readonly #arrived = new Scratch();
  readonly #afterIngress = new Scratch();
  readonly #afterEgress = new Scratch();

  constructor(
    private readonly chassis: Chassis,
    private readonly chip: Chip,
    pipelines: readonly LoweredPipeline[],
    tables: ChipTables,
  ) {
    const { machine, state } = chassis;
    this.#prefix = INGRESS_METADATA_BYTES + chip.portMetadataBytes;
    const pipes = pipelines.map(({ firstRoutine, ingress, egress, portMetadata, ghostAt }): Pipe => {
      if (ghostAt) state.notices.declare('the ghost control is never run', ghostAt).count = 1;
      return {
        ingress: new Stage(chassis, ingress, firstRoutine, this.#prefix),
        egress: new Stage(chassis, egress, firstRoutine + 3, chip.egressMetadataBytes),
        portMetadata: new Setting(state, portMetadata),
        assigned: DESTINATIONS.map((name) => machine.laneOf(ingress.assigned(name))),
      };
    });
    this.#pipes = Array.from({ length: PIPE_COUNT }, (_, pipe) => pipes[pipe % pipes.length]);
    this.#frame = machine.frame;
    this.#time = new Timestamp(state.clock);
    this.#cpuPort = new Setting(state, tables.cpuPort);
    this.#manager = new TrafficManager(chassis, chip, this.#time, tables, {
      egress: (port) => this.#egress(port),
      bypass: (port) => this.#bypass(port),
    });
    this.#portModes = new Setting(state, tables.ports);
    for (let port = 0; port < PORT_COUNT; port++)
      if (chip.recirculates(port)) chassis.setLoopback(port, true);
    chassis.reenter = (port) => this.#arrive(port);
  }

  receive(port: number, buffer: PacketBuffer, start: number, length: number): void {
    this.chassis.admit(buffer, start, length);
    this.#arrive(port);
    this.chassis.drain();
  }

  /** Puts the intrinsic and port metadata before the frame that is in the machine, and runs ingress. */
  #arrive(port: number): void {
    const { input, start, end } = this.chassis.machine;
    const pipe = this.#pipes[pipeOf(port)];
    const buffer = this.#arrived.reserve(this.#prefix + end - start);
    const time = this.#time;
    time.update();
    buffer.view.setInt32(0, (port << 16) | time.high);
    buffer.view.setInt32(4, time.low);
    this.#writePortMetadata(pipe.portMetadata, port, buffer);
    copyBytes(input, start, buffer, this.#prefix, end - start);
    this.chassis.machine.load(buffer, 0, this.#prefix + end - start);
    this.#ingress(port);
  }

  #writePortMetadata(setting: Setting, port: number, buffer: PacketBuffer): void {
    zero(buffer, INGRESS_METADATA_BYTES, this.chip.portMetadataBytes);
    setting.find(port);
    const { lanes } = setting;
    let lane = setting.at;
    let bitOffset = 8 * INGRESS_METADATA_BYTES;
    for (const { width } of setting.table.actions[0].parameters) {
      putBits(buffer.bytes, bitOffset, lanes, lane, width);
      bitOffset += width;
      lane += laneCount(width);
    }
  }

  readonly #resubmitted = (port: number): void => {
    this.#time.update();
    this.#ingress(port);
  };

  #ingress(port: number): void {
    const { chassis } = this;
    const pipe = this.#pipes[pipeOf(port)];
    const { ingress } = pipe;
    const { at } = ingress;
    const frame = this.#frame;
    const arrived = chassis.machine.input;
    const length = chassis.machine.end - this.#prefix;
    if (!ingress.process(this.#time, port)) return chassis.drop('parser');
    const stop = frame[at.drop_ctl];
    const copiesToCpu = frame[at.copy_to_cpu] !== 0 && !(stop & Stop.cpuCopy);
    if (stop & Stop.packet && !copiesToCpu && !ingress.deparserActs) return chassis.drop('ingress');

    const { egressMetadataBytes } = this.chip;
    const written = ingress.deparse(this.#afterIngress, egressMetadataBytes);
    if (ingress.resubmit.made) return this.#resubmit(ingress, port);
    const deparsed = this.#afterIngress.buffer;
    const manager = this.#manager;
    if (ingress.mirror.made && !(stop & Stop.mirror)) {
      if (frame[at.mirror_io_select] === 0) manager.mirror(ingress, arrived, this.#prefix, length);
      else manager.mirror(ingress, deparsed, egressMetadataBytes, written);
    }
    manager.load(deparsed, Math.min(written, this.#maxLength(ingress)), length);
    deparsed.bytes[EgressByte.queue] = frame[at.qid];
    const way = frame[at.bypass_egress] === 0 ? manager.viaEgress : manager.bypassing;
    if (copiesToCpu) manager.copyToCpu(this.#cpuPort.value, way);
    if (stop & Stop.packet) chassis.drop('ingress');
    else this.#forward(pipe, way, copiesToCpu ? 1 : 0);
  }

  #resubmit(ingress: Stage, port: number): void {
    const { chassis } = this;
    if (chassis.machine.input.bytes[0] & RESUBMIT_FLAG) return chassis.drop('second resubmit');
    chassis.observer?.({ kind: 'resubmit' });
    const packet = chassis.park(port, this.#resubmitted);
    const { buffer } = packet;
    packet.consumed = 0;
    buffer.bytes[0] |= RESUBMIT_FLAG;
    zero(buffer, INGRESS_METADATA_BYTES, this.chip.portMetadataBytes);
    ingress.resubmit.writeHeader(buffer, INGRESS_METADATA_BYTES);
    chassis.goRound(packet, InnerPath.resubmit);
  }

  #forward({ ingress, assigned }: Pipe, way: ParkedPacket['resume'], copies: number): void {
    const { at } = ingress;
    const frame = this.#frame;
    const manager = this.#manager;
    const port = frame[at.ucast_egress_port];
    const groupA = frame[at.mcast_grp_a];
    const groupB = frame[at.mcast_grp_b];
    if (frame[assigned[1]] !== 0) copies += manager.multicast(groupA, way, ingress);
    if (frame[assigned[2]] !== 0) copies += manager.multicast(groupB, way, ingress);
    // Programs commonly assign a port that does not exist to mean none.
    if (frame[assigned[0]] !== 0 && (copies === 0 || exists(port))) manager.unicast(port, way);
    else if (copies === 0) this.chassis.drop(groupA | groupB ? 'empty multicast group' : 'no destination');
  }

  #bypass(port: number): void {
    this.chassis.machine.cursor = this.chip.egressMetadataBytes;
    this.#send(port, NO_HEADERS, NO_LIMIT);
  }

  #egress(port: number): void {
    const { chassis } = this;
    const { machine } = chassis;
    const { egress } = this.#pipes[pipeOf(port)];
    const frame = this.#frame;
    egress.process(this.#time, port);
    const stop = frame[egress.at.drop_ctl];
    const maxLength = this.#maxLength(egress);
    if (!egress.deparserActs && egress.lateCounts.length === 0)
      return stop & Stop.packet ? chassis.drop('egress') : this.#send(port, egress.deparser, maxLength);

    const length = egress.deparse(this.#afterEgress, 0);
    const { buffer } = this.#afterEgress;
    if (egress.mirror.made && !(stop & Stop.mirror)) {
      const { egressMetadataBytes: skipped, selectsMirrorSource } = this.chip;
      if (selectsMirrorSource && frame[egress.at.mirror_io_select] === 0)
        this.#manager.mirror(egress, machine.input, skipped, machine.end - skipped);
      else this.#manager.mirror(egress, buffer, 0, length);
    }
    if (stop & Stop.packet) return chassis.drop('egress');
    for (const { counter, lane } of egress.lateCounts)
      if (frame[lane] !== 0) counter.count(frame[lane] - 1, Math.min(length, maxLength) + FCS_BYTES);
    machine.load(buffer, 0, length);
    this.#send(port, NO_HEADERS, maxLength);
  }

  /** `mtu_trunc_len` counts the FCS. */
  #maxLength({ at }: Stage): number {
    const limit = this.#frame[at.mtu_trunc_len];
    return limit === 0 ? NO_LIMIT : Math.max(0, limit - FCS_BYTES);
  }

  #send(port: number, deparse: Step, maxLength: number): void {
    const mode = this.#portModes.find(port);
    if (mode !== this.#lastModes[port]) {
      this.#lastModes[port] = mode;
      const loops = mode === PortMode.usual ? this.chip.recirculates(port) : mode === PortMode.loopback;
      this.chassis.setLoopback(port, loops);
    }
    this.chassis.send(port, deparse, maxLength);
  }
}
