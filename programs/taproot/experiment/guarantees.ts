/** Theorems 2 to 4, against a list of every simple path, on random weighted graphs. */
import { Graph, randomGraph, type Random } from '../../../src/index.js';
import type { Result } from '../../experiment.js';
import type { Flow } from '../controller.js';
import { latencyOf, Planner, type Arc } from '../preorder.js';
import { Testbed, UNIT, type Build, type Trip } from '../testbed.js';

const [FEWEST_NODES, MOST_NODES] = [4, 9];
const HEAVIEST_LINKS = [1, 3, 9];
const ROUNDS = 6;
const PACKETS_IN_FLIGHT = 60;

/** How often something was tried, and how often it went wrong. */
export class Tally {
  cases = 0;
  faults = 0;

  count(isRight: boolean): void {
    this.cases++;
    if (!isRight) this.faults++;
  }

  result(name: string, note: string): Result {
    const measured = `${this.faults} of ${this.cases.toLocaleString('en-US')}`;
    return { name, paper: 0, measured, holds: this.faults === 0 && this.cases > 0, required: true, note };
  }
}

/** Brute force, which owes nothing to phases I and II. */
export function simplePaths({ arcsFrom }: Planner, { source, destination, relaxedBound }: Flow): Arc[][] {
  const extend = (path: Arc[], node: number): Arc[][] => {
    if (latencyOf(path) > relaxedBound) return [];
    if (node === destination) return [path];
    return arcsFrom[node]
      .filter(({ to }) => path.every(({ from }) => from !== to))
      .flatMap((arc) => extend([...path, arc], arc.to));
  };
  return extend([], source);
}

/** The latency of the fastest path that has no failed link, if there is one. */
export function fastestSurvivor(paths: readonly Arc[][], failed: ReadonlySet<number>): number | undefined {
  const surviving = paths.filter((path) => path.every(({ link }) => !failed.has(link)));
  return surviving.length > 0 ? Math.min(...surviving.map(latencyOf)) : undefined;
}

export class Guarantees {
  readonly paths = new Tally();
  readonly delivery = new Tally();
  readonly primary = new Tally();
  readonly deadline = new Tally();
  readonly repair = new Tally();
  /** Evidence that the hard cases came up. */
  readonly seen = { cutOff: 0, relaxed: 0, bouncedAndDelivered: 0, updates: 0 };

  constructor(
    readonly build: Build,
    readonly random: Random,
  ) {}

