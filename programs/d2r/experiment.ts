/** `p4emu experiment d2r`: section 7 of the paper, and checks of what D2R guarantees. */
import { Random } from '../../src/index.js';
import { joined, type Section } from '../common/sections.js';
import type { Experiment } from '../experiment.js';
import { Audit } from './experiment/audit.js';
import { DeliveryCheck, SHORT_CHAIN, stretchTable } from './experiment/delivery.js';
import { demonstration } from './experiment/demonstration.js';
import { hierarchy, underFailures, type Setup } from './experiment/figures.js';
import { mixedGraphs, networkUsa, sparseGraphs, spread, zooGraphs } from './experiment/graphs.js';
import { hardware, type Workload } from './experiment/hardware.js';
import { balanceResults, PolicyCheck } from './experiment/policies.js';
import { compileD2r } from './testbed.js';

const SCENARIOS = 20;

interface Size extends Workload {
  readonly randomGraphs: number;
  readonly zooGraphs: number;
  readonly policyGraphs: number;
  readonly figureGraphs: number;
  readonly domains: readonly number[];
}

const QUICK: Size = {
  randomGraphs: 5,
  zooGraphs: 10,
  policyGraphs: 2,
  figureGraphs: 4,
  pairs: 80,
  domains: [1, 3, 6],
  modes: ['H-BFS'],
};
const FULL: Size = {
  randomGraphs: 30,
  zooGraphs: Infinity,
  policyGraphs: 12,
  figureGraphs: 12,
  pairs: Infinity,
  domains: [1, 2, 3, 4, 5, 6, 7],
  modes: ['H-BFS', 'H-IDDFS'],
};
const POLICY_TRIALS = 300;

export const experiment: Experiment = async ({ full, seed, folder, topologies, progress }) => {
  const size = full ? FULL : QUICK;
  const audit = new Audit();
  const zoo = zooGraphs(topologies);
  const [program, shortChain] = [compileD2r(folder), compileD2r(folder, SHORT_CHAIN)];
  // Each part draws its own numbers, so that its figures do not depend on the size of the others.
  const seeds = new Random(seed);
  const setup = (): Setup => ({ program, audit, random: new Random(seeds.word()), progress });
  const [sweep, policies, failures, domains, targets] = [setup(), setup(), setup(), setup(), setup()];

  const sweptZoo = spread(zoo, size.zooGraphs);
  const swept = [...sweptZoo, ...mixedGraphs(size.randomGraphs, sweep.random)];
  const delivery = new DeliveryCheck(shortChain, audit, sweep.random);
  const stretches = swept.map(({ graph }, index) => {
    progress(`delivery: graph ${index + 1} of ${swept.length}`);
    return delivery.run(graph, 3 * size.pairs);
  });

  progress('policies');
  const compliance = new PolicyCheck(shortChain, audit, policies.random);
  for (const { graph } of spread(swept, size.policyGraphs)) compliance.run(graph, POLICY_TRIALS);

  const graphs =
    zoo.length > 0 ? spread(zoo, size.figureGraphs) : sparseGraphs(size.figureGraphs, failures.random);
  const usa = networkUsa(zoo, domains.random);
  const sections: Section[] = [
    { results: [...compliance.results(), ...balanceResults(shortChain), ...demonstration(program)] },
    {
      tables: [
        stretchTable({
          'Topology Zoo': stretches.slice(0, sweptZoo.length),
          random: stretches.slice(sweptZoo.length),
        }),
      ],
    },
    underFailures(failures, graphs, SCENARIOS, size.pairs),
    hierarchy(domains, usa, size.domains),
    await hardware(targets, folder, usa, size),
  ];
  return {
    title: 'D2R: policy-compliant route computation in the data plane',
    // The audit has seen every packet by now.
    ...joined([{ results: delivery.results() }, ...sections]),
    notes: [
      `The delivery sweep ran on ${sweptZoo.length} Topology Zoo graphs in the paper's range and ${size.randomGraphs} random ones.`,
      `Figures 7 and 8 are a reconstruction: the paper's text names neither its graphs nor its domains. They have ${SCENARIOS} scenarios for each number of failures, and ${full ? 'all the pairs' : `up to ${size.pairs} pairs (all with --full)`} in each. Means are over delivered packets.`,
      usa.name === 'NetworkUsa'
        ? 'Figures 9 and 10 ran on NetworkUsa, in random domains.'
        : "Figures 9 and 10 ran on a random graph of NetworkUsa's size. For the real one, give --topologies.",
    ],
  };
};
