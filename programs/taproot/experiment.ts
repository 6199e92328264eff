import { checkTarget, Random } from '../../src/index.js';
import { joined, type Section } from '../common/sections.js';
import type { Experiment, Result } from '../experiment.js';
import { countingResults } from './experiment/counting.js';
import { backbonesOf, diversity } from './experiment/diversity.js';
import { Guarantees } from './experiment/guarantees.js';
import { latencyOnWan, wanOf } from './experiment/wan.js';
import { compileTaproot, type Build } from './testbed.js';

const QUICK = { graphs: 60, sequences: 30, exhaustive: 3, scenarios: 10, sampledPairs: 100 };
const FULL = { graphs: 1000, sequences: 500, exhaustive: 6, scenarios: 100, sampledPairs: 600 };
const TOFINOS = ['tofino1', 'tofino2'];

/** The paper runs on Open vSwitch, so these are our own aims. */
async function hardware({ program, capacity }: Build): Promise<Section> {
  const results: Result[] = [];
  for (const target of TOFINOS) {
    const { fits, stages, violations } = await checkTarget(program, target);
    results.push({
      name: `fits ${target} with ${capacity.ports} ports`,
      paper: 'not tried',
      measured: fits ? `${stages} stages` : violations[0].rule,
      holds: fits,
      ...(fits ? {} : { note: violations[0].message }),
    });
  }
  return { results };
}

export const experiment: Experiment = async ({ full, seed, folder, topologies, progress }) => {
  const size = full ? FULL : QUICK;
  const build = compileTaproot(folder);
  // Each part draws its own numbers, so that its figures do not depend on the size of the others.
  const seeds = new Random(seed);
  const [forGuarantees, forWan, forBackbones] = [0, 1, 2].map(() => new Random(seeds.word()));

  const guarantees = new Guarantees(build, forGuarantees);
  for (let graph = 1; graph <= size.graphs; graph++) {
    progress(`brute force: graph ${graph} of ${size.graphs}`);
    guarantees.run();
  }
  progress('figure 11');
  const wan = latencyOnWan(build, wanOf(topologies, forWan), size, forWan);
  const backbones = backbonesOf(topologies, forBackbones);
  return {
    title: 'Taproot: resilient diversity routing with bounded latency',
    ...joined([
      { results: [...guarantees.results(), ...countingResults(build)] },
      wan,
      diversity(backbones, { ...size, random: forBackbones, folder, progress }),
      await hardware(build),
    ]),
  };
};
