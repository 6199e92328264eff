/** The benny suites. Each operation plays one capture through one switch, from memory to memory. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import benny from 'benny';
import { MemoryRun } from '../src/capture/memory-run.js';
import { readerOfBytes } from '../src/capture/memory.js';
import { compileFile, readCapture, Switch, writePcap, type EngineName } from '../src/index.js';
import type { Table } from '../src/report/table.js';
import { dotted, Traffic } from './traffic.js';
import { captureOf, programPath, tableWorkload, WORKLOADS, type Workload } from './workloads.js';

interface Case {
  name: string;
  /** Builds what is measured: `run` does `count` packets or changes. */
  prepare(): { run(): void; count: number };
}

const PACKETS: Record<EngineName, number> = { compiled: 500_000, interpreter: 2000 };
const root = (path: string): string => fileURLToPath(new URL(`../${path}`, import.meta.url));

function playing(device: Switch, capture: Uint8Array, port = 0): ReturnType<Case['prepare']> {
  const run = new MemoryRun(device.device, () => [
    readerOfBytes(capture, { name: 'capture', portOf: () => port }),
  ]);
  return { run: () => run.play(), count: run.packets };
}

function loaded(program: string, { entries }: Workload, engine: EngineName, defines = {}): Switch {
  const device = new Switch(compileFile(programPath(program), { defines }), { engine });
  device.load(entries.join('\n'));
  return device;
}

function workloadCase(name: keyof typeof WORKLOADS, engine: EngineName = 'compiled', frameBytes = 64): Case {
  return {
    name: `${name}, ${frameBytes} bytes, ${engine}`,
    prepare() {
      const traffic = new Traffic(frameBytes);
      const workload = WORKLOADS[name](traffic);
      const capture = Buffer.concat([
        ...captureOf(traffic, workload, Math.ceil((PACKETS[engine] * 64) / frameBytes)),
      ]);
      return playing(loaded(name, workload, engine), capture);
    },
  };
}

/** A shipped program on its sample capture, repeated. */
function shippedCase(name: string, engine: EngineName): Case {
  return {
    name: `${name}, ${engine}`,
    prepare() {
      const device = new Switch(compileFile(root(`programs/${name}/${name}.p4`)), { engine });
      device.loadFile(root(`programs/${name}/entries.txt`));
      const { packets } = readCapture(readFileSync(root(`pcaps/${name}.pcap`)));
      const repeated = Array.from({ length: PACKETS[engine] / 10 }, (_, index) => ({
        bytes: packets[index % packets.length].bytes,
        time: 1000 * index,
      }));
      return playing(device, writePcap(repeated), 1);
    },
  };
}

function tableCase(kind: string, size: number): Case {
  return {
    name: `${kind}, ${size.toLocaleString('en-US')} entries`,
    prepare() {
      const traffic = new Traffic();
      const workload = tableWorkload(traffic, kind, size);
      return playing(
        loaded('table', workload, 'compiled', { KIND: kind }),
        Buffer.concat([...captureOf(traffic, workload, PACKETS.compiled)]),
      );
    },
  };
}

/** Adds or deletes one entry, and then sends one packet. */
function changeCase(kind: string): Case {
  const count = 1000;
  return {
    name: `${kind}, 100,000 entries`,
    prepare() {
      const traffic = new Traffic();
      const workload = tableWorkload(traffic, kind, 100_000);
      const device = loaded('table', workload, 'compiled', { KIND: kind });
      const table = device.table('routes');
      const packet = workload.frame();
      // No workload has a prefix of this length, and only a collision can repeat an exact key.
      const taken = new Set(workload.entries.map((entry) => entry.split(' ')[3]));
      function run(): void {
        for (let done = 0; done < count;) {
          const value = (traffic.next() & ~1) >>> 0;
          if (taken.has(dotted(value))) continue;
          const match =
            kind === 'exact'
              ? value
              : kind === 'range'
                ? { low: value, high: value + 1 }
                : { value, prefixLength: 31 };
          const handle = table.add({ match: [match], priority: 1, action: 'forward', arguments: [1] });
          device.send(0, packet);
          table.delete(handle);
          device.send(0, packet);
          done += 2;
        }
      }
      return { run, count };
    },
  };
}

const KINDS = ['exact', 'lpm', 'ternary', 'range'];
const names = Object.keys(WORKLOADS) as (keyof typeof WORKLOADS)[];
const shipped = readdirSync(root('programs')).filter((name) => existsSync(root(`pcaps/${name}.pcap`)));

export const SUITES: Record<string, { unit: string; cases: Case[] }> = {
  workloads: {
    unit: 'packet',
    cases: names.flatMap((name) => [
      workloadCase(name),
      workloadCase(name, 'compiled', 1500),
      workloadCase(name, 'interpreter'),
    ]),
  },
  programs: {
    unit: 'packet',
    cases: shipped.flatMap((name) => [shippedCase(name, 'compiled'), shippedCase(name, 'interpreter')]),
  },
  tables: {
    unit: 'packet',
    cases: KINDS.flatMap((kind) =>
      (kind === 'ternary' ? [1000, 50_000] : [1000, 100_000, 1_000_000]).map((size) => tableCase(kind, size)),
    ),
  },
  changes: { unit: 'change and packet', cases: KINDS.map(changeCase) },
};

/** Packets or changes a second. */
export async function measureCase({ name, prepare }: Case): Promise<{ rate: number; margin: number }> {
  const { run, count } = prepare();
  run();
  const { results } = await benny.suite(
    name,
    benny.add(name, run, { maxTime: 1 }),
    benny.configure({ minDisplayPrecision: 3 }),
  );
  return { rate: results[0].details.mean ** -1 * count, margin: results[0].margin };
}

export function suiteTable(
  suite: string,
  results: { rate: number; margin: number }[],
  baseline?: number,
): Table {
  const { unit, cases } = SUITES[suite];
  const rows = results.map(({ rate, margin }, index) => [
    cases[index].name,
    rate,
    1e9 / rate,
    `${margin.toFixed(1)} %`,
    baseline && unit === 'packet' ? (rate / baseline).toFixed(3) : '-',
  ]);
  return { title: suite, columns: ['case', 'a second', `ns a ${unit}`, 'margin', 'share of C'], rows };
}
