/** The results of a sweep, and the joining of its shards. */
import { z } from 'zod';
import { sum } from '../../numbers.js';
import { fail, plural } from '../../syntax/diagnostics.js';
import { JsonFile } from '../../syntax/json-file.js';
import type { SourceText } from '../../syntax/source.js';
import type { RunResult } from './result.js';
import type { Parameters } from './scenario-file.js';

const RESULT_VERSION = 1;

export interface CaseResult extends Omit<RunResult, 'topology'> {
  /** From 1. */
  case: number;
  scenario: string;
  parameters: Parameters;
}

export interface SweepResult {
  version: number;
  /** `id` stands for the inputs, and `cases` counts those of all the shards. */
  sweep: { id: string; cases: number };
  passed: boolean;
  pings: { sent: number; received: number };
  runs: CaseResult[];
}

export function gather(sweep: SweepResult['sweep'], runs: CaseResult[]): SweepResult {
  const total = (key: 'sent' | 'received'): number => sum(runs, (run) => run.pings[key]);
  const pings = { sent: total('sent'), received: total('received') };
  return { version: RESULT_VERSION, sweep, passed: runs.every((run) => run.passed), pings, runs };
}

/** As much of a result as merging and the reports of a sweep read. */
const shardSchema = z.object({
  version: z.literal(RESULT_VERSION),
  sweep: z.object({ id: z.string(), cases: z.int().min(1) }),
  runs: z.array(
    z.object({
      case: z.int().min(1),
      scenario: z.string(),
      parameters: z.record(z.string(), z.unknown()),
      passed: z.boolean(),
      pings: z.object({ sent: z.number(), received: z.number() }),
      traffic: z.array(
        z.object({
          name: z.string(),
          sent: z.number(),
          received: z.number(),
          bitsPerSecond: z.number().optional(),
        }),
      ),
      expectations: z.array(z.object({ expected: z.string(), measured: z.string(), holds: z.boolean() })),
      warnings: z.array(z.string()),
    }),
  ),
});

/** Gives what one run of the whole sweep would. */
export function merge(sources: readonly SourceText[]): SweepResult {
  const files = sources.map((source) => new JsonFile(source));
  const [{ sweep }] = files.map((file) => file.check(shardSchema));
  const runs = new Map<number, CaseResult>();
  for (const file of files) {
    const shard = file.value as SweepResult;
    if (shard.sweep.id !== sweep.id)
      fail(`this comes from other inputs than '${sources[0].name}'`, file.at(['sweep', 'id']));
    shard.runs.forEach((run, index) => {
      if (run.case > sweep.cases)
        fail(`the sweep has ${plural(sweep.cases, 'case')}`, file.at(['runs', index, 'case']));
      if (runs.has(run.case)) fail(`case ${run.case} is there twice`, file.at(['runs', index, 'case']));
      runs.set(run.case, run);
    });
  }
  if (runs.size < sweep.cases) {
    let first = 1;
    while (runs.has(first)) first++;
    fail(
      `a shard is missing: these hold ${runs.size} of ${plural(sweep.cases, 'case')}, and not case ${first}`,
    );
  }
  return gather(
    sweep,
    [...runs.values()].sort((a, b) => a.case - b.case),
  );
}
