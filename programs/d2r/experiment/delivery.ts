/** The guarantee: a packet is delivered exactly when a path survives. */
import type { Graph, Program, Random } from '../../../src/index.js';
import { withoutLinks } from '../../common/graphs.js';
import { mean } from '../../common/numbers.js';
import type { Result, ResultTable } from '../../experiment.js';
import type { Settings } from '../controller.js';
import { MODE_NAMES, MODES, Testbed, type ModeName } from '../testbed.js';
import type { Topology } from '../topology.js';
import { meanOf, pairsOf, type Audit, type Pair, type Sample } from './audit.js';
import { inDomains, randomLinks } from './graphs.js';

/** A short chain is quick to fill, and makes nearly every search recirculate. */
export const SHORT_CHAIN: Settings = { searchTables: 2, steering: true, algorithms: ['bfs', 'iddfs'] };

/** One graph's mean stretch with one to three failed links, for each of `MODE_NAMES`; 0 if nothing arrived. */
export type Stretches = readonly number[];

export class DeliveryCheck {
  /** Flat BFS packets that knew every failure, and those of them that took a shortest path. */
  informed = 0;
  shortest = 0;
  /** Hierarchical packets delivered between two switches of a domain that no longer joins them. */
  acrossSplit = 0;

  /** The program has the settings of `SHORT_CHAIN`. */
  constructor(
    private readonly program: Program,
    readonly audit: Audit,
    private readonly random: Random,
  ) {}

  /** Fails one link, two, three, and a quarter. Each time, the pairs are dealt to the kinds of packet. */
  run(graph: Graph, pairLimit: number): Stretches {
    const { random, audit } = this;
    const testbed = new Testbed(this.program, inDomains(graph, random), { ...SHORT_CHAIN, steering: false });
    const modes = Object.values(MODES);
    const delivered = modes.map((): Sample[][] => []);
    for (const count of [1, 2, 3, Math.ceil(graph.edges.length / 4)]) {
      const failed = randomLinks(graph, count, random);
      testbed.fail(failed);
      const pairs = random.shuffled(pairsOf(graph.size, pairLimit, random));
      const [informed, plain, ...tagged] = deal(pairs, 2 + modes.length);

      const samples = audit.run(testbed, informed, { ...MODES.BFS, failed });
      this.informed += samples.length;
      this.shortest += samples.filter(({ stretch }) => stretch === 1).length;

      testbed.setDetourMode(random.pick(modes));
      audit.run(testbed, plain);

      const isSplit = splitTest(testbed.topology, failed);
      modes.forEach((mode, index) => {
        const split = audit.run(testbed, tagged[index].filter(isSplit), mode);
        const whole = audit.run(
          testbed,
          tagged[index].filter((pair) => !isSplit(pair)),
          mode,
        );
        if (!mode.flat) this.acrossSplit += split.length;
        delivered[index].push([...split, ...whole]);
      });
    }
    return delivered.map((scenarios) => meanOf(scenarios.slice(0, 3).flat(), 'stretch'));
  }

  results(): Result[] {
    const { reachable, delivered, cutOff, dropped, sentOnFailedLink, longestDrop } = this.audit;
    return [
      {
        ...allOf('delivered when a path survives', delivered, reachable),
        note: `Every packet of this run. ${this.acrossSplit} hierarchical ones crossed between the parts of a split domain, which the paper's design can lose.`,
      },
      {
        ...allOf('dropped when none does', dropped, cutOff),
        note: `After ${longestDrop.hops} hops and ${longestDrop.recirculations} recirculations at most; the sweep has only ${SHORT_CHAIN.searchTables} search tables.`,
      },
      {
        name: 'sent on a failed link',
        paper: 0,
        measured: sentOnFailedLink,
        holds: sentOnFailedLink === 0,
        required: true,
      },
      allOf('flat BFS is shortest, knowing all failures', this.shortest, this.informed),
    ];
  }
}

/** Paths do not depend on the length of the chain, so the sweep extends figure 8 to many more graphs. */
export function stretchTable(collections: Record<string, readonly Stretches[]>): ResultTable {
  const limits = [
    ['H-BFS', 1.1],
    ['H-IDDFS', 1.6],
  ] as const;
  const column = (graphs: readonly Stretches[], mode: ModeName): number[] =>
    graphs.map((stretches) => stretches[MODE_NAMES.indexOf(mode)]).filter((stretch) => stretch > 0);
  return {
    title: 'Mean stretch in the delivery sweep, with 1 to 3 failed links',
    columns: ['collection', 'graphs', ...MODE_NAMES, ...limits.map(([mode, limit]) => `${mode} < ${limit}`)],
    rows: Object.entries(collections)
      .filter(([, graphs]) => graphs.length > 0)
      .map(([name, graphs]) => [
        name,
        graphs.length,
        ...MODE_NAMES.map((mode) => mean(column(graphs, mode)).toFixed(3)),
        ...limits.map(([mode, limit]) => column(graphs, mode).filter((stretch) => stretch < limit).length),
      ]),
  };
}

export const allOf = (name: string, good: number, total: number): Result => ({
  name,
  paper: 'all',
  measured: `${good} of ${total}`,
  holds: total > 0 && good === total,
  required: true,
});

const deal = <T>(items: readonly T[], hands: number): T[][] =>
  Array.from({ length: hands }, (_, hand) => items.filter((_, index) => index % hands === hand));

function splitTest(topology: Topology, failed: readonly number[]): (pair: Pair) => boolean {
  const borders = topology.arcs.filter(({ tail, head }) => !topology.inOneDomain(tail, head));
  const inside = withoutLinks(topology.graph, [...failed, ...borders.map(({ link }) => link)]);
  return ([a, b]) => topology.inOneDomain(a, b) && inside.distancesFrom(a)[b] === Infinity;
}
