import { describe, expect, test } from 'vitest';
import {
  compile,
  lineGraph,
  MICROSECOND,
  MILLISECOND,
  Network,
  ringGraph,
  udpFrame,
  type NetworkOptions,
} from '../../src/index.js';
import { tna } from '../arch/tna/support.js';
import { bytes, ENGINES, hex, v1, type Parts } from '../support.js';
import { names, routed, router } from './support.js';

/** 1,250 bytes are 10,000 bits. */
const frameTo = (destination: string, length = 1250) =>
  udpFrame({ source: '10.0.1.1', destination, payload: length - 42 });

function arrivalsOf(network: Network) {
  const times: number[] = [];
  network.onDelivery(({ time }) => times.push(time / MILLISECOND));
  return times;
}

/** One switch, with a host on port 1. */
function single(parts: Parts, options: NetworkOptions = {}) {
  const network = new Network(options);
  const s1 = network.addSwitch('s1', compile(v1(parts)));
  const link = network.connect(s1, network.addHost('h1'));
  const delivered: string[] = [];
  network.onDelivery((arrival) => delivered.push(hex(arrival.bytes)));
  return { network, s1, link, delivered };
}

describe('links', () => {
  test('a frame takes its bits over the bandwidth, plus the latency, on each link', () => {
    const link = { latency: 5 * MILLISECOND, bandwidth: 1e6 };
    const network = routed(lineGraph(2), { link, hostLink: { latency: MILLISECOND, bandwidth: 10e6 } });
    const times = arrivalsOf(network);
    for (let count = 0; count < 3; count++) network.hosts[0].send(frameTo('10.0.2.1'));
    network.run();
    // (1 + 1) + (10 + 5) + (1 + 1) ms, and then the slowest link's 10 ms apart.
    expect(times).toEqual([19, 29, 39]);
  });

  test('a burst fills the line and the queue, and the rest is dropped', () => {
    const network = routed(lineGraph(2), {
      link: { latency: 0, bandwidth: 1e6, queueDepth: 4 },
      hostLink: { bandwidth: Infinity },
    });
    const times = arrivalsOf(network);
    for (let count = 0; count < 12; count++) network.switches[0].inject(1, frameTo('10.0.2.1'));
    network.run();
    expect(times).toEqual([10, 20, 30, 40, 50]);
    expect(network.statistics().drops).toEqual({ 'queue full': 7 });
  });

  test.each(ENGINES)('a program sees the depth of its queue and its wait in microseconds (%s)', (engine) => {
    const egress = `hdr.h = { (bit<8>)std.enq_qdepth, (bit<8>)std.deq_qdepth, (bit<8>)std.deq_timedelta,
      (bit<8>)std.egress_global_timestamp };`;
    const parts = {
      fields: 'bit<8> a; bit<8> b; bit<8> c; bit<8> d;',
      ingress: 'std.egress_spec = 1;',
      egress,
    };
    // Four bytes take 16 microseconds.
    const { network, s1, delivered } = single(parts, { engine, link: { bandwidth: 2e6 } });
    network.at(MICROSECOND, () => [1, 2, 3].forEach(() => s1.inject(2, bytes('00000000'))));
    network.run();
    expect(delivered).toEqual(['00000001', '00011011', '01002021']);
  });

  test('set_queue_rate and set_queue_depth act on a link too', () => {
    const { network, s1 } = single({ ingress: 'std.egress_spec = 1;' }, { link: { latency: 0 } });
    s1.load('set_queue_rate 100 1\nset_queue_depth 2 1');
    const times = arrivalsOf(network);
    for (let count = 0; count < 5; count++) s1.inject(2, bytes('0000'));
    network.run();
    expect(times).toEqual([0, 10, 20]);
  });

  test('a frame is lost if its link fails while it is under way, however briefly', () => {
    const network = routed(lineGraph(2), { link: { latency: 10 * MILLISECOND } });
    network.at(3 * MILLISECOND, () => network.links[0].down());
    network.at(4 * MILLISECOND, () => network.links[0].up());
    const follow = () => network.follow(network.switches[0], 1, frameTo('10.0.2.1'));
    expect(follow()).toMatchObject({
      deliveries: [],
      drops: [{ reason: 'link down', node: { name: 's1' }, port: 2 }],
    });
    expect(names(follow().deliveries[0].packet.path())).toBe('s1 s2 h2');
  });

  test('a gray failure loses a share of one prefix, in one direction', () => {
    const network = routed(lineGraph(3));
    const [h1, h2, h3] = network.hosts;
    network.link('s2', 's1').setLoss({ share: 0.25, prefix: '10.0.3.0/24', from: network.switch('s1') });
    const options = { rate: 16e4, payloadBytes: 10 };
    const [hit, otherPrefix, back] = [h1.udp(h3, options), h1.udp(h2, options), h3.udp(h1, options)];
    network.run();
    expect([hit.sent, otherPrefix.received, back.received]).toEqual([2000, 2000, 2000]);
    expect(Math.abs(hit.received - 1500)).toBeLessThan(60);
    expect([...hit.drops]).toEqual([['s1: link loss', 2000 - hit.received]]);
  });
});

