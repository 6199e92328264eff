/** Section 7 on each network: figures 6 to 9. */
import { Graph, randomGraph, type Random } from '../../../src/index.js';
import type { Section } from '../../common/sections.js';
import type { Plot, Result, ResultTable, Series, Topology } from '../../experiment.js';
import { capacityFor } from '../controller.js';
import { Planner } from '../preorder.js';
import { compileTaproot } from '../testbed.js';
import { BASELINES, boundName, Disconnection, MOST_FAILURES, SLACKS, type Losses } from './disconnection.js';
import { Tally } from './guarantees.js';
import { boxOf, overheadOf, type Overhead } from './overhead.js';

/** The paper names three of its four. AS1755 is a guess, being between the smallest and the largest. */
const AS_NUMBERS = ['1221', '3967', '1755', '3257'];
/** The nodes and links of the smallest and the largest. */
const STATED_SIZES = [
  [83, 131],
  [151, 288],
];
/** A set of ports is a number's bits in `overheadOf`. */
const MOST_PORTS = 53;
const [FLOW_RULE_LIMIT, GROUP_RULE_LIMIT] = [1_000_000, 10_000];
/** What we take "nearly no disconnection" to mean, in percent. */
const NEARLY_NONE = 1;

export interface Backbone {
  readonly name: string;
  readonly graph: Graph;
}

/** Latency is counted in hops, as the bounds d + 1 to d + 3 imply. */
export function backbonesOf(files: readonly Topology[], random: Random): Backbone[] {
  const found = AS_NUMBERS.flatMap((number) => {
    const file = files.find(({ name, collection }) => collection === 'rocketfuel' && name === number);
    if (!file) return [];
    const { size, edges, neighbours } = file.graph().largestComponent();
    if (edges.length <= MOST_FAILURES || neighbours.some(({ length }) => length > MOST_PORTS)) return [];
    return {
      name: `AS${number}`,
      graph: new Graph(
        size,
        edges.map(({ a, b }) => ({ a, b })),
      ),
    };
  });
  if (found.length > 0) return found;
  return STATED_SIZES.map(([nodes, links]) => ({
    name: `random ${nodes}/${links}`,
    graph: randomGraph(nodes, links, random.word()),
  }));
}

export interface DiversitySetup {
  /** Sets of failed links, for each number of failures. */
  readonly scenarios: number;
  /** The pairs that get packets, in one scenario of each number of failures. */
  readonly sampledPairs: number;
  readonly random: Random;
  /** Where the P4 is. */
  readonly folder: string;
  progress(text: string): void;
}

interface Measured extends Backbone {
  /** By failures, from 1. */
  readonly losses: Losses[];
  /** By slack. */
  readonly overheads: Overhead[];
}

const percent = (share: number): string => `${share.toFixed(2)} %`;

function figure6({ name, losses }: Measured): Plot {
  const line = (label: string, pick: (each: Losses) => number): Series => ({
    name: label,
    points: losses.map((each, index) => [index + 1, pick(each)]),
  });
  return {
    title: `Figure 6: disconnected pairs in ${name}`,
    kind: 'line',
    x: { label: 'failed links' },
    y: { label: '% of connected pairs', min: 0 },
    series: [
      ...BASELINES.map((label, index) => ({ ...line(label, (each) => each.baselines[index]), dashed: true })),
      ...SLACKS.map((slack) => line(boundName(slack), (each) => each.disconnected[slack])),
    ],
  };
}

const lossTable = (networks: readonly Measured[]): ResultTable => ({
  title: `Figure 6: % of pairs lost to ${MOST_FAILURES} failures (no path left / none within the bound)`,
  columns: ['network', ...BASELINES, ...SLACKS.map(boundName)],
  rows: networks.map(({ name, losses }) => {
    const { baselines, disconnected, undelivered } = losses.at(-1)!;
    return [
      name,
      ...baselines.map((share) => share.toFixed(2)),
      ...SLACKS.map((slack) => `${disconnected[slack].toFixed(2)} / ${undelivered[slack].toFixed(2)}`),
    ];
  }),
});

const BOX_FIGURES: [title: string, label: string, figure: keyof Overhead][] = [
  ['Figure 7', 'flow rules in a switch', 'flowRules'],
  ['Figure 8', 'group rules in a switch', 'groupRules'],
  ['Figure 9', 'link failures that a pair can survive at best', 'spareLinks'],
];

function boxFigures(networks: readonly Measured[]): Required<Pick<Section, 'tables' | 'plots'>> {
  const figures = BOX_FIGURES.map(([title, label, figure]) => {
    const boxes = networks.map(({ name, overheads }) => ({
      name,
      bySlack: overheads.map((overhead) => boxOf(overhead[figure])),
    }));
    const table: ResultTable = {
      title: `${title}: ${label} (least, quartiles, most)`,
      columns: ['network', 'bound', 'least', '25 %', 'median', '75 %', 'most'],
      rows: boxes.flatMap(({ name, bySlack }) =>
        bySlack.map((box, slack) => [name, boundName(slack), ...box]),
      ),
    };
    const plot: Plot = {
      title: `${title}: ${label}, median and most`,
      kind: 'line',
      x: { label: 'relaxed bound' },
      y: figure === 'spareLinks' ? { label: 'links', min: 0 } : { label: 'rules', log: true },
      series: boxes.flatMap(({ name, bySlack }): Series[] => [
        { name, points: bySlack.map(([, , median], slack) => [boundName(slack), median]) },
        {
          name: `${name}, most`,
          dashed: true,
          points: bySlack.map((box, slack) => [boundName(slack), box[4]]),
        },
      ]),
    };
    return { table, plot };
  });
  return { tables: figures.map(({ table }) => table), plots: figures.map(({ plot }) => plot) };
}

