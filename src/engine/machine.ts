import type { SwitchState } from '../externs/switch-state.js';
import { layOutFrame, type FrameLayout } from '../ir/frame.js';
import type { Pipeline, Routine, Variable } from '../ir/ir.js';
import { totalLanes } from '../ir/lanes.js';
import { accessesIn, forEachStatement } from '../ir/walk.js';
import { totalWidth } from '../ir/expressions.js';
import { LIMITS } from '../limits.js';
import { fail, plural } from '../syntax/diagnostics.js';
import type { Position } from '../syntax/source.js';

/** Bytes that hold packets, with a view of exactly the same bytes. */
export class PacketBuffer {
  readonly view: DataView;

  constructor(readonly bytes: Uint8Array) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  static ofSize(size: number): PacketBuffer {
    return new PacketBuffer(new Uint8Array(size));
  }
}

/** Below this a loop is faster than `set`, which needs a new view of the source. */
const MAX_LOOPED_COPY = 128;

export function copyBytes(
  from: PacketBuffer,
  start: number,
  to: PacketBuffer,
  at: number,
  length: number,
): void {
  if (length > MAX_LOOPED_COPY)
    return to.bytes.set(new Uint8Array(from.bytes.buffer, from.bytes.byteOffset + start, length), at);
  const source = from.view;
  const target = to.view;
  if (length < 4) {
    for (let done = 0; done < length; done++) target.setUint8(at + done, source.getUint8(start + done));
    return;
  }
  // The last word overlaps the one before it, which saves a loop over the odd bytes.
  const last = length - 4;
  for (let done = 0; done < last; done += 4)
    target.setInt32(at + done, source.getInt32(start + done, true), true);
  target.setInt32(at + last, source.getInt32(start + last, true), true);
}

/** Runs one routine for the packet that is in the machine. */
export type Step = (state: SwitchState) => void;

/** Makes a step of each of the pipeline's routines. */
export type Engine = (machine: Machine) => Step[];

/**
 * The state of the one packet that a program is working on. Both engines use the same machine, and so do all
 * the switches that run the program.
 */
export class Machine {
  readonly layout: FrameLayout;
  readonly frame: Int32Array;
  /** The part of the frame that lasts from one routine to the next. */
  readonly carried: Int32Array;
  /** The variables that any routine reads. */
  readonly reads: ReadonlySet<Variable>;
  /** The arguments and results of operations. */
  readonly lanes: Int32Array;

  /** The packet lies from `start` to `end`, and the parser has consumed it up to `cursor`. */
  input = PacketBuffer.ofSize(0);
  start = 0;
  cursor = 0;
  end = 0;
  /** `emit` writes at `written`. The architecture leaves room for `maxEmitted` bytes there. */
  output = PacketBuffer.ofSize(0);
  written = 0;
  readonly maxEmitted: number;

  readonly #steps = new Map<Engine, Step[]>();

  constructor(readonly pipeline: Pipeline) {
    this.layout = layOutFrame(pipeline);
    this.frame = new Int32Array(this.layout.size);
    this.carried = this.frame.subarray(0, this.layout.carried);
    this.reads = accessesIn(pipeline.routines.flatMap((routine) => routine.body)).reads;
    const needs = pipeline.operations.map((each) =>
      Math.max(totalLanes(each.argumentWidths), totalLanes(each.resultWidths)),
    );
    this.lanes = new Int32Array(needs.reduce((a, b) => Math.max(a, b), 2));
    this.maxEmitted = Math.max(...pipeline.routines.map(maxEmittedBy));
  }

  /** Where a pinned variable lies in the frame. */
  laneOf(variable: Variable): number {
    return this.layout.offsets.get(variable)!;
  }

  stepsOf(engine: Engine): Step[] {
    if (!this.#steps.has(engine)) this.#steps.set(engine, engine(this));
    return this.#steps.get(engine)!;
  }

  load(buffer: PacketBuffer, start: number, length: number): void {
    this.input = buffer;
    this.start = this.cursor = start;
    this.end = start + length;
  }

  /** Appends what the parser left to the output. */
  emitPayload(): void {
    const length = this.end - this.cursor;
    copyBytes(this.input, this.cursor, this.output, this.written, length);
    this.written += length;
  }
}

function maxEmittedBy({ body }: Routine): number {
  let bytes = 0;
  forEachStatement(body, (statement) => {
    if (statement.kind === 'emit')
      bytes += Math.ceil(totalWidth(statement.header.fields.map((field) => field.variable)) / 8);
    if (statement.kind !== 'loop') return;
    forEachStatement(statement.body, ({ kind, at }) => {
      if (kind === 'emit')
        fail('emit inside a loop with a run-time bound is not supported', at, 'emit the whole stack');
    });
  });
  return bytes;
}

export function endlessLoop(at: Position): never {
  fail(`this did not end within ${plural(LIMITS.iterations, 'round')} for one packet`, at);
}
