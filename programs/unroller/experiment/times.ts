/** Detection time against L, B, b, c, H and Th: figures 2 to 5 and 7. */
import { Random, type Program } from '../../../src/index.js';
import { mean, range } from '../../common/numbers.js';
import type { Section } from '../../common/sections.js';
import type { Plot, Result } from '../../experiment.js';
import { DEFAULTS, type Settings } from '../controller.js';
import type { Shape } from './loops.js';
import { Walker } from './walker.js';

type Case = Partial<Settings & Shape>;

/** The mean over `runs` packets, with the paper's defaults for whatever is not given. */
export type Stopwatch = (given: Case, runs: number) => number;

export function stopwatch(programFor: (settings: Settings) => Program, seed: number): Stopwatch {
  const known = new Map<string, number>();
  return ({ B = 5, L = 20, ...given }, runs) => {
    const settings = { ...DEFAULTS, hashed: (given.H ?? 1) > 1, ...given };
    const key = JSON.stringify([settings, B, L, runs]);
    if (!known.has(key)) {
      // All points draw the same ids, so that less of the difference between two is chance.
      const random = new Random(seed);
      known.set(
        key,
        new Walker(programFor(settings), settings).meanTime(() => ({ B, L }), runs, random),
      );
    }
    return known.get(key)!;
  };
}

/** B = 5, L = 20 and b = 4, calculated apart from this program. The paper plots the first and prints neither. */
const MEANS = [
  { schedule: 'lengths', label: 'phases of 4^i hops', expected: 2.02 },
  { schedule: 'powers', label: 'resets at 4^i', expected: 1.78 },
] as const;

export const meanTimes = (time: Stopwatch, runs: number): Result[] =>
  MEANS.map(({ schedule, label, expected }, index) => {
    const measured = time({ schedule }, runs);
    return {
      name: `mean time, ${label}`,
      paper: expected,
      measured,
      holds: Math.abs(measured / expected - 1) <= 0.02,
      note:
        index === 0
          ? `B = 5, L = 20, ${runs} packets, within 2%. Both figures are an independent calculation; the paper prints none.`
          : undefined,
    };
  });

const labelOf = (given: Case): string =>
  Object.entries(given)
    .map(([name, value]) => `${name} = ${value}`)
    .join(', ');

function trend(name: string, paper: 'falls' | 'rises', times: readonly number[]): Result {
  const sign = paper === 'rises' ? 1 : -1;
  return {
    name,
    paper,
    measured: times.map((time) => time.toFixed(2)).join(' '),
    holds: times.slice(1).every((time, index) => sign * (time - times[index]) > 0),
  };
}

export function figures(time: Stopwatch, lengths: readonly number[], runs: number): Section {
  const plot = (title: string, x: 'L' | 'c' | 'H', values: readonly number[], curves: Case[]): Plot => ({
    title,
    kind: 'line',
    x: { label: x },
    y: { label: 'hops / (B + L)', min: 1 },
    series: curves.map((curve) => ({
      name: labelOf(curve),
      points: values.map((value) => [value, time({ ...curve, [x]: value }, runs)]),
    })),
  });
  const byL = (number: number, by: string, curves: Case[]): Plot =>
    plot(`Figure ${number}: detection time by L and ${by}`, 'L', lengths, curves);
  const meansOf = ({ series }: Plot): number[] => series.map(({ points }) => mean(points.map(([, y]) => y)));

  const base = byL(2, 'b', [{ b: 2 }, { b: 4 }, { b: 6 }]);
  const tail = byL(3, 'B', [{ B: 0 }, { B: 3 }, { B: 7 }]);
  const slots = byL(
    4,
    'c, H',
    [1, 2, 4].map((count) => ({ c: count, H: count })),
  );
  const threshold = byL(7, 'Th', [{ Th: 1 }, { Th: 2 }, { Th: 4 }]);
  const chunks = plot('Figure 5a: detection time by c', 'c', range(1, 8), [{ H: 1 }, { H: 2 }, { H: 4 }]);
  const hashes = plot('Figure 5b: detection time by H', 'H', range(1, 10), [{ c: 1 }, { c: 2 }, { c: 4 }]);
  const [withChunks, withHashes] = [time({ c: 4 }, runs), time({ H: 4 }, runs)];
  return {
    results: [
      trend('figure 2: time at b = 2, 4, 6', 'falls', meansOf(base)),
      trend('figure 3: time at B = 0, 3, 7', 'falls', meansOf(tail)),
      trend('figure 4: time at c = H = 1, 2, 4', 'falls', meansOf(slots)),
      {
        name: 'figure 5: time at c = 4 and at H = 4',
        paper: 'c helps more',
        measured: `${withChunks.toFixed(2)} ${withHashes.toFixed(2)}`,
        holds: withChunks < withHashes,
      },
      trend('figure 7: time at Th = 1, 2, 4', 'rises', meansOf(threshold)),
    ],
    plots: [base, tail, slots, chunks, hashes, threshold],
    notes: [
      `Time is hops / (B + L), without the reporting hop. Figures 2 to 7 are reconstructions, with the parameters of the authors' scripts, and are held to what the paper's text says of them. A point is ${runs} packets; figures 2 to 4 and 7 are judged by their means over L.`,
    ],
  };
}
