/** The sample: switch 1 of a small weighted network, whose link to switch 2 is down. */
import { Graph, MICROSECOND, type Frame } from '../../src/index.js';
import { startingState, type Flow } from './controller.js';
import { Planner } from './preorder.js';
import { frameOf } from './testbed.js';

const [S1, S2, S3, S4, S5] = [0, 1, 2, 3, 4];

const NETWORK = new Graph(5, [
  { a: S1, b: S2, weight: 1 },
  { a: S1, b: S3, weight: 2 },
  { a: S1, b: S4, weight: 4 },
  { a: S2, b: S5, weight: 2 },
  { a: S3, b: S5, weight: 3 },
  { a: S4, b: S5, weight: 2 },
]);

const FLOWS: Flow[] = [
  // Untouched by the failure, twice; then in need of its offset; then left without a path.
  { source: S1, destination: S3, bound: 2, relaxedBound: 6 },
  { source: S1, destination: S4, bound: 5, relaxedBound: 7 },
  { source: S1, destination: S5, bound: 3, relaxedBound: 6 },
  { source: S1, destination: S2, bound: 1, relaxedBound: 4 },
];

/** entries.txt. */
export const sampleEntries = (): string =>
  [
    '# Switch 1 of the network in sample.ts: port 1 leads to its host, and ports 2 to 4 to switches 2 to 4.',
    '# Written by sampleEntries() there. The first command marks port 2 as down, as a port-status packet would.',
    'register_write ports_down 0 1',
    startingState(new Planner(NETWORK), FLOWS)[S1],
  ].join('\n');

export const samplePackets = (): Frame[] =>
  FLOWS.map((flow, index) => ({ bytes: frameOf(flow), time: index * 10 * MICROSECOND }));