describe('port status', () => {
  test('the program gets a packet on its CPU port after the detection delay', () => {
    const parts = { ingress: 'if (std.ingress_port == 510) std.egress_spec = 1;' };
    const { network, s1, delivered } = single(parts, {
      portStatus: true,
      detectionDelay: 50 * MILLISECOND,
      link: { latency: 0 },
    });
    const link = network.connect(s1, network.addHost('h2'), { ports: [300] });
    const times = arrivalsOf(network);
    network.at(100 * MILLISECOND, () => link.down());
    network.at(200 * MILLISECOND, () => link.up(MILLISECOND));
    network.at(300 * MILLISECOND, () => link.down());
    network.at(349 * MILLISECOND, () => link.up());
    network.run();
    expect(times).toEqual([150, 201]);
    expect(delivered).toEqual(['00', '01'].map((up) => `${'00'.repeat(12)}88b5012c${up}`.padEnd(120, '0')));
  });

  test("a switch's neighbours notice it, and it learns what changed while it was down", () => {
    const network = routed(lineGraph(3));
    const heard: string[] = [];
    for (const each of network.switches)
      each.onPortStatus((port, up) => heard.push(`${each.name}:${port}:${up}`));
    const [, s2] = network.switches;
    s2.down();
    network.link('s2', 's3').down();
    expect(network.follow(s2, 1, frameTo('10.0.2.1')).drops[0].reason).toBe('switch down');
    s2.up();
    network.run();
    expect(heard).toEqual(['s1:2:false', 's3:2:false', 's1:2:true', 's2:3:false']);
  });
});

describe('controllers', () => {
  test('a packet-in listener may answer with a packet-out, and a digest listener with a write', () => {
    const { network, s1, delivered } = single({
      types: 'struct report_t { bit<8> a; }',
      locals: 'register<bit<8>>(1) r;',
      ingress: `r.read(hdr.h.b, 0);
        if (std.ingress_port == 510) std.egress_spec = 1;
        else { std.egress_spec = 510; digest<report_t>(1, { hdr.h.a }); }`,
    });
    s1.onDigest(({ fields }) => s1.register('r').write(0, fields.a + 1n));
    s1.onPacketIn((frame) => s1.packetOut(frame));
    s1.inject(1, bytes('4100'));
    network.run();
    expect(delivered).toEqual(['4142']);
  });

  test('generated packets come once a period while the switch is up', () => {
    const { network, s1, delivered } = single({ ingress: 'std.egress_spec = 1;' }, { link: { latency: 0 } });
    const stop = s1.generate({ period: 10, bytes: (round) => Uint8Array.of(round, 0) });
    network.at(15, () => s1.down());
    network.at(35, () => s1.up());
    expect(() => network.run()).toThrow('needs a time to stop at');
    network.run(50);
    stop();
    network.run();
    expect(delivered).toEqual(['0000', '0100', '0400', '0500']);
  });

  test('switches share a program, and neither its state nor its random numbers', () => {
    const program = compile(
      v1({ fields: 'bit<32> a;', ingress: 'random(hdr.h.a, 0, 0xffffffff); std.egress_spec = 1;' }),
    );
    const draw = (seed: number) => {
      const network = Network.fromGraph(lineGraph(2), program, { seed });
      return network.switches.map((each) =>
        hex(network.follow(each, 2, bytes('00000000')).deliveries[0].bytes),
      );
    };
    expect(draw(1)).toEqual(draw(1));
    expect(new Set([...draw(1), ...draw(2)]).size).toBe(4);
  });
});

