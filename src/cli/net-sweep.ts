/** Runs the independent cases of a sweep, or a shard of them. */
import { createHash } from 'node:crypto';
import { basename } from 'node:path';
import { isFile, readSource } from '../files.js';
import { gather, type CaseResult, type SweepResult } from '../network/scenarios/sweep.js';
import { InputError, type Diagnostic } from '../syntax/diagnostics.js';
import type { Setup } from './net-setup.js';
import { traceRun } from './net-tracing.js';

export interface Shard {
  /** From 1. */
  readonly index: number;
  readonly count: number;
}

export interface CaseOutcome {
  readonly result: CaseResult;
  readonly warnings: readonly Diagnostic[];
  /** The files that the scenario names. */
  readonly inputs: readonly string[];
}

export function runCase(setup: Setup, index: number): CaseOutcome {
  const source = setup.case(index);
  const { run, loops } = setup.start(source);
  const causeOf = traceRun(run);
  for (const slices = run.advance(); !slices.next().done;);
  const head = {
    case: index + 1,
    scenario: basename(source.file.source.name),
    parameters: source.parameters,
  };
  const result = { ...head, ...run.result(causeOf), loops: loops() };
  return { result, warnings: run.diagnostics, inputs: run.inputs };
}

/** Shards merge only if they come from the same inputs, wherever these lie. */
function fingerprint({ inputs, flags }: Setup): string {
  const { pingall, routes, seed, D, target, loopback } = flags;
  const texts = inputs.map((path) => (isFile(path) ? readSource(path).text : path));
  return createHash('sha256')
    .update(JSON.stringify([texts, pingall, routes, seed, D, target && basename(target), loopback]))
    .digest('hex')
    .slice(0, 16);
}

async function runInPool({ flags }: Setup, indexes: readonly number[], jobs: number): Promise<CaseOutcome[]> {
  const { Tinypool } = await import('tinypool');
  const filename = new URL('./net-worker.js', import.meta.url).href;
  const pool = new Tinypool({ filename, minThreads: jobs, maxThreads: jobs });
  const outcomes: CaseOutcome[] = [];
  let next = 0;
  let failure: { position: number; errors: readonly Diagnostic[] } | undefined;
  const feed = async (): Promise<void> => {
    while (next < indexes.length && !failure) {
      const position = next++;
      const answer: CaseOutcome | { errors: Diagnostic[] } = await pool.run({
        flags,
        index: indexes[position],
      });
      if (!('errors' in answer)) outcomes[position] = answer;
      else if (position < ((failure as { position: number } | undefined)?.position ?? Infinity))
        failure = { position, ...answer };
    }
  };
  try {
    await Promise.all(Array.from({ length: jobs }, feed));
  } finally {
    await pool.destroy();
  }
  if (failure) throw new InputError(failure.errors);
  return outcomes;
}

/** Shard I of N takes cases I, I + N, and so on. */
export async function runSweep(
  setup: Setup,
  { index, count }: Shard,
  jobs: number,
): Promise<{ sweep: SweepResult; outcomes: CaseOutcome[] }> {
  const { cases } = setup;
  const indexes = Array.from({ length: cases }, (_, each) => each).filter(
    (each) => each % count === index - 1,
  );
  // A slip in the last case should not wait for all the others to run.
  for (const each of indexes) setup.case(each);
  const threads = Math.min(jobs, indexes.length);
  const outcomes =
    threads > 1 ? await runInPool(setup, indexes, threads) : indexes.map((each) => runCase(setup, each));
  const runs = outcomes.map(({ result }) => result);
  return { sweep: gather({ id: fingerprint(setup), cases }, runs), outcomes };
}
