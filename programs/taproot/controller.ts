/** Turns flows into each switch's starting state, as simple_switch_CLI text. It takes no part after that. */
import type { Graph } from '../../src/index.js';
import type { Arc, Planner } from './preorder.js';

/** As in headers.p4. */
export const HOST_PORT = 1;
const INACTIVE = 0xffff;
const FIRST_LINK_PORT = 2;
const [NO_PORT, CPU_PORT, NO_FLOW] = [0, 510, 0];
const PORT_COUNTS = [2, 4, 8, 16, 32, 64];
const PREDECESSORS_PER_FLOW = 4;
const MOST_FLOWS = 0xffff;

/** The values of PORTS and FLOWS that the program was compiled with. */
export interface Capacity {
  readonly ports: number;
  readonly flows: number;
}
export const DEFAULT_CAPACITY: Capacity = { ports: 8, flows: 1024 };

/** From one switch's host to another's. */
export interface Flow {
  readonly source: number;
  readonly destination: number;
  /** The latency to keep to while the network allows it, and the one never to exceed. */
  readonly bound: number;
  readonly relaxedBound: number;
}

/** The address that `Network.fromGraph` gives the node's host. */
export const hostOf = (node: number): string => `10.${(node + 1) >> 8}.${(node + 1) & 0xff}.1`;

/** Enough for any `count` flows on this graph, even if all the neighbours of a switch may send each one to it. */
export function capacityFor(graph: Graph, count: number): Capacity {
  const degree = Math.max(...graph.neighbours.map(({ length }) => length));
  const ports = PORT_COUNTS.find((each) => each >= degree);
  if (!ports)
    throw new RangeError(`a switch has ${degree} links, and PORTS is at most ${PORT_COUNTS.at(-1)}`);
  return { ports, flows: Math.max(count + 1, Math.ceil((count * degree) / PREDECESSORS_PER_FLOW)) };
}

/** The name of a port's register follows the halves that lead to it in ports.p4. */
export function latencyRegister(port: number, { ports }: Capacity): string {
  const bits = (port - FIRST_LINK_PORT).toString(2).padStart(Math.log2(ports), '0');
  return ['ports', ...[...bits].map((bit) => (bit === '1' ? 'high' : 'low')), 'latency'].join('.');
}

const maskOf = (arcs: readonly Arc[]): string =>
  `0x${arcs.reduce((mask, { port }) => mask | (1n << BigInt(port - FIRST_LINK_PORT)), 0n).toString(16)}`;

/** The latency through each arc that the switches' own updates would settle on. */
function settledLatencies(arcs: readonly Arc[], destination: number): Map<Arc, number> {
  const latencies = new Map(arcs.filter(({ to }) => to === destination).map((arc) => [arc, arc.latency]));
  const improved = [...latencies.keys()];
  for (const next of improved) {
    for (const arc of arcs) {
      // Split horizon.
      if (arc.to !== next.from || arc.from === next.to) continue;
      const latency = arc.latency + latencies.get(next)!;
      if (latency >= (latencies.get(arc) ?? Infinity)) continue;
      latencies.set(arc, latency);
      improved.push(arc);
    }
  }
  return latencies;
}

class SwitchState {
  readonly commands: string[] = [];
  /** Flows with the same predecessors share a multicast group. */
  readonly #groups = new Map<string, number>();
  #predecessors = 0;
  /** The flows that have predecessors here form a list, from the latest back, for sweeps to follow. */
  #latestSwept = NO_FLOW;

  constructor(
    links: readonly Arc[],
    readonly capacity: Capacity,
  ) {
    if (links.length > capacity.ports)
      throw new RangeError(`a switch has ${links.length} links, and PORTS is ${capacity.ports}`);
    for (const arc of links) {
      this.commands.push(
        `table_add links link ${arc.port} => ${maskOf([arc])} ${arc.latency}`,
        `table_add costs link_cost ${arc.port} => ${arc.latency}`,
      );
    }
  }

  /** The first predecessor is the one that packets retreat to, unless this is their source. */
  addRoute(
    flow: number,
    successors: readonly Arc[],
    predecessors: readonly number[],
    isSource: boolean,
  ): void {
    const back = isSource ? NO_PORT : predecessors[0];
    const group = this.#groupOf(predecessors);
    const next = predecessors.length > 0 ? this.#latestSwept : NO_FLOW;
    this.commands.push(`table_add flows route ${flow} => ${maskOf(successors)} ${back} ${group} ${next}`);
    if (predecessors.length > 0) this.#latestSwept = flow;
  }

