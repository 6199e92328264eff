/** Figure 6: the pairs that each scheme loses as links fail. Computed on the graph, and sampled with packets. */
import type { Random } from '../../../src/index.js';
import type { Flow } from '../controller.js';
import type { ArcFilter, Planner } from '../preorder.js';
import { Testbed, type Build } from '../testbed.js';
import type { Tally } from './guarantees.js';

export const MOST_FAILURES = 10;
/** What the bound adds to d, a pair's least latency. */
export const SLACKS = [0, 1, 2, 3];
export const BASELINES = ['primary path', 'backup path', 'backup links'];

export const boundName = (slack: number): string => (slack === 0 ? 'd' : `d + ${slack}`);

export interface Pair {
  readonly source: number;
  readonly destination: number;
  readonly least: number;
}

export const pairsOf = (planner: Planner): Pair[] =>
  planner.arcsFrom.flatMap((_, source) =>
    planner
      .distancesFrom(source)
      .flatMap((least, destination) => (destination === source ? [] : { source, destination, least })),
  );

/** The links of a shortest path that avoids the given ones, if there is one. */
function shortestPath(
  planner: Planner,
  from: number,
  to: number,
  avoided: number[] = [],
): number[] | undefined {
  const isOpen: ArcFilter = ({ link }) => !avoided.includes(link);
  const left = avoided.length > 0 ? planner.search(to, isOpen) : planner.distancesFrom(to);
  if (left[from] === Infinity) return undefined;
  const links: number[] = [];
  for (let node = from; node !== to;) {
    const step = planner.arcsFrom[node].find(
      (arc) => isOpen(arc) && arc.latency + left[arc.to] === left[arc.from],
    )!;
    links.push(step.link);
    node = step.to;
  }
  return links;
}

/** Percentages of the pairs that the network still connects. */
export interface Losses {
  /** In the order of BASELINES. */
  readonly baselines: number[];
  /** By slack. The paper's measure: the preorder graph has no path left. */
  readonly disconnected: number[];
  /** By slack. What packets meet: it has none left within the bound. */
  readonly undelivered: number[];
}

export class Disconnection {
  readonly #pairs: (Pair & { primary: number[]; backup?: number[] })[];
  /** By link, the way round it. */
  readonly #detours: (number[] | undefined)[];

  constructor(readonly planner: Planner) {
    this.#pairs = pairsOf(planner).map(({ source, destination, least }) => {
      const primary = shortestPath(planner, source, destination)!;
      return {
        source,
        destination,
        least,
        primary,
        backup: shortestPath(planner, source, destination, primary),
      };
    });
    this.#detours = planner.graph.edges.map(({ a, b }, link) => shortestPath(planner, a, b, [link]));
  }

  /** Over all pairs, in each of these sets of failed links. */
  losses(scenarios: readonly (readonly number[])[]): Losses {
    const { planner } = this;
    const [baselines, disconnected, undelivered] = [BASELINES, SLACKS, SLACKS].map((list) =>
      list.map(() => 0),
    );
    let connected = 0;
    for (const failed of scenarios) {
      const { isUp, isOpen, distances } = this.#after(failed);
      const isBypassed = (link: number): boolean => isUp(link) || !!this.#detours[link]?.every(isUp);
      for (const { source, destination, least, primary, backup } of this.#pairs) {
        const distance = distances[source][destination];
        if (distance === Infinity) continue;
        connected++;
        if (primary.every(isUp)) continue;
        baselines[0]++;
        if (!backup?.every(isUp)) baselines[1]++;
        if (!primary.every(isBypassed)) baselines[2]++;
        for (const slack of SLACKS) {
          if (distance <= least + slack) break;
          undelivered[slack]++;
          const left = planner.preorderGraph(source, destination, least + slack, isOpen);
          if (!left.some(({ to }) => to === destination)) disconnected[slack]++;
        }
      }
    }
    const shares = (counts: number[]): number[] =>
      counts.map((count) => (100 * count) / Math.max(1, connected));
    return {
      baselines: shares(baselines),
      disconnected: shares(disconnected),
      undelivered: shares(undelivered),
    };
  }

  /**
   * Holds `undelivered` against packets, for a sample of pairs and bounds. Few pairs meet a failure, so half of
   * the sample is drawn from those whose primary path does.
   */
  confirm(
    build: Build,
    scenarios: readonly (readonly number[])[],
    count: number,
    random: Random,
    tally: Tally,
  ): number {
    const failing = new Set(scenarios.flat());
    const pairs = random.shuffled(this.#pairs);
    const hit = pairs.filter(({ primary }) => primary.some((link) => failing.has(link))).slice(0, count / 2);
    const flows = [...new Set([...hit, ...pairs])]
      .slice(0, count)
      .map(({ source, destination, least }): Flow => {
        return { source, destination, bound: least, relaxedBound: least + random.pick(SLACKS) };
      });
    const testbed = new Testbed(build, this.planner, flows);
    let dropped = 0;
    for (const failed of scenarios) {
      const { distances } = this.#after(failed);
      testbed.fail(failed);
      for (const { flow, latency } of testbed.send()) {
        const distance = distances[flow.source][flow.destination];
        tally.count(latency === (distance <= flow.relaxedBound ? distance : undefined));
        if (latency === undefined) dropped++;
      }
    }
    return dropped;
  }

  #after(failed: readonly number[]): {
    isUp(link: number): boolean;
    isOpen: ArcFilter;
    distances: number[][];
  } {
    const { planner } = this;
    const up = planner.graph.edges.map((_, link) => !failed.includes(link));
    const isOpen: ArcFilter = ({ link }) => up[link];
    const distances = planner.arcsFrom.map((_, source) => planner.search(source, isOpen));
    return { isUp: (link) => up[link], isOpen, distances };
  }
}
