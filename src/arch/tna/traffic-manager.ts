/** Between ingress and egress: copies packets, queues them, and fills in the egress intrinsic metadata. */
import { copyBytes, type PacketBuffer } from '../../engine/machine.js';
import type { Chassis, ParkedPacket } from '../chassis.js';
import type { Replica } from '../replication.js';
import { Unconfigured } from '../traps/unconfigured.js';
import { exists, FCS_BYTES, PORT_COUNT, type Chip } from './chip.js';
import { Setting, type ChipTables } from './fixed-tables.js';
import type { Stage } from './stage.js';
import { EgressByte, Scratch, zero, type Timestamp } from './wire.js';

type Resume = ParkedPacket['resume'];

const NO_REPLICAS: readonly Replica[] = [];
const MAX_MIRRORED = 2 ** 30;
const MAX_DEPTH = 2 ** 19 - 1;

/** The packets here lie in the machine, with the egress intrinsic metadata in front. */
export class TrafficManager {
  /** The cells that wait at each port. */
  readonly #depths = new Int32Array(PORT_COUNT);
  readonly #exclusions: Setting;
  readonly #pruned: Setting;
  readonly #globalRid: Setting;
  readonly #missingGroups: Unconfigured;
  readonly #missingSessions: Unconfigured;
  readonly #mirrored = new Scratch();
  /** The ways to a port: through its queue to egress, or through its queue alone. */
  readonly viaEgress: Resume;
  readonly bypassing: Resume;

  constructor(
    private readonly chassis: Chassis,
    private readonly chip: Chip,
    private readonly time: Timestamp,
    tables: ChipTables,
    exits: { egress: Resume; bypass: Resume },
  ) {
    this.#exclusions = new Setting(chassis.state, tables.exclusions);
    this.#pruned = new Setting(chassis.state, tables.pruned);
    this.#globalRid = new Setting(chassis.state, tables.globalRid);
    this.#missingGroups = new Unconfigured(chassis.state.notices, 'multicast group', 'no copy was sent');
    this.#missingSessions = new Unconfigured(chassis.state.notices, 'mirror session', 'no copy was made');
    this.viaEgress = this.#queueBefore(exits.egress);
    this.bypassing = this.#queueBefore(exits.bypass);
  }

  /** Puts a packet in the machine. `buffer` has room for the metadata before its `length` bytes. */
  load(buffer: PacketBuffer, length: number, reportedLength: number): void {
    const { egressMetadataBytes } = this.chip;
    zero(buffer, 0, egressMetadataBytes);
    buffer.view.setUint16(EgressByte.length, reportedLength + FCS_BYTES);
    this.chassis.machine.load(buffer, 0, egressMetadataBytes + length);
  }

  copyToCpu(port: number, way: Resume): void {
    const { chassis } = this;
    chassis.observer?.({ kind: 'unicast', port });
    const copy = chassis.park(port, way);
    copy.buffer.bytes[EgressByte.ridFirst] = 1;
    chassis.defer(copy);
  }

  /** This may run egress at once, so it comes after all other copies. */
  unicast(port: number, way: Resume): void {
    const { chassis } = this;
    chassis.observer?.({ kind: 'unicast', port });
    if (chassis.mayProceed(port)) way(port);
    else chassis.defer(chassis.park(port, way));
  }

