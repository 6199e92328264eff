/** The flags of `run` that explain a run. What they need is only loaded when one is given. */
import { InvalidArgumentError, type Command } from 'commander';
import type { Program } from '../api/program.js';
import type { Explanation, ExplanationOptions } from './explanation.js';
import type { OutputFiles } from './output-files.js';

export type ExplainFlags = ExplanationOptions;

function packetRanges(text: string, earlier: [number, number][] = []): [number, number][] {
  const ranges = text.split(',').map((part): [number, number] => {
    const [, first, dash, last] = /^\s*(\d+)(-?)(\d*)\s*$/.exec(part) ?? [];
    const [low, high] = [Number(first), dash ? Number(last || Infinity) : Number(first)];
    if (low >= 1 && high >= low) return [low, high];
    throw new InvalidArgumentError('Packets count from 1; write a list such as 1,5-9,20-.');
  });
  return [...earlier, ...ranges];
}

export const withExplainFlags = (command: Command): Command =>
  command
    .option('--trace', 'print every step of each packet (to standard error with --json)')
    .option('--trace-json <file>', 'write the traces as JSON, a line for each packet; - is standard output')
    .option('--trace-html <file>', 'write the traces as one HTML page')
    .option('--trace-packets <list>', 'trace only these packets, such as 1,5-9,20-', packetRanges)
    .option('--trace-dropped', 'show only the traces that end in a drop')
    .option('--counters', 'after the run, print the counters')
    .option('--registers', 'after the run, print the registers')
    .option('--digests', 'after the run, print the digests that were sent')
    .option('--coverage', 'after the run, print the tables, entries and actions that were never hit');

/** Undefined if no flag asks for anything. */
export async function explain(
  flags: ExplainFlags,
  program: Program,
  files: OutputFiles,
): Promise<Explanation | undefined> {
  const { trace, traceJson, traceHtml, tracePackets, traceDropped, counters, registers, digests, coverage } =
    flags;
  const asked = [
    trace,
    traceJson,
    traceHtml,
    tracePackets,
    traceDropped,
    counters,
    registers,
    digests,
    coverage,
  ];
  if (asked.every((flag) => flag === undefined)) return undefined;
  const { Explanation } = await import('./explanation.js');
  return new Explanation(flags, program, files);
}
