/** Section 8: one flow across Google's B4 network while six links fail, one after the other. */
import { InputError, randomGraph, type Graph, type Random } from '../../../src/index.js';
import { sum } from '../../common/numbers.js';
import type { Section } from '../../common/sections.js';
import type { Point, Topology } from '../../experiment.js';
import type { Flow } from '../controller.js';
import { Planner, type Arc } from '../preorder.js';
import { Testbed, UNIT, type Build, type Trip } from '../testbed.js';
import { fastestSurvivor, simplePaths, Tally } from './guarantees.js';

const [SITES, LINKS] = [12, 19];
const FLOW: Flow = { source: 0, destination: SITES - 1, bound: 5, relaxedBound: 9 };
const FAILURES = 6;
const PACKETS_PER_FAILURE = 50;
const PACKETS_PER_UNIT = 2;

export interface Wan {
  readonly name: string;
  readonly graph: Graph;
}

const isLikeB4 = (graph: Graph): boolean =>
  graph.size === SITES &&
  graph.edges.length === LINKS &&
  graph.edges.every(({ weight = 1 }) => weight === 1) &&
  graph.distancesFrom(FLOW.source)[FLOW.destination] === FLOW.bound;

/** B4 if it is among the files, and otherwise a random graph of its size with s1 as far from s12. */
export function wanOf(files: readonly Topology[], random: Random): Wan {
  for (const file of files.filter(({ path }) => /\bb4\b/i.test(path))) {
    try {
      if (isLikeB4(file.graph())) return { name: 'B4', graph: file.graph() };
    } catch (error) {
      // A list of names may lie beside the graph.
      if (!(error instanceof InputError)) throw error;
    }
  }
  for (;;) {
    const graph = randomGraph(SITES, LINKS, random.word());
    const hasNoLeaf = graph.neighbours.every(({ length }) => length > 1);
    if (hasNoLeaf && isLikeB4(graph)) return { name: "B4's stand-in", graph };
  }
}

/** Each failure spares a path within the relaxed bound, and hits the path in use if it can. */
function failUnderTraffic(testbed: Testbed, paths: readonly Arc[][], random: Random): Trip[][] {
  const { network, planner, failed } = testbed;
  testbed.fail([]);
  return Array.from({ length: FAILURES + 1 }, (_, failures) => {
    const [{ path }] = testbed.send();
    const inUse = path.slice(1).map((node, hop) => planner.graph.edgeIndex(path[hop], node));
    const next = [...random.shuffled(inUse), ...random.shuffled([...network.links.keys()])].find(
      (link) => !failed.has(link) && fastestSurvivor(paths, new Set([...failed, link])) !== undefined,
    );
    const trips: Trip[] = [];
    for (let count = 0; count < PACKETS_PER_FAILURE; count++)
      network.at(network.now + (count * UNIT) / PACKETS_PER_UNIT, () => trips.push(testbed.launch(FLOW)));
    // By then the path is full of packets.
    if (failures > 0 && next !== undefined)
      network.at(network.now + FLOW.relaxedBound * UNIT, () => testbed.toggle(next));
    network.run();
    return trips;
  });
}

/** Every set of up to `most` links that extends `chosen` with later ones. */
function* failureSets(most: number, chosen: number[] = []): Generator<number[]> {
  yield chosen;
  if (chosen.length === most) return;
  for (let link = (chosen.at(-1) ?? -1) + 1; link < LINKS; link++)
    yield* failureSets(most, [...chosen, link]);
}

const hopsOf = (trips: readonly Trip[]): number[] =>
  trips.filter(({ latency }) => latency !== undefined).map(({ path }) => path.length - 1);

export interface WanSize {
  readonly sequences: number;
  /** All sets of up to this many failed links are tried. */
  readonly exhaustive: number;
}

export function latencyOnWan(build: Build, { name, graph }: Wan, size: WanSize, random: Random): Section {
  const planner = new Planner(graph);
  const testbed = new Testbed(build, planner, [FLOW]);
  const paths = simplePaths(planner, FLOW);
  const runs = Array.from({ length: size.sequences }, () => failUnderTraffic(testbed, paths, random));
  const rows = runs[0].map((_, failures) => {
    const trips = runs.flatMap((run) => run[failures]);
    const hops = hopsOf(trips);
    const mean = sum(hops) / hops.length;
    const most = hops.reduce((a, b) => Math.max(a, b), 0);
    const bounced = trips.filter(({ latency, bounces }) => latency !== undefined && bounces > 0).length;
    return { failures, sent: trips.length, delivered: hops.length, bounced, mean, most };
  });

  const settled = new Tally();
  let mostHops = Math.max(...rows.map(({ most }) => most));
  for (const links of failureSets(size.exhaustive)) {
    testbed.fail(links);
    const [hops] = hopsOf(testbed.send());
    settled.count(hops === fastestSurvivor(paths, testbed.failed));
    mostHops = Math.max(mostHops, hops ?? 0);
  }

  const points = runs[0]
    .flat()
    .flatMap((trip, index) => hopsOf([trip]).map((hops): Point => [index + 1, hops]));
  const bound = { at: FLOW.relaxedBound, label: 'relaxed bound' };
  const y = { label: 'hops', min: 0, max: FLOW.relaxedBound + 1, marks: [bound] };
  return {
    results: [
      {
        name: `most hops on ${name}`,
        paper: `at most ${FLOW.relaxedBound}`,
        measured: mostHops,
        holds: mostHops >= FLOW.bound && mostHops <= FLOW.relaxedBound,
        required: true,
        note: `From s1 to s12 with bounds ${FLOW.bound} and ${FLOW.relaxedBound}, in ${size.sequences} sequences of ${FAILURES} failures under traffic and in the sets of the next line. The paper's DDC, which is not built here, reached about 17.`,
      },
      settled.result(
        'sets of failures that mislead it',
        `Every set of up to ${size.exhaustive} failed links: the packet must take the fastest surviving path within the bound.`,
      ),
    ],
    tables: [
      {
        title: `Figure 11: packets on ${name} as each link fails`,
        columns: ['failure', 'sent', 'delivered', 'after a bounce', 'mean hops', 'most hops'],
        rows: rows.map((row) => Object.values(row)),
      },
    ],
    plots: [
      {
        title: `Figure 11: latency on ${name}`,
        kind: 'line',
        x: { label: 'failed links' },
        y,
        series: (['most', 'mean'] as const).map((figure) => ({
          name: figure,
          points: rows.map((row) => [row.failures, row[figure]]),
        })),
      },
      {
        title: `Figure 11: one sequence, with a failure in each ${PACKETS_PER_FAILURE} packets after the first`,
        kind: 'scatter',
        x: { label: 'packet' },
        y,
        series: [{ name: 'delivered', points }],
      },
    ],
    notes: [
      "Figure 11 is a reconstruction, as the paper's text does not name its six links. Each of ours spares a path within the relaxed bound, and lies on the path in use if it can. A packet is lost if it is on the link that fails, or has too little latency left to get round it.",
      ...(name === 'B4'
        ? []
        : [
            'B4 was not among the topologies: its stand-in is a random graph of 12 sites and 19 links, with s1 five hops from s12.',
          ]),
    ],
  };
}