  /** One more graph, with a flow between each pair of its nodes. */
  run(): void {
    const { random } = this;
    const heaviest = random.pick(HEAVIEST_LINKS);
    const planner = new Planner(this.#graph(heaviest));
    const nodes = [...planner.graph.names.keys()];
    const flows = nodes.flatMap((source) =>
      nodes
        .filter((destination) => destination !== source)
        .map((destination): Flow => {
          const bound = planner.distancesFrom(source)[destination] + random.below(heaviest + 1);
          return { source, destination, bound, relaxedBound: bound + random.below(4 * heaviest + 1) };
        }),
    );
    const paths = flows.map((flow) => simplePaths(planner, flow));
    flows.forEach((flow, index) => this.#checkPreorderGraphs(planner, flow, paths[index]));

    const testbed = new Testbed(this.build, planner, flows);
    const first = testbed.state();
    const links = [...planner.graph.edges.keys()];
    const round = (changes: readonly number[]): void => {
      this.#disturb(testbed, changes, heaviest * UNIT);
      testbed.send().forEach((trip, index) => this.#checkSettled(testbed, trip, paths[index]));
    };
    for (let count = 0; count < ROUNDS; count++) round(random.shuffled(links).slice(0, 1 + random.below(3)));
    round([...testbed.failed]);
    // The network warns of a cascade of updates that it had to cut short.
    this.repair.count(testbed.state() === first && testbed.network.statistics().warnings.length === 0);
    this.seen.updates += testbed.updates;
  }

  results(): Result[] {
    const { cutOff, relaxed, bouncedAndDelivered, updates } = this.seen;
    return [
      this.paths.result(
        'paths missing from a preorder graph',
        `Every simple path within the primary and within the relaxed bound, for all pairs of ${this.repair.cases} random weighted graphs of ${FEWEST_NODES} to ${MOST_NODES} nodes.`,
      ),
      this.delivery.result(
        'settled: wrongly dropped or delivered',
        `A packet must take the fastest surviving path if that is within the relaxed bound, and must otherwise be dropped at its source, as ${cutOff} were.`,
      ),
      this.primary.result(
        'settled: offset misused',
        `A packet must keep its offset and stay on the primary preorder graph exactly when a path within the primary bound survives; ${relaxed} needed the offset.`,
      ),
      this.deadline.result(
        'packets later than the relaxed bound',
        `On the network's clock, with packets under way while links fail and return; ${bouncedAndDelivered} arrived after bouncing from a dead end.`,
      ),
      this.repair.result(
        'networks not restored by repair',
        `All registers are compared with the starting state, after ${updates} updates between switches in all.`,
      ),
    ];
  }

  #graph(heaviest: number): Graph {
    const { random } = this;
    const nodes = FEWEST_NODES + random.below(MOST_NODES - FEWEST_NODES + 1);
    const links = Math.min(nodes + random.below(nodes + 1), (nodes * (nodes - 1)) / 2);
    const { edges } = randomGraph(nodes, links, random.word());
    return new Graph(
      nodes,
      edges.map((edge) => ({ ...edge, weight: 1 + random.below(heaviest) })),
    );
  }

  #checkPreorderGraphs(planner: Planner, flow: Flow, paths: readonly Arc[][]): void {
    for (const bound of [flow.bound, flow.relaxedBound]) {
      const arcs = new Set(planner.preorderGraph(flow.source, flow.destination, bound));
      for (const path of paths)
        if (latencyOf(path) <= bound) this.paths.count(path.every((arc) => arcs.has(arc)));
    }
  }

  /** The changes, their detection and the packets all fall within a few link times, so that they overlap. */
  #disturb(testbed: Testbed, links: readonly number[], linkTime: number): void {
    const { random } = this;
    const { network } = testbed;
    const soon = (): number => network.now + random.below(3 * linkTime);
    const trips: Trip[] = [];
    for (const link of links) network.at(soon(), () => testbed.toggle(link, random.below(linkTime)));
    for (let count = 0; count < PACKETS_IN_FLIGHT; count++)
      network.at(soon(), () => trips.push(testbed.launch(random.pick(testbed.flows))));
    network.run();
    for (const trip of trips) this.#checkDeadline(trip);
  }

  #checkDeadline({ flow, latency, bounces }: Trip): void {
    if (latency === undefined) return;
    this.deadline.count(latency <= flow.relaxedBound);
    if (bounces > 0) this.seen.bouncedAndDelivered++;
  }

  #checkSettled({ planner, failed }: Testbed, trip: Trip, paths: readonly Arc[][]): void {
    const { flow, path, latency, offset } = trip;
    const fastest = fastestSurvivor(paths, failed);
    this.#checkDeadline(trip);
    this.delivery.count(latency === fastest && (fastest !== undefined || path.length === 1));
    if (fastest === undefined) {
      this.seen.cutOff++;
    } else if (fastest > flow.bound) {
      this.seen.relaxed++;
      this.primary.count(offset === 0);
    } else {
      const primary = planner.preorderGraph(flow.source, flow.destination, flow.bound);
      const isPrimary = (to: number, hop: number): boolean =>
        primary.some((arc) => arc.from === path[hop] && arc.to === to);
      this.primary.count(offset === flow.relaxedBound - flow.bound && path.slice(1).every(isPrimary));
    }
  }
}
