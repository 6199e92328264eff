/** A hop in a large network, against a packet through one bare switch with the same program and entries. */
import { MemoryRun } from '../src/capture/memory-run.js';
import { readerOfBytes } from '../src/capture/memory.js';
import {
  fatTreeGraph,
  MICROSECOND,
  Network,
  Random,
  Switch,
  udpFrame,
  writePcap,
  type Graph,
  type Host,
  type Program,
} from '../src/index.js';
import { peakMegabytes } from './memory.js';

const K = 16;
const HALF = K / 2;
const EDGE_SWITCHES = K * HALF;
/** Each host sends one 64-byte frame in a period, at a moment of its own. */
const PERIOD = 10 * MICROSECOND;
const FRAMES_PER_PASS = 10_000;
const PASSES = 40;
/** About as many as a frame has hops, so that both kinds of pass handle as many packets. */
const BARE_PLAYS = 5;

interface NetworkWorkload {
  hostsPerEdgeSwitch: number;
  /** Each host sends to this many others in turn. */
  flowsPerHost: number;
}

export const NETWORK_WORKLOADS: Record<string, NetworkWorkload> = {
  /** The network of `p4emu net fattree:16`, with every host sending to one other. */
  permutation: { hostsPerEdgeSwitch: 1, flowsPerHost: 1 },
  /** Every port in use and no two packets in a row alike, which is the worst case for the processor's caches. */
  scattered: { hostsPerEdgeSwitch: HALF, flowsPerHost: 8 },
};

export interface NetworkResult {
  switches: number;
  hosts: number;
  /** A hop is a packet through a switch and over the next link. The hosts' work is in the time too. */
  hopsPerSecond: number;
  /** As `p4emu bench` measures it. */
  barePacketsPerSecond: number;
  share: number;
  /** The peak of the whole process. */
  megabytes: number;
}

const hostPort = (host: number): number => HALF + 2 + host;

/** Hosts are 10.pod.switch.host. A next hop has its port's number, and the ways up are spread by pod. */
function install(target: Switch, graph: Graph, node: number): void {
  const [routes, nextHops] = [target.table('routes4'), target.table('nexthops')];
  const route = (prefix: string, port: number): number =>
    routes.add({ match: [prefix], action: 'route', arguments: [port] });
  for (let port = 2; port <= K + 1; port++)
    nextHops.add({ match: [port], action: 'forward', arguments: ['ff:ff:ff:ff:ff:ff', port] });
  const [above, below] = [1, -1].map((side) =>
    graph.neighbours[node]
      .filter((other) => Math.sign(other - node) === side)
      .map((other) => graph.port(node, other)),
  );
  for (let pod = 0; pod < K; pod++)
    route(`10.${pod}.0.0/16`, above.length > 0 ? above[(pod + node + (node >> 3)) % HALF] : below[pod]);
  const ownPod = Math.floor((node % EDGE_SWITCHES) / HALF);
  for (let index = 0; index < HALF && above.length > 0; index++) {
    if (node < EDGE_SWITCHES) route(`10.${ownPod}.${node % HALF}.${index + 1}/32`, hostPort(index));
    else route(`10.${ownPod}.${index}.0/24`, below[index]);
  }
}

/** `router` is programs/router.p4. */
export function benchNetwork(
  router: Program,
  { hostsPerEdgeSwitch, flowsPerHost }: NetworkWorkload,
): NetworkResult {
  const graph = fatTreeGraph(K);
  const network = Network.fromGraph(graph, router, { hosts: [], link: { bandwidth: 10e9 } });
  network.switches.forEach((each, node) => install(each, graph, node));
  for (const edge of graph.hostNodes) {
    for (let index = 0; index < hostsPerEdgeSwitch; index++) {
      const ip = `10.${Math.floor(edge / HALF)}.${edge % HALF}.${index + 1}`;
      network.connect(network.switches[edge], network.addHost(ip, { ip }), { ports: [hostPort(index)] });
    }
  }

  const random = new Random(1);
  const senders = random.shuffled(network.hosts);
  const framesTo = (receivers: Host[]): Uint8Array[] =>
    senders.map(({ ip }, index) => udpFrame({ source: ip, destination: receivers[index].ip, payload: 22 }));
  const frames = Array.from({ length: flowsPerHost }, () => framesTo(random.shuffled(senders))).flat();
  const gap = PERIOD / senders.length;
  network.every(gap, (turn) => senders[turn % senders.length].send(frames[turn % frames.length]));
  const hops = (): number => network.switches.reduce((sum, each) => sum + each.device.chassis.received, 0);
  const networkPass = (): number => {
    const before = hops();
    network.run(network.now + FRAMES_PER_PASS * gap);
    return hops() - before;
  };

  const bare = new Switch(router);
  install(bare, graph, 0);
  const capture = writePcap(
    Array.from({ length: FRAMES_PER_PASS }, (_, turn) => ({ bytes: frames[turn % frames.length], time: 0 })),
  );
  const run = new MemoryRun(bare.device, () => [readerOfBytes(capture, { name: 'frames', portOf: () => 1 })]);
  const barePass = (): number => {
    for (let play = 0; play < BARE_PLAYS; play++) run.play();
    return BARE_PLAYS * run.packets;
  };

  // The bare switch goes first, while V8 has seen no other kind of port.
  const [barePacketsPerSecond, hopsPerSecond] = [barePass, networkPass].map((pass) => {
    const rates = Array.from({ length: PASSES }, () => {
      const start = performance.now();
      return (1000 * pass()) / (performance.now() - start);
    });
    return Math.max(...rates);
  });
  const { drops } = network.statistics();
  if (Object.keys(drops).length > 0) throw new Error(`the network lost packets: ${JSON.stringify(drops)}`);
  return {
    switches: network.switches.length,
    hosts: network.hosts.length,
    hopsPerSecond,
    barePacketsPerSecond,
    share: hopsPerSecond / barePacketsPerSecond,
    megabytes: peakMegabytes(),
  };
}