  addPredecessor(flow: number, port: number, allowance: number, told: number): void {
    const cell = this.#predecessors++;
    if (cell >= PREDECESSORS_PER_FLOW * this.capacity.flows)
      throw new RangeError(`a switch has room for ${cell} predecessors in all: raise FLOWS`);
    this.commands.push(
      `table_add predecessors predecessor ${flow} ${port} => ${cell} ${allowance}`,
      `register_write told ${cell} ${told}`,
    );
  }

  finish(): string {
    const group = this.#groupOf([]);
    const sweepStart = `table_add flows route ${NO_FLOW} => 0 ${NO_PORT} ${group} ${this.#latestSwept}`;
    return [...this.commands, sweepStart, ''].join('\n');
  }

  #groupOf(ports: readonly number[]): number {
    const members = [...ports, CPU_PORT].sort((a, b) => a - b).join(' ');
    if (!this.#groups.has(members)) {
      const node = this.#groups.size;
      const group = node + 1;
      this.#groups.set(members, group);
      this.commands.push(
        `mc_mgrp_create ${group}`,
        `mc_node_create 0 ${members}`,
        `mc_node_associate ${group} ${node}`,
      );
    }
    return this.#groups.get(members)!;
  }
}

function checkFlows(planner: Planner, flows: readonly Flow[], capacity: Capacity): void {
  const room = Math.min(capacity.flows - 1, MOST_FLOWS);
  if (flows.length > room) throw new RangeError(`there are ${flows.length} flows, and room for ${room}`);
  const names = new Set<string>();
  for (const { source, destination, bound, relaxedBound } of flows) {
    const name = `the flow from node ${source} to node ${destination}`;
    if (source === destination || !planner.arcsFrom[source] || !planner.arcsFrom[destination])
      throw new RangeError(`${name} needs two different nodes of the graph`);
    if (names.has(name)) throw new RangeError(`${name} is given twice`);
    names.add(name);
    if (![bound, relaxedBound].every(Number.isInteger) || relaxedBound < bound || relaxedBound >= INACTIVE)
      throw new RangeError(`${name} needs whole bounds, the relaxed one from ${bound} to ${INACTIVE - 1}`);
    if (bound < planner.distancesFrom(source)[destination])
      throw new RangeError(`${name} has no path within ${bound}`);
  }
}

/**
 * By node. Flows are numbered from 1. The entries hold the backup preorder graph; the primary one lies inside
 * it, and a packet keeps to that for as long as its latency field, without the offset, covers a route.
 */
export function startingState(
  planner: Planner,
  flows: readonly Flow[],
  capacity = DEFAULT_CAPACITY,
): string[] {
  checkFlows(planner, flows, capacity);
  const switches = planner.arcsFrom.map((links) => new SwitchState(links, capacity));
  flows.forEach(({ source, destination, bound, relaxedBound }, index) => {
    const flow = index + 1;
    const arcs = planner.preorderGraph(source, destination, relaxedBound);
    const latencies = settledLatencies(arcs, destination);
    const spent = planner.distancesFrom(source);
    const portBack = ({ from, to }: Arc): number => planner.graph.port(to, from);

    const addresses = `${hostOf(source)} ${hostOf(destination)}`;
    switches[source].commands.push(
      `table_add sources admit ${addresses} => ${flow} ${bound} ${relaxedBound - bound}`,
    );
    // The destination's latency is always 0, so it has nothing to tell its predecessors.
    switches[destination].commands.push(`table_add flows deliver ${flow} =>`);
    for (const node of new Set(arcs.map(({ from }) => from))) {
      const state = switches[node];
      const [outgoing, incoming] = [
        arcs.filter((arc) => arc.from === node),
        arcs.filter((arc) => arc.to === node),
      ];
      state.addRoute(flow, outgoing, incoming.map(portBack), node === source);
      for (const arc of outgoing)
        state.commands.push(
          `register_write ${latencyRegister(arc.port, capacity)} ${flow} ${latencies.get(arc)}`,
        );
      for (const arc of incoming) {
        const allowance = relaxedBound - spent[arc.from] - arc.latency;
        state.addPredecessor(flow, portBack(arc), allowance, latencies.get(arc)! - arc.latency);
      }
    }
  });
  return switches.map((state) => state.finish());
}
