import { describe, expect, it } from 'vitest';
import { Audit } from '../../../programs/d2r/experiment/audit.js';
import { SHORT_CHAIN } from '../../../programs/d2r/experiment/delivery.js';
import {
  balanceResults,
  FAN,
  fanTestbed,
  nextHops,
  percentagesOf,
  PolicyCheck,
} from '../../../programs/d2r/experiment/policies.js';
import { PolicyPlane } from '../../../programs/d2r/policy.js';
import { compileD2r, frameBetween } from '../../../programs/d2r/testbed.js';
import { hostOf } from '../../../programs/d2r/topology.js';
import { Random, randomGraph } from '../../../src/index.js';

const program = compileD2r('programs/d2r', SHORT_CHAIN);
const fan = fanTestbed(program);
const { sender, balancer, hops, receiver } = FAN;
const linkTo = (hop: number) => fan.topology.arc(balancer, hop).link;

it('keeps random chains and preferences under failures', () => {
  const audit = new Audit();
  const check = new PolicyCheck(program, audit, new Random(2));
  check.run(randomGraph(18, 26, 2), 200);
  expect(check.results().filter(({ holds }) => !holds)).toEqual([]);
  expect([audit.delivered, audit.dropped, audit.sentOnFailedLink]).toEqual([
    audit.reachable,
    audit.cutOff,
    0,
  ]);
});

describe('weights', () => {
  it('split 1:2:1, then 1:1 without the middle link', () => {
    expect(balanceResults(program).map(({ holds }) => holds)).toEqual([true, true]);
  });

  it('may be far apart, or zero', () => {
    fan.fail([]);
    const [light, none] = percentagesOf(nextHops(fan, [1, 0, 19], 2000));
    expect(Math.abs(light - 5)).toBeLessThan(1.5);
    expect(none).toBe(0);
  });

  it('move only the flows of a link that fails', () => {
    fan.fail([]);
    const before = nextHops(fan, [1, 2, 1], 200);
    fan.fail([linkTo(hops[1])]);
    const after = nextHops(fan, [1, 2, 1], 200);
    expect(new Set(before.filter((hop, flow) => hop !== after[flow]))).toEqual(new Set([hops[1]]));
  });

  it('give way when all their links are down', () => {
    fan.fail([linkTo(hops[0]), linkTo(hops[1])]);
    expect(new Set(nextHops(fan, [1, 1, 0], 20))).toEqual(new Set([hops[2]]));
  });
});

describe('the policy plane', () => {
  const pathWith = (plane: PolicyPlane, port = 80) =>
    fan.send(sender, plane.tag(frameBetween(sender, receiver, port))).path;

  it('changes the path of the flows that it names, through their packets alone', () => {
    fan.fail([]);
    const plane = new PolicyPlane(fan.topology);
    const flow = { destination: hostOf(receiver), sourcePort: 80 };
    plane.addPreference(flow, balancer, 4);
    expect([pathWith(plane), pathWith(plane, 81)]).toEqual([
      [0, 1, 4, 5],
      [0, 1, 2, 5],
    ]);
    plane.addPreference(flow, balancer, 3);
    expect(pathWith(plane)).toEqual([0, 1, 3, 5]);
    plane.addPreference(flow, 5, 2);
    plane.addMboxChain(flow, [5], [1]);
    expect(pathWith(plane)).toEqual([0, 1, 3, 5, 2, 1, 3, 5]);
    plane.remove(flow);
    expect(pathWith(plane)).toEqual([0, 1, 2, 5]);
  });

  it('gives up a preference that leads nowhere', () => {
    const plane = new PolicyPlane(fan.topology);
    plane.addPreference({}, balancer, 4);
    fan.fail([fan.topology.arc(4, receiver).link]);
    expect(pathWith(plane)).toEqual([0, 1, 4, 1, 2, 5]);
  });

  it('refuses what a packet cannot carry', () => {
    const plane = new PolicyPlane(fan.topology);
    expect(() => plane.addMboxChain({}, [1], [2], [3], [4], [5])).toThrow('room for 4 middleboxes, not 5');
    expect(() => plane.addMboxChain({}, [])).toThrow('at least one replica');
    expect(() => plane.addMboxChain({}, [6])).toThrow('no switch 6');
    expect(() => plane.addPreference({}, 0, 5)).toThrow('no link to switch 5');
    expect(() => plane.addWeightedLB({}, balancer, hops, [1, 2])).toThrow('whole weight');
    expect(() => plane.addWeightedLB({}, balancer, [2, 2], [1, 256])).toThrow('whole weight');
  });
});
