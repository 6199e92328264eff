/** What v1model's routines and its datapath tell each other through the frame. */
import type { Builder } from '../../ir/builder.js';
import type { Variable } from '../../ir/ir.js';
import type { Position } from '../../syntax/source.js';

export const DROP_PORT = 511;

/** The length of a packet that is not truncated. */
export const NO_LIMIT = 0x3fffffff;

/** The values of `instance_type`. */
export const InstanceType = {
  normal: 0,
  ingressClone: 1,
  egressClone: 2,
  recirculated: 4,
  replicated: 5,
  resubmitted: 6,
} as const;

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
  'priority',
  /** Not in v1model.p4, but bmv2 sets it for those who add it. */
  'qid',
] as const;
export type StandardFields = Record<(typeof STANDARD_FIELDS)[number], Variable>;

const REQUESTS = [
  /** These three are 0, or one more than the index of their `RequestSite`. */
  'clone',
  'resubmit',
  'recirculate',
  'cloneSession',
  /** One more than the index of the last write to `mcast_grp`, for a notice. */
  'multicast',
  /** `NO_LIMIT` less the length to truncate to, so that 0 is no truncation. */
  'cut',
] as const;

/** What a program asks to happen when ingress or egress ends. Like metadata, a copy starts without them. */
export type Requests = Record<(typeof REQUESTS)[number], Variable>;

export const createRequests = (code: Builder): Requests =>
  Object.fromEntries(REQUESTS.map((name) => [name, code.temporary(32, `$${name}`)])) as Requests;

/** A call of clone, resubmit or recirculate. */
export interface RequestSite {
  readonly preserved: readonly Variable[];
  readonly at: Position;
}

export interface V1Layout {
  /** `arrivalPort` outlasts `ingress_port`; `growth` is what egress adds to `packet_length`. */
  readonly variables: StandardFields & Requests & Record<'arrivalPort' | 'growth', Variable>;
  readonly requestSites: readonly RequestSite[];
  readonly multicastSites: readonly Position[];
}
