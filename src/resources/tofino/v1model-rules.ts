/** The parts of v1model's standard metadata that Tofino only has on one side. */
import type { Variable } from '../../ir/ir.js';
import type { Violations } from '../findings.js';
import { variablesOf, type Side } from './phv-budget.js';
import { forEachStep } from './steps.js';

const ONLY_IN: Record<string, readonly string[]> = {
  ingress: ['mcast_grp'],
  egress: [
    'packet_length',
    'enq_timestamp',
    'enq_qdepth',
    'deq_timedelta',
    'deq_qdepth',
    'egress_global_timestamp',
    'egress_rid',
  ],
};

export function checkStandardMetadata(
  { thread, steps }: Side,
  standard: readonly Variable[],
  violations: Violations,
): void {
  const other = thread.gress === 'ingress' ? 'egress' : 'ingress';
  const absent = standard.filter(({ name }) => ONLY_IN[other].includes(name.split('.')[1]));
  forEachStep(steps, (step) => {
    const used = variablesOf(step);
    const field = absent.find((variable) => used.includes(variable));
    if (field)
      violations.add(
        'metadata',
        step.at,
        `Tofino has '${field.name}' in ${other} alone`,
        `use it in ${other}, or use a field of the packet`,
      );
    if (standard.some((variable) => variable.name === '$truncate' && used.includes(variable)))
      violations.add(
        'metadata',
        step.at,
        "Tofino has no 'truncate'",
        "cut the packet with a mirror session's length",
      );
  });
}