function claims(networks: readonly Measured[]): Result[] {
  const worst = networks.map(({ losses }) => losses.at(-1)!);
  const loosest = SLACKS.at(-1)!;
  const lost = Math.max(...worst.map(({ disconnected }) => disconnected[loosest]));
  const wins = worst.filter(({ baselines, disconnected }) => disconnected[loosest] < Math.min(...baselines));
  const rules = (name: string, figure: keyof Overhead, limit: number): Result => {
    const measured = Math.max(...networks.flatMap(({ overheads }) => overheads[loosest][figure]));
    return { name, paper: `< ${limit.toLocaleString('en-US')}`, measured, holds: measured < limit };
  };
  // Figure 9 shows two of the networks.
  const shown = networks.filter(({ name }) => !/^AS(1221|1755)$/.test(name));
  const spared = shown.map(({ name, graph, overheads }): Result => {
    const [, , median, , most] = boxOf(overheads[2].spareLinks).map(
      (links) => (100 * links) / graph.edges.length,
    );
    return {
      name: `links spared at d + 2, ${name}`,
      paper: 'nearly 1/3',
      measured: `${median.toFixed(0)} %, at most ${most.toFixed(0)} %`,
      holds: median >= 25,
      note: 'The median pair and the best. We take the claim to mean a median of 25 % or more; the lost figure may have meant the top of its box plot.',
    };
  });
  return [
    {
      name: `pairs lost at d + 3, ${MOST_FAILURES} failures`,
      paper: 'nearly none',
      measured: percent(lost),
      holds: lost < NEARLY_NONE,
      note: `In the worst network; we take the claim to mean under ${NEARLY_NONE} %.`,
    },
    {
      name: 'd + 3 beats all three other schemes',
      paper: 'always',
      measured: `${wins.length} of ${networks.length} networks`,
      holds: wins.length === networks.length,
      note: `Under ${MOST_FAILURES} failures. Backup links keep to no bound, so they may take detours that Taproot must refuse.`,
    },
    rules('most flow rules in a switch', 'flowRules', FLOW_RULE_LIMIT),
    rules('most group rules in a switch', 'groupRules', GROUP_RULE_LIMIT),
    ...spared,
  ];
}

export function diversity(backbones: readonly Backbone[], setup: DiversitySetup): Section {
  const { scenarios, sampledPairs, random } = setup;
  const sample = new Tally();
  let dropped = 0;
  const networks = backbones.map(({ name, graph }): Measured => {
    setup.progress(`figures 6 to 9: ${name}`);
    const planner = new Planner(graph);
    const sweep = new Disconnection(planner);
    // Each scenario fails one more link at a time.
    const orders = Array.from({ length: scenarios }, () => random.shuffled([...graph.edges.keys()]));
    const byFailures = Array.from({ length: MOST_FAILURES }, (_, index) =>
      orders.map((order) => order.slice(0, index + 1)),
    );
    const sampled = byFailures.map(([first]) => first);
    const build = compileTaproot(setup.folder, capacityFor(graph, sampledPairs));
    dropped += sweep.confirm(build, sampled, sampledPairs, random, sample);
    return {
      name,
      graph,
      losses: byFailures.map((sets) => sweep.losses(sets)),
      overheads: SLACKS.map((slack) => overheadOf(planner, slack)),
    };
  });

  const { tables, plots } = boxFigures(networks);
  const isReal = backbones.every(({ name }) => name.startsWith('AS'));
  return {
    results: [
      sample.result(
        'packets that contradict the sweep',
        `A seeded sample of ${sampledPairs} pairs in each network, under 1 to ${MOST_FAILURES} failures; ${dropped} packets were dropped.`,
      ),
      ...claims(networks),
    ],
    tables: [lossTable(networks), ...tables],
    plots: [...networks.map(figure6), ...plots],
    notes: [
      `Figures 6 to 9 are computed on the graph, for all pairs, and a seeded sample of figure 6 is confirmed with packets. It has ${scenarios} scenarios for each number of failures, and leaves out pairs that the network itself no longer connects.`,
      'The paper counts a pair as connected while its preorder graph has any path left, and figure 6 plots that. Packets need a path within the bound, which is the second figure in the table and the one that they confirm.',
      "The paper's plots and its exact way of counting rules are lost; figures 7 and 8 follow our reading of its section 6.",
      isReal
        ? `They ran on ${backbones.map(({ name }) => name).join(', ')}, counting hops. The paper names AS1221, AS3967 and AS3257 of its four.`
        : "They ran on random graphs with the sizes of the paper's AS1221 and AS3257. For the real ones, give --topologies.",
    ],
  };
}
