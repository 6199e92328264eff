/** Measurements of whole commands: p4emu's own, and the C baseline's. */
import { execFileSync, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { appendFileSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { readCapture } from '../src/index.js';
import { Traffic } from './traffic.js';
import { captureOf, programPath, WORKLOADS } from './workloads.js';

export const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

export interface Load {
  name: keyof typeof WORKLOADS;
  packets: number;
  entries: string;
  capture: string;
}

export function writeLoad(scratch: string, name: Load['name'], packets: number): Load {
  const load = {
    name,
    packets,
    entries: join(scratch, `${name}.txt`),
    capture: join(scratch, `${name}-${packets}.pcap`),
  };
  const traffic = new Traffic();
  const workload = WORKLOADS[name](traffic);
  writeFileSync(load.entries, workload.entries.map((line) => `${line}\n`).join(''));
  rmSync(load.capture, { force: true });
  for (const piece of captureOf(traffic, workload, packets)) appendFileSync(load.capture, piece);
  return load;
}

export const argumentsFor = ({ name, entries, capture }: Load): string[] => [
  programPath(name),
  '--entries',
  entries,
  '-i',
  capture,
];

/** Runs p4emu, and gives its output, its time from start to exit, and its peak memory. */
export function p4emu(...parameters: string[]): { output: string; seconds: number; megabytes: number } {
  const { output, seconds } = timedNode([
    '--import',
    new URL('report-memory.js', import.meta.url).href,
    here('../dist/cli.js'),
    ...parameters,
  ]);
  return { output: output[1]!, seconds, megabytes: Number(output[3]) };
}

export function timedNode(parameters: string[]): { output: (string | null)[]; seconds: number } {
  const start = performance.now();
  const { status, output } = spawnSync(process.execPath, parameters, {
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
  });
  if (status !== 0) throw new Error(`node ${parameters.join(' ')} failed:\n${output[2]}`);
  return { output, seconds: (performance.now() - start) / 1000 };
}

/** Packets a second of router-by-hand.c on a router load; undefined without a C compiler. */
export function rateOfC(scratch: string, { entries, capture }: Load): number | undefined {
  const executable = join(scratch, 'router-by-hand');
  if (spawnSync('cc', ['-O3', '-o', executable, here('router-by-hand.c')]).status !== 0) return undefined;
  const output = join(scratch, 'c');
  mkdirSync(output, { recursive: true });
  return Number(execFileSync(executable, [entries, capture, output], { encoding: 'utf8' }));
}

/** For each capture in a folder whose name `pattern` finds a port in: the port, its packets, and their SHA-256. */
export function digestOf(folder: string, pattern = /^port(\d+)\.pcap$/): string {
  const files = readdirSync(folder).flatMap((name) =>
    pattern.test(name) ? [{ name, port: Number(pattern.exec(name)![1]) }] : [],
  );
  return files
    .sort((a, b) => a.port - b.port)
    .map(({ name, port }) => {
      const file = readFileSync(join(folder, name));
      // bmv2 writes not even a header for a port that sends nothing.
      const packets = file.length > 0 ? readCapture(file).packets : [];
      const hash = packets.reduce((sum, { bytes }) => sum.update(bytes), createHash('sha256'));
      return packets.length > 0 ? `${port} ${packets.length} ${hash.digest('hex')}\n` : '';
    })
    .join('');
}
