/** A network that runs a plan, with a host on each switch. */
import { Network, type GraphNetworkOptions, type Program } from '../../src/index.js';
import type { Plan } from './controller.js';
import { install, type EntryWriter } from './entries.js';

export function deploy(
  plan: Plan,
  program: Program,
  entries: EntryWriter,
  options: GraphNetworkOptions = {},
): Network {
  const network = Network.fromGraph(plan.graph, program, { ...options, hosts: [...plan.graph.names.keys()] });
  network.switches.forEach((each, node) => install(each, entries(plan, node, network.hosts)));
  return network;
}
