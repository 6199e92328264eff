import type { Command } from 'commander';
import { compileFile } from '../api/program.js';
import { Switch } from '../api/switch.js';
import { isGzip } from '../capture/formats.js';
import { gunzipWhole } from '../capture/gzip.js';
import { MemoryRun } from '../capture/memory-run.js';
import { readerOfBytes } from '../capture/memory.js';
import type { CaptureReader } from '../capture/reader.js';
import { readBytes } from '../files.js';
import { fail, plural, withCommas } from '../syntax/diagnostics.js';
import { CaptureInputs, withCaptureFlags, type CaptureFlags } from './capture-inputs.js';
import {
  compileOptionsOf,
  countFromOne,
  jsonOption,
  switchOptionsOf,
  withExample,
  withPreprocessorFlags,
  withSwitchFlags,
  type PreprocessorFlags,
  type SwitchFlags,
} from './options.js';
import { print, printDiagnostics, printJson } from './output.js';
import { tuneForPackets } from './tuning.js';

interface BenchFlags extends PreprocessorFlags, SwitchFlags, CaptureFlags {
  passes?: number;
  json?: boolean;
}

/** A shorter capture is played several times in each pass, so that the timer's grain does not show. */
const MIN_PASS_MS = 50;
/** Without --passes: at least the first number, and up to the second while the time is not used up. */
const [MIN_PASSES, MAX_PASSES, BUDGET_MS] = [3, 10, 5000];

export function define(command: Command): void {
  withCaptureFlags(
    command.description('measure how fast a program runs, from memory to memory').argument('<program.p4>'),
  ).option('--passes <n>', 'how many timed passes to make (default: 3 to 10)', countFromOne);
  withSwitchFlags(command).addOption(jsonOption());
  withExample(
    withPreprocessorFlags(command),
    'p4emu bench router.p4 --entries routes.txt -i traffic.pcap',
  ).action(bench);
}

function timed<T>(work: () => T): [result: T, milliseconds: number] {
  const start = performance.now();
  return [work(), performance.now() - start];
}

/** The packets a second of each pass. */
function measure(run: MemoryRun, wanted?: number): number[] {
  const rates: number[] = [];
  const deadline = performance.now() + BUDGET_MS;
  while (rates.length < (wanted ?? (performance.now() < deadline ? MAX_PASSES : MIN_PASSES))) {
    let [plays, elapsed] = [0, 0];
    for (const start = performance.now(); elapsed < MIN_PASS_MS; plays++, elapsed = performance.now() - start)
      run.play();
    rates.push((1000 * plays * run.packets) / elapsed);
  }
  return rates;
}

async function bench(path: string, flags: BenchFlags): Promise<void> {
  const [emulated, compileMs] = timed(
    () => new Switch(compileFile(path, compileOptionsOf(flags)), switchOptionsOf(flags)),
  );
  printDiagnostics(emulated.program.warnings);
  const inputs = new CaptureInputs(flags, emulated.device.chassis.replication);
  const [, loadMs] = timed(() =>
    flags.entries?.forEach((file) => printDiagnostics(emulated.loadFile(file).warnings)),
  );

  const openers: (() => CaptureReader)[] = [];
  for (const input of flags.input) {
    const file = input.path === '-' ? Buffer.concat(await process.stdin.toArray()) : readBytes(input.path);
    const options = inputs.optionsOf(input);
    const bytes = isGzip(file) ? gunzipWhole(file, options.name).bytes : file;
    openers.push(() => readerOfBytes(bytes, options));
  }
  const run = new MemoryRun(emulated.device, () => openers.map((open) => open()));
  if (run.packets === 0) fail('there are no packets to measure with');
  tuneForPackets();
  // This play also builds the lookup structures and warms V8 up.
  run.play();
  const { packets } = emulated.statistics();

  const rates = measure(run, flags.passes);
  const sorted = rates.toSorted((a, b) => b - a);
  const [best] = sorted;
  const result = {
    engine: flags.engine,
    packets,
    packetsPerSecond: Math.round(best),
    gigabitsPerSecond: (best * 8 * run.bytes) / run.packets / 1e9,
    nanosecondsPerPacket: 1e9 / best,
    passes: rates.map(Math.round),
    spread: 1 - sorted.at(-1)! / best,
    compileMs,
    loadMs,
  };
  if (flags.json) return printJson(result);
  const rounded = (value: number): string => value.toLocaleString('en-US', { maximumSignificantDigits: 3 });
  print(
    `${rounded(best)} packets/s, ${rounded(result.gigabitsPerSecond)} Gbit/s, ${rounded(result.nanosecondsPerPacket)} ns a packet (${flags.engine} engine)`,
  );
  print(`best of ${rates.length}; the slowest pass was ${Math.round(100 * result.spread)} % below it`);
  print(
    `${plural(packets.in, 'packet')} in the captures: ${withCommas(packets.out)} out, ${withCommas(packets.dropped)} dropped`,
  );
  print(`compiled in ${Math.round(compileMs)} ms, entries loaded in ${Math.round(loadMs)} ms`);
}
