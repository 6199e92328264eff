import { gzipSync } from 'node:zlib';
import { expect, test, vi } from 'vitest';
import { ProgressLine } from '../../src/cli/run-progress.js';
import { pcap, pcapng } from '../capture/support.js';
import { v1 } from '../support.js';
import { workspace } from './support.js';

const ng = pcapng();
const ROUTER = v1({
  locals: `action to(bit<9> port) { std.egress_spec = port; }
  action drop() { mark_to_drop(std); }
  register<bit<8>>(4) r;
  table t { key = { hdr.h.a: exact; } actions = { to; drop; } default_action = drop; }`,
  ingress: 't.apply(); hdr.h.b = MARK; if (hdr.h.a == 3) log_msg("lost {}", {hdr.h.a});',
});
const routed = () =>
  workspace({
    'p.p4': ROUTER,
    'a.txt': 'table_add t to 1 => 1\n',
    'b.txt': 'table_add t to 2 => 20\nregister_read r 1\n',
    'in.pcap': pcap([{ hex: '0100' }, { hex: '0200', seconds: 1 }, { hex: '0300', seconds: 2 }]),
  });

test('writes a file for each port, and a summary', () => {
  const { run, list, read } = routed();
  expect(run('-i in.pcap -o out/deep --entries a.txt --entries b.txt -D MARK=7')).toEqual({
    status: 0,
    stdout:
      'r[1]= 0\npackets in    3\npackets out   2\n  port 1      1\n  port 20     1\ndropped       1\n  ingress     1\nrecirculated  0\n',
    stderr: 'lost 3\n',
  });
  expect(list('out/deep')).toEqual(['port1.pcap', 'port20.pcap']);
  expect(read('out/deep/port20.pcap')).toEqual(pcap([{ hex: '0207', seconds: 1 }]));
});

test('--json keeps standard output to itself, and the folder is made though nothing is sent', () => {
  const { run, list } = workspace({
    'p.p4': v1({ locals: 'register<bit<8>>(4) r;', ingress: 'mark_to_drop(std);' }),
    'e.txt': 'register_read r 1',
    'in.pcap': pcap([{ hex: '0100' }]),
  });
  const { stdout, stderr } = run('-i in.pcap -o out --entries e.txt --json --engine interpreter');
  expect(JSON.parse(stdout)).toEqual({
    packets: { in: 1, out: 0, dropped: 1 },
    ports: {},
    drops: { ingress: 1 },
    recirculations: 0,
    notices: [],
    warnings: [],
  });
  expect(stderr).toBe('r[1]= 0\n');
  expect(list('out')).toEqual([]);
});

test('--target runs a program that fits, and writes nothing for one that does not', () => {
  const { run, list } = workspace({
    'p.p4': v1({ locals: 'register<bit<32>>(SIZE) r;', ingress: 'r.write((bit<32>)hdr.h.a, 1);' }),
    in: pcap([{ hex: '0100' }]),
  });
  expect(run('-i in -o out --target tofino1 -D SIZE=4000000').status).toBe(1);
  expect(list('.')).toEqual(['in', 'p.p4']);
  expect(JSON.parse(run('-i in --target tofino1 -D SIZE=4 --json').stdout)).toMatchObject({
    packets: { out: 1 },
    loops: { target: 'tofino1' },
  });
});

test('a notice is one line, with its place and count', () => {
  const { run } = workspace({
    'p.p4': v1({
      locals: 'register<bit<8>>(4) r;',
      ingress: 'std.egress_spec = 1;\nr.write((bit<32>)hdr.h.a, 1);',
    }),
    'in.pcap': pcap([{ hex: '0900' }, { hex: '0100' }, { hex: '0900' }]),
  });
  const { stdout, stderr } = run('-i in.pcap --json');
  const [notice] = JSON.parse(stdout).notices;
  expect(notice).toMatchObject({ file: 'p.p4', line: 13, count: 2 });
  expect(stderr).toBe(`p.p4:13:${notice.column}: notice: ${notice.message} (2 times)\n`);
});

