import { describe, expect, test } from 'vitest';
import { Setup } from '../../src/cli/net-setup.js';
import { runCase } from '../../src/cli/net-sweep.js';
import { readCapture, udpFrame, writePcap } from '../../src/index.js';
import { routerSource } from '../network/support.js';
import { hex, v1 } from '../support.js';
import { workspace } from './support.js';

const ROUTES = 'table_add route to {ip}/32 => {port}';
const json = (value: unknown) => JSON.stringify(value, null, 1);

function folder(files: Record<string, string | Uint8Array> = {}) {
  const space = workspace({ 'p.p4': routerSource(), ...files });
  return { ...space, net: (flags: string) => space.shell(`"$NODE" "$CLI" net ${flags}`) };
}

/** Runs a scenario on a line of three switches, in this process. */
function onLine(scenario: object, files: Record<string, string | Uint8Array> = {}) {
  const { path } = folder({ 's.json': json({ version: 1, ...scenario }), ...files });
  const setup = new Setup({
    topology: 'line:3',
    program: [path('p.p4')],
    routes: ROUTES,
    scenario: [path('s.json')],
    engine: 'compiled',
  });
  setup.compile();
  return runCase(setup, 0).result;
}

describe('an exercise in the layout of the tutorials', () => {
  const host = (n: number) => ({
    ip: `10.0.0.${n}/24`,
    mac: `08:00:00:00:00:0${n}`,
    commands: [`arp -i eth0 -s 10.0.0.${3 - n} 08:00:00:00:00:0${3 - n}`],
  });
  const entry = (n: number) => ({
    table: 'I.route',
    match: { 'hdr.h.destination': [`10.0.0.${n}`, 32] },
    action_name: 'I.to',
    action_params: { port: n },
  });
  const files = {
    'ex/topo/topology.json': json({
      hosts: { h1: host(1), h2: host(2) },
      switches: { s1: { runtime_json: 'topo/s1.json' } },
      links: [
        ['h1', 's1-p1'],
        ['h2', 's1-p2'],
      ],
    }),
    'ex/topo/s1.json': json({ bmv2_json: 'build/basic.json', table_entries: [entry(1), entry(2)] }),
    'ex/basic.p4': routerSource({ egress: 'if (std.egress_port == 1)\n mark_to_drop(std);\n' }),
    'ex/solution/basic.p4': routerSource(),
  };

  test('the solution answers every ping', () => {
    const { status, stdout } = folder(files).net(
      'ex/topo/topology.json --program ex/solution/basic.p4 --pingall --json',
    );
    expect([status, JSON.parse(stdout).pings]).toEqual([0, { sent: 2, received: 2, lost: [] }]);
  });

  test('the skeleton is told where each ping ended, and why', () => {
    const { status, stdout } = folder(files).net('ex/topo/topology.json --pingall');
    expect(status).toBe(1);
    expect(stdout).toMatch(
      /h1 +h2 +h1 s1 h2 s1 +s1 +dropped in egress: mark_to_drop\(std\); \(basic.p4:\d+\) as std.egress_port == 1 is true/,
    );
    expect(stdout).toContain('0 of 2 pings answered');
  });
});

test('two runs write identical files, and a third clears away what it does not write', () => {
  const scenario = {
    version: 1,
    network: { bandwidth: '2Mbit/s', latency: '1ms' },
    traffic: [{ type: 'tcp', from: 'h1', to: 'h2' }],
    events: [{ type: 'loss', at: '100ms', link: ['s1', 's2'], share: 0.05 }],
  };
  const { net, list, read } = folder({ 's.json': json(scenario), 'a/notes.txt': 'mine' });
  const flags = `line:2 --program p.p4 --routes '${ROUTES}' --scenario s.json`;
  for (const output of ['a', 'b'])
    expect(net(`${flags} -o ${output}`)).toMatchObject({ status: 0, stderr: '' });
  expect(list('b').join(' ')).toBe(
    'host-h1.pcap host-h2.pcap link-s1.1-h1.0.pcap link-s1.2-s2.2.pcap link-s2.1-h2.0.pcap report.html results.json',
  );
  for (const name of list('b')) expect(read(`a/${name}`).equals(read(`b/${name}`))).toBe(true);
  const { topology } = JSON.parse(`${read('a/results.json')}`);
  expect(readCapture(read('a/host-h2.pcap')).packets).toHaveLength(topology.links[2].packets[0]);
  net(`${flags} -o a --capture none --seed 1`);
  expect(list('a')).toEqual(['notes.txt', 'report.html', 'results.json']);
  expect(read('a/results.json').equals(read('b/results.json'))).toBe(false);
});

