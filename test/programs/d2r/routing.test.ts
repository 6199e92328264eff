import { describe, expect, it } from 'vitest';
import { withoutLinks } from '../../../programs/common/graphs.js';
import { partition, usualDomainCount } from '../../../programs/d2r/domains.js';
import { Audit } from '../../../programs/d2r/experiment/audit.js';
import { DeliveryCheck, SHORT_CHAIN } from '../../../programs/d2r/experiment/delivery.js';
import { mixedGraphs } from '../../../programs/d2r/experiment/graphs.js';
import { policyHeaders, withHeaders } from '../../../programs/d2r/policy.js';
import { FIGURE_4 } from '../../../programs/d2r/sample.js';
import { compileD2r, frameBetween, MODE_NAMES, MODES, Testbed } from '../../../programs/d2r/testbed.js';
import { arcSet, hostOf, prefixOf, Topology } from '../../../programs/d2r/topology.js';
import {
  Graph,
  internetChecksum,
  lineGraph,
  portStatusFrame,
  Random,
  randomGraph,
  ringGraph,
  udpFrame,
} from '../../../src/index.js';
import { bytes, hex } from '../../support.js';

const program = compileD2r('programs/d2r', SHORT_CHAIN);
const testbedOn = (topology: Topology) => new Testbed(program, topology, { ...SHORT_CHAIN, steering: false });
const search = (testbed: Testbed, from: number, to: number, policy) =>
  testbed.send(from, withHeaders(frameBetween(from, to), policyHeaders(testbed.topology, policy)));

describe('primary routes', () => {
  it('are left for a link that is down, and taken again when it is up', () => {
    const testbed = testbedOn(FIGURE_4);
    const path = () => testbed.send(0, frameBetween(0, 3)).path;
    expect(path()).toEqual([0, 1, 3]);
    testbed.fail([0]);
    expect(path()).toEqual([0, 2, 3]);
    testbed.fail([]);
    expect(path()).toEqual([0, 1, 3]);
  });

  it('are left when they turn back, or are missing', () => {
    const testbed = testbedOn(FIGURE_4);
    const primary = testbed.network.switches[1].table('primary');
    const back = FIGURE_4.arc(1, 0).port;
    primary.modify({ match: [prefixOf(3)] }, { action: 'route_to', arguments: [back] });
    expect(testbed.send(0, frameBetween(0, 3))).toMatchObject({ path: [0, 1, 3], receiver: 3 });
    primary.clear();
    expect(testbed.send(0, frameBetween(0, 3))).toMatchObject({ path: [0, 1, 3], receiver: 3 });
  });

  it('count down the TTL, with a right checksum whatever it was', () => {
    const testbed = testbedOn(new Topology(lineGraph(2)));
    const fields = { source: hostOf(0), destination: hostOf(1), ipOptions: bytes('01010100') };
    const blank = new DataView(udpFrame(fields).buffer).getUint16(24);
    for (const checksum of [0x0000, 0xfdff, 0xfefe, 0xfeff, 0xff00, 0xfffe]) {
      const identification = (blank - checksum + 0xffff) % 0xffff;
      const sent = testbed.send(0, udpFrame({ ...fields, identification }));
      expect(hex(sent.bytes)).toBe(hex(udpFrame({ ...fields, identification, ttl: 62 })));
      expect(internetChecksum(sent.bytes, 14, 38)).toBe(0);
    }
    expect(testbed.send(0, udpFrame({ ...fields, ttl: 2 }))).toMatchObject({ path: [0, 1], drop: 'egress' });
  });

  it("do not change for a host's port-status packet", () => {
    const testbed = testbedOn(FIGURE_4);
    expect(testbed.send(0, portStatusFrame(2, false)).drop).toBe('ingress');
    expect(testbed.send(0, frameBetween(0, 3)).path).toEqual([0, 1, 3]);
  });
});

