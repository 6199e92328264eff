/** One gress as the datapath drives it: its routines, and where its results lie in the frame. */
import type { PacketBuffer, Step } from '../../engine/machine.js';
import type { CounterState, MeterState, RegisterState } from '../../externs/arrays.js';
import type { Notice } from '../../externs/notices.js';
import type { Chassis } from '../chassis.js';
import { PIPE_COUNT, pipeOf } from './chip.js';
import { INTRINSIC_FIELDS, type CopyRequest, type Gress } from './gress.js';
import { putBits, type Scratch, type Timestamp } from './wire.js';

/** A mirror or resubmit that the deparser may have asked for. */
class Request {
  readonly #frame: Int32Array;
  readonly #chosen: number;
  readonly #headers: { lane: number; width: number }[];

  constructor({ machine }: Chassis, { chosen, headers }: CopyRequest) {
    this.#frame = machine.frame;
    this.#chosen = machine.laneOf(chosen);
    this.#headers = headers.map((header) => ({ lane: machine.laneOf(header), width: header.width }));
  }

  get made(): boolean {
    return this.#frame[this.#chosen] !== 0;
  }

  get headerBytes(): number {
    return this.#headers[this.#frame[this.#chosen] - 1].width / 8;
  }

  /** Over bytes that are zero. */
  writeHeader({ bytes }: PacketBuffer, at: number): void {
    const { lane, width } = this.#headers[this.#frame[this.#chosen] - 1];
    putBits(bytes, 8 * at, this.#frame, lane, width);
  }
}

type Lane = (typeof INTRINSIC_FIELDS)[number] | 'mirrorSession' | 'parserDrops';

export class Stage {
  readonly at: Readonly<Record<Lane, number>>;
  readonly mirror: Request;
  readonly resubmit: Request;
  readonly deparserActs: boolean;
  readonly lateCounts: { counter: CounterState; lane: number }[];
  readonly #piped: (RegisterState | MeterState)[];
  readonly #unparsed: Notice;
  #pipe = 0;

  /** The parser, the control and the deparser are the routines from `first` on. */
  constructor(
    private readonly chassis: Chassis,
    gress: Gress,
    private readonly first: number,
    /** The bytes of metadata before the frame. */
    private readonly prefix: number,
  ) {
    const { machine, state } = chassis;
    const lanes = INTRINSIC_FIELDS.map((name) => [name, machine.laneOf(gress.field(name))]);
    this.at = {
      ...Object.fromEntries(lanes),
      mirrorSession: machine.laneOf(gress.mirrorSession),
      parserDrops: machine.laneOf(gress.parserDrops),
    };
    this.mirror = new Request(chassis, gress.mirror);
    this.resubmit = new Request(chassis, gress.resubmit);
    this.deparserActs = gress.deparserActs;
    this.#piped = [...gress.piped].map((resource) => state.of(resource));
    for (const each of this.#piped) if ('splitOver' in each) each.splitOver(PIPE_COUNT);
    this.#unparsed = state.notices.declare(
      `the ${gress.name} parser did not consume the ${prefix} bytes of metadata before the frame, so some stayed in the packet`,
      gress.at,
    );
    this.lateCounts = gress.lateCounts.map(({ counter, cell }) => ({
      counter: state.of(counter),
      lane: machine.laneOf(cell),
    }));
  }

  get deparser(): Step {
    return this.chassis.steps[this.first + 2];
  }

  /** Runs the parser and the control. Returns false if the parser dropped the packet. */
  process(time: Timestamp, port: number): boolean {
    const { machine, state, steps } = this.chassis;
    const { frame } = machine;
    if (pipeOf(port) !== this.#pipe) {
      this.#pipe = pipeOf(port);
      for (const each of this.#piped) each.usePipe(this.#pipe);
    }
    frame[this.at.global_tstamp] = time.low;
    frame[this.at.global_tstamp + 1] = time.high;
    steps[this.first](state);
    if (frame[this.at.parserDrops] !== 0) return false;
    if (machine.cursor < this.prefix) this.#unparsed.count++;
    steps[this.first + 1](state);
    return true;
  }

  /** Writes the packet into `scratch` from `at` on, and returns its length. */
  deparse(scratch: Scratch, at: number): number {
    const { machine, state } = this.chassis;
    machine.output = scratch.reserve(at + machine.maxEmitted + machine.end - machine.cursor);
    machine.written = at;
    this.deparser(state);
    machine.emitPayload();
    return machine.written - at;
  }
}
