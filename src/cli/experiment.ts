import { fileURLToPath } from 'node:url';
import { Argument, type Command } from 'commander';
import type { Experiment } from '../../programs/experiment.js';
import { findingsText, isFailure } from '../report/experiment.js';
import { textTable } from '../report/table.js';
import { jsonOption, seedOption, withExample } from './options.js';
import { writeOutputFile } from './output-files.js';
import { coloursFor, Exit, print, printJson } from './output.js';

type Systems = Record<string, { about: string; load: () => Promise<{ experiment: Experiment }> }>;

/** Each lies in the folder of programs/ that has its name. */
const SYSTEMS: Systems = {
  d2r: {
    about: 'routing computed in the data plane, under failures and policies',
    load: () => import('../../programs/d2r/experiment.js'),
  },
  'hw-cp': {
    about: 'routing protocols run in the data plane',
    load: () => import('../../programs/hw-cp/experiment.js'),
  },
  mrc: {
    about: 'fast reroute with multiple routing configurations',
    load: () => import('../../programs/mrc/experiment.js'),
  },
  taproot: {
    about: 'resilient routing with a bound on latency',
    load: () => import('../../programs/taproot/experiment.js'),
  },
  unroller: {
    about: 'detection of routing loops in the data plane',
    load: () => import('../../programs/unroller/experiment.js'),
  },
};

interface ExperimentFlags {
  topologies?: string;
  full?: boolean;
  seed: number;
  json?: boolean;
  html?: string;
}

const EXIT_STATUS = `
The exit status is 0 once the experiment has run, even if a figure differs from
the paper's. It is 1 only if a claim that the experiment requires FAILS.`;

export function define(command: Command, systems = SYSTEMS): void {
  const rows = Object.entries(systems).map(([name, { about }]) => [name, about]);
  command
    .description("repeat a paper's experiments, and print its figures beside ours")
    .addArgument(new Argument('<name>', 'the system').choices(Object.keys(systems)))
    .option('--topologies <dir>', 'also use the Topology Zoo and RocketFuel files under this folder')
    .option('--full', "run at the paper's size, which takes longer than a minute")
    .addOption(seedOption())
    .addOption(jsonOption())
    .option('--html <file>', 'write the results, with plots, as one HTML page')
    .addHelpText('after', `\n${textTable({ title: 'Systems:', rows }, '  ')}\n${EXIT_STATUS}`);
  withExample(command, 'p4emu experiment unroller --html unroller.html').action(
    async (name: string, flags: ExperimentFlags) => {
      await run(name, (await systems[name].load()).experiment, flags);
    },
  );
}

function showProgress(text: string): void {
  const { stderr } = process;
  if (stderr.isTTY && process.env.TERM !== 'dumb')
    stderr.write(`\r${text.slice(0, stderr.columns - 1)}\x1b[K`);
}

async function run(name: string, experiment: Experiment, flags: ExperimentFlags): Promise<void> {
  const { seed, full = false } = flags;
  const topologies =
    flags.topologies === undefined
      ? []
      : (await import('./experiment-topologies.js')).findTopologies(flags.topologies);
  const folder = fileURLToPath(new URL(`../programs/${name}`, import.meta.url));
  let findings;
  try {
    findings = await experiment({ full, seed, folder, topologies, progress: showProgress });
  } finally {
    showProgress('');
  }

  const { green, red, yellow } = coloursFor(process.stdout);
  if (flags.json) printJson({ experiment: name, full, seed, ...findings });
  else
    print(
      findingsText(findings, (verdict, result) =>
        (result.holds ? green : isFailure(result) ? red : yellow)(verdict),
      ),
    );
  if (flags.html !== undefined) {
    const { findingsPage } = await import('../report/experiment-page.js');
    const command = `p4emu experiment ${name}${flags.topologies ? ' --topologies DIR' : ''}${full ? ' --full' : ''} --seed ${seed}`;
    writeOutputFile(
      flags.html,
      findingsPage(findings, command),
      topologies.map(({ path }) => path),
    );
  }
  if (findings.results.some(isFailure)) process.exitCode = Exit.no;
}