describe('a detour', () => {
  it("carries failures back, as in the paper's figure 2, and leaves no trace in the packet", () => {
    const testbed = testbedOn(FIGURE_4);
    testbed.fail([1]);
    const headers = [];
    testbed.network.onHop(({ bytes }) => headers.push(hex(bytes.subarray(12, 39))));
    const trip = testbed.send(0, frameBetween(0, 3));
    expect(trip.path).toEqual([0, 1, 0, 2, 3]);
    // Flags, link 1 failed, and a route over links 2 and 3.
    expect(headers[1]).toBe('88b6' + '00' + '2'.padStart(16, '0') + 'c'.padStart(32, '0'));
    const expected = udpFrame({ source: hostOf(0), destination: hostOf(3), ttl: 62, payload: 18 });
    expect(hex(trip.bytes)).toBe(hex(expected));
  });

  it('of 62 hops is found once, and then followed', () => {
    const testbed = testbedOn(new Topology(ringGraph(63)));
    for (const later of testbed.network.switches.slice(1)) later.table('step1.search').clear();
    testbed.fail([testbed.topology.arc(0, 1).link]);
    for (const mode of [MODES.BFS, MODES.IDDFS]) {
      testbed.setDetourMode(mode);
      const trip = testbed.send(0, frameBetween(0, 1));
      expect([trip.receiver, trip.path.length - 1]).toEqual([1, 62]);
    }
  });

  it('by IDDFS takes a longer path only within its bound of 4, then 8', () => {
    // Depth first from the destination, the way round the ring comes before the short cut.
    const hops = (around: number, direct: number) => {
      const edges = [around, direct].flatMap((length, side) => {
        const inner = Array.from({ length: length - 1 }, (_, index) => 2 + side * (around - 1) + index);
        return [...inner, 0].map((node, index) => [[1, ...inner][index], node] as const);
      });
      const testbed = testbedOn(new Topology(new Graph(around + direct, edges)));
      return search(testbed, 0, 1, MODES.IDDFS).path.length - 1;
    };
    expect([hops(4, 2), hops(5, 2), hops(8, 5), hops(9, 5)]).toEqual([4, 2, 8, 5]);
  });

  it('cannot be made to loop by a forged route', () => {
    const testbed = testbedOn(
      new Topology(
        new Graph(4, [
          [0, 1],
          [1, 2],
          [2, 0],
          [2, 3],
        ]),
      ),
    );
    const cycle = arcSet([0, 1, 2].map((node) => testbed.topology.arc(node, (node + 1) % 3)));
    const headers = bytes('00'.repeat(9) + cycle.toString(16).padStart(32, '0'));
    expect(testbed.send(0, withHeaders(frameBetween(0, 3), [...headers])).path).toEqual([0, 1, 2, 0, 2, 3]);
  });

  it('ends, whatever its header holds', () => {
    const random = new Random(3);
    const graph = randomGraph(12, 18, 3);
    const testbed = testbedOn(new Topology(graph, partition(graph, 3, random)));
    for (let trial = 0; trial < 300; trial++) {
      const sparse = (length: number) => Array.from({ length }, () => random.word() & random.word() & 0xff);
      const searching = [random.below(3), 4 << random.below(3), random.below(4), ...sparse(33)];
      const flags = random.below(8) << 5;
      const headers = trial % 2 ? [flags, ...sparse(24)] : [flags | 4, ...sparse(24), ...searching];
      const { receiver, drop } = testbed.send(0, withHeaders(frameBetween(0, 7), headers));
      expect([7, 'ingress']).toContain(receiver ?? drop);
    }
  });
});

describe('domains', () => {
  // Two links join domain 0 to domain 1; domain 2 is the long way round.
  const graph = new Graph(7, [
    [0, 1],
    [0, 2],
    [1, 3],
    [2, 4],
    [3, 5],
    [4, 5],
    [0, 6],
    [6, 5],
  ]);
  const testbed = testbedOn(new Topology(graph, [0, 0, 0, 1, 1, 1, 2]));

  it.each(['H-BFS', 'H-IDDFS'])('stay neighbours for %s until their last link fails', (mode) => {
    const path = (failed: number[]) => {
      testbed.fail(failed);
      return search(testbed, 0, 5, { ...MODES[mode], failed }).path;
    };
    expect(path([])).toEqual([0, 1, 3, 5]);
    expect(path([2])).toEqual([0, 2, 4, 5]);
    expect(path([2, 3])).toEqual([0, 6, 5]);
  });

  it.each(MODE_NAMES)('that are split do not stop %s', (mode) => {
    testbed.fail([0]);
    expect(search(testbed, 0, 1, MODES[mode]).receiver).toBe(1);
  });

  it('are connected', () => {
    const random = new Random(1);
    for (const { graph } of mixedGraphs(8, random)) {
      const count = usualDomainCount(graph);
      const domains = partition(graph, count, random);
      const borders = graph.edges.flatMap(({ a, b }, link) => (domains[a] === domains[b] ? [] : link));
      const inside = withoutLinks(graph, borders);
      expect(new Set(domains).size).toBe(count);
      domains.forEach((domain, node) =>
        expect(inside.distancesFrom(node)[domains.indexOf(domain)]).toBeLessThan(Infinity),
      );
    }
  });

  it('must fit the header', () => {
    expect(() => new Topology(lineGraph(64))).toThrow('holds 64 switches and domains');
    expect(() => new Topology(randomGraph(20, 65))).toThrow('64 links');
  });
});

it('delivers exactly the packets with a surviving path, on random graphs', () => {
  const random = new Random(9);
  const check = new DeliveryCheck(program, new Audit(), random);
  for (const { graph } of mixedGraphs(3, random)) check.run(graph, 180);
  expect(check.results().filter(({ holds }) => !holds)).toEqual([]);
  expect(check.acrossSplit).toBeGreaterThan(0);
});

it('is caught by the audit when a switch overlooks a failure', () => {
  const testbed = testbedOn(FIGURE_4);
  testbed.network.switches[0].table('link_of_port').clear();
  testbed.fail([0]);
  const audit = new Audit();
  audit.run(
    testbed,
    [
      [0, 1],
      [0, 2],
    ],
    MODES.BFS,
  );
  expect(audit).toMatchObject({ reachable: 2, delivered: 1, sentOnFailedLink: 1 });
});
