import type { Program } from '../api/program.js';
import { sum } from '../numbers.js';
import { fail, suggest } from '../syntax/diagnostics.js';
import { Fabric, Wire, type Repetition } from './fabric.js';
import type { Graph } from './graphs/graph.js';
import { Host, type HostOptions } from './hosts/host.js';
import { Directory } from './hosts/ip-stack.js';
import { Link, type LinkOptions } from './link.js';
import { NetworkSwitch, type NetworkSwitchOptions } from './network-switch.js';
import type { Arrival, Drop } from './packet.js';
import { MICROSECOND, requirePositive, requireTime, requireWhole } from './units.js';

/** The options of a switch are the defaults for all the switches. */
export interface NetworkOptions extends NetworkSwitchOptions {
  /** Defaults for all the links. */
  link?: LinkOptions;
  /** Nanoseconds until the ends of a link notice that it went down or came up; 0 unless given. */
  detectionDelay?: number;
  /** Whether hosts know each other's MAC addresses without asking. They do unless this is false. */
  staticArp?: boolean;
  /** A packet that has crossed this many links is in a loop, and is dropped. 1,000 unless given. */
  maxHops?: number;
  /** Copies of a packet that have crossed this many links in all are a storm, and are dropped. 100,000 unless given. */
  maxCopies?: number;
}

export interface GraphNetworkOptions extends NetworkOptions {
  /** The nodes that get a host; the graph's `hostNodes` unless given. */
  hosts?: readonly number[];
  /** For the links of hosts, over `link`. */
  hostLink?: LinkOptions;
}

/** All that happened while `follow` ran. */
export interface Journey {
  /** The frames that reached hosts. */
  deliveries: Arrival[];
  drops: Drop[];
  /** Resubmissions included. */
  recirculations: number;
}

export interface NetworkStatistics {
  /** Frames that crossed a link. */
  hops: number;
  drops: Record<string, number>;
  recirculations: number;
  /** About forwarding loops and broadcast storms. */
  warnings: string[];
}

type Node = NetworkSwitch | Host;

/** Switches, hosts and links on one virtual clock. Times are in nanoseconds. */
export class Network {
  readonly switches: NetworkSwitch[] = [];
  readonly hosts: Host[] = [];
  readonly links: Link[] = [];
  /** @internal */
  readonly fabric: Fabric;
  readonly #options: NetworkOptions;
  readonly #nodes = new Map<string, Node>();
  readonly #directory = new Directory();
  #isRunning = false;

  constructor(options: NetworkOptions = {}) {
    const { seed = 0, maxHops = 1000, maxCopies = 100_000 } = options;
    this.#options = options;
    this.fabric = new Fabric(seed, maxHops, Math.max(maxHops, maxCopies));
  }

  /**
   * Node n becomes `switches[n]`, named `s<n+1>`, and edge e becomes `links[e]`, on the ports that `graph.port`
   * gives. A node's host is named `h<n+1>` and sits on port 1. An edge's own latency and bandwidth count
   * unless `link` gives them.
   */
  static fromGraph(
    graph: Graph,
    program: Program | ((node: number) => Program),
    options: GraphNetworkOptions = {},
  ): Network {
    const network = new Network(options);
    const { hosts = graph.hostNodes, hostLink, link } = options;
    const switches = graph.names.map((_, node) =>
      network.addSwitch(`s${node + 1}`, typeof program === 'function' ? program(node) : program),
    );
    for (const { a, b, latency, bandwidth } of graph.edges) {
      network.connect(switches[a], switches[b], {
        latency: link?.latency ?? latency,
        bandwidth: link?.bandwidth ?? bandwidth,
        ports: [graph.port(a, b), graph.port(b, a)],
      });
    }
    for (const node of hosts) {
      const attached = switches[node] ?? fail(`the graph has no node ${node}`);
      network.connect(attached, network.addHost(`h${node + 1}`), { ...hostLink, ports: [1, 0] });
    }
    return network;
  }

  get now(): number {
    return this.fabric.clock.now;
  }