test("a node's name stays text in file names and in the report", () => {
  const name = '../<b>';
  const topology = { hosts: { [name]: {}, h2: {} }, links: [[name, 'h2']] };
  const { net, list, read } = folder({ 'p4app.json': json({ topology }) });
  expect(net('p4app.json --pingall --capture hosts -o out').status).toBe(0);
  expect(list('out')).toContain('host-%2e%2e%2f%3cb%3e.pcap');
  expect(`${read('out/report.html')}`).not.toContain('<b>');
});

test('on a target, going round takes time', () => {
  const egress = 'if (std.ingress_port != 0) recirculate_preserving_field_list(0);';
  const { net } = folder({
    'p.p4': routerSource({ egress }),
    's.json': json({ version: 1, traffic: [{ type: 'ping', from: 'h1', to: 'h2' }] }),
  });
  const { traffic, loops } = JSON.parse(
    net(`line:2 --program p.p4 --routes '${ROUTES}' --scenario s.json --target tofino2 --force --json`)
      .stdout,
  );
  expect(loops.s1.passesPerPacket.most).toBe(2);
  expect(traffic[0].latency.min).toBeGreaterThanOrEqual(6000 + 4 * loops.s1.latencyNs);
});

test('a storm ends with a message', () => {
  const { net } = folder({
    'p.p4': v1({ ingress: 'std.mcast_grp = 1;' }),
    'e.txt': 'mc_mgrp_create 1\nmc_node_create 0 2 3\nmc_node_associate 1 0',
    's.json': json({
      version: 1,
      network: { maxCopies: 2000 },
      traffic: [{ type: 'ping', from: 'h1', to: 'h2' }],
    }),
  });
  expect(net('ring:3 --program p.p4 --entries e.txt --scenario s.json')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(
      /^warning: broadcast storm: stopped copies of a packet from h1 after 2,000 hops.*\nwarning: the broadcast storm ended the run/,
    ),
  });
});

test('a sweep gives the same results however it is split', () => {
  const scenario = {
    version: 1,
    sweep: { cut: 'links', seed: [1, 2] },
    seed: '${seed}',
    traffic: [{ type: 'udp', name: 'u', from: 'h1', to: 'h2', rate: '1Mbit/s' }],
    events: [{ type: 'loss', at: 0, link: '${cut}', share: 0.5 }],
    expect: [{ type: 'traffic', name: 'u', lost: 0 }],
  };
  const { net, read } = folder({ 's.json': json(scenario) });
  const flags = `ring:3 --program p.p4 --routes '${ROUTES}' --scenario s.json --json`;
  const whole = net(`${flags} --jobs 2`);
  const { runs } = JSON.parse(whole.stdout);
  expect([whole.status, ...runs.map(({ passed }) => passed)]).toEqual([
    1,
    false,
    false,
    true,
    true,
    true,
    true,
  ]);
  expect(runs[1].parameters).toEqual({ cut: ['s1', 's2'], seed: 2 });
  for (const shard of [1, 2]) net(`${flags} --jobs 1 --shard ${shard}/2 > ${shard}.json`);
  expect(JSON.parse(`${read('2.json')}`).runs).toHaveLength(3);
  expect(net('--merge 2.json 1.json --json')).toEqual(whole);
  expect(net('--merge 1.json')).toMatchObject({ status: 2, stderr: expect.stringContaining('not case 2') });
});

