/** Measures one case in a process of its own, so that V8 sees one program, as it does in `p4emu run`. */
import { measureCase, SUITES } from './suites.js';

const [suite, index] = process.argv.slice(2);
process.send!(await measureCase(SUITES[suite].cases[Number(index)]), () => process.disconnect());
