/** The p4app.json of p4-utils, as its p4run reads it. */
import { dirname, isAbsolute, join } from 'node:path';
import { z } from 'zod';
import { diagnostic, fail, suggest, type Diagnostic } from '../../syntax/diagnostics.js';
import type { JsonFile, JsonPath } from '../../syntax/json-file.js';
import { inPrefix, toIp, toPrefix } from '../addresses.js';
import { macSchema, prefixSchema, rateSchema, timeSchema } from '../quantities.js';
import { MICROSECOND } from '../units.js';
import { applyHostCommand } from './host-commands.js';
import {
  applyStrategy,
  assignTheRest,
  compareNaturally,
  STRATEGIES,
  switchIds,
  type Cable,
  type Interface,
} from './p4app-addresses.js';
import {
  causedAt,
  type HostPlan,
  type LinkPlan,
  type NamedFile,
  type SwitchPlan,
  type Topology,
} from './topology.js';

const port = z.int().min(0);
const hostEnd = z.object({ ip: prefixSchema.optional() });
const linkSchema = z
  .object({
    bw: rateSchema(1e6).nullable(),
    delay: timeSchema(MICROSECOND).nullable(),
    loss: z.number().min(0).max(100).nullable(),
    max_queue_size: z.int().min(0).nullable(),
    jitter: z.unknown(),
    port1: port,
    port2: port,
    addr1: macSchema,
    addr2: macSchema,
    params1: hostEnd,
    params2: hostEnd,
    sw_ip1: prefixSchema,
    sw_ip2: prefixSchema,
  })
  .partial();

const programs = { p4_src: z.string().optional(), program: z.string().optional() };
const schema = z.object({
  ...programs,
  compiler_module: z.object({ options: z.object({ opts: z.string().optional() }).optional() }).nullish(),
  exec_scripts: z.array(z.unknown()).nullish(),
  tasks_file: z.string().nullish(),
  topology: z.object({
    assignment_strategy: z.enum([...STRATEGIES, 'manual']).nullish(),
    default: linkSchema
      .extend({ auto_arp_tables: z.boolean(), auto_gw_arp: z.boolean() })
      .partial()
      .default({}),
    hosts: z.record(z.string(), z.looseObject({ defaultRoute: z.string().optional() })).default({}),
    routers: z.record(z.string(), z.unknown()).default({}),
    switches: z
      .record(
        z.string(),
        z.object({
          ...programs,
          cli_input: z.string().nullish(),
          cpu_port: z.boolean().optional(),
          device_id: port.optional(),
          priority_queues_num: z.int().min(1).max(32).optional(),
        }),
      )
      .default({}),
    links: z.array(z.tuple([z.string(), z.string(), linkSchema.optional()])).default([]),
  }),
});

/** p4-utils links each CPU port to a bridge of this name, and numbers the port like any other. */
const CPU_BRIDGE = 'sw-cpu';

class P4App {
  readonly #app: z.infer<typeof schema>;
  readonly #warnings: Diagnostic[] = [];

  constructor(private readonly file: JsonFile) {
    this.#app = file.check(schema);
  }

  read(): Topology {
    const { topology, exec_scripts, tasks_file } = this.#app;
    const { switches, routers, assignment_strategy: strategy } = topology;
    if (Object.keys(routers).length > 0)
      fail(
        'FRR routers are not supported: only P4 switches and hosts are',
        this.file.at(['topology', 'routers']),
      );
    if (exec_scripts?.length)
      this.#warn(['exec_scripts'], 'scripts are not run, so what they install is missing');
    if (tasks_file) this.#warn(['tasks_file'], 'tasks are not run: put their traffic in a scenario');

    const cpuCables = Object.keys(switches)
      .filter((name) => switches[name].cpu_port)
      .map((name): Cable => ({
        ends: [
          { node: name, isHost: false },
          { node: CPU_BRIDGE, isHost: false },
        ],
        at: this.file.at(['topology', 'switches', name]),
      }));
    const cables = topology.links.map((_, index) => this.#cable(index));
    const ids = switchIds(
      new Map(Object.entries(switches).map(([name, { device_id }]) => [name, device_id])),
    );
    if (strategy && strategy !== 'manual') applyStrategy(strategy, [...cpuCables, ...cables], ids);
    const ends = assignTheRest([...cpuCables, ...cables]);

    const cpuPorts = new Map(cpuCables.map(({ ends: [end] }) => [end.node, end.port]));
    return {
      switches: [...ids.keys()].map((name) => this.#switch(name, cpuPorts.get(name))),
      hosts: Object.keys(topology.hosts)
        .sort(compareNaturally)
        .map((name) => this.#host(name, ends)),
      links: cables.map((cable, index) => this.#link(cable, index)),
      staticArp: false,
      ...this.#compilerOptions(),
      warnings: this.#warnings,
    };
  }

  #warn(path: JsonPath, message: string): void {
    this.#warnings.push(diagnostic('warning', message, this.file.at(path)));
  }

  #beside(path: string): string {
    return isAbsolute(path) ? path : join(dirname(this.file.source.name), path);
  }

  #named(path: string | null | undefined, ...place: JsonPath): NamedFile | undefined {
    return path ? { path: this.#beside(path), at: this.file.at(place) } : undefined;
  }

  #optionsOf(index: number): z.infer<typeof linkSchema> {
    return { ...this.#app.topology.default, ...this.#app.topology.links[index][2] };
  }

  #cable(index: number): Cable {
    const { links, hosts, switches } = this.#app.topology;
    const options = this.#optionsOf(index);
    const endOf = (side: 1 | 2): Interface => {
      const node = links[index][side - 1] as string;
      const isHost = Object.hasOwn(hosts, node);
      if (!isHost && !Object.hasOwn(switches, node)) {
        const hint = suggest(node, Object.keys({ ...hosts, ...switches }));
        fail(`no host or switch named '${node}'`, this.file.at(['topology', 'links', index, side - 1]), hint);
      }
      const ip = isHost ? options[`params${side}`]?.ip : options[`sw_ip${side}`];
      return { node, isHost, ip, port: options[`port${side}`], mac: options[`addr${side}`] };
    };
    return { ends: [endOf(1), endOf(2)], at: this.file.at(['topology', 'links', index]) };
  }

  #link({ ends: [a, b], at }: Cable, index: number): LinkPlan {
    const { bw, delay, loss, max_queue_size, jitter } = this.#optionsOf(index);
    if (jitter) this.#warn(['topology', 'links', index], "this link's jitter is left out");
    return {
      nodes: [a.node, b.node],
      ports: [a.port!, b.port!],
      latency: delay ?? 0,
      bandwidth: bw || undefined,
      queueDepth: max_queue_size ?? undefined,
      loss: loss ? loss / 100 : undefined,
      at,
    };
  }

