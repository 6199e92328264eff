/** Table 1's policies under failures. */
import { Graph, type Program, type Random } from '../../../src/index.js';
import { withoutLinks } from '../../common/graphs.js';
import type { Result } from '../../experiment.js';
import { PolicyPlane } from '../policy.js';
import { frameBetween, MODES, Testbed } from '../testbed.js';
import { Topology } from '../topology.js';
import type { Audit } from './audit.js';
import { allOf, SHORT_CHAIN } from './delivery.js';
import { inDomains, linksOf, randomLinks } from './graphs.js';

const EVERY_FLOW = {};

/** One switch may serve several middleboxes in a row. */
function visitsInOrder(path: readonly number[], chain: readonly number[][]): boolean {
  let at = 0;
  return chain.every((replicas) => {
    while (at < path.length && !replicas.includes(path[at])) at++;
    return at < path.length;
  });
}

class Score {
  good = 0;
  total = 0;

  count(isGood: boolean): void {
    this.total++;
    if (isGood) this.good++;
  }
}

/** Random chains and preferences, in every mode, with up to three failed links. */
export class PolicyCheck {
  readonly #chains = new Score();
  readonly #deadReplicas = new Score();
  readonly #preferences = new Score();

  /** The program has the settings of `SHORT_CHAIN`. */
  constructor(
    private readonly program: Program,
    private readonly audit: Audit,
    private readonly random: Random,
  ) {}

  run(graph: Graph, trials: number): void {
    const testbed = new Testbed(this.program, inDomains(graph, this.random), SHORT_CHAIN);
    for (let trial = 0; trial < trials; trial++) {
      this.#tryChain(testbed);
      this.#tryPreference(testbed);
    }
  }

  results(): Result[] {
    const result = (name: string, { good, total }: Score): Result => allOf(name, good, total);
    return [
      result('chains visited in order', this.#chains),
      result('a live replica stands in for a dead one', this.#deadReplicas),
      result('preferred next hop taken, if it leads on', this.#preferences),
    ];
  }

  #newPlane({ topology }: Testbed): PolicyPlane {
    const plane = new PolicyPlane(topology);
    plane.setMode(EVERY_FLOW, this.random.pick(Object.values(MODES)));
    return plane;
  }

  #tryChain(testbed: Testbed): void {
    const { random } = this;
    const { graph } = testbed.topology;
    const someSwitches = (count: number): number[] =>
      random.shuffled([...graph.names.keys()]).slice(0, count);
    const [source, destination] = someSwitches(2);
    const chain = Array.from({ length: 1 + random.below(4) }, () => someSwitches(1 + random.below(3)));
    // Every other time, the first middlebox loses the switch of its nearest replica.
    const before = graph.distancesFrom(source);
    const nearest = chain[0].reduce((a, b) => (before[b] < before[a] ? b : a));
    const killed = random.below(2) === 0 && nearest !== source ? linksOf(graph, nearest) : [];
    testbed.fail([...killed, ...randomLinks(graph, random.below(4), random)]);

    const plane = this.#newPlane(testbed);
    plane.addMboxChain(EVERY_FLOW, ...chain);
    const trip = testbed.send(source, plane.tag(frameBetween(source, destination)));
    const after = withoutLinks(graph, testbed.failed).distancesFrom(source);
    const isPossible = [...chain, [destination]].every((stop) => stop.some((node) => after[node] < Infinity));
    this.audit.record(trip, destination, isPossible);
    if (!isPossible) return;
    const complies = trip.receiver === destination && visitsInOrder(trip.path, chain);
    this.#chains.count(complies);
    if (killed.length > 0) this.#deadReplicas.count(complies);
  }

  #tryPreference(testbed: Testbed): void {
    const { random } = this;
    const { graph } = testbed.topology;
    const [from, destination] = random.shuffled([...graph.names.keys()]);
    const to = random.pick(graph.neighbours[from]);
    const source = random.pick([from, ...graph.neighbours[from].filter((node) => node !== destination)]);
    testbed.fail(randomLinks(graph, random.below(4), random));

    const plane = this.#newPlane(testbed);
    plane.addPreference(EVERY_FLOW, from, to);
    const trip = testbed.send(source, plane.tag(frameBetween(source, destination)));
    const reaches = (start: number, failed: readonly number[]): boolean =>
      withoutLinks(graph, failed).distancesFrom(start)[destination] < Infinity;
    this.audit.record(trip, destination, reaches(source, testbed.failed));
    const isUp = !testbed.failed.includes(graph.edgeIndex(from, to));
    const leadsOn = reaches(to, [...testbed.failed, ...linksOf(graph, from)]);
    if (isUp && leadsOn && trip.path.includes(from))
      this.#preferences.count(trip.path[trip.path.indexOf(from) + 1] === to);
  }
}

/** Figure 6's switch with three next hops, between a sender and a receiver. */
export const FAN = { sender: 0, balancer: 1, hops: [2, 3, 4], receiver: 5 } as const;

export function fanTestbed(program: Program): Testbed {
  const { sender, balancer, hops, receiver } = FAN;
  const spokes = hops.flatMap((hop) => [balancer, receiver].map((end) => [end, hop] as const));
  return new Testbed(program, new Topology(new Graph(6, [[sender, balancer], ...spokes])), SHORT_CHAIN);
}

/** The next hop of each of some UDP flows. */
export function nextHops(testbed: Testbed, weights: readonly number[], flows: number): number[] {
  const plane = new PolicyPlane(testbed.topology);
  plane.setMode(EVERY_FLOW, MODES.IDDFS);
  plane.addWeightedLB(EVERY_FLOW, FAN.balancer, FAN.hops, weights);
  return Array.from({ length: flows }, (_, flow) => {
    const frame = frameBetween(FAN.sender, FAN.receiver, 1024 + flow);
    return testbed.send(FAN.sender, plane.tag(frame)).path[2];
  });
}

export const percentagesOf = (chosen: readonly number[]): number[] =>
  FAN.hops.map((hop) => (100 * chosen.filter((each) => each === hop).length) / chosen.length);

const FLOWS = 4000;
/** Percentage points: two and a half standard deviations of a fair draw of that many flows. */
const TOLERANCE = 2;

export function balanceResults(program: Program): Result[] {
  const testbed = fanTestbed(program);
  const split = (name: string, expected: number[]): Result => {
    const shares = percentagesOf(nextHops(testbed, [1, 2, 1], FLOWS));
    return {
      name,
      paper: expected.join(':'),
      measured: shares.map((share) => share.toFixed(1)).join(':'),
      holds: shares.every((share, index) => Math.abs(share - expected[index]) <= TOLERANCE),
      required: true,
    };
  };
  const whole = split(`weights 1:2:1, % of ${FLOWS} flows`, [25, 50, 25]);
  testbed.fail([testbed.topology.arc(FAN.balancer, FAN.hops[1]).link]);
  return [whole, split('the same with the middle link down', [50, 0, 50])];
}
