import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { pcap, pcapng } from '../capture/support.js';
import { workspace } from '../cli/support.js';

const UDP = '4500002000000000401166cb0a0000010a000002 9c409c41000c0000 01020304';
const FRAME = `0200000000aa0200000000bb0800 ${UDP}`;
const FIELDS = ['frame.time_epoch', 'frame.len', 'frame.cap_len', 'ip.dst', 'udp.dstport', '_ws.expert'];
const ng = pcapng(true);

test.each([
  ['microseconds', pcap([{ hex: FRAME, seconds: 4e9, fraction: 7 }]), '4000000000.000007000 46 46'],
  [
    'nanoseconds',
    pcap([{ hex: FRAME, seconds: 5, fraction: 7 }], { big: true, nano: true }),
    '5.000000007 46 46',
  ],
  [
    'pcapng',
    Buffer.concat([ng.section(), ng.interface({ resolution: 9, offset: 10 }), ng.packet(FRAME, 123n)]),
    '10.000000123 46 46',
  ],
  ['a snapped packet', pcap([{ hex: FRAME.slice(0, -4), original: 46 }]), '0.000000000 46 44'],
  ['the largest packet', pcap([{ hex: FRAME + '00'.repeat(262_144 - 46) }]), '0.000000000 262144 262144'],
  ['raw IP', pcap([{ hex: UDP }], { link: 101 }), '0.000000000 46 46'],
  ['loopback', pcap([{ hex: `02000000 ${UDP}` }], { link: 0 }), '0.000000000 46 46'],
  [
    'Linux cooked',
    pcap([{ hex: `0000 0001 0006 0200000000bb0000 0800 ${UDP}` }], { link: 113 }),
    '0.000000000 46 46',
  ],
])('tshark reads what comes of %s without complaint', (_, capture, expected) => {
  const { run, path } = workspace({ in: capture });
  expect(run('-i in -o out --wrap-ethernet').status).toBe(0);
  const flags = [
    '-n',
    '-r',
    path('out/port0.pcap'),
    '-T',
    'fields',
    ...FIELDS.flatMap((field) => ['-e', field]),
  ];
  const { status, stdout, stderr } = spawnSync('tshark', flags, { encoding: 'utf8' });
  expect(status).toBe(0);
  expect(stderr.replace(/^Running as user "root".*\n/, '')).toBe('');
  expect(stdout.trim().replaceAll('\t', ' ')).toBe(`${expected} 10.0.0.2 40001`);
});
