/** A network as a file describes it, before anything runs. */
import type { Program } from '../../api/program.js';
import { diagnostic, InputError, type Diagnostic } from '../../syntax/diagnostics.js';
import type { Position } from '../../syntax/source.js';
import type { Graph } from '../graphs/graph.js';
import { defaultAddresses } from '../hosts/host.js';
import type { LinkOptions } from '../link.js';
import { Network, type NetworkOptions } from '../network.js';

export interface NamedFile {
  readonly path: string;
  readonly at?: Position;
}

export interface SwitchPlan {
  readonly name: string;
  /** What a graph calls the node, if not by its name. */
  readonly label?: string;
  /** `isOwn` tells a program that is named for this switch from one that is the default for all. */
  readonly program?: NamedFile & { readonly isOwn: boolean };
  readonly entries: readonly NamedFile[];
  readonly cpuPort?: number;
  readonly priorityQueues?: number;
  readonly at?: Position;
}

export interface HostPlan {
  readonly name: string;
  /** With the length of its subnet. */
  readonly ip: string;
  readonly mac: string;
  readonly routes: { prefix: string; gateway?: string }[];
  /** Permanent ARP entries. */
  readonly neighbours: { ip: string; mac: string }[];
  readonly at?: Position;
}

export interface LinkPlan extends LinkOptions {
  readonly nodes: readonly [string, string];
  readonly ports: readonly [number, number];
  /** The share of frames that it loses. */
  readonly loss?: number;
  readonly at?: Position;
}

export interface Topology {
  readonly switches: readonly SwitchPlan[];
  readonly hosts: readonly HostPlan[];
  readonly links: readonly LinkPlan[];
  /** Whether every host knows every other's MAC address. */
  readonly staticArp: boolean;
  /** What the file says about compiling. */
  readonly include?: readonly string[];
  readonly defines?: Readonly<Record<string, string>>;
  readonly warnings: readonly Diagnostic[];
}

/** Gives the library's errors the place in a file that caused them. */
export function causedAt<T>(at: Position | undefined, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!at || !(error instanceof InputError)) throw error;
    throw new InputError(
      error.diagnostics.map((each) =>
        each.file === undefined ? diagnostic(each.severity, each.message, at, each.hint) : each,
      ),
    );
  }
}

/** The same network as `Network.fromGraph` builds. */
export function topologyOfGraph(graph: Graph): Topology {
  const switchName = (node: number): string => `s${node + 1}`;
  const hostName = (node: number): string => `h${node + 1}`;
  return {
    switches: graph.names.map((label, node) => {
      const name = switchName(node);
      return { name, label: label === name ? undefined : label, entries: [] };
    }),
    hosts: graph.hostNodes.map((node, index) => ({
      name: hostName(node),
      ...defaultAddresses(index),
      routes: [],
      neighbours: [],
    })),
    links: [
      ...graph.edges.map(({ a, b, latency, bandwidth }): LinkPlan => ({
        nodes: [switchName(a), switchName(b)],
        ports: [graph.port(a, b), graph.port(b, a)],
        latency,
        bandwidth,
      })),
      ...graph.hostNodes.map((node): LinkPlan => ({
        nodes: [switchName(node), hostName(node)],
        ports: [1, 0],
      })),
    ],
    staticArp: true,
    warnings: [],
  };
}

/** `programs` has one for each switch. Entries are not loaded. */
export function buildNetwork(
  topology: Topology,
  programs: readonly Program[],
  options: NetworkOptions,
): Network {
  const network = new Network({ ...options, staticArp: topology.staticArp });
  topology.switches.forEach(
    ({ name, at, cpuPort = options.cpuPort, priorityQueues = options.priorityQueues }, index) => {
      causedAt(at, () => network.addSwitch(name, programs[index], { cpuPort, priorityQueues }));
    },
  );
  for (const { name, ip, mac, routes, neighbours, at } of topology.hosts) {
    causedAt(at, () => {
      const host = network.addHost(name, { ip, mac });
      for (const { prefix, gateway } of routes) host.addRoute(prefix, gateway);
      for (const neighbour of neighbours) host.addNeighbour(neighbour.ip, neighbour.mac);
    });
  }
  for (const plan of topology.links) {
    causedAt(plan.at, () => {
      const link = network.connect(network.node(plan.nodes[0]), network.node(plan.nodes[1]), plan);
      if (plan.loss) link.setLoss({ share: plan.loss });
    });
  }
  return network;
}