  addSwitch(name: string, program: Program, options: NetworkSwitchOptions = {}): NetworkSwitch {
    const index = this.switches.length;
    // Each switch draws its own random numbers.
    const seed = (this.#options.seed ?? 0) + (index + 1) * 2 ** 32;
    const settings = { ...this.#options, seed, ...options };
    return this.#add(this.switches, new NetworkSwitch(this.fabric, name, index, program, settings));
  }

  addHost(name: string, options: HostOptions = {}): Host {
    const host = this.#add(
      this.hosts,
      new Host(this.fabric, this.#directory, name, this.hosts.length, options),
    );
    if (this.#options.staticArp !== false) this.#directory.macs.set(host.stack.ip, host.stack.mac);
    return host;
  }

  /** Without `ports`, a switch uses its lowest free port from 1. */
  connect(a: Node, b: Node, options: LinkOptions & { ports?: readonly [number?, number?] } = {}): Link {
    const { link: defaults, detectionDelay = 0 } = this.#options;
    const latency = requireTime(options.latency ?? defaults?.latency ?? MICROSECOND, 'a latency');
    const bandwidth = requirePositive(options.bandwidth ?? defaults?.bandwidth ?? Infinity, 'a bandwidth');
    const queueDepth = options.queueDepth ?? defaults?.queueDepth;
    if (queueDepth !== undefined) requireWhole(queueDepth, 'a queue depth', 0, 2 ** 31);
    const portA = this.#freePort(a, options.ports?.[0]);
    const portB = this.#freePort(b, options.ports?.[1], a === b ? portA : undefined);
    const forward = new Wire(a, portA, b, portB, latency, bandwidth);
    const link = new Link(
      this.fabric,
      [forward, new Wire(b, portB, a, portA, latency, bandwidth)],
      detectionDelay,
    );
    [a, b].forEach((node, end) => {
      node.attach(link.wires[end], queueDepth);
      node.links.set(link.ports[end], link);
    });
    this.links.push(link);
    if (!a.isUp || !b.isUp) link.refresh();
    return link;
  }

  node(name: string): NetworkSwitch | Host {
    return this.#nodes.get(name) ?? missing('node', name, this.#nodes.values());
  }

  switch(name: string): NetworkSwitch {
    const node = this.#nodes.get(name);
    return node?.kind === 'switch' ? node : missing('switch', name, this.switches);
  }

  host(name: string): Host {
    const node = this.#nodes.get(name);
    return node?.kind === 'host' ? node : missing('host', name, this.hosts);
  }

  /** The first link between two nodes. */
  link(a: Node | string, b: Node | string): Link {
    const [from, to] = [a, b].map((node) => (typeof node === 'string' ? this.node(node) : node));
    const wire = from.wires.find((each) => each?.to === to);
    return wire ? from.links.get(wire.fromPort)! : fail(`${from.name} has no link to ${to.name}`);
  }

  /** Actions of one instant run in the order that they were given. */
  at(time: number, action: () => void): void {
    this.fabric.clock.at(this.fabric.requireFuture(time), action);
  }

  /** Returns a function that ends the repetition. */
  every(period: number, action: (round: number) => void, repetition: Repetition = {}): () => void {
    return this.fabric.every(period, action, repetition);
  }

  /** Runs up to and including the time `until`, or without it until nothing is left to happen. */
  run(until?: number): void {
    if (this.#isRunning) fail('the network is running already: a listener or an action cannot run it');
    if (until !== undefined) this.fabric.requireFuture(until);
    else if (this.fabric.endless > 0)
      fail('something repeats without end, so the run needs a time to stop at');
    this.#isRunning = true;
    try {
      this.fabric.clock.runUntil(until);
    } finally {
      this.#isRunning = false;
    }
  }

  /** Injects a frame, runs the network as `run` does, and tells what became of the frame and its copies. */
  follow(node: NetworkSwitch, port: number, bytes: Uint8Array, until?: number): Journey {
    const id = node.inject(port, bytes);
    const journey: Journey = { deliveries: [], drops: [], recirculations: 0 };
    const before = this.#recirculations();
    const stops = [
      this.onDelivery((arrival) => arrival.packet.id === id && journey.deliveries.push(arrival)),
      this.onDrop((drop) => drop.packet.id === id && journey.drops.push(drop)),
    ];
    try {
      this.run(until);
    } finally {
      for (const stop of stops) stop();
    }
    journey.recirculations = this.#recirculations() - before;
    return journey;
  }

  /** Hears each frame at the end of each link. Like the next two, it returns a function that stops this. */
  onHop(listener: (arrival: Arrival) => void): () => void {
    return subscribe(this.fabric.hopListeners, listener);
  }

  /** Hears each frame that reaches a host, whatever its addresses. */
  onDelivery(listener: (arrival: Arrival) => void): () => void {
    return subscribe(this.fabric.deliveryListeners, listener);
  }

  onDrop(listener: (drop: Drop) => void): () => void {
    return subscribe(this.fabric.dropListeners, listener);
  }

  statistics(): NetworkStatistics {
    const { hops, drops, warnings } = this.fabric;
    const recirculations = this.#recirculations();
    return { hops, drops: Object.fromEntries(drops), recirculations, warnings: [...warnings.values()] };
  }

  #recirculations(): number {
    return sum(this.switches, (each) => each.device.chassis.recirculations);
  }

  #add<T extends Node>(list: T[], node: T): T {
    if (this.#nodes.has(node.name)) fail(`there is a node named '${node.name}' already`);
    this.#nodes.set(node.name, node);
    list.push(node);
    return node;
  }

  #freePort(node: Node, wanted: number | undefined, taken?: number): number {
    if (this.#nodes.get(node.name) !== node) fail(`${node.name} belongs to another network`);
    if (node.kind === 'host') return node.links.size === 0 ? 0 : fail(`host ${node.name} has a link already`);
    const isUsed = (port: number): boolean => node.links.has(port) || port === taken;
    let port = wanted ?? 1;
    while (wanted === undefined && (isUsed(port) || port === node.cpuPort)) port++;
    node.device.chassis.replication.requirePort(port);
    if (port === node.cpuPort) fail(`port ${port} of ${node.name} is its CPU port`);
    return isUsed(port) ? fail(`port ${port} of ${node.name} has a link already`) : port;
  }
}

function missing(kind: string, name: string, nodes: Iterable<Node>): never {
  const names = Array.from(nodes, (node) => node.name);
  fail(`no ${kind} named '${name}'`, undefined, suggest(name, names));
}

function subscribe<T>(listeners: Set<T>, listener: T): () => void {
  listeners.add(listener);
  return () => void listeners.delete(listener);
}