  /** `program` is the name that p4-utils had for `p4_src` earlier. */
  #switch(name: string, cpuPort: number | undefined): SwitchPlan {
    const place = ['topology', 'switches', name];
    const { p4_src, program, cli_input, priority_queues_num } = this.#app.topology.switches[name];
    const own = this.#app.p4_src
      ? this.#named(p4_src, ...place, 'p4_src')
      : this.#named(p4_src ?? program, ...place);
    const source =
      own ?? this.#named(this.#app.p4_src, 'p4_src') ?? this.#named(this.#app.program, 'program');
    const entries = this.#named(cli_input, ...place, 'cli_input');
    return {
      name,
      program: source && { ...source, isOwn: own !== undefined },
      entries: entries ? [entries] : [],
      cpuPort,
      priorityQueues: priority_queues_num,
      at: this.file.at(place),
    };
  }

  #host(name: string, ends: readonly Interface[]): HostPlan {
    const place = ['topology', 'hosts', name];
    const at = this.file.at(place);
    const { hosts, default: defaults } = this.#app.topology;
    const own = ends.filter((end) => end.node === name);
    if (own.length !== 1) fail(`host ${name} must have one link, and has ${own.length}`, at);
    for (const key of ['ip', 'mac'].filter((each) => each in hosts[name]))
      this.#warn(
        [...place, key],
        `as in p4-utils, a host's ${key} comes from its link or the strategy, not from here`,
      );
    const [{ ip = '', mac = '', gateway }] = own;
    const host: HostPlan = { name, ip, mac, routes: [], neighbours: [], at };
    const route = gateway ? `via ${gateway}` : hosts[name].defaultRoute;
    if (route && !causedAt(at, () => applyHostCommand(host, `ip route add default ${route}`)))
      fail("expected 'via ADDRESS'", this.file.at([...place, 'defaultRoute']));

    const subnet = toPrefix(ip, 8);
    // A switch has the gateway's address on several ports, and the last of them wins.
    const macs = new Map<string, string>();
    for (const end of ends) {
      if (!end.ip || end.node === name) continue;
      const [address] = end.ip.split('/');
      const isGateway = address === host.routes[0]?.gateway && defaults.auto_gw_arp !== false;
      const isNear =
        end.isHost && inPrefix(toIp(address), subnet) && toPrefix(end.ip, 8).length === subnet.length;
      if (isGateway || (isNear && defaults.auto_arp_tables !== false)) macs.set(address, end.mac!);
    }
    return { ...host, neighbours: Array.from(macs, ([address, known]) => ({ ip: address, mac: known })) };
  }

  #compilerOptions(): Pick<Topology, 'include' | 'defines'> {
    const flags = this.#app.compiler_module?.options?.opts ?? '';
    return {
      include: Array.from(flags.matchAll(/(?:^|\s)-I\s*(\S+)/g), ([, folder]) => this.#beside(folder)),
      defines: Object.fromEntries(
        Array.from(flags.matchAll(/(?:^|\s)-D\s*(\w+)(?:=(\S*))?/g), ([, name, value = '1']) => [
          name,
          value,
        ]),
      ),
    };
  }
}

export const readP4App = (file: JsonFile): Topology => new P4App(file).read();
