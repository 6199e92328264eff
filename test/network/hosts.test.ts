import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  compile,
  Graph,
  internetChecksum,
  lineGraph,
  MILLISECOND,
  Network,
  SECOND,
  tcpFrame,
  udpFrame,
} from '../../src/index.js';
import { bytes, hex } from '../support.js';
import { names, routed, routerSource } from './support.js';

describe('frames', () => {
  test("the checksum of RFC 1071's example", () => {
    expect(internetChecksum(bytes('0001 f203 f4f5 f6f7'))).toBe(0xffff - 0xddf2);
  });

  const fields = {
    source: '10.0.1.1',
    destination: '10.0.2.2',
    sourcePort: 1234,
    destinationPort: 80,
    payload: bytes('616263'),
  };

  test('UDP and TCP, with a payload of odd length', () => {
    expect(hex(udpFrame(fields))).toMatchInlineSnapshot(
      `"08000000000208000000000108004500001f00000000401163cc0a0001010a00020204d20050000b1f51616263"`,
    );
    expect(hex(tcpFrame({ ...fields, sequence: 2 ** 32 + 7, ipOptions: bytes('01') }))).toMatchInlineSnapshot(
      `"08000000000208000000000108004600002f00000000400661c70a0001010a0002020100000004d2005000000007000000005002ffffcf510000616263"`,
    );
  });
});

/** Two hosts on one cable, which must ask for each other's addresses. */
function pair(ip = '10.0.0.2/24') {
  const network = new Network({ staticArp: false });
  const [a, b] = [network.addHost('a', { ip: '10.0.0.1/24' }), network.addHost('b', { ip })];
  network.connect(a, b);
  const frames: string[] = [];
  network.onHop((arrival) => frames.push(hex(arrival.bytes)));
  return { network, a, b, frames };
}

describe('ARP and ping', () => {
  test('each host asks once', () => {
    const { network, a, b, frames } = pair();
    const pings = [a.ping(b), a.ping(b)];
    network.run();
    expect(pings.map((ping) => ping.roundTrip)).toEqual([6000, 6000]);
    expect(frames.map((frame) => frame.slice(24, 28)).join(' ')).toBe(
      '0806 0806 0800 0800 0806 0806 0800 0800',
    );
    expect(frames.slice(0, 2)).toEqual([
      hex(
        bytes('ffffffffffff 080000000001 0806 0001080006040001 080000000001 0a000001 000000000000 0a000002'),
      ),
      hex(
        bytes('080000000001 080000000002 0806 0001080006040002 080000000002 0a000002 080000000001 0a000001'),
      ),
    ]);
  });

  test('a lost ping says where and why', () => {
    const { network, a, b, frames } = pair('10.0.0.2/31');
    const pings = [a.ping('10.0.0.9'), a.ping('10.9.9.9')];
    network.run();
    expect(frames).toHaveLength(3);
    a.addNeighbour(b.ip, b.mac);
    pings.push(a.ping(b));
    a.addNeighbour(b.ip, '02:00:00:00:00:09');
    pings.push(a.ping(b));
    network.run();
    expect(pings.map(({ drop }) => `${drop!.node.name}: ${drop!.reason}`)).toEqual([
      'a: no ARP reply',
      'a: no route',
      'b: no route',
      'b: wrong MAC address',
    ]);
  });

  test('a host refuses a packet whose checksum a switch left stale', () => {
    const network = routed(
      lineGraph(2),
      {},
      compile(routerSource({ egress: 'hdr.h.b = hdr.h.b + 0x10000;' })),
    );
    const ping = network.hosts[0].ping(network.hosts[1]);
    network.run();
    expect([ping.drop!.reason, names(ping.drop!.packet.path())]).toEqual([
      'bad IPv4 checksum',
      'h1 s1 s2 h2',
    ]);
  });

  test('no mangled frame upsets a host', () => {
    const { network, a, b } = pair();
    const sound = tcpFrame({ source: a.ip, destination: b.ip, destinationMac: b.mac, payload: 9 });
    let arrived = 0;
    b.onReceive(() => arrived++);
    fc.assert(
      fc.property(fc.nat(sound.length - 1), fc.nat(255), fc.nat(sound.length), (at, value, length) => {
        a.send(sound.with(at, value).subarray(0, length));
        network.run();
      }),
      { seed: 1, numRuns: 300 },
    );
    expect(arrived).toBe(300);
  });
});

test('pings and flows get through by way of a controller', () => {
  const network = routed(
    lineGraph(2),
    {},
    compile(
      routerSource({ ingress: 'if (std.ingress_port == 510) route.apply(); else std.egress_spec = 510;' }),
    ),
  );
  for (const each of network.switches) each.onPacketIn((frame) => each.packetOut(frame));
  const [h1, h2] = network.hosts;
  const [ping, udp, tcp] = [
    h1.ping(h2),
    h1.udp(h2, { rate: 8000, payloadBytes: 100 }),
    h1.tcp(h2, { bytes: 5000 }),
  ];
  network.run();
  expect([ping.roundTrip, udp.received, tcp.bytesReceived]).toEqual([6000, 10, 5000]);
});

