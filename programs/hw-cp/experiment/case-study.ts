/** Section 3.3: two TCP flows, a failure inside the network, and a withdrawal from outside. */
import { Graph, MILLISECOND, SECOND, type Network, type Program } from '../../../src/index.js';
import { HOST_PORT } from '../../common/graphs.js';
import type { Section } from '../../common/sections.js';
import type { Plot, Result } from '../../experiment.js';
import { commandsFor, DEFAULT_SETTINGS, routeOf, type OutsidePort } from '../controller.js';
import { Cause, isMessage, Kind, messageFrame, withdrawalFrame, type Relation } from '../protocol.js';
import { Testbed } from '../testbed.js';

export const [S1, S2, S3, S4, S5] = [0, 1, 2, 3, 4];
/** A reconstruction. Both flows cross S2-S3, and AS2's passes S3's own exit on its way to S5. */
export const FIGURE_2 = new Graph(5, [
  { a: S1, b: S3 },
  { a: S2, b: S3 },
  { a: S2, b: S4 },
  { a: S3, b: S4, weight: 3 },
  { a: S3, b: S5 },
  { a: S1, b: S5 },
]);
export const [AS1, AS2, X] = ['10.1.0.0/16', '10.2.0.0/16', '10.7.0.0/16'];
export const PREFIXES = [AS1, AS2, X];

/** On port 1 of each switch. */
export const NEIGHBOURS: readonly { name: string; relation: Relation; routes: Record<string, number> }[] = [
  { name: 'AS3', relation: 'customer', routes: { [X]: 3 } },
  { name: 'AS1', relation: 'peer', routes: { [AS1]: 1 } },
  { name: 'AS4', relation: 'peer', routes: { [X]: 3 } },
  { name: 'AS2', relation: 'customer', routes: { [AS2]: 1 } },
  { name: 'AS5', relation: 'peer', routes: { [X]: 2 } },
];
const SENDERS = [S2, S4];
const EXITS = [S1, S3, S5];

const [BANDWIDTH, NOTICE_DELAY, START, BIN] = [10e6, 200 * MILLISECOND, 100 * MILLISECOND, 250 * MILLISECOND];
const addressIn = (prefix: string): string => prefix.replace('0/16', '1');

/** All that lies between the exits and X is one switch, which sends the answers back through AS3. */
function connectOutside(network: Network, program: Program): void {
  const beyond = network.addSwitch('beyond', program);
  for (const node of EXITS) network.connect(network.switches[node], beyond, { ports: [HOST_PORT, node + 1] });
  const x = network.addHost('X', { ip: addressIn(X) });
  const [port] = network.connect(beyond, x, { bandwidth: Infinity }).ports;
  const outside = EXITS.map((node): OutsidePort => ({
    port: node + 1,
    relation: 'customer',
    mac: x.mac,
    routes: node === S1 ? { [AS1]: 2, [AS2]: 2 } : {},
  }));
  outside.push({ port, relation: 'host', mac: x.mac, routes: { [X]: 0 } });
  beyond.load(commandsFor({ id: 0, prefixes: PREFIXES, inside: [], outside }, DEFAULT_SETTINGS));
  beyond.packetOut(messageFrame({ kind: Kind.tick, cause: Cause.refresh }));
}

export function figure2(program: Program, seed: number, probePeriod?: number): Testbed {
  return new Testbed(program, FIGURE_2, {
    seed,
    hosts: [],
    prefixes: PREFIXES,
    link: { bandwidth: BANDWIDTH, latency: MILLISECOND },
    detectionDelay: NOTICE_DELAY,
    settings: { probePeriod, refreshPeriod: 50 * MILLISECOND },
    outside(network, node): OutsidePort[] {
      const { name, relation, routes } = NEIGHBOURS[node];
      if (node === S1) connectOutside(network, program);
      if (!SENDERS.includes(node)) return [{ port: HOST_PORT, relation, routes, mac: network.host('X').mac }];
      const host = network.addHost(name, { ip: addressIn(Object.keys(routes)[0]) });
      network.connect(network.switches[node], host, { ports: [HOST_PORT] });
      return [{ port: HOST_PORT, relation, routes, mac: host.mac }];
    },
  });
}

interface Departure {
  readonly time: number;
  readonly exit: number;
  /** 1 or 2. */
  readonly sender: number;
  readonly bits: number;
}

/** The frames that left for X, in a run of three equal parts. */
export class CaseStudy {
  readonly failure: number;
  readonly withdrawal: number;
  readonly end: number;
  readonly departures: Departure[] = [];
  /** From the failure until both senders' switches have a route that works. */
  readonly rerouted: number;