describe('scenarios', () => {
  test('events act at their time, and expectations are judged', () => {
    const result = onLine({
      links: [{ link: ['s3', 's2'], latency: '10ms' }],
      traffic: [{ type: 'ping', name: 'probe', from: 'h1', to: '10.0.3.1', count: 7 }],
      events: [
        { type: 'down', at: '1s', link: ['s1', 's2'] },
        { type: 'up', at: '2s', link: ['s1', 's2'] },
        { type: 'down', at: '3s', switch: 's3' },
        { type: 'up', at: '4s', switch: 's3' },
        { type: 'commands', at: '6s', switch: 's2', commands: ['table_clear route'] },
      ],
      expect: [
        { type: 'traffic', name: 'probe', received: 4, latency: { min: '20ms', max: '20.006ms' } },
        { type: 'link', link: ['s1', 's2'], packets: 6 },
        { type: 'drops', reason: 'link down', count: { max: 1 } },
      ],
    });
    expect(result.pings.lost.map(({ node, reason }) => `${node} ${reason}`)).toEqual([
      's1 link down',
      's2 link down',
      's2 ingress',
    ]);
    expect(result.expectations.map(({ holds }) => holds)).toEqual([true, true, true, false]);
    expect(result.expectations[3]).toMatchObject({
      expected: "drops for 'link down' is at most 1",
      measured: '2',
    });
    expect(result.passed).toBe(false);
  });

  test('replayed and generated frames, and the state that they leave', () => {
    const frame = udpFrame({ source: 1, destination: '10.0.3.1' });
    const program = routerSource({
      types: 'register<bit<32>>(1) last; counter(2, CounterType.packets) seen;',
      egress: 'last.write(0, (bit<32>)std.ingress_global_timestamp); seen.count(1);',
    });
    const result = onLine(
      {
        duration: '1s',
        traffic: [
          { type: 'replay', name: 'r', from: 'h1', file: 'in.pcap' },
          { type: 'frames', name: 'g', from: 's2', hex: hex(frame), count: 1e9, every: '300ms' },
        ],
        expect: [
          { type: 'traffic', name: 'r', received: 1, path: ['h1', 's1', 's2', 's3', 'h3'] },
          { type: 'traffic', name: 'g', received: 4, lost: 0 },
          { type: 'register', switch: 's2', name: 'last', value: 900_000 },
          { type: 'counter', switch: 's2', name: 'seen', index: 1, packets: 5 },
        ],
      },
      { 'p.p4': program, 'in.pcap': writePcap([{ bytes: frame, time: 5e9 }]) },
    );
    expect(result.expectations.map(({ holds }) => holds)).toEqual(Array(6).fill(true));
    expect(result.traffic[1].throughput!.length).toBeLessThan(20);
  });

  test('a loop ends the run, unless its drops are expected', () => {
    const scenario = {
      network: { maxHops: 9 },
      traffic: [{ type: 'udp', from: 'h1', to: 'h3', rate: 600 * 8, payloadBytes: 1 }],
      events: [{ type: 'commands', at: 0, commands: ['table_clear route', 'table_set_default route to 2'] }],
    };
    expect(onLine(scenario)).toMatchObject({ passed: false, drops: { 'forwarding loop': 500 } });
    expect(
      onLine({ ...scenario, expect: [{ type: 'drops', reason: 'forwarding loop', count: 600 }] }).passed,
    ).toBe(true);
  });

  const ping = { type: 'ping', from: 'h1', to: 'h2' };
  test.each<[object, string]>([
    [{ version: 2 }, 's.json:2:13: error: this release reads scenarios up to version 1'],
    [{ version: undefined }, "'version' is missing"],
    [
      { trafic: [] },
      `s.json:3:2: error: unknown key 'trafic'\n   "trafic": []\n   ^^^^^^^^ did you mean 'traffic'?`,
    ],
    [{ traffic: [{ type: 'upd' }] }, "s.json:5:12: error: this is not a valid 'type'"],
    [{ traffic: [{ ...ping, at: 5 }] }, 's.json:8:10: error: expected a time with its unit'],
    [{ traffic: [{ ...ping, to: 'h9' }] }, "s.json:7:10: error: no host named 'h9'"],
    [{ traffic: [{ ...ping, type: 'udp', rate: '1MB/s' }] }, 'expected a rate'],
    [{ traffic: [{ type: 'replay', from: 'h1', file: 'none.pcap' }] }, 's.json:7:12: error: cannot read'],
    [{ events: [{ type: 'down', at: 0 }] }, "s.json:4:3: error: give either 'link' or 'switch'"],
    [{ events: [{ type: 'up', at: 0, link: ['s1', 's3'] }] }, 's.json:7:12: error: s1 has no link to s3'],
    [
      { events: [{ type: 'commands', at: '1s', commands: 'table_clear rout' }] },
      "s.json:7:16: error: no table named 'rout'",
    ],
    [{ expect: [{ type: 'traffic', name: 'x', lost: 0 }] }, "s.json:6:12: error: no traffic named 'x'"],
    [{ expect: [{ type: 'drops', count: { mim: 1 } }] }, "did you mean 'min'?"],
    [{ expect: [{ type: 'drops', reason: 'queue ful', count: 0 }] }, "did you mean 'queue full'?"],
    [{ sweep: { a: [1] }, seed: '${b}' }, "the sweep has no parameter 'b'"],
  ])('refuses %j', (scenario, message) => {
    expect(() => onLine(scenario)).toThrow(message);
  });
});
