/** The sample: switch 1 of the paper's figure 4, whose link to switch 2 is down. */
import { Graph, MICROSECOND, type Frame } from '../../src/index.js';
import { DEFAULT_SETTINGS, entriesFor } from './controller.js';
import { commandsFor } from './entries.js';
import { PolicyPlane, policyHeaders, withHeaders } from './policy.js';
import { frameBetween, MODES } from './testbed.js';
import { bit, Topology } from './topology.js';

const [S1, S2, S3, S4] = [0, 1, 2, 3];

export const FIGURE_4 = new Topology(
  new Graph(4, [
    [S1, S2],
    [S2, S4],
    [S1, S3],
    [S3, S4],
  ]),
);

/** entries.txt. */
export function sampleEntries(): string {
  const { link, port } = FIGURE_4.arc(S1, S2);
  return [
    "# Switch 1 of the paper's figure 4: ports 1, 2 and 3 lead to its host, switch 2 and switch 3.",
    '# Written by sampleEntries() in sample.ts. The first two commands do what a port-status packet would.',
    `register_write down_by_port ${port} 1`,
    `register_write down_low 0 ${bit(link)}`,
    ...commandsFor(entriesFor(FIGURE_4, S1, DEFAULT_SETTINGS)),
    '',
  ].join('\n');
}

export function samplePackets(): Frame[] {
  const plane = new PolicyPlane(FIGURE_4);
  const [searched, chained, balanced] = [5001, 5002, 5003];
  plane.setMode({ sourcePort: searched }, MODES.IDDFS);
  plane.addMboxChain({ sourcePort: chained }, [S1], [S2, S3]);
  plane.addWeightedLB({ sourcePort: balanced }, S1, [S2, S3], [3, 1]);
  const cutOff = policyHeaders(FIGURE_4, { ...MODES.BFS, failed: [FIGURE_4.arc(S3, S4).link] });
  const frames = [
    ...[S3, S4, S2].map((destination) => frameBetween(S1, destination)),
    ...[searched, chained, balanced].map((port) => plane.tag(frameBetween(S1, S4, port))),
    withHeaders(frameBetween(S1, S4), cutOff),
  ];
  return frames.map((bytes, index) => ({ bytes, time: index * 10 * MICROSECOND }));
}
