import { describe, expect, test } from 'vitest';
import { without } from '../../../programs/common/graphs.js';
import { routeOf } from '../../../programs/hw-cp/controller.js';
import { caseStudy } from '../../../programs/hw-cp/experiment/case-study.js';
import { CONTROL_LOSS, longestFlood, trial } from '../../../programs/hw-cp/experiment/convergence.js';
import { figure1, grayFailures, RED, redAndBlue } from '../../../programs/hw-cp/experiment/gray.js';
import { converge, expectedRoutes, weightedGraph } from '../../../programs/hw-cp/experiment/oracle.js';
import { Kind, messageIn } from '../../../programs/hw-cp/protocol.js';
import { compileHwCp, Testbed } from '../../../programs/hw-cp/testbed.js';
import { Graph, MILLISECOND, Random, ringGraph, SECOND } from '../../../src/index.js';

const program = compileHwCp('programs/hw-cp');
const failed = ({ results }) => results.filter(({ holds, required }) => required && !holds);

describe('routing', () => {
  test.each([
    [18, 0, false],
    [18, CONTROL_LOSS, false],
    [7, CONTROL_LOSS, true],
  ])("comes to Dijkstra's routes: %i switches, loss %f, silent %s", (size, loss, silent) => {
    const random = new Random(size);
    const outcome = trial(program, weightedGraph(size, random), random, { loss, silent });
    expect(outcome.phases.filter(({ time }) => time === Infinity)).toEqual([]);
    expect(longestFlood(outcome)).toBeLessThanOrEqual(3);
    expect(outcome.testbed.network.statistics().warnings).toEqual([]);
  });

  test('does not come right without advertisements', () => {
    const testbed = new Testbed(program, ringGraph(4));
    testbed.network.links[0].setLoss({ match: (bytes) => messageIn(bytes)?.kind === Kind.advert });
    expect(converge(testbed, MILLISECOND, 60 * MILLISECOND)).toBe(Infinity);
  });

  test('does not count to infinity in a triangle that loses its tail, and both floods end', () => {
    const graph = new Graph(4, [
      [0, 1],
      [1, 2],
      [2, 0],
      [2, 3],
    ]);
    const testbed = new Testbed(program, graph);
    testbed.runFor(30 * MILLISECOND);
    const before = testbed.crossed.adverts;
    testbed.network.links[3].down();
    expect(converge(testbed, MILLISECOND, MILLISECOND)).toBe(MILLISECOND);
    expect(testbed.crossed.adverts - before).toBeLessThan(40);
    testbed.network.links[3].up();
    testbed.runFor(30 * MILLISECOND);
    expect(testbed.notices.map(({ copies }) => copies)).toEqual([18, 24, 24]);
  });

  test('leaves a link that fails in one direction, and returns to it', () => {
    const testbed = new Testbed(program, ringGraph(5));
    const { links, switches } = testbed.network;
    testbed.runFor(30 * MILLISECOND);
    links[0].setLoss({ from: switches[0] });
    const around = expectedRoutes(
      testbed,
      without(testbed.graph, (edge) => edge === 0),
    );
    expect(converge(testbed, MILLISECOND, SECOND, around)).toBeLessThan(20 * MILLISECOND);
    links[0].setLoss();
    expect(converge(testbed, MILLISECOND, SECOND)).toBeLessThan(25 * MILLISECOND);
  });
});

describe('gray failures', () => {
  test('are routed around for their prefix alone, and a busy link raises no alarm', () => {
    expect(failed(grayFailures(program, 1, SECOND / 5))).toEqual([]);
  });

  test('are found again if they outlast the pardon', () => {
    const testbed = figure1(program, 0, 100 * MILLISECOND);
    const { network } = testbed;
    const link = network.link('s2', 's3');
    link.setLoss({ prefix: RED });
    redAndBlue(testbed, 10e6, 30 * MILLISECOND, 300 * MILLISECOND);
    network.run(190 * MILLISECOND);
    link.setLoss();
    network.run(300 * MILLISECOND);
    expect(testbed.notices).toHaveLength(2);
    expect(routeOf(network.switch('s3'), 0).distance).toBe(2);
  });
});

test('the case study recovers, and ends with the flow of AS2 alone', () => {
  expect(failed(caseStudy(program, 0, 2 * SECOND))).toEqual([]);
});
