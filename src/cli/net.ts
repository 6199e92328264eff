import { availableParallelism } from 'node:os';
import { basename, join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { InvalidArgumentError, Option, type Command } from 'commander';
import { readSource } from '../files.js';
import { merge, type SweepResult } from '../network/scenarios/sweep.js';
import { layoutText, runText, sweepText } from '../report/network.js';
import { diagnostic, fail, plural, type Diagnostic } from '../syntax/diagnostics.js';
import { CAPTURE_CHOICES, captureInto, OUTPUT_NAME, type CaptureChoice } from './net-captures.js';
import { Setup, type SetupFlags } from './net-setup.js';
import { runSweep, type Shard } from './net-sweep.js';
import { traceRun } from './net-tracing.js';
import {
  collect,
  countFromOne,
  engineOption,
  jsonOption,
  wholeNumber,
  withExample,
  withPreprocessorFlags,
} from './options.js';
import { OutputFiles } from './output-files.js';
import { Exit, print, printDiagnostics, printJson } from './output.js';
import { tuneForPackets } from './tuning.js';
import { noticeLine, printAside } from './run-summary.js';
import { chooseTarget, withTargetFlags } from './target.js';

interface NetFlags extends Omit<SetupFlags, 'topology'> {
  output?: string;
  capture: CaptureChoice;
  html?: string;
  json?: boolean;
  trace?: boolean;
  case?: number;
  jobs?: number;
  shard?: Shard;
  merge?: string[];
}

function toShard(text: string): Shard {
  const [index, count] = /^(\d+)\/(\d+)$/.exec(text)?.slice(1).map(Number) ?? [];
  if (!(index >= 1 && index <= count)) throw new InvalidArgumentError('It must be I/N, with I from 1 to N.');
  return { index, count };
}

export function define(command: Command): void {
  const running = ['program', 'entries', 'routes', 'pingall', 'scenario', 'shard', 'case', 'trace', 'target'];
  command
    .description('run a network of switches and hosts in virtual time')
    .argument(
      '[topology]',
      'topology.json, p4app.json, a graph file, line:N, ring:N, fattree:K or random:NODES,LINKS',
    )
    .option(
      '--program <[switch=]program.p4>',
      'what the switches run, in place of what the topology names',
      collect,
    )
    .option('--entries <[switch=]file>', 'more table entries, for every switch or for one', collect)
    .option(
      '--routes <command>',
      'install shortest routes by this command, with {ip}, {mac} and {port} in it',
    )
    .option('--pingall', 'ping from every host to every other')
    .option('--scenario <file...>', 'traffic, events and expectations; several files make a sweep')
    .option('-o, --output <dir>', 'write captures, results.json and report.html')
    .addOption(
      new Option('--capture <what>', 'the captures that -o writes').choices(CAPTURE_CHOICES).default('all'),
    )
    .option('--html <file>', 'write the report')
    .option('--trace', 'tell what each switch does to each packet')
    .addOption(
      new Option('--case <n>', 'run one case of a sweep, with all its output')
        .argParser(countFromOne)
        .conflicts('shard'),
    )
    .option('--jobs <n>', 'threads for a sweep (default: one for each core)', countFromOne)
    .option('--shard <i/n>', 'run only the ith of n parts of a sweep', toShard)
    .addOption(
      new Option('--merge <results.json...>', 'join the JSON results of all the shards').conflicts(running),
    )
    .addOption(engineOption())
    .option('--seed <n>', "seed for random numbers (default: the scenario's, or 0)", wholeNumber)
    .addOption(jsonOption());
  withExample(
    withPreprocessorFlags(withTargetFlags(command)),
    'p4emu net pod-topo/topology.json --program solution/basic.p4 --pingall',
    'p4emu net p4app.json --scenario failover.json -o out',
  ).action(net);
}

async function net(topology: string | undefined, flags: NetFlags): Promise<void> {
  if (flags.merge) {
    if (topology !== undefined) fail('--merge takes the results of shards, and no topology');
    return finishSweep(merge(flags.merge.map(readSource)), flags.merge, flags);
  }
  if (topology === undefined)
    fail("missing required argument 'topology'", undefined, "see 'p4emu net --help'");
  const setup = new Setup({ ...flags, topology }, await chooseTarget(flags));
  printDiagnostics(setup.topology.warnings);
  const hasTraffic = flags.pingall || flags.scenario;
  if (hasTraffic || setup.programFiles.some(Boolean)) printDiagnostics(setup.compile());
  else return finishLayout(setup, flags);
  if (!setup.isAdmitted()) return;

  const isSweep = flags.shard || setup.scenarios.length > 1 || setup.scenarios[0].isSweep;
  if (!isSweep || flags.case) return runOne(setup, flags);
  if (flags.trace) fail('--trace is for one run', undefined, 'choose one with --case');
  const { shard = { index: 1, count: 1 }, jobs = availableParallelism() } = flags;
  const { sweep, outcomes } = await runSweep(setup, shard, jobs);
  printOnce(outcomes.flatMap(({ warnings }) => warnings));
  return finishSweep(sweep, [...setup.inputs, ...new Set(outcomes.flatMap(({ inputs }) => inputs))], flags);
}

const printOnce = (diagnostics: readonly Diagnostic[]): void =>
  printDiagnostics([...new Map(diagnostics.map((each) => [each.text, each])).values()]);

function openOutput(inputs: readonly string[], { output }: NetFlags): OutputFiles {
  const files = new OutputFiles(inputs);
  if (output !== undefined) files.claimFolder(output, OUTPUT_NAME);
  return files;
}

const SLICE_MS = 20;

async function runOne(setup: Setup, flags: NetFlags): Promise<void> {
  const { output, capture, trace, json } = flags;
  if ((flags.case ?? 1) > setup.cases)
    fail(`there is no case ${flags.case}: this has ${plural(setup.cases, 'case')}`);
  const { run, loops } = setup.start(setup.case((flags.case ?? 1) - 1));
  const { network } = run;
  const files = openOutput([...setup.inputs, ...run.inputs], flags);
  const flush = output === undefined ? undefined : captureInto(output, files, network, capture);
  const causeOf = traceRun(run, trace ? (json ? printAside : print) : undefined);
  for (const target of network.switches) target.onLog(({ text }) => printAside(`${target.name}: ${text}`));
  tuneForPackets();
  // An interrupt is only heard when the event loop turns.
  for (let slices = run.advance(), since = performance.now(); !slices.next().done;) {
    if (performance.now() - since < SLICE_MS) continue;
    await setImmediate();
    since = performance.now();
  }
  flush?.();

  const result = { ...run.result(causeOf), loops: loops(), topology: setup.layout(network) };
  printOnce([...run.diagnostics, ...result.warnings.map((text) => diagnostic('warning', text))]);
  for (const target of network.switches)
    for (const notice of target.notices()) printAside(`${target.name}: ${noticeLine(notice)}`);
  const busyLoops = Object.entries(result.loops ?? {}).filter(
    ([, report]) => report.passesPerPacket.most > 1,
  );
  const text = (): string =>
    [
      ...busyLoops.map(([name, report]) => setup.target!.describe(report, name)),
      flags.pingall || flags.scenario ? runText(result) : layoutText(result.topology),
    ].join('\n\n');
  await finish(result, files, flags, text, (pages) => pages.runPage(basename(setup.flags.topology), result));
}

/** Without a program there is only the topology to show. */
function finishLayout(setup: Setup, flags: NetFlags): Promise<void> {
  if (flags.entries || flags.routes) fail('entries need a program', undefined, 'give one with --program');
  const topology = setup.layout();
  const result = { passed: true, pings: { sent: 0, received: 0, lost: [] }, topology };
  const page = (pages: Pages): string => pages.layoutPage(basename(setup.flags.topology), topology);
  return finish(result, openOutput(setup.inputs, flags), flags, () => layoutText(topology), page);
}

function finishSweep(sweep: SweepResult, inputs: readonly string[], flags: NetFlags): Promise<void> {
  const text = (): string => sweepText(sweep);
  return finish(sweep, openOutput(inputs, flags), flags, text, (pages) => pages.sweepPage(sweep));
}

type Pages = typeof import('../report/network-page.js');

async function finish(
  result: { passed: boolean },
  files: OutputFiles,
  { output, html, json }: NetFlags,
  text: () => string,
  page: (pages: Pages) => string,
): Promise<void> {
  const reports = [html, output === undefined ? undefined : join(output, 'report.html')].flatMap(
    (path) => path ?? [],
  );
  const report = reports.length > 0 ? page(await import('../report/network-page.js')) : '';
  for (const path of new Set(reports)) files.write(path, report);
  if (output !== undefined) files.write(join(output, 'results.json'), `${JSON.stringify(result, null, 2)}\n`);
  files.commit();
  if (json) printJson(result);
  else print(text());
  if (!result.passed) process.exitCode = Exit.no;
}
