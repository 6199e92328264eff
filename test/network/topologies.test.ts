import { describe, expect, test } from 'vitest';
import { applyHostCommand } from '../../src/network/topologies/host-commands.js';
import { readP4App } from '../../src/network/topologies/p4app.js';
import type { HostPlan } from '../../src/network/topologies/topology.js';
import { readTutorial } from '../../src/network/topologies/tutorial.js';
import { JsonFile } from '../../src/syntax/json-file.js';
import { SourceText } from '../../src/syntax/source.js';

const file = (value: unknown) => new JsonFile(new SourceText('t.json', JSON.stringify(value)));

describe('p4app.json', () => {
  const app = (more: object = {}) =>
    readP4App(
      file({
        p4_src: 'p.p4',
        topology: {
          links: [
            ['s10', 's2'],
            ['web', 's2'],
            ['h10', 's2'],
            ['s2', 'h1'],
            ['h2', 's10', { port2: 5 }],
          ],
          hosts: { h1: {}, h2: {}, h10: {}, web: {} },
          switches: { s10: {}, s2: { cpu_port: true } },
          ...more,
        },
      }),
    );

  // What p4-utils itself gives for this topology.
  test.each([
    ['l2', ['10.0.0.1/16', '10.0.0.2/16', '10.0.0.10/16', '10.0.0.3/16'], []],
    [
      'mixed',
      ['10.0.1.1/24', '10.0.2.2/24', '10.0.1.10/24', '10.0.1.2/24'],
      ['10.0.1.254', '10.0.2.254', '10.0.1.254', '10.0.1.254'],
    ],
    [
      'l3',
      ['10.1.1.2/24', '10.2.2.2/24', '10.1.10.2/24', '10.1.2.2/24'],
      ['10.1.1.1', '10.2.2.1', '10.1.10.1', '10.1.2.1'],
    ],
    [undefined, ['10.0.0.3/8', '10.0.0.1/8', '10.0.0.2/8', '10.0.0.4/8'], []],
  ])('the addresses and ports of the strategy %s', (strategy, ips, gateways) => {
    const { hosts, links, switches } = app({ assignment_strategy: strategy });
    expect(hosts.map(({ ip }) => ip)).toEqual(ips);
    expect(hosts.flatMap(({ routes }) => routes.map(({ gateway }) => gateway))).toEqual(gateways);
    expect(links.map(({ ports }) => ports.join(':')).join(' ')).toBe('1:4 0:5 0:1 2:0 0:5');
    expect(switches.map(({ cpuPort }) => cpuPort)).toEqual([3, undefined]);
  });

  test('MAC addresses follow the IPv4 ones, and hosts know their subnet and gateway unless told not to', () => {
    const [h1] = app({ assignment_strategy: 'mixed' }).hosts;
    expect(h1.mac).toBe('00:00:0a:00:01:01');
    expect(h1.neighbours.map(({ ip, mac }) => `${ip} ${mac}`).sort()).toEqual([
      '10.0.1.10 00:00:0a:00:01:0a',
      '10.0.1.2 00:00:0a:00:01:02',
      '10.0.1.254 00:01:0a:00:01:02',
    ]);
    const bare = app({
      assignment_strategy: 'mixed',
      default: { auto_arp_tables: false, auto_gw_arp: false },
    });
    expect(bare.hosts[0].neighbours).toEqual([]);
  });

  test("links are in Mininet's units", () => {
    const { links } = app({ default: { bw: 0.5, delay: '20ms', loss: 1, max_queue_size: 100 } });
    expect(links[0]).toMatchObject({ bandwidth: 5e5, latency: 2e7, loss: 0.01, queueDepth: 100 });
  });

  test.each([
    [{ assignment_strategy: 'mixd' }, "did you mean 'mixed'?"],
    [{ routers: { r1: {} } }, 'FRR routers are not supported'],
    [{ links: [['h1', 's3']] }, "no host or switch named 's3'"],
    [{ links: [] }, 'host h1 must have one link, and has 0'],
  ])('refuses %j', (more, message) => {
    expect(() => app(more)).toThrow(message);
  });
});

describe("the tutorials' topology.json", () => {
  const hosts = { h1: { ip: '10.0.1.1/24', mac: '08:00:00:00:01:11', commands: ['sysctl -w x=1'] } };
  const read = (links: unknown[]) =>
    readTutorial(
      file({ hosts, switches: { s1: { cpu_port: '255' }, s2: { program: 'build/wall.json' } }, links }),
    );

  test('ports, latencies, bandwidths and programs', () => {
    const { links, switches, warnings } = read([
      ['s1-p3', 'h1', 2],
      ['s1-p4', 's2-p1', '5ms', 0.5],
      ['s1-p5', 's2-p2', '0'],
    ]);
    expect(links).toMatchObject([
      { nodes: ['s1', 'h1'], ports: [3, 0], latency: 2e6 },
      { ports: [4, 1], latency: 5e6, bandwidth: 5e5 },
      { latency: 0 },
    ]);
    expect(switches).toMatchObject([{ cpuPort: 255 }, { program: { path: 'wall.p4', isOwn: true } }]);
    expect(warnings.map(({ message }) => message)).toEqual(['this command is not run']);
  });

  test('the early form, and an empty name for a file of entries', () => {
    const early = { hosts: ['h2'], switches: { s1: { runtime_json: '' } }, links: [['s1', 'h2']] };
    expect(readTutorial(file(early))).toMatchObject({
      switches: [{ entries: [] }],
      hosts: [{ ip: '10.0.1.2/24', routes: [{ gateway: '10.0.2.254' }] }],
      links: [{ nodes: ['h2', 's1'], ports: [0, 1] }],
    });
  });

  test('a source may lie beside its compiled form', () => {
    const switches = { s1: { program: 'programs/tutorial/tutorial.json' } };
    const [{ program }] = readTutorial(file({ hosts: {}, switches, links: [] })).switches;
    expect(program?.path).toBe('programs/tutorial/tutorial.p4');
  });

  test('refuses a switch without its port', () => {
    expect(() => read([['h1', 's1']])).toThrow("write 's1-p1'");
  });

  test.each([
    ['route add default gw 10.0.1.10 dev eth0', { prefix: '0.0.0.0/0', gateway: '10.0.1.10' }],
    [
      'route add -net 10.2.0.0 netmask 255.255.0.0 gw 10.0.1.10',
      { prefix: '10.2.0.0/16', gateway: '10.0.1.10' },
    ],
    ['ip route add 10.0.0.0/24 dev eth0', { prefix: '10.0.0.0/24' }],
    ['/sbin/ip -4 r replace default via 10.0.0.9', { prefix: '0.0.0.0/0', gateway: '10.0.0.9' }],
    ['arp -i eth0 -s 10.0.1.10 08:00:00:00:01:00', { ip: '10.0.1.10', mac: '08:00:00:00:01:00' }],
    [
      'ip neigh add 10.0.1.10 lladdr 08:00:00:00:01:00 dev eth0 nud permanent',
      { ip: '10.0.1.10', mac: '08:00:00:00:01:00' },
    ],
  ])('%s', (command, effect) => {
    const host: HostPlan = { name: 'h', ip: '', mac: '', routes: [], neighbours: [] };
    expect(applyHostCommand(host, command)).toBe(true);
    expect([...host.routes, ...host.neighbours]).toEqual([effect]);
  });
});
