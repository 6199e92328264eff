/** Table 5, and loops in the topologies that are too large for its method. */
import { fatTreeGraph, randomGraph, type Graph, type Program, type Random } from '../../../src/index.js';
import { backbones } from '../../common/backbones.js';
import { mean } from '../../common/numbers.js';
import type { Section } from '../../common/sections.js';
import type { Result, Topology } from '../../experiment.js';
import { DEFAULTS } from '../controller.js';
import { BloomFilter } from './bloom.js';
import { LoopDraw, misroutedShape } from './loops.js';
import { Walker } from './walker.js';

const TABLE_5 = [
  { name: 'Stanford', file: 'backbone_topology', time: 1.74, bits: 25, bloomBits: 171 },
  { name: 'BellSouth', file: 'Bellsouth', time: 1.56, bits: 25, bloomBits: 189 },
  { name: 'GEANT', file: 'Geant2012', time: 2.13, bits: 27, bloomBits: 608 },
  { name: 'ATT-NA', file: 'AttMpls', time: 2.15, bits: 27, bloomBits: 608 },
  { name: 'UsCarrier', file: 'UsCarrier', time: 2.47, bits: 28, bloomBits: 2466 },
  { name: 'FatTree4', file: undefined, time: 1.73, bits: 28, bloomBits: 414 },
];
const PAPER_RUNS = 3_000_000;
const TOLERANCE = 0.12;

/** What a search needs of Unroller or of the filter, at one size. */
interface Detector {
  readonly size: number;
  reportsFalsely(length: number, random: Random): boolean;
  expectedReports(length: number): number;
}

function* unrollers(program: Program): Generator<Detector> {
  for (let z = 1; z <= DEFAULTS.z; z++) {
    let walker: Walker | undefined;
    yield {
      size: z,
      reportsFalsely: (length, random) =>
        (walker ??= new Walker(program, { ...DEFAULTS, hashed: true, z })).reportsFalsely(length, random),
      expectedReports: (length) => (length - 1) * 2 ** -z,
    };
  }
}

function* bloomFilters(capacity: number): Generator<Detector> {
  for (let bits = capacity; ; bits = Math.ceil(1.03 * bits)) yield new BloomFilter(bits, capacity);
}

function leastSize(detectors: Iterable<Detector>, isEnough: (detector: Detector) => boolean): number {
  for (const detector of detectors) if (isEnough(detector)) return detector.size;
  throw new Error('no size is free of false positives');
}

interface Overhead {
  readonly measured: number;
  /** For the paper's number of runs. */
  readonly calculated: number;
}

/** Paths are as long as a random loop, as the authors have them. */
function overheads(
  program: Program,
  { loops }: LoopDraw,
  runs: number,
  random: Random,
): Record<'unroller' | 'bloom', Overhead> {
  const counts: number[] = [];
  for (const { length } of loops) counts[length] = (counts[length] ?? 0) + 1;
  const isClean = (detector: Detector): boolean => {
    for (let run = 0; run < runs; run++)
      if (detector.reportsFalsely(random.pick(loops).length, random)) return false;
    return true;
  };
  // A Poisson count with a mean of ln 2 is zero half the time.
  const isLikelyClean = (detector: Detector): boolean =>
    counts.reduce((sum, count, length) => sum + count * detector.expectedReports(length), 0) / loops.length <=
    Math.LN2 / PAPER_RUNS;
  const of = (detectors: () => Iterable<Detector>): Overhead => ({
    measured: leastSize(detectors(), isClean),
    calculated: leastSize(detectors(), isLikelyClean),
  });
  return { unroller: of(() => unrollers(program)), bloom: of(() => bloomFilters(counts.length - 1)) };
}

export interface Runs {
  readonly time: number;
  readonly overhead: number;
}

