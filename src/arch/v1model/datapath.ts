/** The packet paths of bmv2's simple_switch (behavioral-model, docs/simple_switch.md). */
import type { Machine, PacketBuffer } from '../../engine/machine.js';
import type { Variable } from '../../ir/ir.js';
import { laneCount } from '../../ir/lanes.js';
import type { Position } from '../../syntax/source.js';
import type { Datapath } from '../architecture.js';
import { InnerPath, type Chassis } from '../chassis.js';
import { MAX_SESSION, type MirrorSession } from '../replication.js';
import { Unconfigured } from '../traps/unconfigured.js';
import { DROP_PORT, InstanceType, NO_LIMIT, type V1Layout } from './requests.js';

export const ROUTINES = ['reset', 'resetMetadata', 'parser', 'ingress', 'egress', 'deparser'] as const;
const [RESET, RESET_METADATA, PARSER, INGRESS, EGRESS, DEPARSER] = ROUTINES.keys();

function lanesIn(machine: Machine, { variables, requestSites }: V1Layout) {
  const lanesOf = (variable: Variable): number[] =>
    Array.from({ length: laneCount(variable.width) }, (_, lane) => machine.laneOf(variable) + lane);
  const first = Object.entries(variables).map(([name, variable]) => [name, machine.laneOf(variable)]);
  return {
    at: { ...Object.fromEntries(first) } as Record<keyof typeof variables, number>,
    fieldLists: requestSites.map((site) => site.preserved.flatMap(lanesOf)),
    original: new Int32Array(machine.layout.carried),
  };
}

/** The switches of a network share these, which spares the cache. */
const sharedLanes = new WeakMap<Machine, ReturnType<typeof lanesIn>>();

const CLOCK_FIELDS = [
  'ingress_global_timestamp',
  'egress_global_timestamp',
  'enq_timestamp',
  'deq_timedelta',
  'enq_qdepth',
  'deq_qdepth',
] as const;

/** Each routine is called from a place of its own, and not through a helper, so that V8 can call it directly. */
export class V1Datapath implements Datapath {
  readonly #frame: Int32Array;
  /** Where each standard field and request lies in the frame. */
  readonly #at: Record<keyof V1Layout['variables'], number>;
  /** The lanes that each request site preserves. */
  readonly #fieldLists: number[][];
  /** The frame of the packet that a copy is being made of. */
  readonly #original: Int32Array;
  /** Times and queue depths are only worked out for a program that reads one. */
  readonly #watchesClock: boolean;
  readonly #missingSessions: Unconfigured;
  readonly #missingGroups: Unconfigured;

  readonly #resumeIngress = (): void => this.#ingress();
  readonly #resumeEnqueue = (port: number): void => this.#enqueue(port);
  readonly #resumeEgress = (port: number): void => this.#egress(port);

  constructor(
    private readonly chassis: Chassis,
    private readonly layout: V1Layout,
  ) {
    const { machine, state } = chassis;
    this.#frame = machine.frame;
    const lanes = sharedLanes.get(machine) ?? lanesIn(machine, layout);
    sharedLanes.set(machine, lanes);
    this.#at = lanes.at;
    this.#fieldLists = lanes.fieldLists;
    this.#original = lanes.original;
    this.#watchesClock = CLOCK_FIELDS.some((name) => machine.reads.has(layout.variables[name]));
    this.#missingSessions = new Unconfigured(state.notices, 'mirror session', 'no clone was made');
    this.#missingGroups = new Unconfigured(state.notices, 'multicast group', 'no copy was sent');
    chassis.reenter = (port) => this.#arrive(port);
  }

  receive(port: number, buffer: PacketBuffer, start: number, length: number): void {
    this.chassis.admit(buffer, start, length);
    this.#arrive(port);
    this.chassis.drain();
  }

  #arrive(port: number): void {
    this.chassis.steps[RESET](this.chassis.state);
    this.#frame[this.#at.ingress_port] = this.#frame[this.#at.arrivalPort] = port;
    if (this.#watchesClock) this.#stamp(this.#at.ingress_global_timestamp);
    this.#ingress();
  }

