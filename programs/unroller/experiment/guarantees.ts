/** What Unroller guarantees, on a real network of switches. */
import type { Program, Random } from '../../../src/index.js';
import { range } from '../../common/numbers.js';
import type { Result } from '../../experiment.js';
import { DEFAULTS, hopBound, type Settings } from '../controller.js';
import { Lasso, PROBE } from '../lasso.js';
import { randomIds } from './walker.js';

const [MOST_B, MOST_L] = [20, 30];

const sameItems = (a: ArrayLike<number> | undefined, b: ArrayLike<number>): boolean =>
  a !== undefined && Array.from(a).join() === Array.from(b).join();

/** Rising ids put the least before the loop, and falling ones at its very end. */
function idOrders(count: number, trials: number, random: Random): number[][] {
  const rising = range(0, count - 1);
  return [rising, [...rising].reverse(), ...Array.from({ length: trials }, () => randomIds(count, random))];
}

const tally = (name: string, verdicts: readonly boolean[], note?: string): Result => ({
  name,
  paper: 'all',
  measured: `${verdicts.filter(Boolean).length} of ${verdicts.length}`,
  holds: verdicts.every(Boolean),
  required: true,
  note,
});

interface Loop {
  readonly isFound: boolean;
  readonly shareOfBound: number;
  readonly isListed: boolean;
}

function loopsUnder(
  program: Program,
  schedule: Settings['schedule'],
  trials: number,
  random: Random,
): Loop[] {
  const lasso = new Lasso(program, { ...DEFAULTS, schedule, collect: true }, MOST_B, MOST_L);
  const shapes = range(0, MOST_B).flatMap((B) => range(2, MOST_L).map((L) => ({ B, L })));
  return shapes.flatMap(({ B, L }) =>
    idOrders(B + L, trials, random).map((ids): Loop => {
      const { report, members } = lasso.send(ids, L);
      const place = report ? ids.indexOf(report.switchId) : -1;
      return {
        isFound: place >= B,
        shareOfBound: (report?.hop ?? Infinity) / hopBound(DEFAULTS.b, B, L),
        isListed: sameItems(members, [...ids.slice(place + 1), ...ids.slice(B, place + 1)]),
      };
    }),
  );
}

/** `trials` is how many sets of random ids each B and L gets. */
export function guarantees(program: Program, trials: number, random: Random): Result[] {
  const first = loopsUnder(program, 'lengths', trials, random);
  const loops = [...first, ...loopsUnder(program, 'powers', trials, random)];
  const closest = first.reduce((most, { shareOfBound }) => Math.max(most, shareOfBound), 0);
  const line = new Lasso(program, DEFAULTS, MOST_B, MOST_L);
  const paths = range(1, MOST_B + MOST_L)
    .flatMap((length) => idOrders(length, 10 * trials, random))
    .map((ids) => line.send(ids, 0));
  const vector = new Lasso(program, { ...DEFAULTS, schedule: 'powers', hashed: true }, 1, 4);
  const { report } = vector.send([1, 6, 3, 2, 7], 4);
  return [
    tally(
      'loops found',
      loops.map(({ isFound }) => isFound),
      `B from 0 to ${MOST_B} and L from 2 to ${MOST_L}, on both schedules, with rising, falling and random ids.`,
    ),
    tally(
      'within the bound of theorem 1',
      first.map(({ shareOfBound }) => shareOfBound <= 1),
      `On the first schedule, counting the reporting hop. The slowest took ${(100 * closest).toFixed(1)}% of its bound.`,
    ),
    tally(
      'members listed by one more lap',
      loops.map(({ isListed }) => isListed),
    ),
    tally(
      'loop-free packets intact, unreported',
      paths.map((path) => !path.report && sameItems(path.delivered, PROBE)),
    ),
    {
      name: 'path 1, loop 6 3 2 7, resets at 4^i',
      paper: 'switch 3, hop 11',
      measured: report ? `switch ${report.switchId}, hop ${report.hop}` : 'no report',
      holds: report?.switchId === 3 && report.hop === 11,
      required: true,
      note: "A test vector for the authors' P4, not from the paper's text.",
    },
  ];
}