  /** `ingress` holds the exclusion ids; a mirrored packet has none. Returns the number of copies. */
  multicast(group: number, way: Resume, ingress?: Stage): number {
    const { chassis } = this;
    const replicas = chassis.replication.groups.get(group) ?? NO_REPLICAS;
    // Programs commonly assign group 0 to mean none.
    if (group === 0 && replicas.length === 0) return 0;
    if (replicas === NO_REPLICAS) this.#missingGroups.count(group, undefined);
    chassis.observer?.({ kind: 'multicast', group, ports: this.#portsOf(group, replicas, ingress) });
    let copies = 0;
    let lastRid = -1;
    for (const replica of replicas) {
      if (this.#excludes(group, replica, ingress)) continue;
      const copy = chassis.park(replica.port, way);
      copy.buffer.view.setUint16(EgressByte.rid, replica.instance);
      copy.buffer.bytes[EgressByte.ridFirst] = replica.instance === lastRid ? 0 : 1;
      chassis.defer(copy);
      lastRid = replica.instance;
      copies++;
    }
    return copies;
  }

  #portsOf(group: number, replicas: readonly Replica[], ingress?: Stage): number[] {
    return replicas
      .filter((replica) => !this.#excludes(group, replica, ingress))
      .map((replica) => replica.port);
  }

  #excludes(group: number, { port, instance }: Replica, ingress?: Stage): boolean {
    if (!ingress) return false;
    const { at } = ingress;
    const { frame } = this.chassis.machine;
    const hasId = this.#exclusions.find((group << 25) | (instance << 9) | port, group >>> 7) !== 0;
    if (hasId && this.#exclusions.argument(0) === frame[at.level1_exclusion_id]) return true;
    const mayPrune = frame[at.rid] === instance || frame[at.rid] === this.#globalRid.value;
    return mayPrune && this.#pruned.find((frame[at.level2_exclusion_id] << 9) | port) !== 0;
  }

  /** Sends the stage's mirror header and these bytes to its session. This replaces what is in the machine. */
  mirror(stage: Stage, source: PacketBuffer, start: number, length: number): void {
    const { chassis } = this;
    const id = chassis.machine.frame[stage.at.mirrorSession];
    const session = chassis.replication.sessions.get(id);
    // Session 0 is reserved, and programs use it to mean none.
    if (!session && id !== 0) this.#missingSessions.count(id, undefined);
    if (!session || !chassis.mayGoRound()) return;
    chassis.observer?.({ kind: 'clone', session: id });

    const { headerBytes } = stage.mirror;
    const headerAt = this.chip.egressMetadataBytes;
    const buffer = this.#mirrored.reserve(headerAt + headerBytes + length);
    zero(buffer, 0, headerAt + headerBytes);
    stage.mirror.writeHeader(buffer, headerAt);
    copyBytes(source, start, buffer, headerAt + headerBytes, length);
    const limit = (session.maxLength || MAX_MIRRORED) & -this.chip.mirrorStep;
    const kept = Math.min(headerBytes + length, limit);
    this.load(buffer, kept, kept);
    chassis.passes++;
    if (session.group !== undefined) this.multicast(session.group, this.viaEgress);
    if (session.port !== undefined) chassis.defer(chassis.park(session.port, this.viaEgress));
    chassis.passes--;
  }

  #cells(): number {
    const { machine } = this.chassis;
    const { egressMetadataBytes, cellBytes } = this.chip;
    return Math.ceil((machine.end - egressMetadataBytes + FCS_BYTES) / cellBytes);
  }

  #queueBefore(exit: Resume): Resume {
    const { chassis, time } = this;
    const { machine } = chassis;
    const { queueTimeMask } = this.chip;
    const depths = this.#depths;
    const afterWaiting = (port: number): void => {
      const { view } = machine.input;
      time.update();
      depths[port] -= this.#cells();
      view.setInt32(EgressByte.dequeueDepth, Math.min(depths[port], MAX_DEPTH) << 8);
      view.setInt32(
        EgressByte.timeInQueue,
        (time.low - view.getInt32(EgressByte.enqueueTime)) & queueTimeMask,
      );
      chassis.departed(port);
      exit(port);
    };
    return (port) => {
      if (!exists(port)) return chassis.drop('no such port');
      const { view } = machine.input;
      view.setUint16(EgressByte.port, port);
      view.setInt32(EgressByte.enqueueDepth, Math.min(depths[port], MAX_DEPTH) << 8);
      view.setInt32(EgressByte.enqueueTime, time.low & queueTimeMask);
      const waiting = chassis.queueDepth(port);
      if (chassis.passQueue(port, afterWaiting)) {
        chassis.departed(port);
        exit(port);
      } else if (chassis.queueDepth(port) > waiting) depths[port] += this.#cells();
    };
  }
}
