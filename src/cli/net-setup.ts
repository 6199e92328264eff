/** All that the runs of one command share. A worker makes its own from the same flags. */
import { basename } from 'node:path';
import type { Program } from '../api/program.js';
import type { EngineName } from '../api/switch.js';
import { readSource } from '../files.js';
import type { Network } from '../network/network.js';
import type { Layout } from '../network/scenarios/result.js';
import { ScenarioRun, withLinkSettings } from '../network/scenarios/run.js';
import { ScenarioFile, type Case } from '../network/scenarios/scenario-file.js';
import { SCENARIO_VERSION } from '../network/scenarios/schema.js';
import { readTopology } from '../network/topologies/read.js';
import { routeCommands } from '../network/topologies/routes.js';
import { buildNetwork, causedAt, type NamedFile, type Topology } from '../network/topologies/topology.js';
import { sum } from '../numbers.js';
import type { LoopReport } from '../resources/loops.js';
import { fail, type Diagnostic } from '../syntax/diagnostics.js';
import { SourceText } from '../syntax/source.js';
import { choosePrograms, compileAll, toAssignment } from './net-programs.js';
import { compileOptionsOf, type PreprocessorFlags } from './options.js';
import type { ChosenTarget } from './target-choice.js';
import type { TargetFlags } from './target.js';

export interface SetupFlags extends PreprocessorFlags, TargetFlags {
  topology: string;
  program?: string[];
  entries?: string[];
  routes?: string;
  pingall?: boolean;
  scenario?: string[];
  engine: EngineName;
  seed?: number;
}

export class Setup {
  readonly topology: Topology;
  readonly scenarios: ScenarioFile[];
  /** By switch. */
  readonly programFiles: (NamedFile | undefined)[];
  readonly #entries: SourceText[][];
  #programs: Program[] = [];

  constructor(
    readonly flags: SetupFlags,
    readonly target?: ChosenTarget,
  ) {
    const topology = (this.topology = readTopology(flags.topology));
    const assignments = (texts: string[] = []): ReturnType<typeof toAssignment>[] =>
      texts.map((text) => toAssignment(text, topology));
    this.programFiles = choosePrograms(topology, assignments(flags.program));
    const given = assignments(flags.entries).map(({ only, path }) => ({ only, source: readSource(path) }));
    this.#entries = topology.switches.map(({ name, entries }) => [
      ...entries.map(({ path, at }) => causedAt(at, () => readSource(path))),
      ...given.filter(({ only = name }) => only === name).map(({ source }) => source),
    ]);
    const sources = flags.scenario?.map(readSource) ?? [
      new SourceText('', `{"version": ${SCENARIO_VERSION}}`),
    ];
    this.scenarios = sources.map((source) => new ScenarioFile(source, topology));
  }

  get cases(): number {
    return sum(this.scenarios, (file) => file.size);
  }

  /** The paths of the files that were read, but for those that the programs include or the scenarios name. */
  get inputs(): string[] {
    const { topology, scenario = [] } = this.flags;
    const programs = this.programFiles.flatMap((file) => file?.path ?? []);
    return [
      ...new Set([
        topology,
        ...scenario,
        ...programs,
        ...(this.target?.files ?? []),
        ...this.#entries.flat().map(({ name }) => name),
      ]),
    ];
  }

  /** Returns the warnings. */
  compile(): Diagnostic[] {
    const { include = [], defines } = compileOptionsOf(this.flags);
    const { topology } = this;
    const files = this.programFiles.map((file, index) => {
      const { name, at } = topology.switches[index];
      return file ?? fail(`switch ${name} has no program`, at, 'give one with --program');
    });
    const options = {
      include: [...include, ...(topology.include ?? [])],
      defines: { ...topology.defines, ...defines },
    };
    this.#programs = compileAll(files, this.target?.compileOptions(options) ?? options);
    return [...new Set(this.#programs)].flatMap((program) => program.warnings);
  }

  /** Whether every program may run on the target. The target says why if one may not. */
  isAdmitted(): boolean {
    const admits = (program: Program): boolean =>
      this.target?.admits(program, this.programFiles[this.#programs.indexOf(program)]!.path) ?? true;
    return [...new Set(this.#programs)].every(admits);
  }

  /** Counts from 0, through all the scenario files. */
  case(index: number): Case {
    const file = this.scenarios.find(({ size }) => (index -= size) < 0)!;
    const found = file.case(index + file.size);
    if (this.flags.pingall) found.scenario.traffic.push({ type: 'pingall', name: 'pingall', at: 0 });
    return found;
  }

  /** A fresh network with its entries, and the case's traffic and events on its clock. `loops` needs a target. */
  start(source: Case): { run: ScenarioRun; loops(): Record<string, LoopReport> | undefined } {
    const { scenario } = source;
    const { engine, seed = scenario.seed, routes } = this.flags;
    const topology = withLinkSettings(this.topology, source);
    const network = buildNetwork(topology, this.#programs, { ...scenario.network, engine, seed });
    const commands = routes === undefined ? undefined : routeCommands(network, routes);
    const loaded = network.switches.flatMap((target, index) => {
      const routed = commands
        ? [new SourceText(`--routes on ${target.name}`, commands[index].join('\n'))]
        : [];
      return [...this.#entries[index], ...routed].map(({ text, name }) =>
        target.load(text, { fileName: name }),
      );
    });
    const run = new ScenarioRun(network, source);
    run.record(loaded);
    const { target } = this;
    const models = target && network.switches.map((each) => target.attach(each.program, each.device.chassis));
    const loops = (): Record<string, LoopReport> | undefined =>
      models &&
      Object.fromEntries(models.map((model, index) => [network.switches[index].name, model.report()]));
    return { run, loops };
  }

  /** With the network, it tells what the links carried too. */
  layout(network?: Network): Layout {
    const { switches, hosts, links } = this.topology;
    return {
      switches: switches.map(({ name, label, cpuPort }, index) => {
        const file = this.programFiles[index];
        return { name, label, program: file && basename(file.path), cpuPort };
      }),
      hosts: hosts.map(({ name, ip, mac, routes }) => {
        const gateway = routes.findLast(({ prefix }) => prefix.endsWith('/0'))?.gateway;
        return { name, ip, mac, gateway };
      }),
      links: links.map((plan, index) => {
        const link = network?.links[index];
        const { latency, bandwidth } = link ?? plan;
        return {
          nodes: plan.nodes,
          ports: plan.ports,
          latency,
          bandwidth: bandwidth === Infinity ? undefined : bandwidth,
          packets: link?.wires.map((wire) => wire.packets),
          isUp: link?.isUp,
        };
      }),
    };
  }
}
