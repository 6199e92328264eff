/** Measures one case in a process of its own, so that V8 sees one program, as it does in `p4emu run`. */
import { tuneForPackets } from '../src/cli/tuning.js';
import { compileFile } from '../src/index.js';
import { benchNetwork, NETWORK_WORKLOADS } from './network.js';
import { measureCase, SUITES } from './suites.js';
import { programPath } from './workloads.js';

tuneForPackets();
const [suite, which] = process.argv.slice(2);
const result =
  suite === 'network'
    ? benchNetwork(compileFile(programPath('router')), NETWORK_WORKLOADS[which])
    : await measureCase(SUITES[suite].cases[Number(which)]);
process.send!(result, () => process.disconnect());
