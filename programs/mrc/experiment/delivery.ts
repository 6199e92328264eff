/** What MRC guarantees, over many graphs: the six conditions, and delivery under any single failure. */
import {
  fatTreeGraph,
  randomGraph,
  ringGraph,
  type Graph,
  type Program,
  type Random,
} from '../../../src/index.js';
import { backbones } from '../../common/backbones.js';
import { sum } from '../../common/numbers.js';
import type { Section } from '../../common/sections.js';
import type { ExperimentOptions, Point, Result, Topology } from '../../experiment.js';
import { blocksOf, isBiconnected } from '../blocks.js';
import { checkConditions } from '../conditions.js';
import { failureName, Plan, type Failure } from '../controller.js';
import { SIX_NODES } from '../six-nodes.js';
import { failuresOf, sweep, type Mode, type Sweep } from './sweep.js';

const GROUPS = ['built-in biconnected', 'Zoo biconnected', 'other'] as const;

export interface Case {
  readonly group: (typeof GROUPS)[number];
  readonly name: string;
  readonly graph: Graph;
  readonly failures: readonly Failure[];
}

interface Run extends Case, Record<Mode, Sweep> {
  readonly plan: Plan;
}

const MOST_ZOO_NODES = 60;
/** Graphs with cut nodes come on top of what MRC promises, so a quick run takes a few, and large ones some failures. */
const QUICK = { zoo: 6, rocketFuel: 1, failures: 8 };
const FULL = { zoo: Infinity, rocketFuel: Infinity, failures: 20 };
const MOST_ROCKETFUEL_NODES = 320;
const SPARSE = 'random sparse';

const whole = (name: string, graph: Graph, ifBiconnected: Case['group'] = 'built-in biconnected'): Case => ({
  group: isBiconnected(graph) ? ifBiconnected : 'other',
  name,
  graph,
  failures: failuresOf(graph),
});

const casesUpTo = (mostNodes: number, files: readonly Topology[], group: Case['group']): Case[] =>
  files.filter((file) => file.graph().size <= mostNodes).map((file) => whole(file.name, file.graph(), group));

export function casesFor({ full, topologies }: ExperimentOptions, random: Random): Case[] {
  const size = full ? FULL : QUICK;
  const [largestBlock] = blocksOf(randomGraph(30, 48, random.word())).sort(
    (a, b) => b.graph.size - a.graph.size,
  );
  const zooFiles = topologies.filter(({ collection }) => collection === 'zoo');
  const zoo = casesUpTo(MOST_ZOO_NODES, zooFiles, 'Zoo biconnected');
  const rocketFuel = casesUpTo(MOST_ROCKETFUEL_NODES, backbones(topologies), 'other');
  rocketFuel.sort((a, b) => a.graph.size - b.graph.size);
  return [
    whole('six nodes', SIX_NODES),
    whole('ring', ringGraph(12)),
    whole('fat tree', fatTreeGraph(4)),
    whole('random block', largestBlock.graph),
    whole(SPARSE, randomGraph(24, 30, random.word())),
    ...zoo.filter(({ graph }) => isBiconnected(graph)),
    ...random.shuffled(zoo.filter(({ graph }) => !isBiconnected(graph))).slice(0, size.zoo),
    ...rocketFuel
      .slice(0, size.rocketFuel)
      .map((each) => ({ ...each, failures: random.shuffled(each.failures).slice(0, size.failures) })),
  ];
}

function conditionsResult(runs: readonly Run[]): Result {
  const blocks = runs.flatMap(({ plan }) => plan.blocks);
  const breaches = blocks.map(({ graph, backups }) => checkConditions(graph, backups));
  const sound = breaches.filter((list) => list.length === 0).length;
  return {
    name: 'blocks that meet the six conditions',
    paper: 'all',
    measured: `${sound} of ${blocks.length}`,
    holds: sound === blocks.length,
    required: true,
    note: breaches.flat()[0]?.message,
  };
}

function deliveryResult(name: string, runs: readonly Run[], mode: Mode): Result {
  const [sent, delivered, looped] = (['sent', 'delivered', 'looped'] as const).map((count) =>
    sum(runs.map((run) => run[mode][count])),
  );
  const faulty = runs.find((run) => run[mode].firstFault !== undefined);
  return {
    name: `${name}, TOS by ${mode}`,
    paper: 'all, no loop',
    measured: `${delivered} of ${sent}, ${looped} looped`,
    holds: delivered === sent && looped === 0,
    required: true,
    note: faulty && `First in ${faulty.name}, when ${faulty[mode].firstFault} fails.`,
  };
}

const unprotectedNote = ({ name, graph, plan }: Run): string =>
  `The other graphs have cut nodes or bridges, which no backup can protect. In "${name}" these are ${plan
    .unprotected()
    .map(({ failure }) => failureName(graph, failure))
    .join(', ')}.`;

function detourShares(runs: readonly Run[], mode: Mode): Point[] {
  const counts: number[] = [];
  for (const run of runs)
    run[mode].detours.forEach((count, extra) => (counts[extra] = (counts[extra] ?? 0) + count));
  let within = 0;
  return Array.from(counts, (count = 0, extra) => [extra, (100 * (within += count)) / sum(counts)]);
}

/** `program` is reroute.p4. */
export function delivery(
  program: Program,
  cases: readonly Case[],
  progress: (text: string) => void,
): Section {
  const runs = cases.map((each, index): Run => {
    progress(`failures: graph ${index + 1} of ${cases.length}`);
    const plan = new Plan(each.graph);
    const [sender, own] = (['sender', 'switch'] as const).map((mode) =>
      sweep(plan, program, mode, each.failures),
    );
    return { ...each, plan, sender, switch: own };
  });
  const modes: Mode[] = ['sender', 'switch'];
  return {
    results: [
      conditionsResult(runs),
      ...GROUPS.flatMap((group) => {
        const members = runs.filter((run) => run.group === group);
        return members.length > 0
          ? modes.map((mode) => deliveryResult(`${members.length} ${group}`, members, mode))
          : [];
      }),
    ],
    tables: [
      {
        title: 'Single failures, when the switch sets the TOS',
        columns: ['graph', 'nodes', 'links', 'backups', 'failures', 'packets', 'delivered', 'unprotected'],
        rows: runs.map(({ name, graph, plan, failures, switch: { sent, delivered } }) => [
          name,
          graph.size,
          graph.edges.length,
          plan.backups,
          failures.length,
          sent,
          delivered,
          plan.unprotected().length,
        ]),
      },
    ],
    plots: [
      {
        title: 'Detours of the packets that used a backup',
        kind: 'step',
        x: { label: 'hops beyond the shortest surviving path' },
        y: { label: '% of packets, cumulative', min: 0, max: 100 },
        series: modes.map((mode) => ({ name: `${mode} sets TOS`, points: detourShares(runs, mode) })),
      },
    ],
    notes: [
      'Under each failure, a packet goes between every two hosts that a path still joins. It has looped if it comes to a switch twice in one configuration; turning back once, into a backup, is how MRC works.',
      ...runs.filter(({ name, group }) => name === SPARSE && group === 'other').map(unprotectedNote),
    ],
  };
}
