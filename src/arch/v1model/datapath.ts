/** The packet paths of bmv2's simple_switch (behavioral-model, docs/simple_switch.md). */
import type { PacketBuffer } from '../../engine/machine.js';
import type { Variable } from '../../ir/ir.js';
import { laneCount } from '../../ir/lanes.js';
import type { Datapath } from '../architecture.js';
import type { Chassis, ParkedPacket } from '../chassis.js';
import type { MirrorSession } from '../replication.js';
import { DROP_PORT, InstanceType, type Requests } from './requests.js';

export const ROUTINES = ['reset', 'resetMetadata', 'parser', 'ingress', 'egress', 'deparser'] as const;
const [RESET, RESET_METADATA, PARSER, INGRESS, EGRESS, DEPARSER] = ROUTINES.keys();

export const STANDARD_FIELDS = [
  'ingress_port',
  'egress_spec',
  'egress_port',
  'instance_type',
  'packet_length',
  'enq_timestamp',
  'enq_qdepth',
  'deq_timedelta',
  'deq_qdepth',
  'ingress_global_timestamp',
  'egress_global_timestamp',
  'mcast_grp',
  'egress_rid',
  'checksum_error',
  'parser_error',
] as const;
export type StandardFields = Record<(typeof STANDARD_FIELDS)[number], Variable>;

/** bmv2 keeps a session's id in 15 bits. */
const SESSION_MASK = 0x7fff;
const NO_LIMIT = 0x3fffffff;

export class V1Datapath implements Datapath {
  readonly #frame: Int32Array;
  /** Where each standard field and request lies in the frame. */
  readonly #at: Record<keyof StandardFields | keyof Requests, number>;
  /** The lanes of each list of preserved fields. */
  readonly #fieldLists: number[][];
  readonly #preserved: Int32Array;
  readonly #original: Int32Array;

  constructor(
    private readonly chassis: Chassis,
    fields: StandardFields,
    requests: Requests,
    fieldLists: Variable[][],
  ) {
    const { machine } = chassis;
    this.#frame = machine.frame;
    const lanes = Object.entries({ ...fields, ...requests }).map(([name, variable]) => [
      name,
      machine.laneOf(variable),
    ]);
    this.#at = { ...Object.fromEntries(lanes) };
    const lanesOf = (variable: Variable): number[] =>
      Array.from({ length: laneCount(variable.width) }, (_, lane) => machine.laneOf(variable) + lane);
    this.#fieldLists = fieldLists.map((list) => list.flatMap(lanesOf));
    this.#preserved = new Int32Array(Math.max(...this.#fieldLists.map((list) => list.length)));
    this.#original = new Int32Array(machine.layout.carried);
  }

  receive(port: number, buffer: PacketBuffer, start: number, length: number): void {
    const { chassis } = this;
    chassis.admit(buffer, start, length);
    this.#run(RESET);
    this.#frame[this.#at.ingress_port] = port;
    this.#stamp(this.#at.ingress_global_timestamp);
    this.#ingress();
    chassis.drain();
  }

