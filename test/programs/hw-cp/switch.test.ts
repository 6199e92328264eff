import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { commandsFor, DEFAULT_SETTINGS, routeOf } from '../../../programs/hw-cp/controller.js';
import {
  advertFrame,
  Cause,
  GRAY_PENALTY,
  Kind,
  messageFrame,
  messageIn,
  updateFrame,
  withdrawalFrame,
} from '../../../programs/hw-cp/protocol.js';
import { frameForX, SAMPLE_PLAN, sampleEntries, samplePackets } from '../../../programs/hw-cp/sample.js';
import { compileHwCp } from '../../../programs/hw-cp/testbed.js';
import { checkTarget, portStatusFrame, Switch, writePcap } from '../../../src/index.js';
import { hex } from '../../support.js';

const program = compileHwCp('programs/hw-cp');
const [CPU, PEER, X] = [510, 3, 1];
const tick = messageFrame({ kind: Kind.tick, cause: Cause.refresh });

function sampleSwitch(engine = undefined) {
  const target = new Switch(program, { engine });
  target.load(sampleEntries());
  return target;
}

function started() {
  const target = sampleSwitch();
  target.send(CPU, tick);
  return target;
}

const offer = (more) =>
  advertFrame([undefined, { relation: 'peer', asPathLength: 2, distance: 0, exit: 5, path: [5], ...more }]);
const portsOf = (sent, kind) =>
  sent.filter(({ bytes }) => messageIn(bytes)?.kind === kind).map(({ port }) => port);

describe('the sample', () => {
  test('has the files that sample.ts gives', () => {
    expect(readFileSync('programs/hw-cp/entries.txt', 'utf8')).toBe(sampleEntries());
    expect(hex(readFileSync('pcaps/hw-cp.pcap'))).toBe(hex(writePcap(samplePackets())));
  });

  test.each(['compiled', 'interpreter'])('does what the README says, %s', (engine) => {
    const target = sampleSwitch(engine);
    const sent = samplePackets().map(({ bytes }) => target.send(1, bytes));
    expect(
      sent.map((each) =>
        each
          .map(({ port }) => port)
          .sort()
          .join(''),
      ),
    ).toEqual(['', '12', '3', '', '1', '11112222', '']);
    // The customer is 3 away through switch 3, and X is at this switch's own peer.
    expect(hex(sent[1][0].bytes.subarray(27, 53))).toBe(
      'befffffc03000000000000000c' + '7cffffff020000000000000004',
    );
    expect(hex(sent[4][0].bytes.subarray(31, 35))).toBe('00000300');
    expect(target.notices()).toEqual([]);
  });
});

describe('the choice of a route', () => {
  test('goes by preference, then AS path, then distance', () => {
    const target = started();
    const after = (port, route) => (target.send(port, offer(route)), routeOf(target, X).port);
    expect(after(1, { relation: 'provider', asPathLength: 1 })).toBe(PEER);
    expect(after(1, { asPathLength: 3 })).toBe(PEER);
    expect(after(1, { distance: 50 })).toBe(1);
    expect(after(2, { distance: 53 })).toBe(1);
    expect(after(2, { distance: 51 })).toBe(2);
    expect(after(1, { relation: 'customer', asPathLength: 60, distance: 900 })).toBe(1);
  });

  test('takes worse news only from the next hop, and no path through itself', () => {
    const target = started();
    target.send(1, offer({}));
    expect(target.send(2, offer({ distance: 9 }))).toEqual([]);
    expect(target.send(2, offer({ relation: 'customer', path: [5, 2, 63] }))).toEqual([]);
    target.send(1, offer({ distance: 9 }));
    expect(routeOf(target, X)).toMatchObject({ port: 1, distance: 12, exit: 5 });
    target.send(1, offer({ path: [5, 2] }));
    expect(routeOf(target, X)).toMatchObject({ port: PEER, exit: 2 });
  });

  test('tells of a new path at the same cost', () => {
    const target = started();
    target.send(1, offer({}));
    expect(target.send(1, offer({}))).toEqual([]);
    expect(portsOf(target.send(1, offer({ path: [5, 40] })), Kind.advert)).toEqual([1, 2]);
  });

  test('triggers only so many advertisements between ticks', () => {
    const target = started();
    const improve = (round) => target.send(1, offer({ distance: 1000 - round })).length > 0;
    expect(Array.from({ length: 100 }, (_, round) => improve(round)).filter(Boolean)).toHaveLength(64);
    expect(target.send(1, advertFrame([]))).toHaveLength(2);
    target.send(CPU, tick);
    expect(improve(101)).toBe(true);
  });
});

