/** `p4emu experiment hw-cp`: the paper's figures 1 and 3, and checks of the protocol at larger sizes. */
import { checkTarget, Random, SECOND, type Graph, type Program } from '../../src/index.js';
import { backbones } from '../common/backbones.js';
import { HOST_PORT } from '../common/graphs.js';
import { joined, type Section } from '../common/sections.js';
import type { Experiment, Result, Topology } from '../experiment.js';
import { caseStudy } from './experiment/case-study.js';
import { convergence } from './experiment/convergence.js';
import { grayFailures } from './experiment/gray.js';
import { weighted } from './experiment/oracle.js';
import { LIMITS } from './protocol.js';
import { compileHwCp } from './testbed.js';

const QUICK = { sizes: [8, 16, 32, 64], switches: 64, topologies: 6, part: 10 * SECOND, busyFor: SECOND };
const FULL = {
  sizes: [8, 16, 24, 32, 48, 64],
  switches: 256,
  topologies: Infinity,
  part: 30 * SECOND,
  busyFor: 10 * SECOND,
};

const isWithinLimits = ({ size, edges, neighbours }: Graph): boolean =>
  size <= LIMITS.switches &&
  edges.length > 0 &&
  neighbours.every(({ length }) => HOST_PORT + length <= LIMITS.port);

const usableGraphs = (files: readonly Topology[]): Graph[] =>
  [...files.filter(({ collection }) => collection === 'zoo'), ...backbones(files)]
    .map((file) => file.graph())
    .filter(isWithinLimits);

async function hardware(program: Program): Promise<Section> {
  const results: Result[] = [];
  for (const chip of [1, 2]) {
    const { fits, stages, violations } = await checkTarget(program, `tofino${chip}`);
    const rules = [...new Set(violations.map(({ rule }) => rule))];
    results.push({
      name: `fits Tofino ${chip}`,
      paper: 'future work',
      measured: `${stages} stages`,
      holds: fits,
      required: chip === 2,
      note: fits ? undefined : `Tofino ${chip} refuses it under the rules: ${rules.join(', ')}.`,
    });
  }
  return { results };
}

export const experiment: Experiment = async ({ full, seed, folder, topologies, progress }) => {
  const size = full ? FULL : QUICK;
  const program = compileHwCp(folder);
  const random = new Random(seed);
  const usable = usableGraphs(topologies);
  // Drawn apart, so that the random graphs are the same with and without --topologies.
  const choice = new Random(random.word());
  const others = choice
    .shuffled(usable)
    .slice(0, size.topologies)
    .map((graph) => weighted(graph, choice));

  progress('case study');
  const sections = [caseStudy(program, seed, size.part)];
  progress('gray failures');
  sections.push(grayFailures(program, seed, size.busyFor));
  sections.push(convergence(program, { ...size, others }, random, progress));
  progress('hardware');
  sections.push(await hardware(program));
  const note =
    topologies.length === 0
      ? 'Ran on the built-in topologies alone.'
      : `Ran on ${others.length} of the ${usable.length} given topologies that have at most ${LIMITS.switches} switches, with random costs.`;
  return {
    title: 'Hardware-accelerated network control planes',
    ...joined([...sections, { notes: [note] }]),
  };
};
