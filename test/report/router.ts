import { ethernetFrame, udpFrame, writePcap } from '../../src/index.js';

export const ROUTER = 'test/report/router.p4';
export const ROUTES = 'test/report/routes.txt';

const macs = { sourceMac: '08:00:00:00:01:11', destinationMac: '08:00:00:00:01:00' };
const udp = (source: string, destination: string, destinationPort: number, ttl = 64) =>
  udpFrame({ ...macs, source, destination, sourcePort: 40000, destinationPort, ttl, payload: 18 });

/** For port 1: one for each path through the router. */
export const FRAMES = [
  udp('10.0.1.1', '10.0.2.2', 443),
  udp('10.0.1.1', '10.0.2.2', 443),
  udp('10.0.1.7', '10.0.3.3', 443),
  udp('10.0.1.1', '10.0.2.9', 53),
  ethernetFrame({ ...macs, destinationMac: 'ff:ff:ff:ff:ff:ff', etherType: 0x0806, payload: 46 }),
  udp('10.0.1.5', '10.0.2.2', 23),
  udp('10.0.1.1', '10.0.2.2', 443, 1),
  udp('10.0.1.1', '10.0.1.2', 80),
  udp('10.0.1.1', '10.0.2.2', 80).subarray(0, 20),
];

export const captureOf = (frames: Uint8Array[]) =>
  writePcap(frames.map((bytes, index) => ({ bytes, time: index * 250_000 })));
