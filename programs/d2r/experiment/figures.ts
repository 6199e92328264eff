/** Figures 7 to 10. As in the paper, every packet is routed by search from its first switch. */
import type { Graph, Program, Random } from '../../../src/index.js';
import { mean } from '../../common/numbers.js';
import type { Section } from '../../common/sections.js';
import type { Plot, Point, Result } from '../../experiment.js';
import { MODE_NAMES, MODES, Testbed, type ModeName } from '../testbed.js';
import { meanOf, pairsOf, type Audit, type Sample } from './audit.js';
import { inDomains, randomLinks, type NamedGraph } from './graphs.js';

export interface Setup {
  /** With the default settings. */
  readonly program: Program;
  readonly audit: Audit;
  readonly random: Random;
  progress(text: string): void;
}

const FAILURES = [0, 1, 2, 3];
const HIERARCHICAL = ['H-BFS', 'H-IDDFS'] as const;
/** Flat BFS shows how much of the stretch comes from learning failures on the way, and not from the domains. */
const COMPARED = [...HIERARCHICAL, 'BFS'] as const;

type Figure = 'recirculations' | 'stretch';
type Means = Record<Figure, number>;
/** Means for each mode, by the number of failed links. */
type Row = NamedGraph & { domains: number; means: Record<(typeof COMPARED)[number], Means[]> };

const meansOf = (samples: readonly Sample[]): Means => ({
  recirculations: meanOf(samples, 'recirculations'),
  stretch: meanOf(samples, 'stretch'),
});
const round = (value: number): string => value.toFixed(2);

const testbedFor = ({ program, random }: Setup, graph: Graph, domains?: number): Testbed =>
  new Testbed(program, inDomains(graph, random, domains), { steering: false });

function measure(setup: Setup, named: NamedGraph, scenarios: number, pairLimit: number): Row {
  const { audit, random } = setup;
  const { graph } = named;
  const testbed = testbedFor(setup, graph);
  const means: Row['means'] = { 'H-BFS': [], 'H-IDDFS': [], BFS: [] };
  for (const failures of FAILURES) {
    // All the scenarios without a failure are one.
    const runs = Array.from({ length: failures === 0 ? 1 : scenarios }, () => {
      testbed.fail(randomLinks(graph, failures, random));
      const pairs = pairsOf(graph.size, failures === 0 ? pairLimit * scenarios : pairLimit, random);
      return COMPARED.map((mode) => audit.run(testbed, pairs, MODES[mode]));
    });
    COMPARED.forEach((mode, index) => means[mode].push(meansOf(runs.flatMap((run) => run[index]))));
  }
  return { ...named, domains: testbed.topology.domainCount, means };
}

/** Figures 7 and 8. */
export function underFailures(
  setup: Setup,
  graphs: readonly NamedGraph[],
  scenarios: number,
  pairLimit: number,
): Section {
  const rows = graphs.map((named, index) => {
    setup.progress(`figures 7 and 8: graph ${index + 1} of ${graphs.length}`);
    return measure(setup, named, scenarios, pairLimit);
  });
  type Mode = keyof Row['means'];
  const cells = (row: Row, mode: Mode, figure: Figure): number[] =>
    row.means[mode].map((each) => each[figure]);
  const byFailures = (mode: Mode, figure: Figure): number[] =>
    FAILURES.map((failures) => mean(rows.map((row) => cells(row, mode, figure)[failures])));
  const list = (values: number[]): string => values.map(round).join(' ');
  const lowStretch = (mode: Mode, limit: number): number =>
    rows.filter((row) => Math.max(...cells(row, mode, 'stretch')) < limit).length;

  const recirculations = HIERARCHICAL.map((mode): Result => {
    const highest = Math.max(...rows.flatMap((row) => cells(row, mode, 'recirculations')));
    const overall = mean(byFailures(mode, 'recirculations'));
    return {
      name: `${mode}: mean recirculations`,
      paper: '< 2.5',
      measured: `${round(overall)}, worst graph ${round(highest)}`,
      holds: highest < 2.5,
      note: `${mode} with 0 to 3 failed links: ${list(byFailures(mode, 'recirculations'))}. The worst is the highest bar of figure 7.`,
    };
  });
  const stretch = mean(byFailures('H-BFS', 'stretch'));
  const results: Result[] = [
    ...recirculations,
    {
      name: 'H-BFS: mean stretch',
      paper: '< 1.1',
      measured: stretch.toFixed(4),
      holds: stretch < 1.1,
      note:
        `With 0 to 3 failed links: ${list(byFailures('H-BFS', 'stretch'))}. Flat BFS, whose only fault is that ` +
        `it learns of a failure by reaching it, has ${list(byFailures('BFS', 'stretch'))}. Domains add the rest: ` +
        'the path through the fewest domains, by the nearest exits, is not always the shortest.',
    },
    {
      name: 'H-BFS: stretch, in every bar of figure 8',
      paper: '< 1.1',
      measured: `on ${lowStretch('H-BFS', 1.1)} of ${rows.length} graphs`,
      holds: lowStretch('H-BFS', 1.1) === rows.length,
    },
    {
      name: 'H-IDDFS: stretch, on most graphs',
      paper: '< 1.6',
      measured: `${round(mean(byFailures('H-IDDFS', 'stretch')))}, < 1.6 on ${lowStretch('H-IDDFS', 1.6)} of ${rows.length}`,
      holds: 2 * lowStretch('H-IDDFS', 1.6) > rows.length,
    },
  ];

  const figures = [
    { figure: 'recirculations', title: 'Figure 7: mean recirculations', limits: [2.5, 2.5], min: 0 },
    { figure: 'stretch', title: 'Figure 8: mean stretch', limits: [1.1, 1.6], min: 1 },
  ] as const;
  return {
    results,
    tables: figures.map(({ figure, title }) => ({
      title: `${title}, with 0, 1, 2 and 3 failed links`,
      columns: ['graph', 'switches', 'links', 'domains', ...HIERARCHICAL],
      rows: rows.map((row) => [
        ...[row.name, row.graph.size, row.graph.edges.length, row.domains],
        ...HIERARCHICAL.map((mode) => list(cells(row, mode, figure))),
      ]),
    })),
    plots: figures.flatMap(({ figure, title, limits, min }) =>
      HIERARCHICAL.map((mode, index): Plot => ({
        title: `${title}, ${mode}`,
        kind: 'bar',
        x: { label: 'switches/links' },
        y: { label: figure, min, marks: [{ at: limits[index], label: 'paper' }] },
        series: FAILURES.map((failures) => ({
          name: `${failures} failed`,
          points: rows.map((row) => [
            `${row.graph.size}/${row.graph.edges.length}`,
            row.means[mode][failures][figure],
          ]),
        })),
      })),
    ),
  };
}

