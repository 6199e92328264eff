/** The sample: what host 1 sends to switch 1 of the paper's six-node network. */
import { MILLISECOND, udpFrame, type Frame } from '../../src/index.js';
import { tosOf } from './controller.js';
import { asCommands, asRuntimeJson, paperEntries, type Entry } from './entries.js';
import { paperPlan } from './six-nodes.js';

/** Addressed as in the paper's figure 9. */
const HOSTS = [1, 2, 3, 4, 5, 6].map((host) => ({ ip: `10.0.${host}.1`, mac: `00:00:00:00:0${host}:01` }));

const switch1 = (): Entry[] => paperEntries(paperPlan(), 0, HOSTS);

/** s1-runtime.json. */
export const sampleRuntimeJson = (): object => asRuntimeJson(switch1());

/** entries.txt. */
export const sampleEntries = (): string =>
  [
    "# Switch 1 of the paper's figure 10: ports 1, 2 and 3 lead to its host, switch 2 and switch 3.",
    '# Written by sampleEntries() in sample.ts. s1-runtime.json holds the same entries.',
    ...asCommands(switch1()),
    '',
  ].join('\n');

/** To each other host, in each of the three configurations. */
export function samplePackets(): Frame[] {
  const frames = HOSTS.slice(1)
    .reverse()
    .flatMap(({ ip }) =>
      [0, 1, 2].map((each) =>
        udpFrame({ source: HOSTS[0].ip, destination: ip, tos: tosOf(each), payload: 18 }),
      ),
    );
  return frames.map((bytes, index) => ({ bytes, time: index * MILLISECOND }));
}
