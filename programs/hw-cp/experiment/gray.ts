/** Figure 1: a link that loses the packets of one prefix, and a busy link that loses none. */
import { Graph, MILLISECOND, SECOND, type Flow, type Program } from '../../../src/index.js';
import { HOST_PORT } from '../../common/graphs.js';
import type { Section } from '../../common/sections.js';
import type { OutsidePort } from '../controller.js';
import { Cause, isMessage, Kind, messageIn } from '../protocol.js';
import { hostPrefix, Testbed } from '../testbed.js';
import { CONTROL_LOSS } from './convergence.js';

const [A, B, C, D] = [0, 1, 2, 3];
/** C reaches A through B, or at a higher cost through D. */
const FIGURE_1 = new Graph(
  ['A', 'B', 'C', 'D'],
  [
    { a: A, b: B },
    { a: B, b: C },
    { a: C, b: D },
    { a: D, b: A, weight: 2 },
  ],
);
/** Both lie behind A, so only their rule tells them apart. */
export const [RED, BLUE] = ['10.1.0.0/24', '10.2.0.0/24'];
const BANDWIDTH = 100e6;
const [START, FAILURE, END] = [50, 150, 300].map((time) => time * MILLISECOND);

export function figure1(program: Program, seed: number, forgivePeriod = 10 * SECOND): Testbed {
  return new Testbed(program, FIGURE_1, {
    seed,
    hosts: [C],
    link: { bandwidth: BANDWIDTH, latency: MILLISECOND / 10 },
    hostLink: { bandwidth: Infinity },
    prefixes: [RED, BLUE, hostPrefix(0)],
    settings: { forgivePeriod },
    outside(network, node): OutsidePort[] {
      const { mac } = network.hosts[0];
      if (node === C) return [{ port: HOST_PORT, relation: 'host', mac, routes: { [hostPrefix(0)]: 0 } }];
      if (node !== A) return [];
      return Object.entries({ red: RED, blue: BLUE }).map(([name, prefix]) => {
        const host = network.addHost(name, { ip: prefix.replace('0/24', '1') });
        const [port] = network.connect(network.switches[A], host, { bandwidth: Infinity }).ports;
        return { port, relation: 'host', mac: host.mac, routes: { [prefix]: 0 } };
      });
    },
  });
}

/** From C to the red and to the blue prefix. */
export function redAndBlue({ network }: Testbed, rate: number, start: number, end: number): Flow[] {
  const options = { rate, start, duration: end - start, jitter: 1, interval: 5 * MILLISECOND };
  return ['red', 'blue'].map((name) => network.hosts[0].udp(network.host(name), options));
}

export interface GrayOutcome {
  /** From the failure to the first alarm, and to the last packet that it cost. */
  readonly foundAfter: number;
  readonly lostFor: number;
  /** The switch and the prefix of each alarm. */
  readonly alarms: readonly string[];
  readonly red: Flow;
  readonly blue: Flow;
}

export function grayFailure(program: Program, seed: number, share: number): GrayOutcome {
  const testbed = figure1(program, seed);
  const { network } = testbed;
  const [red, blue] = redAndBlue(testbed, BANDWIDTH / 4, START, END);
  const [b, c] = [network.switches[B], network.switches[C]];
  network.at(FAILURE, () => network.link(b, c).setLoss({ share, prefix: RED, from: c }));
  let lastLoss = FAILURE;
  network.onDrop(({ reason, time }) => {
    if (reason === 'link loss') lastLoss = time;
  });
  network.run(END + START);
  const { notices, prefixes } = testbed;
  return {
    foundAfter: (notices[0]?.time ?? Infinity) - FAILURE,
    lostFor: lastLoss - FAILURE,
    alarms: notices.map(({ origin, cause, destination }) =>
      cause === Cause.gray ? `${FIGURE_1.names[origin]} ${prefixes[destination]}` : 'a link',
    ),
    red,
    blue,
  };
}

export interface BusyOutcome {
  readonly alarms: number;
  /** Answers to probes that C got from B. */
  readonly reports: number;
  readonly carried: number;
  readonly queueDrops: number;
}

/** Offers the link from C to B half as much again as it can carry, and loses 5 % of the control packets. */
export function busyLink(program: Program, seed: number, duration: number): BusyOutcome {
  const testbed = figure1(program, seed);
  const { network } = testbed;
  const flows = redAndBlue(testbed, 0.75 * BANDWIDTH, START, START + duration);
  for (const link of network.links) link.setLoss({ share: CONTROL_LOSS, match: isMessage });
  let reports = 0;
  network.onHop(({ from, node, bytes }) => {
    if (from.index === B && node.index === C && messageIn(bytes)?.kind === Kind.report) reports++;
  });
  network.run(duration + 2 * START);
  return {
    alarms: testbed.notices.length,
    reports,
    carried: flows[0].received + flows[1].received,
    queueDrops: network.statistics().drops['queue full'] ?? 0,
  };
}

const milliseconds = (time: number): string => `${(time / MILLISECOND).toFixed(1)} ms`;
const pathsOf = ({ paths }: Flow): string[] =>
  [...paths.keys()].map((path) =>
    path
      .match(/s\d/g)!
      .map((name) => FIGURE_1.names[Number(name[1]) - 1])
      .join(''),
  );

export function grayFailures(program: Program, seed: number, busyFor: number): Section {
  const outcomes = [1, 0.2].map((share) => ({ share, ...grayFailure(program, seed, share) }));
  const busy = busyLink(program, seed, busyFor);
  const [{ red, blue }] = outcomes;
  const points = (flow: Flow): [number, number][] =>
    flow
      .throughput()
      .filter(({ time }) => time < END)
      .map(({ time, bitsPerSecond }) => [time / MILLISECOND, bitsPerSecond / 1e6]);
  return {
    results: [
      ...outcomes.map(({ share, foundAfter, lostFor, alarms, red, blue }) => ({
        name: `figure 1: ${100 * share} % of one prefix lost, routed around`,
        paper: 'found by C',
        measured: alarms.length > 0 ? `after ${milliseconds(foundAfter)}` : 'not found',
        holds:
          alarms.join() === `C ${RED}` &&
          lostFor <= foundAfter + MILLISECOND &&
          pathsOf(red).join() === 'CBA,CDA' &&
          pathsOf(blue).join() === 'CBA' &&
          blue.received === blue.sent,
        required: true,
        note: `Red went ${pathsOf(red).join(', then ')} and lost ${red.sent - red.received} packets. Blue, to the same switch, went ${pathsOf(blue).join(', then ')} and lost ${blue.sent - blue.received}.`,
      })),
      {
        name: 'alarms on a healthy, overloaded link',
        paper: 'not given',
        measured: busy.alarms,
        holds: busy.alarms === 0 && busy.queueDrops > 0 && busy.reports > 0,
        required: true,
        note: `It carried ${busy.carried} packets while its queue dropped ${busy.queueDrops}. ${busy.reports} probes were answered, and 5 % of control packets were lost.`,
      },
    ],
    plots: [
      {
        title: 'Figure 1: the link from C to B starts to lose the red prefix',
        kind: 'step',
        x: { label: 'time, ms', marks: [{ at: FAILURE / MILLISECOND, label: 'gray failure' }] },
        y: { label: 'delivered, Mbit/s', min: 0 },
        series: [
          { name: 'blue', points: points(blue) },
          { name: 'red', points: points(red) },
        ],
      },
    ],
  };
}
