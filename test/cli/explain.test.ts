import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { captureOf, FRAMES, ROUTER, ROUTES } from '../report/router.js';
import { CLI, p4emu, scratchFolder } from './support.js';

const folder = scratchFolder();
const [SMALL, LARGE] = [join(folder, 'small.pcap'), join(folder, 'large.pcap')];
writeFileSync(SMALL, captureOf(FRAMES));
writeFileSync(LARGE, captureOf(Array.from({ length: 5000 }, () => FRAMES[4])));

const command = (capture: string) => ['run', ROUTER, '--entries', ROUTES, '-i', `1@${capture}`];
const run = (flags: string[], capture = SMALL) => p4emu([...command(capture), ...flags]);
const linesOf = (text: string) =>
  text
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));

test('--trace prints each step beside its source line', () => {
  expect(`\n${run(['--trace', '--trace-packets', '1,3']).stdout.split('\n\npackets in')[0]}`)
    .toMatchInlineSnapshot(`
    "
    packet 1 (60 bytes on port 1, 10.0.1.1 → 10.0.2.2): sent on port 2
      router.p4:20   parser Parse
      router.p4:22     state start
      router.p4:23       extract hdr.ethernet (14 bytes at 0)
                           dstAddr=08:00:00:00:01:00  srcAddr=08:00:00:00:01:11  etherType=0x0800
      router.p4:25       select hdr.ethernet.etherType = 0x0800 → 0x0800: ipv4
      router.p4:29     state ipv4
      router.p4:30       extract hdr.ipv4 (20 bytes at 14)
                           version=4  ihl=5  tos=0  totalLen=46  identification=0  flags=0  fragOffset=0
                           ttl=64  protocol=17  checksum=0x63bd  srcAddr=10.0.1.1  dstAddr=10.0.2.2
      router.p4:31       extract hdr.ports (4 bytes at 34)
                           src=40000  dst=443
      router.p4:38   control Inbound
      router.p4:73     if !hdr.ipv4.isValid() → false
      router.p4:75     if hdr.ipv4.ttl <= 1 → false (hdr.ipv4.ttl = 64)
      router.p4:78     hash crc16 of 6 bytes → 0x7511
                         0a000101 01bb
      router.p4:78     set meta.flow = 273 (was 0)
      router.p4:80     read Inbound.flows[273] → 0
      router.p4:80     set meta.seen = 0 (unchanged)
      router.p4:81     write Inbound.flows[273] = 1 (was 0)
      router.p4:82     if meta.seen == 0 → true (meta.seen = 0)
      router.p4:84     table Inbound.routes → hit
                         key hdr.ipv4.dstAddr = 10.0.2.2
      routes.txt:2       entry 10.0.2.0/24 (handle 1)
      router.p4:84       count Inbound.routed(entry = 1)
      router.p4:49       action Inbound.forward(mac = 08:00:00:00:02:22, port = 2)
      router.p4:50         set std.egress_spec = 2 (was 0)
      router.p4:51         set hdr.ethernet.dstAddr = 08:00:00:00:02:22 (was 08:00:00:00:01:00)
      router.p4:52         set hdr.ipv4.ttl = 63 (was 64)
      router.p4:85     table Inbound.firewall → miss
                         key hdr.ipv4.srcAddr = 10.0.1.1, hdr.ports.dst = 443
      routes.txt:4       nearest * 23->23 (handle 0)
                           but hdr.ports.dst is 443, above 23->23
                         action NoAction()
      router.p4:83   digest new_flow_t(srcAddr = 10.0.1.1, port = 443)
                     forward to port 2
      router.p4:50     because std.egress_spec = port; (in action Inbound.forward, after a hit in Inbound.routes)
      router.p4:90   control Outbound
      router.p4:93     if std.egress_port == std.ingress_port → false (std.egress_port = 2, std.ingress_port = 1)
      router.p4:98   control Update
      router.p4:100    hash csum16 of 18 bytes → 0x64bd
                         4500002e 00000000 3f110a00 01010a00 0202
      router.p4:100    set hdr.ipv4.checksum = 0x64bd (was 0x63bd)
      router.p4:105  control Deparse
      router.p4:106    emit hdr.ethernet (14 bytes)
      router.p4:106    emit hdr.ipv4 (20 bytes)
      router.p4:106    emit hdr.ports (4 bytes)
                     sent on port 2 (60 bytes)

    packet 3 (60 bytes on port 1, 10.0.1.7 → 10.0.3.3): dropped in ingress
      router.p4:20  parser Parse
      router.p4:22    state start
      router.p4:23      extract hdr.ethernet (14 bytes at 0)
                          dstAddr=08:00:00:00:01:00  srcAddr=08:00:00:00:01:11  etherType=0x0800
      router.p4:25      select hdr.ethernet.etherType = 0x0800 → 0x0800: ipv4
      router.p4:29    state ipv4
      router.p4:30      extract hdr.ipv4 (20 bytes at 14)
                          version=4  ihl=5  tos=0  totalLen=46  identification=0  flags=0  fragOffset=0
                          ttl=64  protocol=17  checksum=0x62b6  srcAddr=10.0.1.7  dstAddr=10.0.3.3
      router.p4:31      extract hdr.ports (4 bytes at 34)
                          src=40000  dst=443
      router.p4:38  control Inbound
      router.p4:73    if !hdr.ipv4.isValid() → false
      router.p4:75    if hdr.ipv4.ttl <= 1 → false (hdr.ipv4.ttl = 64)
      router.p4:78    hash crc16 of 6 bytes → 0x74f1
                        0a000107 01bb
      router.p4:78    set meta.flow = 241 (was 0)
      router.p4:80    read Inbound.flows[241] → 0
      router.p4:80    set meta.seen = 0 (unchanged)
      router.p4:81    write Inbound.flows[241] = 1 (was 0)
      router.p4:82    if meta.seen == 0 → true (meta.seen = 0)
      router.p4:84    table Inbound.routes → miss
                        key hdr.ipv4.dstAddr = 10.0.3.3
      routes.txt:2      nearest 10.0.2.0/24 (handle 1)
                          but hdr.ipv4.dstAddr is 10.0.3.3, outside 10.0.2.0/24 (23 bits in common)
      router.p4:43      action Inbound.drop()
      router.p4:44        set std.egress_spec = 511 (was 0)
      router.p4:85    table Inbound.firewall → miss
                        key hdr.ipv4.srcAddr = 10.0.1.7, hdr.ports.dst = 443
      routes.txt:4      nearest * 23->23 (handle 0)
                          but hdr.ports.dst is 443, above 23->23
                        action NoAction()
      router.p4:83  digest new_flow_t(srcAddr = 10.0.1.7, port = 443)
                    dropped in ingress
      router.p4:44    because mark_to_drop(std); (in action Inbound.drop, after a miss in Inbound.routes)"
  `);
});

