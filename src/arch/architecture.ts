import type { PacketBuffer } from '../engine/machine.js';
import type { Operations } from '../externs/operations.js';
import type { Pipeline, Variable } from '../ir/ir.js';
import type { CheckedProgram } from '../semantics/program.js';
import type { Instance } from '../semantics/values.js';
import type { Chassis, DropReason } from './chassis.js';

/** Takes packets along an architecture's paths, in one switch. */
export interface Datapath {
  /** Handles a packet and all its copies, up to any queue that makes them wait. It keeps no hold on `buffer`. */
  receive(port: number, buffer: PacketBuffer, start: number, length: number): void;
}

/** A program as an architecture has put it together. */
export interface Build {
  readonly pipeline: Pipeline;
  /** Ports are numbered from 0 to one less than this. */
  readonly portCount: number;
  /** The port that leads to the control plane, where the chip fixes one. */
  readonly cpuPort?: number;
  /** Operations of its own, beside the common ones. */
  readonly operations?: Operations;
  /** For traces: the variables whose values decide each turn of a packet's path, the weightiest first. */
  readonly decidedBy?: Partial<
    Record<DropReason | 'unicast' | 'multicast' | 'clone' | 'resubmit' | 'recirculate', readonly Variable[]>
  >;
  createDatapath(chassis: Chassis): Datapath;
}

export interface Architecture {
  readonly name: string;
  /** The package types that `main` may have. */
  readonly packages: readonly string[];
  build(program: CheckedProgram, main: Instance): Build;
}
