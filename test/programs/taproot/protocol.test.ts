import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { capacityFor, startingState } from '../../../programs/taproot/controller.js';
import { Planner } from '../../../programs/taproot/preorder.js';
import { sampleEntries, samplePackets } from '../../../programs/taproot/sample.js';
import { compileTaproot, frameOf, Testbed, UNIT } from '../../../programs/taproot/testbed.js';
import { ethernetFrame, Graph, lineGraph, portStatusFrame, readCapture, Switch } from '../../../src/index.js';
import { ENGINES, hex } from '../../support.js';

const build = compileTaproot('programs/taproot');
const weighted = (size: number, edges: number[][]) =>
  new Planner(
    new Graph(
      size,
      edges.map(([a, b, weight]) => ({ a, b, weight })),
    ),
  );

describe.each(ENGINES)('one switch, %s', (engine) => {
  const loaded = (entries: string) => {
    const device = new Switch(build.program, { engine });
    device.load(entries);
    // The port, the EtherType and Taproot's header: kind, flow, latency and offset.
    return (port: number, bytes: Uint8Array) =>
      device.send(port, bytes).map((sent) => `${sent.port} ${hex(sent.bytes.subarray(12, 21))}`);
  };
  const packed = (lines: string[]) => lines.map((line) => line.replaceAll('_', ''));
  const taproot = (header: string) =>
    ethernetFrame({ etherType: 0x88b6, payload: Buffer.from(packed([header])[0], 'hex') });

  it('runs the sample', () => {
    expect(readFileSync('programs/taproot/entries.txt', 'utf8')).toBe(sampleEntries());
    const { packets } = readCapture(readFileSync('pcaps/taproot.pcap'));
    expect(packets.map(({ bytes }) => hex(bytes))).toEqual(samplePackets().map(({ bytes }) => hex(bytes)));
    const send = loaded(sampleEntries());
    expect(packets.map(({ bytes }) => send(1, bytes).join())).toEqual(
      packed(['3 88b6_00_0001_0000_0004', '4 88b6_00_0002_0001_0002', '3 88b6_00_0003_0004_0000', '']),
    );
  });

  it('ignores the protocol from a host, and port status from a link', () => {
    const send = loaded(sampleEntries());
    expect(send(1, taproot('00_0001_00ff_0000'))).toEqual([]);
    for (const port of [1, 3]) expect(send(port, portStatusFrame(3, false))).toEqual([]);
    expect(send(1, samplePackets()[0].bytes)).toHaveLength(1);
  });

  it('tells its predecessors what changes, once', () => {
    // Node 1 has node 0 on port 2, and reaches node 3 in 2 by port 3 and in 4 by port 4, whose
    // neighbour is a predecessor too.
    const planner = weighted(4, [
      [0, 1, 1],
      [1, 3, 2],
      [1, 2, 1],
      [2, 3, 3],
    ]);
    const send = loaded(
      startingState(planner, [{ source: 0, destination: 3, bound: 3, relaxedBound: 6 }])[1],
    );
    const status = (port: number, up: boolean) => send(510, portStatusFrame(port, up));
    expect(status(3, false)).toEqual(packed(['2 88b6_04_0001_0004_0000', '4 88b6_02_0001_ffff_0000']));
    expect(send(4, taproot('04_0001_0003_0000'))).toEqual([]);
    expect(send(4, taproot('04_0001_0004_0000'))).toEqual(packed(['2 88b6_04_0001_0005_0000']));
    // One more, and node 0 could no longer meet the bound.
    expect(send(4, taproot('04_0001_0005_0000'))).toEqual(packed(['2 88b6_02_0001_ffff_0000']));
    expect(send(2, taproot('00_0001_0002_0003'))).toEqual(packed(['2 88b6_01_0001_0004_0000']));
    expect(send(2, taproot('00_0001_0000_0000'))).toEqual([]);
    expect(status(3, true)).toEqual(packed(['2 88b6_03_0001_0002_0000', '4 88b6_03_0001_0002_0000']));
  });
});

