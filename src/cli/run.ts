import { setImmediate } from 'node:timers/promises';
import type { Command } from 'commander';
import { compileFile } from '../api/program.js';
import { Switch, type EngineName } from '../api/switch.js';
import { PcapSink } from '../capture/pcap-sink.js';
import { Replay } from '../capture/replay.js';
import { diagnostic, plural } from '../syntax/diagnostics.js';
import { CaptureInputs, withCaptureFlags, type CaptureFlags } from './capture-inputs.js';
import {
  collect,
  compileOptionsOf,
  engineOption,
  jsonOption,
  seedOption,
  withExample,
  withPreprocessorFlags,
  type PreprocessorFlags,
} from './options.js';
import { OutputFiles } from './output-files.js';
import { print, printDiagnostics, printJson } from './output.js';
import { portStore } from './run-ports.js';
import { ProgressLine } from './run-progress.js';
import { noticeLine, noticeRecord, summaryText } from './run-summary.js';

interface RunFlags extends PreprocessorFlags, CaptureFlags {
  output?: string;
  entries?: string[];
  engine: EngineName;
  seed: number;
  json?: boolean;
}

export function define(command: Command): void {
  withCaptureFlags(command.description('run a program on captures').argument('<program.p4>'))
    .option('-o, --output <dir>', 'write what each port sends to <dir>/port<N>.pcap')
    .option('--entries <file>', 'table entries: simple_switch_CLI text or runtime JSON', collect)
    .addOption(engineOption())
    .addOption(seedOption())
    .addOption(jsonOption());
  withPreprocessorFlags(command);
  withExample(
    command,
    'p4emu run router.p4 --entries routes.txt -i 1@left.pcap -i 2@right.pcap -o out',
  ).action(run);
}

const printAside = (text: string): void => void process.stderr.write(`${text}\n`);

async function run(path: string, flags: RunFlags): Promise<void> {
  const { entries = [] } = flags;
  const program = compileFile(path, compileOptionsOf(flags));
  printDiagnostics(program.warnings);
  const emulated = new Switch(program, { engine: flags.engine, seed: flags.seed });
  const { device } = emulated;
  const { chassis, state } = device;
  const inputs = new CaptureInputs(flags, chassis.replication);
  for (const file of entries) {
    const { output, warnings } = emulated.loadFile(file);
    printDiagnostics(warnings);
    if (output !== '') (flags.json ? printAside : print)(output.trimEnd());
  }

  const files = new OutputFiles([path, ...entries, ...flags.input.map((input) => input.path)]);
  const progress = new ProgressLine(process.stderr);
  state.listeners.log = (text) => {
    progress.clear();
    printAside(text);
  };
  const warnings: string[] = [];
  try {
    const readers = await inputs.open();
    const sink = (chassis.sink = new PcapSink(
      state.clock,
      program.build.portCount,
      portStore(files, flags.output),
    ));
    const replay = new Replay(readers, device, state.clock, sink);
    await playInSlices(replay, () => progress.update(chassis.received, inputs.bytesRead / inputs.totalBytes));
    sink.flush();
    files.commit();
    warnings.push(
      ...readers.flatMap((reader) => reader.warnings()),
      ...inputs.warnings(),
      ...timeWarnings(replay, sink),
    );
  } finally {
    progress.clear();
    inputs.close();
  }

  const notices = state.notices.raised().map(noticeRecord);
  printDiagnostics(warnings.map((text) => diagnostic('warning', text)));
  notices.map(noticeLine).forEach(printAside);
  if (flags.json) printJson({ ...emulated.statistics(), notices, warnings });
  else print(summaryText(emulated.statistics()));
}

const SLICE_MS = 20;
const MAX_BATCH = 4096;

/** Returns to the event loop now and then, however slow the program is, so that an interrupt is heard. */
async function playInSlices(replay: Replay, onSlice: () => void): Promise<void> {
  let batch = 16;
  for (let sliceStart = performance.now(), batchStart = sliceStart; !replay.play(batch);) {
    const quick = performance.now() - batchStart < SLICE_MS;
    batch = quick ? Math.min(2 * batch, MAX_BATCH) : Math.ceil(batch / 4);
    await replay.hungry?.refill();
    batchStart = performance.now();
    if (batchStart - sliceStart < SLICE_MS) continue;
    onSlice();
    await setImmediate();
    sliceStart = batchStart = performance.now();
  }
  await setImmediate();
}

function timeWarnings({ latecomers }: Replay, { timeWrapped }: PcapSink): string[] {
  const warnings = [];
  if (latecomers > 0)
    warnings.push(
      `timestamps run backwards at ${plural(latecomers, 'packet')}; the switch's clock stood still for them`,
    );
  if (timeWrapped)
    warnings.push(
      'some timestamps lie outside the years 1970 to 2106 that pcap can hold; their seconds wrap round',
    );
  return warnings;
}
