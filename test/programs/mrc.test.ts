import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { blocksOf, isBiconnected } from '../../programs/mrc/blocks.js';
import { checkConditions } from '../../programs/mrc/conditions.js';
import { buildConfigurations } from '../../programs/mrc/configurations.js';
import { failureName, Plan } from '../../programs/mrc/controller.js';
import { asCommands, asRuntimeJson, paperEntries, rerouteEntries } from '../../programs/mrc/entries.js';
import { sweep } from '../../programs/mrc/experiment/sweep.js';
import { recovery, tableOne } from '../../programs/mrc/experiment/throughput.js';
import { sampleEntries, samplePackets, sampleRuntimeJson } from '../../programs/mrc/sample.js';
import { paperPlan, SIX_NODE_BACKUPS, SIX_NODES } from '../../programs/mrc/six-nodes.js';
import { deploy } from '../../programs/mrc/testbed.js';
import {
  checkTarget,
  compileFile,
  Graph,
  internetChecksum,
  lineGraph,
  portStatusFrame,
  randomGraph,
  ringGraph,
  Switch,
  udpFrame,
  writePcap,
} from '../../src/index.js';

const paper = compileFile('programs/mrc/mrc.p4');
const reroute = compileFile('programs/mrc/reroute.p4');
const seeds = (count) => [...Array(count).keys()];
const text = (name) => readFileSync(`programs/mrc/${name}`, 'utf8');

describe('the sample', () => {
  test('is what the controller gives', () => {
    expect(text('entries.txt')).toBe(sampleEntries());
    expect(JSON.parse(text('s1-runtime.json'))).toEqual(sampleRuntimeJson());
    expect(readFileSync('pcaps/mrc.pcap').equals(writePcap(samplePackets()))).toBe(true);
  });

  test.each(['entries.txt', 's1-runtime.json'])('leaves by the port of its TOS, with %s', (file) => {
    const s1 = new Switch(paper);
    const { warnings } = s1.loadFile(`programs/mrc/${file}`);
    const sent = samplePackets().flatMap(({ bytes }) => s1.send(1, bytes));
    expect(sent.map(({ port }) => port).join('')).toBe('332' + '232' + '232' + '332' + '232');
    expect(sent.every(({ bytes }) => bytes[22] === 63 && internetChecksum(bytes, 14, 34) === 0)).toBe(true);
    expect([...paper.warnings, ...warnings, ...s1.notices()]).toEqual([]);
  });
});

test.each([paper, reroute])('program %# fits Tofino 1', async (program) => {
  expect(await checkTarget(program, 'tofino1')).toMatchObject({ fits: true, violations: [] });
});

test('the six-node network gives the paths and the sharing of table I', () => {
  const { results } = tableOne(paper);
  expect(results).toHaveLength(6);
  expect(results.filter(({ holds }) => !holds)).toEqual([]);
});

describe('the checker', () => {
  const broken = (backups) => [
    ...new Set(checkConditions(SIX_NODES, backups).map(({ condition }) => condition)),
  ];
  /** A copy of backup B, which isolates nodes 2 and 5, with some links changed. */
  const withExtra = (roles) => {
    const [{ isolatedNodes, links }] = SIX_NODE_BACKUPS;
    const changed = SIX_NODES.edges.map(({ a, b }, link) => roles[`${a + 1}-${b + 1}`] ?? links[link]);
    return [...SIX_NODE_BACKUPS, { isolatedNodes, links: changed }];
  };

  test("passes three backups, and names what the paper's two leave out", () => {
    expect(broken(SIX_NODE_BACKUPS)).toEqual([]);
    expect(checkConditions(SIX_NODES, SIX_NODE_BACKUPS.slice(0, 2))).toEqual(
      ['s1', 's6', 'link s3-s6', 'link s5-s6'].map((name) => ({
        condition: 1,
        message: `${name} is isolated in no backup`,
      })),
    );
  });

  test.each([
    [{ '3-6': 'isolated' }, [2, 6]],
    [{ '1-2': 'normal' }, [3]],
    [{ '2-3': 'isolated' }, [4]],
    [{ '2-5': 'restricted' }, [5]],
    [{ '1-3': 'restricted' }, [2, 5]],
  ])('finds that %j breaks %j', (roles, conditions) => {
    expect(broken(withExtra(roles))).toEqual(conditions);
  });
});

