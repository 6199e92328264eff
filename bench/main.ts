/** `npm run bench -- [PART...]`. Every figure is set beside a baseline from the same run. */
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { Argument, Command } from 'commander';
import { textTable, type Table } from '../src/report/table.js';
import { runBmv2 } from './bmv2.js';
import { argumentsFor, digestOf, here, p4emu, rateOfC, timedNode, writeLoad, type Load } from './commands.js';
import { largeProgram } from './large-program.js';
import { NETWORK_WORKLOADS, type NetworkResult } from './network.js';
import { SUITES, suiteTable } from './suites.js';
import { programPath, WORKLOADS } from './workloads.js';

const MILLION = 1_000_000;
const ROUNDS = 3;
const RECORDED = ['router', 'sketch', 'acl'];
const scratch = mkdtempSync(join(tmpdir(), 'p4emu-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));
const output = join(scratch, 'out');

let measuredC: { rate?: number } | undefined;
const baseline = (): number | undefined =>
  (measuredC ??= { rate: rateOfC(scratch, writeLoad(scratch, 'router', MILLION)) }).rate;
const shareOfC = (rate: number): string => (baseline() ? (rate / baseline()!).toFixed(2) : '-');

function sameAsRecorded(name: string, digest: string): string {
  if (!RECORDED.includes(name)) return '-';
  if (digest === readFileSync(here(`bmv2/${name}.digest`), 'utf8')) return 'equal';
  process.exitCode = 1;
  return 'DIFFERENT';
}

/** A shared machine's speed drifts, so C and the programs take turns, and the best round of each counts. */
async function headline({ bmv2 }: Options): Promise<Table> {
  const loads = (Object.keys(WORKLOADS) as Load['name'][]).map((name) => writeLoad(scratch, name, MILLION));
  const rounds = Array.from({ length: ROUNDS }, (): number[] => [
    rateOfC(scratch, loads[0]) ?? 0,
    ...loads.map(
      (load) => JSON.parse(p4emu('bench', ...argumentsFor(load), '--json').output).packetsPerSecond,
    ),
  ]);
  const [c, ...rates] = rounds[0].map((_, column) => Math.max(...rounds.map((round) => round[column])));
  measuredC = { rate: c };
  const rows: Table['rows'][number][] = [['router-by-hand.c', c || 'no C compiler', shareOfC(c), '-', '-']];
  for (const [index, load] of loads.entries()) {
    const { name } = load;
    const byRound = c ? rounds.map((round) => (round[index + 1] / round[0]).toFixed(2)).join(' ') : '-';
    p4emu('run', ...argumentsFor(load), '-o', output);
    rows.push([
      `${name}.p4`,
      rates[index],
      shareOfC(rates[index]),
      byRound,
      sameAsRecorded(name, digestOf(output)),
    ]);
    if (!bmv2 || !RECORDED.includes(name)) continue;
    const theirs = await runBmv2(bmv2, scratch, load);
    const title = `  on bmv2: p4emu is ${Math.round(rates[index] / theirs.rate)} times as fast`;
    rows.push([title, theirs.rate, '-', '-', sameAsRecorded(name, theirs.digest)]);
  }
  const columns = ['program', 'packets a second', 'share of C', 'in each round', "bmv2's recorded digests"];
  return { title: 'p4emu bench, on a million 64-byte packets', columns, rows };
}

function files(): Table {
  const rows = [MILLION, 10 * MILLION].map((packets) => {
    const load = writeLoad(scratch, 'router', packets);
    const runs = Array.from({ length: ROUNDS }, () => {
      // Deleting the last run's files is no part of this one.
      rmSync(output, { recursive: true, force: true });
      return p4emu('run', ...argumentsFor(load), '-o', output);
    });
    const seconds = Math.min(...runs.map((run) => run.seconds));
    const megabytes = Math.max(...runs.map((run) => run.megabytes));
    return [packets, seconds, packets / seconds, shareOfC(packets / seconds), Math.round(megabytes)];
  });
  return {
    title: 'a whole p4emu run of router.p4, file to file, best of three',
    columns: ['packets', 'seconds', 'packets a second', 'share of C', 'peak MB'],
    rows,
  };
}

function start({ program = programPath('router') }: Options): Table {
  const fastest = (parameters: string[]): number =>
    1000 * Math.min(...Array.from({ length: 15 }, () => timedNode(parameters).seconds));
  const idle = fastest(['-e', '0']);
  const run = fastest([
    here('../dist/cli.js'),
    'run',
    program,
    '-i',
    writeLoad(scratch, 'sketch', 10).capture,
    '-o',
    output,
  ]);
  return {
    title: 'start, best of 15',
    columns: ['command', 'ms', 'times node -e 0'],
    rows: [
      ['node -e 0', idle, 1],
      ['p4emu run, ten packets', run, run / idle],
    ],
  };
}

function frontEnd(): Table {
  const rows = [2500, 5000, 10_000, 20_000, 40_000].map((lines) => {
    const path = join(scratch, 'large.p4');
    writeFileSync(path, largeProgram(lines));
    const { seconds, megabytes } = p4emu('check', path);
    return [lines, seconds, Math.round(megabytes)];
  });
  return { title: 'p4emu check', columns: ['lines', 'seconds', 'peak MB'], rows };
}

async function inOwnProcess<T>(suite: string, which: string | number): Promise<T> {
  const child = fork(here('case.ts'), [suite, String(which)], {
    stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
  });
  const exit = once(child, 'exit');
  const [result] = await Promise.race([once(child, 'message'), exit]);
  if ((await exit)[0] !== 0) throw new Error(`case ${which} of ${suite} failed`);
  return result;
}

const suite = (name: string) => async (): Promise<Table> => {
  const results: Parameters<typeof suiteTable>[1] = [];
  for (const index of SUITES[name].cases.keys()) results.push(await inOwnProcess(name, index));
  return suiteTable(name, results, baseline());
};

async function network(): Promise<Table> {
  const rows = [];
  for (const name of Object.keys(NETWORK_WORKLOADS)) {
    const result = await inOwnProcess<NetworkResult>('network', name);
    rows.push([
      name,
      result.hosts,
      result.hopsPerSecond,
      result.barePacketsPerSecond,
      result.share.toFixed(2),
      Math.round(result.megabytes),
    ]);
  }
  const columns = ['traffic', 'hosts', 'hops a second', 'packets a second, one switch', 'share', 'peak MB'];
  return { title: 'router.p4 on a fat tree of 320 switches', columns, rows };
}

interface Options {
  bmv2?: string;
  program?: string;
}

const PARTS: Record<string, (options: Options) => Table | Promise<Table>> = {
  headline,
  files,
  start,
  'front-end': frontEnd,
  network,
  ...Object.fromEntries(Object.keys(SUITES).map((name) => [name, suite(name)])),
};

await new Command('npm run bench --')
  .addArgument(new Argument('[parts...]', 'what to measure (default: all)').choices(Object.keys(PARTS)))
  .option('--bmv2 <simple_switch>', 'also run the headline workloads on this binary')
  .option('--program <file.p4>', 'the program whose start is timed (default: router.p4)')
  .action(async (parts: string[], options: Options) => {
    console.log(`${cpus().length} cores of ${cpus()[0].model}, Node.js ${process.version}`);
    for (const part of parts.length > 0 ? parts : Object.keys(PARTS))
      console.log(`\n${textTable(await PARTS[part](options))}`);
  })
  .parseAsync();