test('a replay keeps the gaps and the bytes, and does not count answers', () => {
  const source = pair();
  source.a.addNeighbour(source.b.ip, source.b.mac);
  source.a.ping(source.b);
  source.network.run();
  const [echo] = source.frames;

  const { network, a, b } = pair();
  b.addNeighbour(a.ip, a.mac);
  const seen: [string, number, string][] = [];
  network.onDelivery(({ node, time, bytes }) => seen.push([node.name, time, hex(bytes)]));
  const flow = a.replay(
    [9e9, 7e9].map((time) => ({ bytes: bytes(echo), time })),
    { start: 500 },
  );
  network.run();
  expect(seen.filter(([name]) => name === 'b')).toEqual([1500, 2e9 + 1500].map((time) => ['b', time, echo]));
  expect([seen.length, flow.sent, flow.received]).toEqual([4, 2, 2]);
});

test("UDP above a link's bandwidth gets the payload's share of it", () => {
  const network = routed(lineGraph(2), {
    link: { bandwidth: 1e6, queueDepth: 5 },
    hostLink: { bandwidth: 1e9 },
  });
  const flow = network.hosts[0].udp(network.hosts[1], {
    rate: 2e6,
    payloadBytes: 1208,
    duration: 2 * SECOND,
    interval: SECOND,
  });
  network.run();
  // Each frame of 1,250 bytes takes 10 ms.
  expect(flow.throughput()[1]).toEqual({ time: SECOND, bitsPerSecond: 100 * 1208 * 8 });
  expect([...flow.paths]).toEqual([['h1 s1 s2 h2', flow.received]]);
  expect([...flow.drops]).toEqual([['s1: queue full', flow.sent - flow.received]]);
  expect(flow.latency!.max / MILLISECOND).toBeCloseTo(60, 0);
});

describe('TCP', () => {
  const SHARE = 1460 / 1514;

  test.each([1, 2, 3])('two flows fill a bottleneck and share it about evenly (seed %d)', (seed) => {
    const graph = new Graph(2, [[0, 1]]);
    const network = routed(graph, {
      seed,
      link: { bandwidth: 5e6, latency: 2 * MILLISECOND, queueDepth: 20 },
      hostLink: { bandwidth: 1e8, queueDepth: 1000 },
    });
    const [h1, h2] = network.hosts;
    const flows = [h1.tcp(h2, { duration: 15 * SECOND }), h1.tcp(h2, { duration: 15 * SECOND })];
    network.run();
    const [a, b] = flows.map((flow) => flow.bitsPerSecond / (5e6 * SHARE));
    expect(a + b).toBeGreaterThan(0.97);
    expect(a + b).toBeLessThanOrEqual(1);
    expect(Math.abs(a - b)).toBeLessThan(0.15);
  });

  test('every byte arrives once, whatever is lost', () => {
    fc.assert(
      fc.property(fc.nat(), fc.integer({ min: 0, max: 100_000 }), fc.nat(20), (seed, size, percent) => {
        const network = routed(lineGraph(2), { seed, link: { latency: MILLISECOND } });
        network.links[0].setLoss({ share: percent / 100 });
        const flow = network.hosts[0].tcp(network.hosts[1], { bytes: size, duration: 3600 * SECOND });
        network.run();
        expect([flow.bytesReceived, flow.sent - flow.retransmitted]).toEqual([size, Math.ceil(size / 1460)]);
      }),
      { seed: 1, numRuns: 40 },
    );
  });

  test('a flow stalls while its link is down, and recovers', () => {
    const network = routed(lineGraph(2), {
      link: { bandwidth: 5e6, latency: MILLISECOND },
      hostLink: { bandwidth: 1e8 },
    });
    const flow = network.hosts[0].tcp(network.hosts[1], { duration: 5 * SECOND, interval: SECOND / 2 });
    network.at(0.99 * SECOND, () => network.links[0].down());
    network.at(1.5 * SECOND, () => network.links[0].up());
    network.run();
    const shares = flow.throughput().map(({ bitsPerSecond }) => bitsPerSecond / (5e6 * SHARE));
    expect(shares[2]).toBe(0);
    for (const index of [1, 5, 9]) expect(shares[index]).toBeGreaterThan(0.95);
  });

  test("a flow that its own host's link holds back ends on time", () => {
    const network = routed(lineGraph(2), { link: { latency: 0 }, hostLink: { bandwidth: 1e6 } });
    const flow = network.hosts[0].tcp(network.hosts[1], { duration: 5 * SECOND, interval: SECOND });
    network.run();
    expect(flow.bitsPerSecond / (1e6 * SHARE)).toBeGreaterThan(0.98);
    expect(flow.bytesReceived * 8).toBeLessThan(1.03 * 5e6 * SHARE);
  });
});