describe('a network', () => {
  // A line from node 0 to node 3, and a direct link that takes 5.
  const planner = weighted(4, [
    [0, 1, 1],
    [1, 2, 1],
    [2, 3, 1],
    [0, 3, 5],
  ]);
  const [MIDDLE, LAST] = [1, 2];
  const withBound = (relaxedBound: number) =>
    new Testbed(build, planner, [{ source: 0, destination: 3, bound: 3, relaxedBound }]);

  it.each([
    [9, 9, [0, 1, 2, 1, 0, 3]],
    [8, undefined, [0, 1, 2, 1, 0]],
  ])('bounces a packet from a dead end, within a relaxed bound of %i', (bound, latency, path) => {
    const testbed = withBound(bound);
    testbed.network.at(1.5 * UNIT, () => testbed.toggle(LAST));
    const [trip] = testbed.send();
    expect([trip.path, trip.latency, trip.bounces > 0]).toEqual([path, latency, true]);
    expect(testbed.send()).toMatchObject([{ path: [0, 3], latency: 5 }]);
  });

  it('delivers the frame as it was sent', () => {
    const { network, flows } = withBound(5);
    const { deliveries } = network.follow(network.switches[0], 1, frameOf(flows[0]));
    expect(deliveries.map(({ node, bytes }) => [node.name, hex(bytes)])).toEqual([
      ['h4', hex(frameOf(flows[0]))],
    ]);
  });

  it('makes up for a lost update at the next refresh', () => {
    const testbed = withBound(5);
    const { network } = testbed;
    network.links[MIDDLE].setLoss({});
    testbed.fail([LAST]);
    network.links[MIDDLE].setLoss();
    expect(testbed.send()[0].latency).toBeUndefined();
    network.switches[2].packetOut(portStatusFrame(1, true));
    network.run();
    expect(testbed.send()[0].latency).toBe(5);
  });

  it('routes round a switch that fails', () => {
    const testbed = withBound(5);
    const first = testbed.state();
    testbed.network.switches[2].down();
    testbed.network.run();
    expect(testbed.send()[0].path).toEqual([0, 3]);
    testbed.network.switches[2].up();
    testbed.network.run();
    expect(testbed.state()).toBe(first);
  });
});

it('sizes the program for flows that may come from every neighbour', () => {
  const nodes = [...Array(12).keys()];
  const pairs = nodes.flatMap((a) => nodes.filter((b) => b !== a).map((b) => [a, b, 1]));
  const mesh = weighted(nodes.length, pairs);
  const flows = pairs.map(([source, destination]) => ({ source, destination, bound: 1, relaxedBound: 4 }));
  const capacity = capacityFor(mesh.graph, flows.length);
  expect(capacity).toEqual({ ports: 16, flows: 363 });
  expect(startingState(mesh, flows, capacity)).toHaveLength(12);
  expect(() => startingState(mesh, flows, { ports: 16, flows: 133 })).toThrow('room for 532 predecessors');
});

it('refuses what the program cannot hold', () => {
  const line = new Planner(lineGraph(3));
  const flow = { source: 0, destination: 2, bound: 2, relaxedBound: 3 };
  expect(() => startingState(line, [{ ...flow, bound: 1 }])).toThrow('has no path within 1');
  expect(() => startingState(line, [{ ...flow, relaxedBound: 0xffff }])).toThrow('from 2 to 65534');
  expect(() => startingState(line, [{ ...flow, destination: 0 }])).toThrow('two different nodes');
  expect(() => startingState(line, [flow, flow])).toThrow('given twice');
  expect(() => startingState(line, [flow], { ports: 8, flows: 1 })).toThrow('room for 0');
  const star = weighted(
    4,
    [1, 2, 3].map((leaf) => [0, leaf, 1]),
  );
  expect(() => startingState(star, [], { ports: 2, flows: 8 })).toThrow('3 links, and PORTS is 2');
  expect(() => weighted(2, [[0, 1, 0]])).toThrow('whole number from 1');
});