  #stamp(lane: number): void {
    const { microseconds } = this.chassis.state.clock;
    this.#frame[lane] = microseconds;
    this.#frame[lane + 1] = (microseconds / 2 ** 32) & 0xffff;
  }

  #keepOriginal(): void {
    this.#original.set(this.chassis.machine.carried);
  }

  /** Resets the frame, but for the fields that a request preserves from the original. */
  #restart(reset: number, request: number, instanceType: number): void {
    const frame = this.#frame;
    const lanes = this.#fieldLists[request - 1];
    this.chassis.steps[reset](this.chassis.state);
    for (let index = 0; index < lanes.length; index++) frame[lanes[index]] = this.#original[lanes[index]];
    frame[this.#at.instance_type] = instanceType;
  }

  #ingress(): void {
    const { chassis } = this;
    const { machine } = chassis;
    const frame = this.#frame;
    const at = this.#at;
    frame[at.packet_length] = machine.end - machine.start;
    chassis.steps[PARSER](chassis.state);
    chassis.steps[INGRESS](chassis.state);
    if (frame[at.clone] !== 0) this.#clone(InstanceType.ingressClone);
    if (frame[at.resubmit] !== 0) return this.#resubmit();
    if (frame[at.mcast_grp] !== 0) {
      frame[at.instance_type] = InstanceType.replicated;
      // As in bmv2, the copies are neither truncated nor recirculated for what ingress asked.
      frame[at.cut] = frame[at.recirculate] = 0;
      const copies = this.#multicast(
        frame[at.mcast_grp],
        this.layout.multicastSites[frame[at.multicast] - 1],
      );
      if (copies === 0) chassis.drop('empty multicast group');
      return;
    }
    const port = frame[at.egress_spec];
    if (port === DROP_PORT) return chassis.drop('ingress');
    frame[at.instance_type] = InstanceType.normal;
    chassis.observer?.({ kind: 'unicast', port });
    if (chassis.mayProceed(port)) this.#enqueue(port);
    else chassis.defer(chassis.park(port, this.#resumeEnqueue));
  }

  #resubmit(): void {
    const { chassis } = this;
    if (!chassis.mayGoRound()) return;
    chassis.observer?.({ kind: 'resubmit' });
    chassis.machine.cursor = chassis.machine.start;
    this.#keepOriginal();
    this.#restart(RESET, this.#frame[this.#at.resubmit], InstanceType.resubmitted);
    chassis.goRound(chassis.park(0, this.#resumeIngress), InnerPath.resubmit);
  }

  /** Returns the number of copies. */
  #multicast(group: number, site: Position | undefined): number {
    const { chassis } = this;
    const replicas = chassis.replication.groups.get(group);
    chassis.observer?.({ kind: 'multicast', group, ports: replicas?.map((replica) => replica.port) ?? [] });
    if (!replicas) {
      this.#missingGroups.count(group, site);
      return 0;
    }
    for (const { port, instance } of replicas) {
      const copy = chassis.park(port, this.#resumeEnqueue);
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
    const id = frame[at.cloneSession] & MAX_SESSION;
    const request = frame[at.clone];
    const site = this.layout.requestSites[request - 1].at;
    frame[at.clone] = 0;
    const session = chassis.replication.sessions.get(id);
    if (!session) return this.#missingSessions.count(id, site);
    if (!chassis.mayGoRound()) return;
    chassis.observer?.({ kind: 'clone', session: id });

    const { cursor } = machine;
    this.#keepOriginal();
    if (instanceType === InstanceType.ingressClone) this.#parseAgain();
    this.#restart(RESET_METADATA, request, instanceType);
    chassis.passes++;
    this.#sendToSession(session, site);
    chassis.passes--;
    frame.set(this.#original);
    machine.cursor = cursor;
  }

  /** An ingress clone is the packet as it came in. It keeps the headers of this parse, and not its metadata. */
  #parseAgain(): void {
    const { machine } = this.chassis;
    const frame = this.#frame;
    const at = this.#at;
    machine.cursor = machine.start;
    this.chassis.steps[RESET](this.chassis.state);
    frame[at.ingress_port] = frame[at.arrivalPort];
    frame[at.instance_type] = InstanceType.ingressClone;
    frame[at.packet_length] = machine.end - machine.start;
    this.chassis.steps[PARSER](this.chassis.state);
  }

  #sendToSession({ port, group, maxLength = NO_LIMIT }: MirrorSession, site: Position): void {
    this.#frame[this.#at.cut] = NO_LIMIT - Math.min(maxLength, NO_LIMIT);
    if (group !== undefined) this.#multicast(group, site);
    if (port !== undefined) this.chassis.defer(this.chassis.park(port, this.#resumeEnqueue));
  }

  #enqueue(port: number): void {
    const { chassis } = this;
    chassis.priority = this.#frame[this.#at.priority];
    if (chassis.priority >= chassis.priorityQueues) return chassis.drop('no such queue');
    if (this.#watchesClock) {
      this.#frame[this.#at.enq_timestamp] = chassis.state.clock.microseconds;
      this.#frame[this.#at.enq_qdepth] = chassis.queueDepth(port);
    }
    if (chassis.passQueue(port, this.#resumeEgress)) this.#egress(port);
  }

  #egress(port: number): void {
    const { chassis } = this;
    const frame = this.#frame;
    const at = this.#at;
    chassis.priority = frame[at.qid] = frame[at.priority];
    chassis.departed(port);
    if (this.#watchesClock) {
      this.#stamp(at.egress_global_timestamp);
      frame[at.deq_timedelta] = frame[at.egress_global_timestamp] - frame[at.enq_timestamp];
      frame[at.deq_qdepth] = chassis.queueDepth(port);
    }
    frame[at.egress_port] = port;
    frame[at.egress_spec] = 0;
    frame[at.packet_length] = chassis.machine.end - chassis.machine.start + frame[at.growth];
    chassis.steps[EGRESS](chassis.state);
    if (frame[at.clone] !== 0) this.#clone(InstanceType.egressClone);
    if (frame[at.egress_spec] === DROP_PORT) return chassis.drop('egress');
    const deparse = chassis.steps[DEPARSER];
    // bmv2 truncates a packet only as it leaves.
    if (frame[at.recirculate] !== 0)
      chassis.recirculate(InnerPath.recirculate, deparse, NO_LIMIT, this.#recirculated);
    else chassis.send(port, deparse, NO_LIMIT - frame[at.cut]);
  }

  readonly #recirculated = (): void => {
    this.#keepOriginal();
    this.#restart(RESET, this.#frame[this.#at.recirculate], InstanceType.recirculated);
    this.#ingress();
  };
}
