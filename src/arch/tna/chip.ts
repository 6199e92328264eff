/** How the two chips, and the two architectures on them, differ. */
import type { CheckedProgram } from '../../semantics/program.js';

export const PORT_COUNT = 512;
export const PIPE_COUNT = 4;
/** Of the 128 numbers in each pipe, these many are ports. */
const PORTS_PER_PIPE = 72;
export const FCS_BYTES = 4;
export const INGRESS_METADATA_BYTES = 8;

export const pipeOf = (port: number): number => port >> 7;
const localPort = (port: number): number => port & 127;
export const exists = (port: number): boolean => localPort(port) < PORTS_PER_PIPE;

export interface Chip {
  readonly generation: 1 | 2;
  /** What lies between the ingress intrinsic metadata and the frame. */
  readonly portMetadataBytes: number;
  /** The part of that which the control plane or a resubmit can fill. */
  readonly usableMetadataBytes: number;
  readonly egressMetadataBytes: number;
  /** The bits of `enq_tstamp` and `deq_timedelta`. */
  readonly queueTimeMask: number;
  /** The program has `mirror_io_select`. */
  readonly selectsMirrorSource: boolean;
  /** Queue depths are counted in these. */
  readonly cellBytes: number;
  /** A mirror session's length limit is rounded down to a multiple of this. */
  readonly mirrorStep: number;
  readonly cpuPort: number;
  recirculates(port: number): boolean;
}

const TOFINO_1 = {
  generation: 1,
  portMetadataBytes: 8,
  usableMetadataBytes: 8,
  cellBytes: 80,
  mirrorStep: 1,
  cpuPort: 320,
  recirculates: (port: number): boolean => localPort(port) >= (pipeOf(port) % 2 ? 64 : 68) && exists(port),
} as const;

const TOFINO_2 = {
  generation: 2,
  portMetadataBytes: 24,
  usableMetadataBytes: 16,
  cellBytes: 176,
  mirrorStep: 4,
  cpuPort: 0,
  // The chip's port 1 can recirculate too, but far more captures and tests use it as an ordinary port.
  recirculates: (port: number): boolean => localPort(port) < 8 && port >= 6,
} as const;

/** Each is known by a constant that only its include file declares. */
export const isTofino = (program: CheckedProgram): boolean =>
  program.constant('PORT_METADATA_SIZE') !== undefined;
export const isT2na = (program: CheckedProgram): boolean =>
  program.constant('PARSER_ERROR_CSUM_MBE') !== undefined;

export function chipOf(program: CheckedProgram): Chip {
  const chip = program.constant('PORT_METADATA_SIZE') === 64n ? TOFINO_1 : TOFINO_2;
  return isT2na(program)
    ? { ...chip, egressMetadataBytes: 28, queueTimeMask: -1, selectsMirrorSource: true }
    : { ...chip, egressMetadataBytes: 27, queueTimeMask: 2 ** 18 - 1, selectsMirrorSource: false };
}
