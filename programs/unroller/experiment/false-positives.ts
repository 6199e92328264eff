/** False positives on a path of 20 hops: section 3.3 and figure 6. */
import type { Program, Random } from '../../../src/index.js';
import { sum } from '../../common/numbers.js';
import type { Section } from '../../common/sections.js';
import type { Plot, Result } from '../../experiment.js';
import { DEFAULTS, type Settings } from '../controller.js';
import { PROBE } from '../lasso.js';
import { Walker } from './walker.js';

const HOPS = 20;
const BATCHES = 10;

const matchesIn = (packet: Uint8Array): number => packet[14] >> 2;

/** The packets with some number of matches, and the chance that a packet is one of them. */
interface Stratum {
  readonly packets: Uint8Array[];
  readonly weights: number[];
}

/**
 * Measures a rate too small to count, by splitting. At each hop, the packets with 0, 1, ... matches so far are each
 * copied up to `width`, and the copies share their weight. The weight that gets reported is an unbiased estimate.
 */
export function falsePositiveRate(walker: Walker, width: number, random: Random): number {
  let strata: Stratum[] = [{ packets: [PROBE], weights: [1] }];
  let reported = 0;
  for (let hop = 0; hop < HOPS; hop++) {
    const next: Stratum[] = [];
    strata.forEach(({ packets, weights }) => {
      const total = sum(weights);
      const share = total / width;
      // Systematic resampling: a packet gets copies in proportion to its weight.
      let [index, passed] = [0, weights[0]];
      for (let copy = 0, offset = random.fraction(); copy < width; copy++) {
        while (passed < (copy + offset) * share && index + 1 < packets.length) passed += weights[++index];
        const sent = walker.hop(packets[index], random.word() >>> 0);
        if (!sent) reported += share;
        else {
          const stratum = (next[matchesIn(sent)] ??= { packets: [], weights: [] });
          stratum.packets.push(sent);
          stratum.weights.push(share);
        }
      }
    });
    strata = next;
  }
  return reported;
}

/** With an ideal hash and one slot, each hop but the first matches with a chance of 2^-z. */
export function idealRate(z: number, Th: number): number {
  const chance = 2 ** -z;
  let [term, tail] = [(1 - chance) ** (HOPS - 1), 0];
  for (let matches = 1; matches < HOPS; matches++) {
    term *= ((HOPS - matches) / matches) * (chance / (1 - chance));
    if (matches >= Th) tail += term;
  }
  return tail;
}

export interface Sizes {
  /** Of each batch for the claim, and of each point of the figure. */
  readonly width: number;
  readonly bits: readonly number[];
  /** Whole packets, counted without splitting. */
  readonly counted: number;
}

function claim(walker: Walker, { width, counted }: Sizes, random: Random): Result {
  const rates = Array.from({ length: BATCHES }, () => falsePositiveRate(walker, width, random));
  const mean = sum(rates) / BATCHES;
  const error = Math.hypot(...rates.map((rate) => rate - mean)) / Math.sqrt(BATCHES * (BATCHES - 1));
  let reports = 0;
  for (let run = 0; run < counted; run++) reports += Number(walker.reportsFalsely(HOPS, random));
  const per100k = (rate: number): string => (1e5 * rate).toFixed(2);
  return {
    name: 'false positives in 100,000, z = 7, Th = 4',
    paper: '< 1',
    measured: `${per100k(mean)} ± ${per100k(error)}`,
    holds: mean < 1e-5,
    note:
      `On 20 hops, by splitting, with its standard error. An ideal hash gives ${per100k(idealRate(7, 4))}: four matches in 19 tries of 1 in 128.` +
      (counted > 0 ? ` A plain count found ${reports} in ${counted} packets.` : ''),
  };
}

export function falsePositives(
  programFor: (settings: Settings) => Program,
  sizes: Sizes,
  random: Random,
): Section {
  const walker = (given: Partial<Settings>): Walker => {
    const settings = { ...DEFAULTS, hashed: true, ...given };
    return new Walker(programFor(settings), settings);
  };
  const curve = (name: string, given: Partial<Settings>): Plot['series'][number] => ({
    name,
    points: sizes.bits.map((z) => [z, falsePositiveRate(walker({ ...given, z }), sizes.width, random)]),
  });
  const plot = (title: string, series: Plot['series']): Plot => ({
    title,
    kind: 'line',
    x: { label: 'z, bits' },
    y: { label: 'false positives per packet', log: true },
    series,
  });
  const plain = curve('c = H = Th = 1', {});
  const slots = [2, 3].map((count) => curve(`c = H = ${count}`, { c: count, H: count }));
  const thresholds = [2, 4].map((Th) => curve(`Th = ${Th}`, { Th }));
  return {
    results: [claim(walker({ z: 7, Th: 4 }), sizes, random)],
    plots: [
      plot('Figure 6a: false positives by z and c, H', [plain, ...slots]),
      plot('Figure 6b: false positives by z and Th', [plain, ...thresholds]),
    ],
  };
}
