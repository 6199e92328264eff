/** How many search tables fit Tofino, and the recirculation that follows. */
import { checkTarget, type Program } from '../../../src/index.js';
import type { Section } from '../../common/sections.js';
import type { Result } from '../../experiment.js';
import { DEFAULT_SETTINGS, type Settings } from '../controller.js';
import { policyHeaders } from '../policy.js';
import { compileD2r, MODES, Testbed, type ModeName } from '../testbed.js';
import type { Topology } from '../topology.js';
import { meanOf, pairsOf } from './audit.js';
import { USA_DOMAINS, type Setup } from './figures.js';
import { inDomains, type NamedGraph } from './graphs.js';

export interface Fit {
  readonly settings: Settings;
  readonly program: Program;
  readonly stages: number;
}

export interface Workload {
  readonly modes: readonly ModeName[];
  /** At most, in each failure scenario. */
  readonly pairs: number;
}

/** The longest chain that fits, if any does. */
export async function longestChain(
  folder: string,
  target: string,
  steering: boolean,
): Promise<Fit | undefined> {
  const attempt = async (searchTables: number): Promise<Fit & { fits: boolean; free: number }> => {
    const settings = { ...DEFAULT_SETTINGS, searchTables, steering };
    const program = compileD2r(folder, settings);
    const { fits, stages, resources } = await checkTarget(program, target);
    return { settings, program, stages, fits, free: resources.stages.available - stages };
  };
  // Each table reads what the one before wrote, so it takes a stage at least.
  for (let count = 1 + (await attempt(1)).free; count > 0; count--) {
    const fit = await attempt(count);
    if (fit.fits) return fit;
  }
  return undefined;
}

/** Recirculations for each searched packet, and as a share of the passes of traffic on primary routes. */
function load(
  { audit, random }: Setup,
  { program, settings }: Fit,
  topology: Topology,
  { modes, pairs }: Workload,
): string[] {
  const { size, edges } = topology.graph;
  const searches = modes.map((name) => MODES[name]);
  const algorithms = searches.map(({ algorithm }) => algorithm);
  const testbed = new Testbed(program, topology, { ...settings, steering: false, algorithms });
  return searches.flatMap((mode) => {
    testbed.fail([]);
    const searched = audit.run(testbed, pairsOf(size, Infinity, random), mode);
    testbed.setDetourMode(mode);
    const ordinary = edges.flatMap((_, link) => {
      testbed.fail([link]);
      return audit.run(testbed, pairsOf(size, pairs, random));
    });
    const extra = meanOf(ordinary, 'recirculations') / (meanOf(ordinary, 'hops') + 1);
    return [meanOf(searched, 'recirculations').toFixed(2), `${(100 * extra).toFixed(1)} %`];
  });
}

export async function hardware(
  setup: Setup,
  folder: string,
  usa: NamedGraph,
  workload: Workload,
): Promise<Section> {
  const topology = inDomains(usa.graph, setup.random, USA_DOMAINS);
  const rows: (string | number)[][] = [];
  for (const target of ['tofino1', 'tofino2']) {
    for (const steering of [true, false]) {
      setup.progress(`fitting ${target}`);
      const fit = await longestChain(folder, target, steering);
      const figures = fit ? [fit.settings.searchTables, ...load(setup, fit, topology, workload)] : [0];
      rows.push([target, Number(steering), ...figures]);
    }
  }

  const { fits, stages } = await checkTarget(setup.program, 'tofino2');
  const plain = 8 * policyHeaders(topology, MODES.BFS).length;
  const preferences = [topology.arcs[0]];
  const steered = 8 * policyHeaders(topology, { ...MODES.BFS, preferences }).length;
  const results: Result[] = [
    {
      name: `${DEFAULT_SETTINGS.searchTables} search tables and all policies fit Tofino 2`,
      paper: 'not given',
      measured: `${stages} stages`,
      holds: fits,
      required: true,
    },
    {
      name: 'header, bits',
      paper: 'about 300',
      measured: `${plain}, steered ${steered}`,
      holds: plain <= 300,
    },
  ];
  const title =
    `The most search tables that fit, and recirculations on ${usa.name} in ${USA_DOMAINS} domains:\n` +
    'for each searched packet, and as extra load when one link is down under primary routes';
  const columns = ['target', 'STEERING', 'tables', ...workload.modes.flatMap((mode) => [mode, 'load'])];
  return { results, tables: [{ title, columns, rows }] };
}