function distribution(values: readonly number[]): Point[] {
  const sorted = [...values].sort((a, b) => a - b);
  return [...new Map(sorted.map((value, index) => [value, (index + 1) / sorted.length]))];
}

export const USA_DOMAINS = 3;

/** Figures 9 and 10: all the pairs, without failures. */
export function hierarchy(
  setup: Setup,
  { name, graph }: NamedGraph,
  domainCounts: readonly number[],
): Section {
  const pairs = pairsOf(graph.size, Infinity, setup.random);
  const runs = [...new Set([USA_DOMAINS, ...domainCounts])].map((domains) => {
    setup.progress(`figures 9 and 10: ${domains} domains`);
    const testbed = testbedFor(setup, graph, domains);
    const modes = domains === USA_DOMAINS ? MODE_NAMES : HIERARCHICAL;
    return {
      domains,
      samples: new Map(modes.map((mode) => [mode, setup.audit.run(testbed, pairs, MODES[mode])])),
    };
  });
  const values = (mode: ModeName, figure: Figure): number[] =>
    runs[0].samples.get(mode)!.map((sample) => sample[figure]);
  const most = (mode: ModeName): number => Math.max(...values(mode, 'recirculations'));
  const percent = (mode: ModeName, figure: Figure, test: (value: number) => boolean): number =>
    Math.round(100 * mean(values(mode, figure).map((value) => Number(test(value)))));
  const trend = (mode: ModeName, figure: Figure): [number, number][] =>
    runs
      .map(({ domains, samples }): [number, number] => [domains, meanOf(samples.get(mode)!, figure)])
      .sort((a, b) => a[0] - b[0]);

  const results = (['BFS', 'IDDFS'] as const).flatMap((flat): Result[] => {
    const mode = `H-${flat}` as const;
    const none = percent(mode, 'recirculations', (count) => count === 0);
    const short = percent(mode, 'stretch', (stretch) => stretch < 2);
    const means = trend(mode, 'recirculations').map(([, value]) => value);
    return [
      {
        name: `3 domains, ${mode}: most recirculations`,
        paper: '6, flat 14',
        measured: `${most(mode)}, flat ${most(flat)}`,
        holds: most(mode) <= 6 && most(mode) < most(flat),
      },
      {
        name: `3 domains, ${mode}: pairs with none`,
        paper: '50 to 60 %',
        measured: `${none} %`,
        holds: none >= 50,
        note:
          flat === 'BFS'
            ? "Here and above, doing better counts as holding. Our BFS takes one table for each switch that it finds; the paper's takes two, and one for each depth."
            : undefined,
      },
      {
        name: `3 domains, ${mode}: stretch under 2`,
        paper: '80 %',
        measured: `${short} %`,
        holds: short >= 80,
      },
      {
        name: `${mode}: recirculations, 1 to ${Math.max(...domainCounts)} domains`,
        paper: 'fall',
        measured: `${round(means[0])} to ${round(means.at(-1)!)}`,
        holds: means.at(-1)! < means[0],
      },
    ];
  });
  const figures = ['recirculations', 'stretch'] as const;
  return {
    results,
    plots: [
      ...figures.map((figure): Plot => ({
        title: `Figure 9: ${figure} on ${name}, flat and in 3 domains`,
        kind: 'step',
        x: { label: figure },
        y: { label: 'share of pairs', min: 0, max: 1 },
        series: MODE_NAMES.map((mode) => ({
          name: mode,
          points: distribution(values(mode, figure)),
          dashed: MODES[mode].flat,
        })),
      })),
      ...figures.map((figure): Plot => ({
        title: `Figure 10: mean ${figure} on ${name}`,
        kind: 'line',
        x: { label: 'domains' },
        y: { label: figure },
        series: HIERARCHICAL.map((mode) => ({ name: mode, points: trend(mode, figure) })),
      })),
    ],
  };
}
