/** Runs chosen packets on the tracer, while the rest run on the switch's own engine and the same state. */
import type { Build } from '../arch/architecture.js';
import type { ParkedPacket, PathEvent } from '../arch/chassis.js';
import type { Device } from '../arch/device.js';
import { hexOf, lineAt, spell } from '../engine/interpreter/spelling.js';
import {
  allSteps,
  type PacketTrace,
  type TraceCause,
  type TraceOutcome,
  type TraceStep,
} from '../engine/interpreter/trace.js';
import { Tracer, type Recorder } from '../engine/interpreter/tracer.js';
import type { PacketBuffer, Step } from '../engine/machine.js';
import type { Notice } from '../externs/notices.js';
import { readLanes } from '../ir/lanes.js';
import { fail, InputError } from '../syntax/diagnostics.js';
import type { Switch } from './switch.js';

/** A packet in an endless loop would otherwise fill the memory. */
const MAX_STEPS = 50_000;

/** Chooses a packet as it arrives. `packet` counts from 1, and `bytes` are only good during the call. */
export type TraceFilter = (arrival: { packet: number; port: number; bytes: Uint8Array }) => boolean;

/** One packet with all its copies. */
interface Journey {
  readonly trace: PacketTrace;
  room: number;
  /** Its copies that are running or parked. */
  pending: number;
}

/** One copy, from where it arrives or resumes to where it ends or is parked. */
interface Leg extends Recorder {
  readonly journey: Journey;
  /** After a clone or a multicast: what is parked is a new copy, and the steps from this index on are its own. */
  copyingFrom?: number;
  queued?: TraceStep & { kind: 'queue' };
  readonly since: number;
  /** What was running when this resumed. */
  interrupted?: Leg;
}

class Follower {
  #leg?: Leg;
  readonly #parked = new Map<ParkedPacket, Leg>();
  readonly #noticeCounts = new Map<Notice, number>();
  readonly #steps: Step[];

  constructor(
    private readonly device: Device,
    private readonly decidedBy: NonNullable<Build['decidedBy']>,
    private readonly listener: (trace: PacketTrace) => void,
  ) {
    const { machine } = device.chassis;
    this.#steps = machine.pipeline.routines.map(
      (routine) => (state) => new Tracer(machine, state, this.#leg!).runRoutine(routine),
    );
  }

  follow(arrival: Parameters<TraceFilter>[0], receive: () => void): void {
    const { chassis, state } = this.device;
    const { packet, port, bytes } = arrival;
    const trace = {
      packet,
      port,
      time: state.clock.now,
      bytes: hexOf(bytes),
      outcomes: [],
      steps: [],
      truncated: false,
    };
    const journey: Journey = { trace, room: MAX_STEPS, pending: 1 };
    const deciders = Object.values(this.decidedBy).flat();
    const leg = (this.#leg = this.#startLeg(
      journey,
      trace.steps,
      new Map(deciders.map((each) => [each, undefined])),
    ));
    this.#newNotices();
    const { steps } = chassis;
    chassis.steps = this.#steps;
    try {
      receive();
      this.#addNotices(leg);
      journey.pending--;
    } catch (error) {
      // The way to a failed assertion is the trace that is wanted most.
      if (!(error instanceof InputError)) throw error;
      this.#end(this.#leg, { kind: 'error', message: error.diagnostics[0].message });
      for (const [parked, other] of this.#parked) if (other.journey === journey) this.#parked.delete(parked);
      journey.pending = 0;
      throw error;
    } finally {
      chassis.steps = steps;
      this.#leg = undefined;
      if (journey.pending === 0) this.listener(trace);
    }
  }

  observe(event: PathEvent): void {
    if (event.kind === 'resume') return this.#resume(this.#parked.get(event.packet));
    if (event.kind === 'release') return this.#release(event.packet);
    const leg = this.#leg;
    if (!leg) return;
    this.#addNotices(leg);
    switch (event.kind) {
      case 'park':
        return this.#park(leg, event.packet);
      case 'queue': {
        const { port } = event.packet;
        const step = { kind: 'queue' as const, port, ahead: this.device.chassis.queueDepth(port), waited: 0 };
        this.#parked.get(event.packet)!.queued = step;
        return this.#add(leg, step);
      }
      case 'send':
        return this.#end(leg, { kind: 'send', port: event.port, bytes: hexOf(event.bytes) });
      case 'drop':
        return this.#end(leg, { ...event, cause: this.#causeOf(leg, event.reason) });
      case 'unicast':
      case 'multicast':
      case 'clone':
      case 'resubmit':
      case 'recirculate':
        this.#add(leg, { ...event, cause: this.#causeOf(leg, event.kind) });
        leg.copyingFrom = event.kind === 'clone' || event.kind === 'multicast' ? leg.steps.length : undefined;
    }
  }

