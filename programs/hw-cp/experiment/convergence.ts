/** Whether the protocol finds Dijkstra's routes, and how soon and with how many messages. */
import { MICROSECOND, MILLISECOND, type Graph, type Program, type Random } from '../../../src/index.js';
import { mean } from '../../common/numbers.js';
import type { Section } from '../../common/sections.js';
import type { Plot, Result } from '../../experiment.js';
import { DEFAULT_SETTINGS } from '../controller.js';
import { isMessage } from '../protocol.js';
import { Testbed } from '../testbed.js';
import { converge, expectedRoutes, isMet, weightedGraph } from './oracle.js';

export const CONTROL_LOSS = 0.05;
const PARSED_BYTES = 300;
const STEP = 10 * MICROSECOND;
const { refreshPeriod, repeats } = DEFAULT_SETTINGS;
const PATIENCE = 50 * refreshPeriod;

export interface Conditions {
  /** The share of control packets that each link loses. */
  readonly loss: number;
  /** Failures are not reported, and probes must find them. */
  readonly silent: boolean;
}

export interface Phase {
  readonly name: PhaseName;
  /** Infinity if the routes did not come right, or did not stay so. */
  readonly time: number;
  /** Advertisements and notifications on links, until then. */
  readonly messages: number;
}

const PHASES = [
  'empty registers',
  'link failure',
  'three more links',
  'repair',
  'switch failure',
  'switch back',
] as const;
type PhaseName = (typeof PHASES)[number];

export interface Trial {
  readonly testbed: Testbed;
  readonly phases: readonly Phase[];
}

/** Starts a network from empty registers, and then breaks and mends it. Failures may cut it apart. */
export function trial(program: Program, graph: Graph, random: Random, { loss, silent }: Conditions): Trial {
  const settings = silent ? {} : { probePeriod: undefined };
  const testbed = new Testbed(program, graph, { seed: random.word(), portStatus: !silent, settings });
  const { network, crossed } = testbed;
  for (const link of network.links) link.setLoss({ share: loss, match: isMessage });
  const [first, ...more] = random.shuffled(network.links.slice(0, graph.edges.length)).slice(0, 4);
  const victim = random.pick(network.switches);
  const events: Record<PhaseName, () => void> = {
    'empty registers': () => undefined,
    'link failure': () => first.down(),
    'three more links': () => more.forEach((link) => link.down()),
    repair: () => [first, ...more].forEach((link) => link.up()),
    'switch failure': () => victim.down(),
    'switch back': () => victim.up(),
  };
  const phases = PHASES.map((name) => {
    const before = crossed.adverts + crossed.notices;
    events[name]();
    const expected = expectedRoutes(testbed);
    const time = converge(testbed, STEP, PATIENCE, expected);
    const messages = crossed.adverts + crossed.notices - before;
    testbed.runFor(refreshPeriod + random.below(refreshPeriod));
    return { name, time: expected.every((each) => isMet(testbed, each)) ? time : Infinity, messages };
  });
  return { testbed, phases };
}

/** A flood without loss crosses each link k times in each direction, and then it is over. */
export const longestFlood = ({ testbed }: Trial): number =>
  Math.max(0, ...testbed.notices.map(({ copies }) => copies / (2 * testbed.graph.edges.length)));

function convergenceResult(name: string, trials: readonly Trial[]): Result {
  const times = trials.flatMap(({ phases }) => phases.map(({ time }) => time));
  const reached = times.filter(Number.isFinite);
  return {
    name,
    paper: 'converges',
    measured: `${reached.length} of ${times.length}, in ${(Math.max(0, ...reached) / MILLISECOND).toFixed(1)} ms`,
    holds: reached.length === times.length,
    required: true,
  };
}

interface Sized {
  readonly size: number;
  readonly trials: readonly Trial[];
}

/** Means over the trials that converged, for each size. */
function series(sweep: readonly Sized[], name: PhaseName, figure: 'time' | 'messages'): [number, number][] {
  return sweep.map(({ size, trials }) => {
    const phases = trials.flatMap(({ phases }) =>
      phases.filter((each) => each.name === name && each.time < Infinity),
    );
    return [size, mean(phases.map((phase) => phase[figure])) / (figure === 'time' ? MILLISECOND : 1)];
  });
}