export function tableFive(program: Program, files: readonly Topology[], runs: Runs, random: Random): Section {
  const walker = new Walker(program, DEFAULTS);
  const rows = TABLE_5.flatMap((paper) => {
    const graph = paper.file ? files.find(({ name }) => name === paper.file)?.graph() : fatTreeGraph(4);
    if (!graph) return [];
    const draw = new LoopDraw(graph.largestComponent());
    const time = walker.meanTime(() => draw.next(random), runs.time, random);
    return {
      paper,
      graph,
      loops: draw.loops.length,
      time,
      ...overheads(program, draw, runs.overhead, random),
    };
  });
  const saving = (name: string, how: keyof Overhead, note: string): Result => {
    const ratios = rows.map(({ unroller, bloom }) => bloom[how] / unroller[how]);
    const [least, most] = [Math.min(...ratios), Math.max(...ratios)].map(Math.round);
    const measured = least === most ? `${least}x` : `${least}x to ${most}x`;
    return { name, paper: '6x to 100x', measured, holds: least >= 6, note };
  };
  const missing = TABLE_5.filter((paper) => !rows.some((row) => row.paper === paper));
  return {
    results: [
      ...rows.map(({ paper, time }): Result => ({
        name: `table 5: time on ${paper.name}, within 12%`,
        paper: paper.time,
        measured: time,
        holds: Math.abs(time / paper.time - 1) <= TOLERANCE,
      })),
      saving(
        'fewer bits than Bloom, measured',
        'measured',
        `The fewest bits with no false positive in ${runs.overhead} packets. The paper sends 3 million, and the filter's need grows faster than Unroller's. As there, the hop count is left out.`,
      ),
      saving(
        'fewer bits than Bloom, calculated',
        'calculated',
        'From the "3M" columns: the fewest bits that, with ideal hashes, pass 3 million packets at least half the time.',
      ),
    ],
    tables: [
      {
        title: "Table 5: detection time and bits of overhead, each followed by the paper's",
        columns: [
          'topology',
          'nodes',
          'loops',
          'time',
          'paper',
          'Unroller',
          '3M',
          'paper',
          'Bloom',
          '3M',
          'paper',
        ],
        rows: rows.map(({ paper, graph, loops, time, unroller, bloom }) => [
          ...[paper.name, graph.size, loops, time.toFixed(2), paper.time],
          ...[unroller.measured, unroller.calculated, paper.bits],
          ...[bloom.measured, bloom.calculated, paper.bloomBits],
        ]),
      },
    ],
    plots: [
      {
        title: 'Table 5: detection time',
        kind: 'bar',
        x: { label: 'topology' },
        y: { label: 'hops / (B + L)' },
        series: [
          { name: 'paper', points: rows.map(({ paper }) => [paper.name, paper.time]) },
          { name: 'measured', points: rows.map(({ paper, time }) => [paper.name, time]) },
        ],
      },
    ],
    notes: [
      "Table 5 draws loops as the authors' simulator does. Why its times come out above the paper's where loops are long is not known.",
      ...(missing.length > 0
        ? [`The rest of table 5 needs --topologies with ${missing.map(({ file }) => file).join(', ')}.`]
        : []),
    ],
  };
}

export function misrouting(
  program: Program,
  files: readonly Topology[],
  runs: number,
  random: Random,
): Section {
  const walker = new Walker(program, DEFAULTS);
  const graphs: [string, Graph][] = [
    ['fat tree, k = 8', fatTreeGraph(8)],
    ['random', randomGraph(200, 260, random.word())],
    ...backbones(files).map((file): [string, Graph] => [file.name, file.graph().largestComponent()]),
  ];
  const rows = graphs
    .filter(([, graph]) => graph.size > 1)
    .map(([name, graph]) => {
      const shapes = Array.from({ length: runs }, () => misroutedShape(graph, random));
      const meanOf = (part: 'B' | 'L'): string => mean(shapes.map((shape) => shape[part])).toFixed(1);
      return [
        name,
        graph.size,
        meanOf('B'),
        meanOf('L'),
        walker.meanTime((run) => shapes[run], runs, random).toFixed(2),
      ];
    });
  return {
    tables: [
      {
        title: 'Beyond the paper: loops when each switch picks a random next hop',
        columns: ['topology', 'nodes', 'mean B', 'mean L', 'time'],
        rows,
      },
    ],
  };
}
