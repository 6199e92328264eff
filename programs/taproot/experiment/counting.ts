/** Section 5.3: cutting a destination off must not start a count to infinity. */
import { Graph } from '../../../src/index.js';
import type { Result } from '../../experiment.js';
import { Planner } from '../preorder.js';
import { Testbed, type Build } from '../testbed.js';

const [A, B, C, D] = [0, 1, 2, 3];
const TRIANGLE: [number, number][] = [
  [A, B],
  [B, C],
  [C, A],
];

/** Fails all links between the triangle and D, and counts the updates until the network is quiet. */
export function cutOff(
  build: Build,
  exits: number[],
  relaxedBound: number,
): { updates: number; ends: boolean } {
  const graph = new Graph(4, [...TRIANGLE, ...exits.map((exit) => [exit, D] as const)]);
  const flows = [A, B, C].map((source) => ({ source, destination: D, bound: 2, relaxedBound }));
  const testbed = new Testbed(build, new Planner(graph), flows);
  testbed.fail(exits.map((exit) => graph.edgeIndex(exit, D)));
  const allKnow = testbed.send().every(({ path }) => path.length === 1);
  return { updates: testbed.updates, ends: allKnow && testbed.network.statistics().warnings.length === 0 };
}

export function countingResults(build: Build): Result[] {
  const [tight, loose] = [10, 1000];
  const ending = (name: string, exits: number[], why: string): Result => {
    const runs = [tight, loose].map((bound) => cutOff(build, exits, bound));
    return {
      name,
      paper: 'ends',
      measured: `${runs.map(({ updates }) => updates).join(' and ')} updates`,
      holds: runs.every(({ ends }) => ends),
      required: true,
      note: `With relaxed bounds of ${tight} and ${loose}, until all three sources drop their packets. ${why}`,
    };
  };
  return [
    ending(
      'count to infinity, figure 4',
      [C],
      'The figure is reconstructed as a triangle with D attached to C.',
    ),
    ending(
      'the same with a cyclic preorder graph',
      [A, B, C],
      'D is attached to all three and loses all three links. The paper says that counting is eliminated; here the triangle does count, and the bound ends it.',
    ),
  ];
}
