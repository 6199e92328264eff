import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { collect } from '../../src/cli/options.js';
import { recordedSuite, runSuite, stfSuite } from './bmv2.js';
import { sweepFrontEnd } from './front-end.js';

const command = new Command('npm run conformance --')
  .description("measure p4emu against p4c's tests, and against recordings of bmv2")
  .argument('<p4c>', 'a checkout of p4lang/p4c')
  .option('--cases <file.jsonl>', 'also replay these recordings', collect)
  .option('--only <pattern>', 'run only the programs whose path matches, and skip the front-end sweep')
  .option('--verbose', 'list each case that the front end gets wrong')
  .parse();
const [p4c] = command.args;
const { cases = [], only, verbose } = command.opts<{ cases?: string[]; only?: string; verbose?: boolean }>();
const missing = [join(p4c, 'testdata/p4_16_samples'), ...cases].find((path) => !existsSync(path));
if (missing) command.error(`error: cannot find '${missing}'`, { exitCode: 2 });

const suites = [stfSuite(p4c), ...cases.map((file) => recordedSuite(file, p4c))];
const met = suites.map((suite) => runSuite(suite, only === undefined ? undefined : new RegExp(only)));
if (only === undefined) met.push(sweepFrontEnd(p4c, verbose));
process.exitCode = met.every(Boolean) ? 0 : 1;