function scaling(clean: readonly Sized[], lossy: readonly Sized[]): Section {
  const lines = [
    ...(['empty registers', 'link failure', 'repair', 'switch failure'] as const).map((name) => ({
      label: name as string,
      name,
      sweep: clean,
    })),
    { label: 'link failure, 5 % lost', name: 'link failure' as const, sweep: lossy },
  ];
  const plot = (title: string, label: string, figure: 'time' | 'messages'): Plot => ({
    title,
    kind: 'line',
    x: { label: 'switches' },
    y: { label, log: true },
    series: lines.map(({ label, name, sweep }) => ({
      name: label,
      points: series(sweep, name, figure).filter(([, value]) => value > 0),
    })),
  });
  const rows = lines.map(({ label, name, sweep }) => {
    const messages = series(sweep, name, 'messages');
    const cells = series(sweep, name, 'time').map(
      ([, time], index) => `${time.toFixed(2)} / ${Math.round(messages[index][1])}`,
    );
    return [label, ...cells];
  });
  return {
    tables: [
      {
        title: 'Mean time to converge in ms / messages until then, by the number of switches',
        columns: ['after', ...clean.map(({ size }) => String(size))],
        rows,
      },
    ],
    plots: [
      plot('Convergence time against network size', 'ms', 'time'),
      plot('Messages against network size', 'advertisements and notifications', 'messages'),
    ],
  };
}

export interface Sweep {
  readonly sizes: readonly number[];
  /** In all the graphs of one size together. */
  readonly switches: number;
  /** More graphs, which are tried under loss. */
  readonly others: readonly Graph[];
}

export function convergence(
  program: Program,
  { sizes, switches, others }: Sweep,
  random: Random,
  progress: (text: string) => void,
): Section {
  const graphs = sizes.map((size) =>
    Array.from({ length: Math.ceil(switches / size) }, () => weightedGraph(size, random)),
  );
  const sweep = (conditions: Conditions, share = 1): Sized[] =>
    sizes.map((size, index) => {
      progress(`convergence: ${size} switches, ${100 * conditions.loss} % lost`);
      const chosen = graphs[index].slice(0, Math.ceil(share * graphs[index].length));
      return { size, trials: chosen.map((graph) => trial(program, graph, random, conditions)) };
    });
  const underLoss = { loss: CONTROL_LOSS, silent: false };
  const sweeps = [
    sweep({ loss: 0, silent: false }),
    sweep(underLoss),
    sweep({ loss: CONTROL_LOSS, silent: true }, 1 / 2),
  ];
  const [clean, lossy, silent] = sweeps.map((each) => each.flatMap(({ trials }) => trials));
  const real = others.map((graph, index) => {
    progress(`convergence: topology ${index + 1} of ${others.length}`);
    return trial(program, graph, random, underLoss);
  });
  const all = [...clean, ...lossy, ...silent, ...real];
  const flood = Math.max(...all.map(longestFlood));
  const longest = Math.max(...all.map(({ testbed }) => testbed.crossed.longest));
  return {
    ...scaling(sweeps[0], sweeps[1]),
    results: [
      {
        ...convergenceResult("routes come to Dijkstra's, and stay", clean),
        note: `Random graphs with 1.5 links for each switch, costs of 1 to 10 and 10 µs for each unit of cost. Each goes through: ${PHASES.join(', ')}. The repair is of all four links. The time is the longest. From empty registers it includes the wait for the first tick.`,
      },
      convergenceResult('the same with 5 % of control packets lost', lossy),
      convergenceResult('the same, and probes must find the failures', silent),
      ...(real.length > 0
        ? [convergenceResult(`the same loss on ${real.length} given topologies`, real)]
        : []),
      {
        name: 'a flood ends: copies for each link and direction',
        paper: `k = ${repeats}`,
        measured: flood,
        holds: flood > 0 && flood <= repeats,
        required: true,
      },
      {
        name: 'longest control packet, bytes',
        paper: `≤ ${PARSED_BYTES}`,
        measured: longest,
        holds: longest <= PARSED_BYTES,
        required: true,
      },
    ],
  };
}