  #run(routine: number): void {
    this.chassis.steps[routine](this.chassis.state);
  }

  #stamp(lane: number): void {
    const { microseconds } = this.chassis.state.clock;
    this.#frame[lane] = microseconds;
    this.#frame[lane + 1] = (microseconds / 2 ** 32) & 0xffff;
  }

  /** Starts the frame afresh, but for the fields that a request preserves. */
  #restart(reset: number, request: number, instanceType: number, beforeRestoring?: () => void): void {
    const frame = this.#frame;
    const lanes = this.#fieldLists[request - 1];
    for (let index = 0; index < lanes.length; index++) this.#preserved[index] = frame[lanes[index]];
    this.#run(reset);
    beforeRestoring?.();
    for (let index = 0; index < lanes.length; index++) frame[lanes[index]] = this.#preserved[index];
    frame[this.#at.instance_type] = instanceType;
  }

  readonly #ingress = (): void => {
    const { chassis } = this;
    const { machine } = chassis;
    const frame = this.#frame;
    const at = this.#at;
    frame[at.packet_length] = machine.end - machine.start;
    this.#run(PARSER);
    this.#run(INGRESS);
    if (frame[at.clone] !== 0) this.#clone(InstanceType.ingressClone);
    if (frame[at.resubmit] !== 0) return this.#resubmit();
    if (frame[at.mcast_grp] !== 0) {
      frame[at.instance_type] = InstanceType.replicated;
      if (this.#multicast(frame[at.mcast_grp]) === 0) chassis.drop('empty multicast group');
      return;
    }
    const port = frame[at.egress_spec];
    if (port === DROP_PORT) return chassis.drop('ingress');
    frame[at.instance_type] = InstanceType.normal;
    chassis.observer?.({ kind: 'unicast', port });
    if (chassis.mayProceed(port)) this.#enqueue(port);
    else chassis.defer(chassis.park(port, this.#enqueue));
  };

  #resubmit(): void {
    const { chassis } = this;
    if (!chassis.mayGoRound()) return;
    chassis.observer?.({ kind: 'resubmit' });
    chassis.machine.cursor = chassis.machine.start;
    this.#restart(RESET, this.#frame[this.#at.resubmit], InstanceType.resubmitted);
    this.#goRound(chassis.park(0, this.#ingress));
  }

  #goRound(packet: ParkedPacket): void {
    packet.passes++;
    this.chassis.recirculations++;
    this.chassis.defer(packet);
  }

  /** Returns the number of copies. */
  #multicast(group: number): number {
    const { chassis } = this;
    const replicas = chassis.replication.groups.get(group) ?? [];
    chassis.observer?.({ kind: 'multicast', group, ports: replicas.map((replica) => replica.port) });
    for (const { port, instance } of replicas) {
      const copy = chassis.park(port, this.#enqueue);
      copy.frame[this.#at.egress_rid] = instance;
      chassis.defer(copy);
    }
    return replicas.length;
  }

  #clone(instanceType: number): void {
    const { chassis } = this;
    const { machine } = chassis;
    const frame = this.#frame;
    const at = this.#at;
    const id = frame[at.cloneSession] & SESSION_MASK;
    const request = frame[at.clone];
    frame[at.clone] = 0;
    const session = chassis.replication.sessions.get(id);
    if (!session || !chassis.mayGoRound()) return;
    chassis.observer?.({ kind: 'clone', session: id });

    const original = this.#original;
    const { cursor } = machine;
    for (let lane = 0; lane < original.length; lane++) original[lane] = frame[lane];
    if (instanceType === InstanceType.ingressClone)
      this.#restart(RESET, request, instanceType, this.#parseAgain);
    else this.#restart(RESET_METADATA, request, instanceType);
    chassis.passes++;
    this.#sendToSession(session);
    chassis.passes--;
    frame.set(original);
    machine.cursor = cursor;
  }

  /** An ingress clone is the packet as it came in. */
  readonly #parseAgain = (): void => {
    const { machine } = this.chassis;
    machine.cursor = machine.start;
    this.#frame[this.#at.ingress_port] = this.#original[this.#at.ingress_port];
    this.#run(PARSER);
  };

  #sendToSession({ port, group, maxLength }: MirrorSession): void {
    if (maxLength !== undefined) {
      this.#frame[this.#at.truncate] = 1;
      this.#frame[this.#at.truncateLength] = maxLength;
    }
    if (group !== undefined) this.#multicast(group);
    if (port !== undefined) this.chassis.defer(this.chassis.park(port, this.#enqueue));
  }

  readonly #enqueue = (port: number): void => {
    const { chassis } = this;
    this.#frame[this.#at.enq_timestamp] = chassis.state.clock.microseconds;
    this.#frame[this.#at.enq_qdepth] = chassis.queueDepth(port);
    if (chassis.passQueue(port, this.#egress)) this.#egress(port);
  };

  readonly #egress = (port: number): void => {
    const { chassis } = this;
    const frame = this.#frame;
    const at = this.#at;
    chassis.departed(port);
    this.#stamp(at.egress_global_timestamp);
    frame[at.deq_timedelta] = frame[at.egress_global_timestamp] - frame[at.enq_timestamp];
    frame[at.deq_qdepth] = chassis.queueDepth(port);
    frame[at.egress_port] = port;
    frame[at.egress_spec] = 0;
    frame[at.packet_length] = chassis.machine.end - chassis.machine.start;
    this.#run(EGRESS);
    if (frame[at.clone] !== 0) this.#clone(InstanceType.egressClone);
    if (frame[at.egress_spec] === DROP_PORT) return chassis.drop('egress');
    if (frame[at.recirculate] !== 0) return this.#recirculate();
    chassis.send(port, chassis.steps[DEPARSER], this.#maxLength());
  };

  #maxLength(): number {
    return this.#frame[this.#at.truncate]
      ? Math.min(this.#frame[this.#at.truncateLength] >>> 0, NO_LIMIT)
      : NO_LIMIT;
  }

  #recirculate(): void {
    const { chassis } = this;
    if (!chassis.mayGoRound()) return;
    const packet = chassis.parkFrame(0, this.#reenter);
    if (!chassis.deparseInto(packet, chassis.steps[DEPARSER])) return;
    packet.length = Math.min(packet.length, this.#maxLength());
    chassis.observer?.({ kind: 'recirculate' });
    this.#goRound(packet);
  }

  readonly #reenter = (): void => {
    this.#restart(RESET, this.#frame[this.#at.recirculate], InstanceType.recirculated);
    this.#ingress();
  };
}