test('state and coverage as text', () => {
  const { stdout } = run(['--counters', '--registers', '--digests', '--coverage']);
  expect(stdout.slice(stdout.indexOf('\ncounter'))).toMatchInlineSnapshot(`
    "
    counter Inbound.routed
      entry        packets  bytes
      10.0.1.0/24        1     60
      10.0.2.0/24        4    240

    register Inbound.flows
      index  value
        241      1
        273      2
        337      1
        400      1
        592      1

    digests
       seconds  digest      fields
      0.000000  new_flow_t  srcAddr = 10.0.1.1, port = 443
      0.000500  new_flow_t  srcAddr = 10.0.1.7, port = 443
      0.000750  new_flow_t  srcAddr = 10.0.1.1, port = 53
      0.001250  new_flow_t  srcAddr = 10.0.1.5, port = 23
      0.001750  new_flow_t  srcAddr = 10.0.1.1, port = 80

    coverage: 2 of 2 tables applied, 4 of 5 entries hit, 4 of 4 actions run
      table             hits  misses  entries hit  declared
      Inbound.firewall     2       4  2 of 2       router.p4:58
      Inbound.routes       5       1  2 of 3       router.p4:65

    entries of Inbound.routes never hit
      10.0.8.0/22  routes.txt:3
    "
  `);
});