describe('a route from outside', () => {
  test('is withdrawn with one flood, and can be announced again', () => {
    const target = started();
    expect(portsOf(target.send(PEER, withdrawalFrame('10.7.0.0/16')), Kind.notice)).toHaveLength(6);
    expect(routeOf(target, X)).toBeUndefined();
    expect(portsOf(target.send(PEER, withdrawalFrame('10.7.0.0/16')), Kind.notice)).toEqual([]);
    for (const asPathLength of [4, 9]) {
      target.send(PEER, updateFrame('10.7.0.0/16', asPathLength));
      expect(routeOf(target, X)).toEqual({
        relation: 'peer',
        asPathLength,
        distance: 0,
        exit: 2,
        port: PEER,
      });
    }
    expect(target.send(PEER, withdrawalFrame('10.7.0.0/24'))).toEqual([]);
  });

  test('is not used while its port is down', () => {
    const target = started();
    target.send(CPU, portStatusFrame(PEER, false));
    target.send(CPU, tick);
    target.send(CPU, portStatusFrame(1, false));
    target.send(CPU, portStatusFrame(1, true));
    expect(target.send(1, frameForX('customer'))).toEqual([]);
    target.send(CPU, portStatusFrame(PEER, true));
    expect(target.send(1, frameForX('customer'))).toMatchObject([{ port: PEER }]);
  });
});

test('a withdrawal removes only routes to its exit, and an old or equal number is dropped', () => {
  const target = started();
  target.send(1, offer({}));
  const withdraw = (origin, sequence) =>
    target.send(
      2,
      messageFrame({ kind: Kind.notice, cause: Cause.withdrawal, destination: X, origin, sequence }),
    );
  expect(portsOf(withdraw(4, 7), Kind.notice)).toHaveLength(6);
  expect([withdraw(4, 7), withdraw(4, 6), routeOf(target, X).exit]).toEqual([[], [], 5]);
  withdraw(5, 1);
  expect(routeOf(target, X).exit).toBe(2);
});

test('two lossy windows in a row make a link the last resort, until it is forgiven', () => {
  const target = started();
  target.send(1, offer({}));
  const report = (received, window = 1) =>
    portsOf(
      target.send(
        1,
        messageFrame({ kind: Kind.report, destination: X }, [0, 0, 9, 1, 0, 0, received, window]),
      ),
      Kind.notice,
    ).length;
  expect([report(8), report(9), report(8), report(0, 2), report(8)]).toEqual([0, 0, 0, 0, 6]);
  target.send(1, offer({}));
  expect([report(8), report(8), routeOf(target, X).distance]).toEqual([0, 6, 3 + GRAY_PENALTY]);
  target.send(CPU, messageFrame({ kind: Kind.tick, cause: Cause.forgive }));
  target.send(1, offer({}));
  expect(routeOf(target, X).distance).toBe(3);
});

test('control packets on the wrong port, or cut short, change nothing', () => {
  const target = started();
  const cases = [
    [PEER, offer({})],
    [9, offer({})],
    [1, offer({}).subarray(0, 60)],
    [1, withdrawalFrame('10.7.0.0/16')],
    [PEER, portStatusFrame(PEER, false)],
    [CPU, portStatusFrame(PEER + 32, false)],
    ...[0, 16, 17, 18, 19, 20, 32, 33].map((kind) => [
      PEER,
      messageFrame({ kind, cause: Cause.linkDown, port: PEER }),
    ]),
  ];
  for (const [port, bytes] of cases) expect(target.send(port, bytes)).toEqual([]);
  expect(routeOf(target, X).port).toBe(PEER);
});

test('the controller refuses what the program cannot hold', () => {
  const commands = (more) => () => commandsFor({ ...SAMPLE_PLAN, ...more }, DEFAULT_SETTINGS);
  expect(commands({ id: 64 })).toThrow("a switch's id must be a whole number from 0 to 63, not 64");
  expect(commands({ inside: [{ port: 32, cost: 1 }] })).toThrow('a port must be');
  expect(commands({ inside: [{ port: 1, cost: 0 }] })).toThrow("a link's cost must be");
  expect(commands({ prefixes: ['10.2.0.0/16'] })).toThrow("10.7.0.0/16 is not among the plan's prefixes");
});

test('it fits Tofino 2', async () => {
  expect((await checkTarget(program, 'tofino2')).violations).toEqual([]);
});
