/** Runs the P4 tutorials' networks as their READMEs describe. Usage: tsx test/conformance/tutorials.ts CHECKOUT */
import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { readCapture, SECOND, tcpFrame, udpFrame, writePcap } from '../../src/index.js';
import type { RunResult } from '../../src/network/scenarios/result.js';

const CLI = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));
const exercises = resolve(process.argv[2] ?? '', 'exercises');
if (!existsSync(exercises)) {
  console.error(
    'usage: npm run -s bundle && npx tsx test/conformance/tutorials.ts CHECKOUT_OF_P4LANG_TUTORIALS',
  );
  process.exit(2);
}
const scratch = mkdtempSync(join(tmpdir(), 'p4emu-tutorials-'));
process.on('exit', () => rmSync(scratch, { recursive: true }));

/** Without `traffic`, a pingall. `frames` become the capture `sent.pcap`, one a second. */
function net(
  topology: string,
  version: 'solution' | 'skeleton',
  traffic?: object[],
  frames: Uint8Array[] = [],
): RunResult {
  const [exercise] = topology.split('/');
  const scenario = join(scratch, 'scenario.json');
  writeFileSync(scenario, JSON.stringify({ version: 1, traffic }));
  writeFileSync(
    join(scratch, 'sent.pcap'),
    writePcap(frames.map((bytes, index) => ({ bytes, time: index * SECOND }))),
  );
  const flags = [
    ...(version === 'solution' ? ['--program', join(exercises, exercise, 'solution', `${exercise}.p4`)] : []),
    ...(traffic ? ['--scenario', scenario] : ['--pingall']),
    ...['--capture', 'hosts', '-o', join(scratch, 'out'), '--json'],
  ];
  const run = spawnSync(
    process.execPath,
    [CLI, 'net', join(exercises, topology, 'topology.json'), ...flags],
    { encoding: 'utf8' },
  );
  if (run.status !== 0 && run.status !== 1) throw new Error(run.stderr);
  return JSON.parse(run.stdout);
}

function received(host: string): Buffer[] {
  const path = join(scratch, 'out', `host-${host}.pcap`);
  return existsSync(path)
    ? readCapture(readFileSync(path)).packets.map(({ bytes }) => Buffer.from(bytes))
    : [];
}

function check<T>(name: string, measured: T, holds: (value: T) => boolean): void {
  console.log(`${holds(measured) ? 'ok    ' : 'FAILED'} ${name}: ${JSON.stringify(measured)}`);
  if (!holds(measured)) process.exitCode = 1;
}

for (const [topology, version, answers] of [
  ['basic/pod-topo', 'solution', 12],
  ['basic/pod-topo', 'skeleton', 0],
  ['basic/triangle-topo', 'solution', 6],
  ['multicast/sig-topo', 'solution', 6],
  ['multicast/sig-topo', 'skeleton', 0],
] as const) {
  check(
    `${topology}, ${version}: answers`,
    net(topology, version).pings.received,
    (count) => count === answers,
  );
}

const connections = ['h1 h2', 'h1 h3', 'h3 h4', 'h3 h1', 'h4 h2'].map((name) => {
  const [from, to] = name.split(' ');
  return { type: 'tcp', name, from, to, bytes: 100_000 };
});
const blocked = (version: 'solution' | 'skeleton'): string[] =>
  net('firewall/pod-topo', version, connections).traffic.flatMap((flow) =>
    flow.bytesReceived === 100_000 ? [] : flow.name,
  );
check(
  'firewall, solution: blocked connections',
  blocked('solution'),
  (names) => String(names) === 'h3 h1,h4 h2',
);
check('firewall, skeleton: blocked connections', blocked('skeleton'), (names) => names.length === 0);

const replay = { type: 'replay', from: 'h1', file: 'sent.pcap' };
const fromH1 = {
  source: '10.0.1.1',
  sourceMac: '08:00:00:00:01:01',
  destinationMac: 'ff:ff:ff:ff:ff:ff',
  payload: 10,
};
const times = (count: number, frame: (index: number) => Uint8Array): Uint8Array[] =>
  Array.from({ length: count }, (_, index) => frame(index));

net(
  'load_balance',
  'solution',
  [replay],
  times(200, (index) => tcpFrame({ ...fromH1, destination: '10.0.0.1', sourcePort: 50_000 + index })),
);
check(
  'load_balance: of 200 flows, at h2 and h3',
  [received('h2').length, received('h3').length],
  ([a, b]) => a + b === 200 && Math.min(a, b) >= 70,
);

/** iperf's default rate, over a link of half that. */
const congestion = { type: 'udp', from: 'h11', to: 'h22', rate: '1.05Mbit/s', at: '2s', duration: '15s' };
const toH2 = { ...fromH1, destination: '10.0.2.2' };

function ecnBits(version: 'solution' | 'skeleton'): string {
  net(
    'ecn',
    version,
    [replay, congestion],
    times(25, () => udpFrame({ ...toH2, tos: 1 })),
  );
  return received('h2')
    .map((frame) => frame[15] & 3)
    .join('');
}
check('ecn, solution: the ECN field at h2', ecnBits('solution'), (bits) => /^1+3+1+$/.test(bits));
check('ecn, skeleton: the ECN field at h2', ecnBits('skeleton'), (bits) => /^1+$/.test(bits));

net(
  'mri',
  'solution',
  [replay, congestion],
  times(25, () => udpFrame({ ...toH2, ipOptions: Uint8Array.of(31, 4, 0, 0) })),
);
// The option holds a count, and then a switch and its queue's depth for each hop, the latest first.
const records = received('h2').map((frame) =>
  Array.from({ length: frame.readUInt16BE(36) }, (_, hop) =>
    [38, 42].map((at) => frame.readUInt32BE(at + 8 * hop)),
  ).reverse(),
);
check(
  'mri: paths',
  [...new Set(records.map((hops) => hops.map(([id]) => id).join(' ')))],
  (paths) => String(paths) === '1 2',
);
check(
  'mri: queue depths at s1',
  records.map(([[, depth]]) => depth),
  (depths) => depths[0] === 0 && Math.max(...depths) > 30 && depths.at(-1) === 0,
);