describe('the controller', () => {
  test('meets the six conditions in every block of random graphs', () => {
    const blocks = seeds(150).flatMap((seed) =>
      blocksOf(randomGraph(8 + (seed % 30), 9 + (seed % 30) + (seed % 17), seed)),
    );
    expect(blocks.length).toBeGreaterThan(100);
    expect(blocks.flatMap(({ graph }) => checkConditions(graph, buildConfigurations(graph)))).toEqual([]);
  });

  test('names the cut nodes and the bridges', () => {
    // Two triangles that share s3, and a tail.
    const graph = new Graph(6, [
      [0, 1],
      [1, 2],
      [2, 0],
      [2, 3],
      [3, 4],
      [4, 2],
      [4, 5],
    ]);
    expect(isBiconnected(graph)).toBe(false);
    expect(new Plan(graph).unprotected().map(({ failure }) => failureName(graph, failure))).toEqual([
      's3',
      's5',
      's5-s6',
    ]);
  });

  test('names what does not fit the TOS', () => {
    const plan = new Plan(ringGraph(64));
    expect(plan.backups).toBe(63);
    expect(plan.unprotected().map(({ reason }) => reason)).toEqual(
      Array(2).fill('needs more backups than the TOS can name'),
    );
  });

  test('refuses to put three backups into the three tables of mrc.p4', () => {
    expect(() => paperEntries(new Plan(SIX_NODES), 0, [])).toThrow('use reroute.p4');
  });

  test('saves entries for reroute.p4 in both formats', () => {
    const plan = new Plan(SIX_NODES);
    const { hosts, switches } = deploy(plan, reroute, rerouteEntries);
    const entries = rerouteEntries(plan, 0, hosts);
    for (const saved of [asCommands(entries).join('\n'), JSON.stringify(asRuntimeJson(entries))]) {
      const s1 = new Switch(reroute);
      s1.load(saved);
      for (const table of ['normal_routes', 'backup_routes'])
        expect(s1.table(table).entries()).toEqual(switches[0].table(table).entries());
    }
  });
});

describe.each(['sender', 'switch'] as const)('when the %s sets the TOS', (mode) => {
  const graphs = [
    ...[
      SIX_NODES,
      ringGraph(9),
      lineGraph(3),
      new Graph(4, [
        [0, 1],
        [1, 2],
        [2, 0],
      ]),
    ],
    ...seeds(10).map((seed) => randomGraph(11, 12 + seed, seed)),
  ];

  test('every packet that has a way survives any single failure', () => {
    for (const graph of graphs) {
      const { sent, delivered, looped, firstFault } = sweep(new Plan(graph), reroute, mode);
      expect({ delivered, looped, firstFault }).toEqual({
        delivered: sent,
        looped: 0,
        firstFault: undefined,
      });
    }
    expect(sweep(new Plan(SIX_NODES), reroute, mode).sent).toBe(8 * 6 * 5 + 6 * 5 * 4);
  });

  test('the sweep sees what a missing backup loses', () => {
    const { sent, delivered, firstFault } = sweep(paperPlan(), reroute, mode);
    expect([delivered < sent, firstFault]).toEqual([true, 's3-s6']);
  });
});

test('the sweep sees a loop', () => {
  const plan = new Plan(ringGraph(3));
  const honest = plan.nextHop.bind(plan);
  plan.nextHop = (configuration, node, to) =>
    configuration > 0 && to === 2 && node < 2 ? 1 - node : honest(configuration, node, to);
  expect(sweep(plan, reroute, 'switch').looped).toBeGreaterThan(0);
});

describe('reroute.p4', () => {
  const start = () => {
    const network = deploy(new Plan(SIX_NODES, () => SIX_NODE_BACKUPS), reroute, rerouteEntries, {
      portStatus: true,
    });
    /** From node 2 to node 4. */
    const send = (fields = {}) => {
      network.run();
      const frame = udpFrame({ source: '10.0.2.1', destination: '10.0.4.1', ...fields });
      const { deliveries, drops } = network.follow(network.switch('s2'), 1, frame);
      if (drops.length > 0) return `dropped at ${drops[0].node.name}`;
      const [{ packet, bytes }] = deliveries;
      expect(internetChecksum(bytes, 14, 34)).toBe(0);
      return `${packet
        .path()
        .map(({ name }) => name)
        .join(' ')}, TOS ${bytes[15]}`;
    };
    return { network, send };
  };

  test('moves to a backup and back, and keeps the ECN bits', () => {
    const { network, send } = start();
    network.link('s2', 's5').down();
    expect(send({ tos: 2 })).toBe('s2 s3 s6 s4 h4, TOS 6');
    network.link('s2', 's5').up();
    expect(send({ tos: 2 })).toBe('s2 s5 s4 h4, TOS 2');
  });

  test('goes round the last link, and gives up on a dead destination', () => {
    const { network, send } = start();
    network.link('s4', 's5').down();
    expect(send()).toBe('s2 s5 s6 s4 h4, TOS 4');
    network.switch('s4').down();
    expect(send()).toBe('dropped at s6');
  });

  test('drops a packet at its second failure', () => {
    const { network, send } = start();
    network.link('s2', 's5').down();
    network.link('s3', 's6').down();
    expect(send()).toBe('dropped at s3');
  });

  test('drops what it cannot route', () => {
    const { send } = start();
    for (const fields of [
      { ttl: 1 },
      { tos: 200 },
      { destination: '10.9.9.9' },
      { ipOptions: Uint8Array.of(1) },
    ])
      expect(send(fields)).toBe('dropped at s2');
  });

  test('takes port status from the CPU port alone', () => {
    const { network, send } = start();
    network.switch('s2').inject(1, portStatusFrame(SIX_NODES.port(1, 4), false));
    expect(send()).toBe('s2 s5 s4 h4, TOS 0');
  });

  test('loses only what is on the link or sent before the failure is noticed', () => {
    expect(recovery(reroute).results[0].measured).toBe('21 ms');
  });
});