  constructor(program: Program, seed: number, part: number, probePeriod?: number) {
    [this.failure, this.withdrawal, this.end] = [part, 2 * part, 3 * part];
    const { network } = figure2(program, seed, probePeriod);
    const { switches } = network;
    const beyond = network.switch('beyond');
    for (const node of SENDERS)
      network
        .host(NEIGHBOURS[node].name)
        .tcp(network.host('X'), { start: START, duration: this.end - START });
    network.onHop(({ from, node, time, bytes }) => {
      // The second byte of the source address is the number of the AS.
      if (node === beyond && from.kind === 'switch' && !isMessage(bytes))
        this.departures.push({ time, exit: from.index, sender: bytes[27], bits: 8 * bytes.length });
    });
    network.at(this.withdrawal, () => switches[S1].inject(HOST_PORT, withdrawalFrame(X)));

    network.run(this.failure);
    network.link(switches[S2], switches[S3]).down();
    const usesDetour = (node: number, next: number): boolean =>
      routeOf(switches[node], PREFIXES.indexOf(X))?.port === FIGURE_2.port(node, next);
    while (network.now < this.withdrawal && !(usesDetour(S2, S4) && usesDetour(S4, S3)))
      network.run(network.now + MILLISECOND);
    this.rerouted = network.now - this.failure;
    network.run(this.end);
  }

  /** Mbit/s of frames. */
  rate(exit: number, sender: number, from: number, to: number): number {
    const bits = this.departures
      .filter((each) => each.exit === exit && each.sender === sender && each.time >= from && each.time < to)
      .reduce((sum, each) => sum + each.bits, 0);
    return (bits * SECOND) / (to - from) / 1e6;
  }

  /** From the link's failure to the end of the longest silence of either flow before the withdrawal. */
  get outage(): number {
    const ends = [1, 2].map((sender) => {
      const times = this.departures
        .filter((each) => each.sender === sender && each.time > this.failure && each.time < this.withdrawal)
        .map(({ time }) => time);
      const gaps = [...times, this.withdrawal].map((time, index) => [
        time,
        time - (times[index - 1] ?? this.failure),
      ]);
      return gaps.reduce((a, b) => (b[1] > a[1] ? b : a))[0];
    });
    return Math.max(...ends) - this.failure;
  }

  /** Frames of the peer AS1 that left towards another peer. */
  get leaked(): number {
    return this.departures.filter(({ sender, exit }) => sender === 1 && exit !== S1).length;
  }
}

const isNear = (measured: number, paper: number): boolean => Math.abs(measured - paper) <= 0.2 * paper;
const milliseconds = (time: number): string => `${Math.round(time / MILLISECOND)} ms`;

function resultsOf(study: CaseStudy): Result[] {
  const { failure, withdrawal, end, rerouted, outage } = study;
  const shares = (name: string, from: number, to: number): Result => {
    const rates = [1, 2].map((sender) => study.rate(S1, sender, from, to));
    const measured = rates.map((rate) => rate.toFixed(2)).join(' and ');
    return { name, paper: '5 and 5', measured, holds: rates.every((rate) => isNear(rate, 5)) };
  };
  const settled = withdrawal + SECOND;
  const alone = study.rate(S5, 2, settled, end);
  const others = study.departures.filter(
    ({ time, exit, sender }) => time >= settled && (exit !== S5 || sender !== 2),
  );
  return [
    {
      ...shares('AS1 and AS2 on S1-AS3, Mbit/s', START, failure),
      note: 'Rates count whole frames, and hold within 20 %. Figure 2 is lost, so the topology is a reconstruction.',
    },
    {
      name: 'new routes after S2-S3 fails',
      paper: 'soon after 200 ms',
      measured: milliseconds(rerouted),
      holds: rerouted >= NOTICE_DELAY && rerouted < 1.1 * NOTICE_DELAY,
      required: true,
    },
    {
      name: 'both flows run again after',
      paper: 'a short period',
      measured: milliseconds(outage),
      holds: outage < SECOND,
      required: true,
      note: "The rest is TCP's timeout of at least 200 ms, which doubles if it comes before the new route.",
    },
    shares('AS1 and AS2 on the detour, Mbit/s', failure + SECOND, withdrawal),
    {
      name: 'AS2 on S5-AS5 after the withdrawal, Mbit/s',
      paper: 10,
      measured: alone,
      holds: isNear(alone, 10) && others.length === 0,
      required: true,
    },
    {
      name: "the peer AS1's packets sent to a peer",
      paper: 0,
      measured: study.leaked,
      holds: study.leaked === 0,
      required: true,
    },
  ];
}

function figure3(study: CaseStudy, exit: number): Plot {
  const starts = Array.from({ length: study.end / BIN }, (_, index) => index * BIN);
  const marks = [
    { at: study.failure / SECOND, label: 'S2-S3 fails' },
    { at: study.withdrawal / SECOND, label: 'X withdrawn' },
  ];
  return {
    title: `Figure 3: throughput on S${exit + 1}-${NEIGHBOURS[exit].name}`,
    kind: 'line',
    x: { label: 'time, s', marks },
    y: { label: 'Mbit/s', min: 0, max: 11 },
    series: [1, 2].map((sender) => ({
      name: `from AS${sender}`,
      points: starts.map((time) => [(time + BIN / 2) / SECOND, study.rate(exit, sender, time, time + BIN)]),
    })),
  };
}

export function caseStudy(program: Program, seed: number, part: number): Section {
  const study = new CaseStudy(program, seed, part);
  const probed = new CaseStudy(program, seed, SECOND, 5 * MILLISECOND);
  return {
    results: [
      ...resultsOf(study),
      {
        name: 'new routes if probes, every 5 ms, find it',
        paper: 'not tried',
        measured: milliseconds(probed.rerouted),
        holds: probed.rerouted < NOTICE_DELAY,
      },
    ],
    plots: [figure3(study, S1), figure3(study, S5)],
  };
}