test('says what is odd about the captures, and runs them', () => {
  const { run, read } = workspace({
    snapped: pcap([
      { hex: '01', seconds: 2, original: 60 },
      { hex: '02', seconds: 1 },
    ]),
    late: gzipSync(
      Buffer.concat([ng.section(), ng.interface({ name: 'eth0', offset: 2 ** 32 }), ng.packet('03')]),
    ),
  });
  const { status, stderr } = run(
    '-i snapped -i 1@late -i 2@- --interface eht0=1 -o out',
    pcap([{ hex: '04' }, { hex: '0506' }]).subarray(0, -1),
  );
  expect(status).toBe(0);
  expect(stderr.split('\n')).toEqual([
    "warning: 'snapped' has 1 packet cut short by a snap length; only the captured bytes are used",
    "warning: 'standard input' is cut off; kept the 1 whole packet before the cut",
    "warning: no capture has an interface 'eht0'; did you mean 'eth0'?",
    "warning: timestamps run backwards at 1 packet; the switch's clock stood still for them",
    'warning: some timestamps lie outside the years 1970 to 2106 that pcap can hold; their seconds wrap round',
    '',
  ]);
  expect(read('out/port0.pcap')).toEqual(read('snapped'));
  expect(read('out/port2.pcap')).toEqual(pcap([{ hex: '04' }]));
});

test('interfaces become ports by name, by number, or in order', () => {
  const interfaces = [{ name: 'eth0' }, { name: 'eth1' }, { link: 101 }].map(ng.interface);
  const { run } = workspace({
    in: Buffer.concat([ng.section(), ...interfaces, ...[0, 1, 2].map((from) => ng.packet('45', 0n, from))]),
  });
  const ports = (flags) => JSON.parse(run(`-i 5@in --json --wrap-ethernet ${flags}`).stdout).ports;
  expect(ports('--interface eth1=9 --interface 2=9')).toEqual({ 5: 1, 9: 2 });
  expect(ports('--interfaces-as-ports')).toEqual({ 5: 1, 6: 1, 7: 1 });
});

test('a finer interface late in a long capture converts the port files on disk', () => {
  const rows = Array.from({ length: 900 }, (_, at) => ({ hex: 'ab'.repeat(at), fraction: at * 1000 }));
  const packets = rows.map((row, at) => ng.packet(row.hex, BigInt(at)));
  const { run, read } = workspace({
    in: Buffer.concat([
      ng.section(),
      ng.interface(),
      ...packets,
      ng.interface({ resolution: 9 }),
      ng.packet('cd', 999_999n, 1),
    ]),
  });
  run('-i in -o out');
  expect(
    read('out/port0.pcap').equals(pcap([...rows, { hex: 'cd', fraction: 999_999 }], { nano: true })),
  ).toBe(true);
});

test.skipIf(process.platform !== 'linux')(
  'reads more named pipes than Node.js has threads, and fails without waiting for them',
  () => {
    const { shell } = workspace({ in: pcap([{ hex: '01' }]) });
    const feed =
      "mkfifo 1 2 3 4 5 6; timeout 60 sh -c 'for n in 6 5 4 3 2 1; do cat in > $n; done' >&- 2>&- &";
    const { stdout } = shell(`${feed} run -i 1 -i 2 -i 3 -i 4 -i 5 -i 6 --json`);
    expect(JSON.parse(stdout).packets.out).toBe(6);
    expect(shell('run -i 1 -i absent').status).toBe(2);
  },
);

test.each([
  ['-i absent', "error: cannot read 'absent': no such file or directory"],
  ['-i 512@raw', 'error: there is no port 512: ports run from 0 to 511'],
  [
    '-i - -i 1@-',
    "error: option '-i, --input <[port@]file>' argument '1@-' is invalid. Standard input can be read only once.",
  ],
  [
    '-i raw --interface eth0',
    "error: option '--interface <name=port>' argument 'eth0' is invalid. It must look like eth0=1 or 0=1.",
  ],
  ['-i raw -o p.p4', "error: cannot write into 'p.p4': it is not a folder"],
  [
    '-i raw',
    "error: packet 1 of 'raw' has link type 101 (RAW, raw IP), not Ethernet\n  --wrap-ethernet gives such packets an Ethernet header",
  ],
])('refuses %s', (flags, message) => {
  expect(workspace({ raw: pcap([{ hex: '45' }], { link: 101 }) }).run(flags)).toEqual({
    status: 2,
    stdout: '',
    stderr: `${message}\n`,
  });
});

test.each([
  [true, ['\r\x1b[K25%: 3,000 packets, 2,000 a second', '\r\x1b[K6,000 packets, 3,000 a second', '\r\x1b[K']],
  [false, []],
])('the progress line waits a second, and needs a terminal (%s)', (isTTY, expected) => {
  vi.stubEnv('TERM', 'xterm');
  const written = [];
  let now = 0;
  const line = new ProgressLine({ isTTY, columns: 80, write: (text) => written.push(text) }, () => now);
  vi.unstubAllEnvs();
  for (const [time, packets, share] of [
    [900, 1, 0.1],
    [1500, 3000, 0.25],
    [1600, 4000, 0.3],
    [2000, 6000, 0],
  ]) {
    now = time;
    line.update(packets, share);
  }
  line.clear();
  expect(written).toEqual(expected);
});
