import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { MILLISECOND, Network, writePcap, type Frame } from '../../src/index.js';
import { workspace } from '../cli/support.js';

test("tshark accepts every checksum of the hosts' frames, and follows their TCP connection", () => {
  const network = new Network({ staticArp: false, link: { latency: MILLISECOND, bandwidth: 1e7 } });
  const [a, b] = ['a', 'b'].map((name) => network.addHost(name));
  const link = network.connect(a, b);
  const frames: Frame[] = [];
  network.onHop((arrival) => frames.push(arrival));
  a.ping(b);
  a.udp(b, { rate: 1e4, payloadBytes: 101 });
  a.tcp(b, { bytes: 50_001, start: 10 * MILLISECOND });
  let large = 0;
  link.setLoss({ match: (bytes) => bytes.length > 1000 && ++large === 5 });
  network.run();

  const file = workspace({ 'all.pcap': writePcap(frames) }).path('all.pcap');
  const checks = ['ip', 'tcp', 'udp'].flatMap((protocol) => ['-o', `${protocol}.check_checksum:TRUE`]);
  const count = (filter: string) =>
    execFileSync('tshark', ['-r', file, '-2', ...checks, '-Y', filter], {
      encoding: 'utf8',
      stdio: 'pipe',
    }).split('\n').length - 1;
  const isGood = ['icmp', 'udp', 'tcp'].map((protocol) => `${protocol}.checksum.status == 1`).join(' || ');
  expect(count(`!_ws.malformed && (arp || (ip.checksum.status == 1 && (${isGood})))`)).toBe(frames.length);
  expect(count('tcp.options.sack_le')).toBeGreaterThan(2);
  expect(count('tcp.completeness == 31 && tcp.ack == 50003 && tcp.flags.fin == 1')).toBe(1);
}, 120_000);
