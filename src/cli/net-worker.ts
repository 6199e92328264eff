/** Runs cases of a sweep in a thread of the pool. */
import { InputError, type Diagnostic } from '../syntax/diagnostics.js';
import { Setup, type SetupFlags } from './net-setup.js';
import { runCase, type CaseOutcome } from './net-sweep.js';
import { chooseTarget } from './target.js';

let setup: Setup | undefined;

export default async function work(task: {
  flags: SetupFlags;
  index: number;
}): Promise<CaseOutcome | { errors: readonly Diagnostic[] }> {
  try {
    if (!setup) (setup = new Setup(task.flags, await chooseTarget(task.flags))).compile();
    return runCase(setup, task.index);
  } catch (error) {
    // An error loses its class on the way out of a thread.
    if (error instanceof InputError) return { errors: error.diagnostics };
    throw error;
  }
}
