/** The paper's evaluation (table I), and what a failure costs a flow when the switches reroute it. */
import { MILLISECOND, SECOND, type Flow, type Program } from '../../../src/index.js';
import type { Section } from '../../common/sections.js';
import type { Point, Result } from '../../experiment.js';
import { Plan, tosOf } from '../controller.js';
import { paperEntries, rerouteEntries } from '../entries.js';
import { paperPlan, SIX_NODE_BACKUPS, SIX_NODES } from '../six-nodes.js';
import { deploy } from '../testbed.js';

const PAPER = [
  { name: 'A', paths: ['1-3-6', '2-5-4', '3-2-5'], kbps: [880, 500, 475] },
  { name: 'B', paths: ['1-3-6', '2-3-6-4', '3-6-5'], kbps: [320, 318, 338] },
  { name: 'C', paths: ['1-2-5-6', '2-5-4', '3-6-5'], kbps: [477, 503, 965] },
];
/**
 * The paper gives no rate. These nearly fill a link, and differ a little: the simulator has no timing noise, so of
 * flows in step the same one would always win the last place in a shared queue.
 */
const FLOWS = [
  { from: 'h1', to: 'h6', rate: 941_000 },
  { from: 'h2', to: 'h4', rate: 950_000 },
  { from: 'h3', to: 'h5', rate: 957_000 },
];
const LINKS = { link: { bandwidth: 1e6 } };
/** With iperf's size of datagram. */
const TRAFFIC = { payloadBytes: 1470, duration: 180 * SECOND };
const TOLERANCE = 0.15;

/** `h1 s1 s3 h3` becomes `1-3`. */
const pathsOf = (flow: Flow): string =>
  [...flow.paths.keys()].map((path) => path.match(/(?<=s)\d+/g)?.join('-')).join(' or ');

function flowsIn(program: Program, configuration: number): Flow[] {
  const network = deploy(paperPlan(), program, paperEntries, LINKS);
  const flows = FLOWS.map(({ from, to, rate }) =>
    network.host(from).udp(network.host(to), { ...TRAFFIC, rate, tos: tosOf(configuration) }),
  );
  network.run();
  return flows;
}

/** `program` is mrc.p4. */
export function tableOne(program: Program): Section {
  const runs = PAPER.map((paper, configuration) => {
    const flows = flowsIn(program, configuration);
    return {
      paper,
      paths: flows.map(pathsOf),
      kbps: flows.map((flow) => Math.round(flow.bitsPerSecond / 1000)),
    };
  });
  const results = runs.flatMap(({ paper, paths, kbps }): Result[] => [
    {
      name: `${paper.name}: paths`,
      paper: paper.paths.join(' '),
      measured: paths.join(' '),
      holds: paths.every((path, flow) => path === paper.paths[flow]),
      required: true,
    },
    {
      name: `${paper.name}: kbit/s, each within 15%`,
      paper: paper.kbps.join(' '),
      measured: kbps.join(' '),
      holds: kbps.every((rate, flow) => Math.abs(rate / paper.kbps[flow] - 1) <= TOLERANCE),
    },
  ]);
  const bars = (rates: (run: (typeof runs)[number]) => number[]): Point[] =>
    runs.flatMap((run) => rates(run).map((rate, flow): Point => [`${run.paper.name}${flow + 1}`, rate]));
  return {
    results,
    plots: [
      {
        title: 'Table I: throughput',
        kind: 'bar',
        x: { label: 'configuration and flow' },
        y: { label: 'kbit/s' },
        series: [
          { name: 'paper', points: bars(({ paper }) => paper.kbps) },
          { name: 'measured', points: bars(({ kbps }) => kbps) },
        ],
      },
    ],
    notes: [
      "Figure 10 is a reconstruction, and its paths are a third party's (Luoky76/P4-exercise). The paper gives no sending rate: ours are 941, 950 and 957 kbit/s of UDP for 180 s, just under the 972 of payload that a link carries, and unequal so that no two flows stay in step. Nor does it say why its flow A1, alone on its links, got 880.",
    ],
  };
}

const [FAILS_AT, DETECTION_DELAY] = [200 * MILLISECOND, 20 * MILLISECOND];

/** `program` is reroute.p4. Link 2-5 fails under flow 2, which sends a packet each millisecond. */
export function recovery(program: Program): Section {
  const [rerouted, unaware] = [true, false].map((portStatus) => {
    const plan = new Plan(SIX_NODES, () => SIX_NODE_BACKUPS);
    const network = deploy(plan, program, rerouteEntries, {
      ...LINKS,
      portStatus,
      detectionDelay: DETECTION_DELAY,
    });
    network.at(FAILS_AT, () => network.link('s2', 's5').down());
    const options = { rate: 400_000, payloadBytes: 50, duration: 2 * FAILS_AT, interval: 10 * MILLISECOND };
    const flow = network.host('h2').udp(network.host('h4'), options);
    network.run();
    return flow;
  });
  const outage = rerouted.sent - rerouted.received;
  const curve = (flow: Flow): Point[] =>
    flow
      .throughput()
      .filter(({ time }) => time < flow.duration)
      .map(({ time, bitsPerSecond }) => [time / MILLISECOND, bitsPerSecond / 1000]);
  return {
    results: [
      {
        name: 'outage when the switch reroutes',
        paper: 'a few tens of ms',
        measured: `${outage} ms`,
        holds: outage < 50,
        note: `The paper states this of MRC and does not measure it. Of ours, ${DETECTION_DELAY / MILLISECOND} ms is the time that we give a port to notice the failure.`,
      },
    ],
    plots: [
      {
        title: 'Flow 2 when link 2-5 fails',
        kind: 'step',
        x: { label: 'ms', marks: [{ at: FAILS_AT / MILLISECOND, label: 'failure' }] },
        y: { label: 'kbit/s', min: 0, max: 500 },
        series: [
          { name: 'the switch reroutes', points: curve(rerouted) },
          { name: 'nobody reroutes', points: curve(unaware), dashed: true },
        ],
      },
    ],
  };
}
