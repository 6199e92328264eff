import type { Builder } from '../../ir/builder.js';
import type { Variable } from '../../ir/ir.js';

export const DROP_PORT = 511;

/** The values of `instance_type`. */
export const InstanceType = {
  normal: 0,
  ingressClone: 1,
  egressClone: 2,
  recirculated: 4,
  replicated: 5,
  resubmitted: 6,
} as const;

/**
 * What a program asks to happen when ingress or egress ends. `clone`, `resubmit` and `recirculate` are 0, or
 * one more than the index of the list of fields to preserve.
 */
export type Requests = Record<
  'clone' | 'cloneSession' | 'resubmit' | 'recirculate' | 'truncate' | 'truncateLength',
  Variable
>;

export function createRequests(code: Builder): Requests {
  const names = ['clone', 'cloneSession', 'resubmit', 'recirculate', 'truncate', 'truncateLength'];
  return Object.fromEntries(names.map((name) => [name, code.temporary(32, `$${name}`)])) as Requests;
}
