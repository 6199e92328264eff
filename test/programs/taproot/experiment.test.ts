import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { cutOff } from '../../../programs/taproot/experiment/counting.js';
import { Disconnection } from '../../../programs/taproot/experiment/disconnection.js';
import { diversity } from '../../../programs/taproot/experiment/diversity.js';
import { Guarantees } from '../../../programs/taproot/experiment/guarantees.js';
import { overheadOf } from '../../../programs/taproot/experiment/overhead.js';
import { latencyOnWan, wanOf } from '../../../programs/taproot/experiment/wan.js';
import { Planner } from '../../../programs/taproot/preorder.js';
import { compileTaproot } from '../../../programs/taproot/testbed.js';
import { checkTarget, compile, lineGraph, Random, randomGraph, ringGraph } from '../../../src/index.js';

const FOLDER = 'programs/taproot';
const build = compileTaproot(FOLDER);

function bruteForce(program, graphs: number) {
  const guarantees = new Guarantees({ ...build, program }, new Random(1));
  for (let count = 0; count < graphs; count++) guarantees.run();
  return guarantees;
}

it('keeps its guarantees against brute force', () => {
  const guarantees = bruteForce(build.program, 15);
  expect(guarantees.results().filter(({ holds }) => !holds)).toEqual([]);
  expect(Object.values(guarantees.seen)).not.toContain(0);
});

it.each([
  ['repair', 'add_header(REFRESH,', 'add_header(SWEEP,'],
  ['deadline', 'taproot.latency = taproot.latency - cost;', ''],
])('finds a program that breaks the %s guarantee', (tally, right, wrong) => {
  const text = readFileSync(`${FOLDER}/taproot.p4`, 'utf8').replace(right, wrong);
  expect(bruteForce(compile(text, { include: [FOLDER] }), 6)[tally].faults).toBeGreaterThan(0);
});

it('does not count in figure 4, and counts only up to the bound in a cycle', () => {
  for (const bound of [10, 60_000]) expect(cutOff(build, [2], bound)).toEqual({ updates: 8, ends: true });
  expect(cutOff(build, [0, 1, 2], 10)).toEqual({ updates: 150, ends: true });
});

it('stays within 9 hops under six failures', () => {
  const random = new Random(2);
  const { results } = latencyOnWan(build, wanOf([], random), { sequences: 4, exhaustive: 2 }, random);
  expect(results.map(({ holds }) => holds)).toEqual([true, true]);
  expect(results[0].measured).toBeGreaterThan(5);
  expect(results[1].measured).toBe('0 of 191');
});

it('counts the pairs that each scheme loses on a ring', () => {
  // Of the 20 pairs of 5 nodes, 6 cross a given link: 2 have a way round that is 3 longer, and 4 one that is 1 longer.
  expect(new Disconnection(new Planner(ringGraph(5))).losses([[0]])).toEqual({
    baselines: [30, 0, 0],
    disconnected: [30, 10, 10, 0],
    undelivered: [30, 10, 10, 0],
  });
});

it('counts rules and spare links', () => {
  // The middle of a line sees 6 pairs, and 4 of them come from a neighbour.
  expect(overheadOf(new Planner(lineGraph(3)), 0)).toEqual({
    flowRules: [6, 10, 6],
    groupRules: [1, 2, 1],
    spareLinks: [0, 0, 0, 0, 0, 0],
  });
  // In a triangle each port is primary with the other as its backup.
  expect(overheadOf(new Planner(ringGraph(3)), 1)).toMatchObject({
    groupRules: [4, 4, 4],
    spareLinks: [2, 2, 2, 2, 2, 2],
  });
});

it('confirms the sweep with packets, on switches of 16 ports', () => {
  const graph = randomGraph(16, 64, 3);
  expect(Math.max(...graph.neighbours.map(({ length }) => length))).toBeGreaterThan(8);
  const setup = { scenarios: 2, sampledPairs: 40, random: new Random(3), folder: FOLDER, progress() {} };
  expect(diversity([{ name: 'random', graph }], setup).results[0].measured).toBe('0 of 400');
});

it('fits both Tofinos as the README says', async () => {
  expect(await checkTarget(build.program, 'tofino1')).toMatchObject({ fits: true, stages: 12 });
  expect(await checkTarget(build.program, 'tofino2')).toMatchObject({ fits: true, stages: 11 });
});
