/** `p4emu experiment mrc`: the paper's evaluation, and checks of what MRC guarantees. */
import { checkTarget, compileFile, Random, type Program } from '../../src/index.js';
import { joined } from '../common/sections.js';
import type { Experiment, Result } from '../experiment.js';
import { casesFor, delivery } from './experiment/delivery.js';
import { recovery, tableOne } from './experiment/throughput.js';

async function fit(name: string, program: Program): Promise<Result> {
  const { fits, stages, violations } = await checkTarget(program, 'tofino1');
  return {
    name: `${name} fits Tofino 1`,
    paper: 'not stated',
    measured: `${stages} of 12 stages`,
    holds: fits,
    required: true,
    note: violations[0]?.message,
  };
}

export const experiment: Experiment = async (options) => {
  const { seed, folder, topologies, progress } = options;
  const [paper, reroute] = ['mrc', 'reroute'].map((name) => compileFile(`${folder}/${name}.p4`));
  progress('table I');
  const sections = [
    tableOne(paper),
    recovery(reroute),
    delivery(reroute, casesFor(options, new Random(seed)), progress),
    {
      results: [await fit('mrc.p4', paper), await fit('reroute.p4', reroute)],
      notes:
        topologies.length > 0
          ? []
          : ['Ran on built-in graphs. --topologies adds the Topology Zoo and RocketFuel.'],
    },
  ];
  return { title: 'MRC: multiple routing configurations', ...joined(sections) };
};
