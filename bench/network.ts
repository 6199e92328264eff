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

const K = 16;
const HOSTS_PER_SWITCH = K / 2;
const FRAMES_PER_HOST = 64;
/** Each host sends one 64-byte frame in a period, at a moment of its own. */
const PERIOD = 10 * MICROSECOND;
const ROUNDS_PER_PASS = 100;
const PASSES = 5;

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

/** Shortest paths, spread over the equal ones by destination. A next hop has its port's number. */
function install(target: Switch, graph: Graph, distances: number[][], node: number): void {
  const [routes, nextHops] = [target.table('routes4'), target.table('nexthops')];
  const route = (prefix: string, port: number): number =>
    routes.add({ match: [prefix], action: 'route', arguments: [port] });
  for (let port = 2; port <= K + 1; port++)
    nextHops.add({ match: [port], action: 'forward', arguments: ['ff:ff:ff:ff:ff:ff', port] });
  distances.forEach((away, edge) => {
    const nearer = graph.neighbours[node].filter((other) => away[other] < away[node]);
    const choice = node < distances.length ? edge : Math.floor(edge / HOSTS_PER_SWITCH);
    if (edge !== node) route(`10.0.${edge}.0/24`, graph.port(node, nearer[choice % nearer.length]));
    else
      for (let host = 0; host < HOSTS_PER_SWITCH; host++)
        route(`10.0.${edge}.${host + 1}/32`, hostPort(host));
  });
}

const hostPort = (host: number): number => K / 2 + 2 + host;

/** The best of several passes, each of which returns how much it did. `seconds` reads the clock. */
function bestRate(pass: () => number, seconds: () => number): number {
  const rates = Array.from({ length: PASSES }, () => {
    const start = seconds();
    return pass() / (seconds() - start);
  });
  return Math.max(...rates);
}

/** `router` is programs/router.p4. */
export function benchNetwork(
  router: Program,
  seconds = (): number => performance.now() / 1000,
): NetworkResult {
  const graph = fatTreeGraph(K);
  const distances = graph.hostNodes.map((edge) => graph.distancesFrom(edge));
  const network = Network.fromGraph(graph, router, { hosts: [], link: { bandwidth: 10e9 } });
  network.switches.forEach((each, node) => install(each, graph, distances, node));
  for (const edge of graph.hostNodes) {
    for (let index = 0; index < HOSTS_PER_SWITCH; index++) {
      const host = network.addHost(`h${edge}.${index}`, { ip: `10.0.${edge}.${index + 1}` });
      network.connect(network.switches[edge], host, { ports: [hostPort(index)] });
    }
  }

  const random = new Random(1);
  const frameFrom = (host: Host): Uint8Array =>
    udpFrame({ source: host.ip, destination: random.pick(network.hosts).ip, payload: 22 });
  const senders = random.shuffled(network.hosts);
  const frames = Array.from({ length: FRAMES_PER_HOST }, () => senders.map(frameFrom)).flat();
  network.every(PERIOD / senders.length, (turn) =>
    senders[turn % senders.length].send(frames[turn % frames.length]),
  );
  const hops = (): number => network.switches.reduce((sum, each) => sum + each.device.chassis.received, 0);
  const hopsPerSecond = bestRate(() => {
    const before = hops();
    network.run(network.now + ROUNDS_PER_PASS * PERIOD);
    return hops() - before;
  }, seconds);
  const { drops } = network.statistics();
  if (Object.keys(drops).length > 0) throw new Error(`the network lost packets: ${JSON.stringify(drops)}`);

  const bare = new Switch(router);
  install(bare, graph, distances, 0);
  const capture = writePcap(frames.map((bytes) => ({ bytes, time: 0 })));
  const run = new MemoryRun(bare.device, () => [readerOfBytes(capture, { name: 'frames', portOf: () => 1 })]);
  const barePacketsPerSecond = bestRate(() => {
    for (let play = 0; play < PASSES; play++) run.play();
    return PASSES * run.packets;
  }, seconds);

  return {
    switches: network.switches.length,
    hosts: network.hosts.length,
    hopsPerSecond,
    barePacketsPerSecond,
    share: hopsPerSecond / barePacketsPerSecond,
    megabytes: process.resourceUsage().maxRSS / 1024,
  };
}
