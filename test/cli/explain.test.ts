import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { captureOf, FRAMES, ROUTER, ROUTES } from '../report/router.js';

const folder = mkdtempSync(join(tmpdir(), 'p4emu-explain-'));
afterAll(() => rmSync(folder, { recursive: true }));
const [SMALL, LARGE] = [join(folder, 'small.pcap'), join(folder, 'large.pcap')];
writeFileSync(SMALL, captureOf(FRAMES));
writeFileSync(LARGE, captureOf(Array.from({ length: 5000 }, () => FRAMES[4])));

const command = (capture: string) => ['dist/cli.js', 'run', ROUTER, '--entries', ROUTES, '-i', `1@${capture}`];
const run = (flags: string[], capture = SMALL) =>
  spawnSync(process.execPath, [...command(capture), ...flags], { encoding: 'utf8', env: { NO_COLOR: '1' } });
const linesOf = (text: string) => text.trimEnd().split('\n').map((line) => JSON.parse(line));

test('--trace prints each step beside its source line', () => {
  expect(`\n${run(['--trace', '--trace-packets', '1,3']).stdout.split('\n\npackets in')[0]}`).toMatchInlineSnapshot();
});

test('state and coverage as text', () => {
  const { stdout } = run(['--counters', '--registers', '--digests', '--coverage']);
  expect(stdout.slice(stdout.indexOf('\ncounter'))).toMatchInlineSnapshot();
});

test('with --json the trace goes to standard error, and state and coverage become fields', () => {
  const { stdout, stderr } = run(['--json', '--trace-packets', '2', '--counters', '--registers', '--digests', '--coverage']);
  expect(stderr.match(/^packet .*/gm)).toEqual(['packet 2 (60 bytes on port 1, 10.0.1.1 → 10.0.2.2): sent on port 2']);
  const { packets, counters, registers, digests, coverage } = JSON.parse(stdout);
  expect(packets).toEqual({ in: 9, out: 8, dropped: 6 });
  expect(counters[0].cells[1]).toEqual({ index: 1, match: ['10.0.2.0/24'], packets: 4, bytes: 240 });
  expect(registers[0].cells[1]).toEqual({ index: 273, value: '2' });
  expect(digests.messages[1]).toEqual({ name: 'new_flow_t', time: 500_000, fields: { srcAddr: '10.0.1.7', port: '443' } });
  expect(coverage.tables[1]).toMatchObject({ hits: 5, misses: 1, neverHit: [{ match: ['10.0.8.0/22'], at: { line: 3 } }] });
});

test('coverage names the tables and actions that nothing reached', () => {
  const { stdout } = run(['--coverage'], LARGE);
  expect(stdout.slice(stdout.indexOf('\ncoverage'))).toMatchInlineSnapshot();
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
  const { status, stderr } = run(['--trace-html', html, '--trace-json', json, '--trace-packets', '1-1100'], LARGE);
  const cut = 'the page is full after 1,000 packets; choose others with --trace-packets or --trace-dropped';
  expect([status, stderr]).toEqual([0, `warning: ${html}: ${cut}\n`]);
  expect(readFileSync(html, 'utf8').match(/<li data-packet/g)).toHaveLength(1000);
  expect(readFileSync(html, 'utf8')).toContain(cut);
  expect(linesOf(readFileSync(json, 'utf8'))).toHaveLength(1100);
});

test('a reader that goes away ends the trace quietly', async () => {
  const child = spawn(process.execPath, [...command(LARGE), '--trace-json', '-']);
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