test('with --json the trace goes to standard error, and state and coverage become fields', () => {
  const { stdout, stderr } = run([
    '--json',
    '--trace-packets',
    '2',
    '--counters',
    '--registers',
    '--digests',
    '--coverage',
  ]);
  expect(stderr.match(/^packet .*/gm)).toEqual([
    'packet 2 (60 bytes on port 1, 10.0.1.1 → 10.0.2.2): sent on port 2',
  ]);
  const { packets, counters, registers, digests, coverage } = JSON.parse(stdout);
  expect(packets).toEqual({ in: 9, out: 8, dropped: 6 });
  expect(counters[0].cells[1]).toEqual({ index: 1, match: ['10.0.2.0/24'], packets: 4, bytes: 240 });
  expect(registers[0].cells[1]).toEqual({ index: 273, value: '2' });
  expect(digests.messages[1]).toEqual({
    name: 'new_flow_t',
    time: 500_000,
    fields: { srcAddr: '10.0.1.7', port: '443' },
  });
  expect(coverage.tables[1]).toMatchObject({
    hits: 5,
    misses: 1,
    neverHit: [{ match: ['10.0.8.0/22'], at: { line: 3 } }],
  });
});

test('coverage names the tables and actions that nothing reached', () => {
  const { stdout } = run(['--coverage'], LARGE);
  expect(stdout.slice(stdout.indexOf('\ncoverage'))).toMatchInlineSnapshot(`
    "
    coverage: 0 of 2 tables applied, 0 of 5 entries hit, 1 of 4 actions run
      table             hits  misses  entries hit  declared
      Inbound.firewall     0       0  0 of 2       router.p4:58  never applied
      Inbound.routes       0       0  0 of 3       router.p4:65  never applied

    entries of Inbound.firewall never hit
      * 23->23                         routes.txt:4
      10.0.1.0&&&255.255.255.0 53->53  routes.txt:5

    entries of Inbound.routes never hit
      10.0.1.0/24  routes.txt:1
      10.0.2.0/24  routes.txt:2
      10.0.8.0/22  routes.txt:3

    3 actions never run
      Inbound.drop     router.p4:43
      Inbound.mirror   router.p4:46
      Inbound.forward  router.p4:49
    "
  `);
});

test('--trace-json - leaves standard output to the traces', () => {
  const { stdout, stderr } = run(['--trace-json', '-', '--trace-dropped', '--trace-packets', '6-,99']);
  const traces = linesOf(stdout);
  expect(traces.map((trace) => trace.packet)).toEqual([6, 7, 8, 9]);
  expect(traces[1].outcomes).toEqual([
    {
      kind: 'drop',
      reason: 'ingress',
      cause: {
        field: 'std.egress_spec',
        value: '511',
        at: { file: ROUTER, line: 44, text: 'mark_to_drop(std);' },
        action: 'Inbound.drop',
        condition: 'hdr.ipv4.ttl <= 1',
        held: true,
      },
    },
  ]);
  expect(stderr).toContain('warning: there is no packet 99 to trace: the input has 9 packets');
});

test('a page holds a thousand packets and says so, while JSON lines hold all that were chosen', () => {
  const [html, json] = [join(folder, 'trace.html'), join(folder, 'trace.jsonl')];
  const { status, stderr } = run(
    ['--trace-html', html, '--trace-json', json, '--trace-packets', '1-1100'],
    LARGE,
  );
  const cut = 'the page is full after 1,000 packets; choose others with --trace-packets or --trace-dropped';
  expect([status, stderr]).toEqual([0, `warning: ${html}: ${cut}\n`]);
  expect(readFileSync(html, 'utf8').match(/<li data-packet/g)).toHaveLength(1000);
  expect(readFileSync(html, 'utf8')).toContain(cut);
  expect(linesOf(readFileSync(json, 'utf8'))).toHaveLength(1100);
});

test('a reader that goes away ends the trace quietly', async () => {
  const child = spawn(process.execPath, [CLI, ...command(LARGE), '--trace-json', '-']);
  child.stdout.once('data', () => child.stdout.destroy());
  const summary = child.stderr.toArray();
  expect(await once(child, 'close')).toEqual([0, null]);
  expect((await summary).join('')).toMatch(/^packets in +5,000\n/);
});

test.each([
  [['--trace-packets', '5-2'], 'Packets count from 1; write a list such as 1,5-9,20-.'],
  [['--json', '--trace-json', '-'], '--json and --trace-json - cannot share standard output'],
  [['--trace-html', SMALL], 'is an input, and the output would replace it'],
])('bad flags are refused (%#)', (flags, message) => {
  const { status, stdout, stderr } = run(flags);
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toContain(message);
});
