/** `p4emu experiment unroller`: sections 4 and 5 of the paper, and checks of what Unroller guarantees. */
import { Random, type Program } from '../../src/index.js';
import { range } from '../common/numbers.js';
import { joined, type Section } from '../common/sections.js';
import type { Experiment } from '../experiment.js';
import { compileUnroller, DEFAULTS, type Settings } from './controller.js';
import { falsePositives } from './experiment/false-positives.js';
import { guarantees } from './experiment/guarantees.js';
import { hardware } from './experiment/hardware.js';
import { figures, meanTimes, stopwatch } from './experiment/times.js';
import { misrouting, tableFive } from './experiment/topologies.js';

const QUICK = {
  trials: 1,
  meanRuns: 8000,
  lengths: range(3, 31, 2),
  pointRuns: 200,
  falsePositives: { width: 2000, bits: range(2, 10, 2), counted: 0 },
  tableRuns: { time: 3000, overhead: 2000 },
  misroutedRuns: 500,
};
const FULL: typeof QUICK = {
  trials: 20,
  meanRuns: 100_000,
  lengths: range(3, 31),
  pointRuns: 2000,
  falsePositives: { width: 20_000, bits: range(2, 14, 2), counted: 3_000_000 },
  tableRuns: { time: 100_000, overhead: 50_000 },
  misroutedRuns: 10_000,
};

/** Registers set c, H and z within a program's room, so a few programs serve all the settings. */
const ROOMS = [DEFAULTS, { c: 4, H: 4 }, { c: 8, H: 4 }, { c: 4, H: 10 }];

export const experiment: Experiment = async ({ full, seed, folder, topologies, progress }) => {
  const size = full ? FULL : QUICK;
  const programs = ROOMS.map((room) => compileUnroller(folder, { ...DEFAULTS, ...room }));
  const programFor = ({ c, H }: Settings): Program =>
    programs[ROOMS.findIndex((room) => room.c >= c && room.H >= H)];
  const [program] = programs;
  const time = stopwatch(programFor, seed);
  // Each part draws its own numbers, so that its figures do not depend on the size of the others.
  const seeds = new Random(seed);
  const part = (name: string, run: (random: Random) => Section): Section => {
    progress(name);
    return run(new Random(seeds.word()));
  };
  const sections = [
    part('every B and L', (random) => ({ results: guarantees(program, size.trials, random) })),
    part('mean times', () => ({ results: meanTimes(time, size.meanRuns) })),
    part('figures 2 to 5 and 7', () => figures(time, size.lengths, size.pointRuns)),
    part('false positives', (random) => falsePositives(programFor, size.falsePositives, random)),
    part('table 5', (random) => tableFive(program, topologies, size.tableRuns, random)),
    part('other topologies', (random) => misrouting(program, topologies, size.misroutedRuns, random)),
    await hardware(program),
  ];
  return { title: 'Unroller: detecting routing loops in the data plane', ...joined(sections) };
};