  #startLeg(journey: Journey, steps: TraceStep[], causes: Leg['causes']): Leg {
    const admit = (): boolean => !(journey.trace.truncated ||= journey.room-- === 0);
    const since = this.device.state.clock.now;
    return { journey, steps, causes, since, admit, newNotices: () => this.#newNotices() };
  }

  #add(leg: Leg, step: TraceStep): void {
    if (leg.admit()) leg.steps.push(step);
  }

  #end(leg: Leg, outcome: TraceOutcome): void {
    leg.journey.trace.outcomes.push(outcome);
    this.#add(leg, outcome);
  }

  #park(leg: Leg, packet: ParkedPacket): void {
    let { steps } = leg;
    if (leg.copyingFrom !== undefined) {
      steps = steps.splice(leg.copyingFrom);
      this.#add(leg, { kind: 'copy', port: packet.port, steps });
      leg.copyingFrom = leg.steps.length;
    }
    leg.journey.pending++;
    this.#parked.set(packet, this.#startLeg(leg.journey, steps, new Map(leg.causes)));
  }

  #resume(leg: Leg | undefined): void {
    if (!leg) return;
    if (leg.queued) leg.queued.waited = this.device.state.clock.now - leg.since;
    if (!this.#leg) this.#newNotices();
    leg.interrupted = this.#leg;
    this.#leg = leg;
  }

  #release(packet: ParkedPacket): void {
    const leg = this.#parked.get(packet);
    if (!leg) return;
    this.#parked.delete(packet);
    if (this.#leg === leg) this.#leg = leg.interrupted;
    const { clock } = this.device.state;
    if (--leg.journey.pending === 0) clock.at(clock.now, () => this.listener(leg.journey.trace));
  }

  /** The last write to the first deciding variable that is not zero, or else to the last one. */
  #causeOf(leg: Leg, turn: keyof NonNullable<Build['decidedBy']>): TraceCause | undefined {
    if (turn === 'parser') {
      const reject = allSteps(leg.steps).findLast((step) => step.kind === 'reject');
      return reject && { field: 'error', value: reject.error, at: reject.at };
    }
    const { machine } = this.device.chassis;
    const candidates = (this.decidedBy[turn] ?? []).map((variable) => ({
      variable,
      value: readLanes(machine.frame, machine.laneOf(variable), variable.width),
    }));
    const { variable, value = 0n } = candidates.find((each) => each.value !== 0n) ?? candidates.at(-1) ?? {};
    if (!variable) return undefined;
    const write = leg.causes.get(variable);
    // The architecture may have overwritten what the program wrote.
    if (write?.value === spell(value, variable)) return write;
    return value === 0n && !variable.temporary ? { field: variable.name } : undefined;
  }

  #addNotices(leg: Leg): void {
    for (const notice of this.#newNotices()) this.#add(leg, notice);
  }

  #newNotices(): TraceStep[] {
    const fresh = this.device.state.notices
      .raised()
      .filter((each) => each.count !== this.#noticeCounts.get(each));
    for (const notice of fresh) this.#noticeCounts.set(notice, notice.count);
    return fresh.map(({ message, at }) => ({ kind: 'notice', message, at: at && lineAt(at) }));
  }
}

const traced = new WeakSet<Switch>();

/**
 * From now on, tells `listener` all that happens to each packet that `filter` chooses, once the packet's last
 * copy is sent or dropped. A switch takes one listener.
 */
export function tracePackets(
  target: Switch,
  listener: (trace: PacketTrace) => void,
  filter: TraceFilter = () => true,
): void {
  if (traced.has(target)) fail('this switch is traced already');
  traced.add(target);
  const { device } = target;
  const { chassis } = device;
  const follower = new Follower(device, target.program.build.decidedBy ?? {}, listener);
  const { observer } = chassis;
  chassis.observer = (event) => {
    observer?.(event);
    follower.observe(event);
  };
  // Only this one device pays for the choice.
  const receive = device.receive.bind(device);
  device.receive = (port: number, buffer: PacketBuffer, start: number, length: number): void => {
    const arrival = {
      packet: chassis.received + 1,
      port,
      bytes: buffer.bytes.subarray(start, start + length),
    };
    if (filter(arrival)) follower.follow(arrival, () => receive(port, buffer, start, length));
    else receive(port, buffer, start, length);
  };
}