test.each([false, true])(
  'TNA programs queue and forward, on linked ports that would recirculate (t2na: %s)',
  (t2na) => {
    const program = compile(
      tna({
        t2na,
        ingress: `tm.ucast_egress_port = ${t2na ? 6 : 68};`,
        egress: 'hdr.h.b = (bit<8>)intr.deq_qdepth;',
      }),
    );
    const network = new Network({ link: { latency: 0, bandwidth: 512e3 } });
    const s1 = network.addSwitch('s1', program);
    network.connect(s1, network.addHost('h1'), { ports: [t2na ? 6 : 68] });
    const seen: number[][] = [];
    network.onDelivery(({ time, bytes }) => seen.push([time / MILLISECOND, Math.sign(bytes[1])]));
    for (let count = 0; count < 3; count++) s1.packetOut(new Uint8Array(64));
    network.run();
    expect(seen).toEqual([
      [1, 0],
      [2, 1],
      [3, 0],
    ]);
    expect(s1.cpuPort).toBe(t2na ? 0 : 320);
  },
);

describe('runaways', () => {
  test('a forwarding loop ends, and is named', () => {
    const network = Network.fromGraph(ringGraph(3), router, { maxHops: 30 });
    network.switches.forEach((each, index) =>
      each
        .table('route')
        .setDefault({ action: 'to', arguments: [each.portTo(network.switches[(index + 1) % 3])] }),
    );
    expect(network.follow(network.switches[0], 1, frameTo('1.2.3.4')).drops[0].reason).toBe(
      'forwarding loop',
    );
    expect(network.statistics().warnings).toEqual([
      'forwarding loop: stopped a packet from s1 after 30 hops, going round s1 > s2 > s3 > s1',
    ]);
  });

  test.each([Infinity, 1e6])('a broadcast storm ends, at a bandwidth of %d', (bandwidth) => {
    const network = Network.fromGraph(ringGraph(4), compile(v1({ ingress: 'std.mcast_grp = 1;' })), {
      link: { bandwidth },
      maxCopies: 5000,
    });
    for (const each of network.switches) each.setMulticastGroup(1, [1, 2, 3]);
    network.hosts[0].send(bytes('0000'));
    network.run();
    expect(network.statistics()).toMatchObject({
      hops: 5000,
      warnings: [expect.stringMatching(/^broadcast storm: .* from h1/)],
    });
  });
});

test.each<[string, (network: Network) => unknown]>([
  ["no switch named 's7'", (network) => network.switch('s7')],
  ["there is a node named 'h1' already", (network) => network.addSwitch('h1', router)],
  ['s1 has no link to s3', (network) => network.link('s1', 's3')],
  ['port 2 of s1 has a link already', (n) => n.connect(n.switches[0], n.switches[2], { ports: [2] })],
  ['port 510 of s1 is its CPU port', (n) => n.connect(n.switches[0], n.switches[2], { ports: [510] })],
  ['host h1 has a link already', (n) => n.connect(n.hosts[0], n.switches[2])],
  ['a latency must be 0 or more', (n) => n.connect(n.switches[0], n.switches[2], { latency: NaN })],
  ['time 5 has passed', (network) => (network.run(10), network.at(5, () => {}))],
  ['running already', (network) => (network.at(0, () => network.run()), network.run())],
  ['h1 cannot send to its own address', ({ hosts }) => hosts[0].tcp(hosts[0])],
  ['a rate must be above 0', ({ hosts }) => hosts[0].udp(hosts[1], { rate: 0 })],
  ["'10.0.0' is not an IPv4 address", ({ hosts }) => hosts[0].ping('10.0.0')],
])('refuses: %s', (message, misuse) => {
  expect(() => misuse(routed(lineGraph(3)))).toThrow(message);
});
