import { scoutFor, type Scout } from '../engine/compiled/scout.js';
import type { Engine, Machine, PacketBuffer } from '../engine/machine.js';
import type { Clock } from '../externs/clock.js';
import { COMMON_OPERATIONS } from '../externs/operations.js';
import { SwitchState } from '../externs/switch-state.js';
import type { Build, Datapath } from './architecture.js';
import { Chassis, type PacketSink } from './chassis.js';

/** One running switch, as the fast paths see it: no checks on arguments, and no copies of packets. */
export class Device {
  readonly state: SwitchState;
  readonly chassis: Chassis;
  readonly datapath: Datapath;
  #scout?: { made: Scout | undefined };

  constructor(
    build: Build,
    machine: Machine,
    options: { engine: Engine; clock: Clock; seed: number; sink: PacketSink },
  ) {
    const state = (this.state = new SwitchState(build.pipeline, options.clock, options.seed));
    const operations = { ...COMMON_OPERATIONS, ...build.operations };
    state.operations = build.pipeline.operations.map((site) => operations[site.name](site, state));
    this.chassis = new Chassis(
      machine,
      state,
      machine.stepsOf(options.engine),
      options.sink,
      build.portCount,
    );
    this.datapath = build.createDatapath(this.chassis);
  }

  /** Made when it is first asked for, to suit the tables as they are then. */
  get scout(): Scout | undefined {
    return (this.#scout ??= { made: scoutFor(this.chassis.machine, this.state) }).made;
  }

  /** The packet arrives at the clock's present time. */
  receive(port: number, buffer: PacketBuffer, start: number, length: number): void {
    this.datapath.receive(port, buffer, start, length);
  }
}
