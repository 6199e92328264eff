/** One run of a scenario on a network. */
import type { LoadResult } from '../../control/reading.js';
import { sum } from '../../numbers.js';
import { diagnostic, fail, suggest, type Diagnostic } from '../../syntax/diagnostics.js';
import { placeOf } from '../../syntax/source.js';
import type { Flow } from '../hosts/flow.js';
import type { Network } from '../network.js';
import type { Drop } from '../packet.js';
import { causedAt, type Topology } from '../topologies/topology.js';
import { formatTime, MILLISECOND, SECOND } from '../units.js';
import { planEvent } from './events.js';
import { planExpectation } from './expectations.js';
import { PingSeries } from './pings.js';
import type { RunResult, TrafficResult, Verdict } from './result.js';
import type { Case } from './scenario-file.js';
import type { Traffic } from './schema.js';
import { startTraffic, summarise, type Stage } from './traffic.js';

/** The run ends at a storm, or once this many packets have looped, unless the scenario expects such drops. */
const MAX_LOOPED_PACKETS = 500;

class Runaway extends Error {}

/** The topology with the scenario's settings for single links. */
export function withLinkSettings(topology: Topology, { scenario, file }: Case): Topology {
  const links = [...topology.links];
  const { latency, bandwidth, queueDepth } = scenario.network;
  const settings = Object.entries({ latency, bandwidth, queueDepth }).filter(
    ([, value]) => value !== undefined,
  );
  // Mininet's files cannot tell a latency of 0 from none.
  links.forEach((link, index) => {
    const open = settings.filter(([key]) => !link[key as 'latency' | 'bandwidth' | 'queueDepth']);
    links[index] = { ...link, ...Object.fromEntries(open) };
  });
  scenario.links.forEach(({ link: [a, b], ...own }, position) => {
    const index = links.findIndex(({ nodes }) => nodes.includes(a) && nodes[1 - nodes.indexOf(a)] === b);
    const neighbours = links.flatMap(({ nodes }) => (nodes.includes(a) ? nodes[1 - nodes.indexOf(a)] : []));
    if (index < 0)
      fail(`${a} has no link to ${b}`, file.at(['links', position, 'link']), suggest(b, neighbours));
    links[index] = { ...links[index], ...own };
  });
  return { ...topology, links };
}

export class ScenarioRun {
  /** The files that the scenario reads. */
  readonly inputs: string[] = [];
  readonly diagnostics: Diagnostic[] = [];
  /** The ids of the packets that are pings. */
  readonly pingIds = new Set<number>();
  readonly #traffic = new Map<string, { item: Traffic; running: Flow | PingSeries }>();
  readonly #events: RunResult['events'] = [];
  readonly #judges: ((traffic: readonly TrafficResult[]) => Verdict[])[];
  #output = '';
  #earlyEnd: string | undefined;

  /** Events come before traffic of the same instant. */
  constructor(
    readonly network: Network,
    private readonly source: Case,
  ) {
    const { events, traffic, expect } = source.scenario;
    this.#each('events', events, (event, stage) => {
      const [text, action] = planEvent(stage, event);
      network.at(event.at, () => {
        this.#events.push({ time: event.at, text });
        this.record(action() ?? []);
      });
    });
    this.#each('traffic', traffic, (item, stage, index) => {
      const { name = traffic.length > 1 ? `${item.type} ${index + 1}` : item.type } = item;
      if (this.#traffic.has(name))
        stage.under('name', () => fail(`there is traffic named '${name}' already`));
      this.#traffic.set(name, { item, running: startTraffic(stage, item) });
    });
    const types = new Map(Array.from(this.#traffic, ([name, { item }]) => [name, item.type]));
    this.#judges = this.#each('expect', expect, (expectation, stage, index) => {
      const judge = planExpectation(stage, expectation, types);
      const { line } = placeOf(source.file.at(['expect', index]));
      return (results) => judge(results).map((finding) => ({ ...finding, line }));
    });
    let looped = 0;
    network.fabric.onRunaway = (reason) => {
      if (this.#foresees(reason)) return;
      if (reason === 'broadcast storm' || ++looped === MAX_LOOPED_PACKETS) throw new Runaway(reason);
    };
  }

  get hasPings(): boolean {
    return this.source.scenario.traffic.some(({ type }) => type.startsWith('ping'));
  }

  /** Keeps what commands to the switches had to say. */
  record(results: readonly LoadResult[]): void {
    for (const { output, warnings } of results) {
      this.#output += output;
      this.diagnostics.push(...warnings);
    }
  }

  /** Runs to the end in slices of virtual time, and yields after each. */
  *advance(): Generator<void> {
    const { network } = this;
    const { fabric } = network;
    const end = this.source.scenario.duration ?? Infinity;
    try {
      for (let slice = MILLISECOND; !fabric.clock.idle; yield) {
        const { hops } = fabric;
        network.run(Math.min(end, network.now + slice));
        if (network.now >= end) return;
        slice = fabric.hops > hops ? MILLISECOND : Math.min(2 * slice, SECOND);
      }
    } catch (error) {
      if (!(error instanceof Runaway)) throw error;
      this.#earlyEnd = `the ${error.message} ended the run at ${formatTime(network.now)}`;
    }
  }

  result(causeOf: (drop: Drop) => string | undefined = () => undefined): Omit<RunResult, 'topology'> {
    const items = [...this.#traffic];
    const traffic = items.map(([name, { item, running }]) => summarise(item, name, running));
    const expectations = this.#judges.flatMap((judge) => judge(traffic));
    const statistics = this.network.statistics();
    if (this.#earlyEnd) statistics.warnings.push(this.#earlyEnd);
    const pinged = traffic.filter(({ type }) => type.startsWith('ping'));
    const total = (key: 'sent' | 'received'): number => sum(pinged, (each) => each[key]);
    const lost = items.flatMap(([, { running }]) =>
      running instanceof PingSeries ? running.lost(causeOf) : [],
    );

    // A lost ping, a loop or a storm fails the run, unless the scenario says what it expects of it.
    const passed =
      expectations.every(({ holds }) => holds) &&
      pinged.every(({ name, sent, received }) => sent === received || this.#foresees(name)) &&
      [...this.network.fabric.warnings.keys()].every((reason) => this.#foresees(reason));
    const pings = { sent: total('sent'), received: total('received'), lost };
    return {
      passed,
      pings,
      traffic,
      events: this.#events,
      expectations,
      ...statistics,
      output: this.#output,
    };
  }

  /** `what` is the name of some traffic, or a reason for drops. */
  #foresees(what: string): boolean {
    return this.source.scenario.expect.some(
      (each) => (each.type === 'traffic' ? each.name : each.type === 'drops' && each.reason) === what,
    );
  }

  #each<T, R>(section: string, items: readonly T[], work: (item: T, stage: Stage, index: number) => R): R[] {
    const { file, scenario } = this.source;
    return items.map((item, index) => {
      const at = file.at([section, index]);
      const stage: Stage = {
        network: this.network,
        interval: scenario.interval,
        end: scenario.duration ?? Infinity,
        under: (key, inner) => causedAt(file.at([section, index, key]), inner),
        input: (path) => this.inputs[this.inputs.push(file.beside(path)) - 1],
        warn: (message) => void this.diagnostics.push(diagnostic('warning', message, at)),
        onPing: (id) => void this.pingIds.add(id),
      };
      return causedAt(at, () => work(item, stage, index));
    });
  }
}
