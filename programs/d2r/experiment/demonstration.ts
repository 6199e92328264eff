/** Section 7.3: UDP from S to T on the four switches of figure 4, while link 1-2 fails. */
import { MILLISECOND, type Program } from '../../../src/index.js';
import type { Result } from '../../experiment.js';
import { DEFAULT_SETTINGS, searchTables } from '../controller.js';
import { FIGURE_4 } from '../sample.js';
import { MODES, Testbed } from '../testbed.js';

/** The program has the default settings. */
export function demonstration(program: Program): Result[] {
  const testbed = new Testbed(program, FIGURE_4);
  const { network } = testbed;
  testbed.setDetourMode(MODES.IDDFS);
  // Unable to search, switch 3 would drop any packet whose source route it did not follow.
  for (const table of searchTables(DEFAULT_SETTINGS)) network.switch('s3').table(table).clear();

  // A packet leaves every millisecond, and the link fails between two of them.
  const flow = network.host('h1').udp(network.host('h4'), { rate: 8e6, payloadBytes: 1000 });
  network.at(500.5 * MILLISECOND, () => network.link('s1', 's2').down());
  network.run();

  const paths = [...flow.paths.keys()].map((path) => path.replace(/h\d|s/g, '').trim().replaceAll(' ', '-'));
  const [expected, measured] = ['1-2-4, 1-3-4', paths.join(', ')];
  const lost = flow.sent - flow.received;
  return [
    {
      name: 'four switches: paths before and after',
      paper: expected,
      measured,
      holds: measured === expected,
      required: true,
      note: "Switch 3's search tables were left empty, so it followed the route in the packet.",
    },
    {
      name: `four switches: lost, of ${flow.sent} packets`,
      paper: 0,
      measured: lost,
      holds: lost === 0,
      required: true,
    },
  ];
}
