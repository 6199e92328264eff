import type { Program } from '../api/program.js';
import { fail } from '../syntax/diagnostics.js';
import { SourceText } from '../syntax/source.js';
import type { TargetReport } from './findings.js';
import { estimateFpga } from './fpga/estimate.js';
import { builtInTarget, type Target } from './targets.js';
import { checkTofino } from './tofino/check.js';

/** @internal */
export function reportOn({ build, architecture }: Program, target: Target): TargetReport {
  try {
    return target.kind === 'tofino'
      ? checkTofino(build.pipeline, architecture, target)
      : estimateFpga(build.pipeline, architecture, target);
  } catch (error) {
    if (!(error instanceof RangeError && error.message.includes('call stack'))) throw error;
    fail(
      `the conditions of this program nest too deeply to be checked against ${target.name}`,
      undefined,
      "each 'else if' is one level; use a table",
    );
  }
}

/** A built-in target with some of its figures changed, as in a profile's JSON. */
export interface TargetProfile {
  version: 1;
  extends: string;
  [setting: string]: unknown;
}

/**
 * Says whether a program fits a target: `tofino1`, `tofino2`, `xcvh580t`, `xcvu7p`, `1sg280hu` or a profile.
 * A program that tests `__TARGET_TOFINO__` must have been compiled with it among its `defines`.
 */
export async function checkTarget(program: Program, target: string | TargetProfile): Promise<TargetReport> {
  if (typeof target === 'string') return reportOn(program, builtInTarget(target));
  const { readProfile } = await import('./profile.js');
  return reportOn(program, readProfile(new SourceText('profile', JSON.stringify(target, null, 2))));
}
