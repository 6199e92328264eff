import { compile, Network, type Graph, type GraphNetworkOptions } from '../../src/index.js';
import { v1, type Parts } from '../support.js';

/** Forwards by IPv4 destination and changes nothing. */
export const routerSource = (parts: Parts = {}) =>
  v1({
    fields: 'bit<96> macs; bit<16> type; bit<32> a; bit<32> b; bit<64> c; bit<32> destination;',
    locals: `action to(bit<9> port) { std.egress_spec = port; }
      action drop() { mark_to_drop(std); }
      table route { key = { hdr.h.destination: lpm; } actions = { to; drop; } default_action = drop; }`,
    ingress: 'route.apply();',
    ...parts,
  });

export const router = compile(routerSource());

/** A network with shortest routes to every host. */
export function routed(graph: Graph, options: GraphNetworkOptions = {}, program = router) {
  const network = Network.fromGraph(graph, program, options);
  (options.hosts ?? graph.hostNodes).forEach((target, index) => {
    const distances = graph.distancesFrom(target);
    for (const node of graph.names.keys()) {
      const next = graph.neighbours[node].find((other) => distances[other] < distances[node]);
      const port = next === undefined ? 1 : graph.port(node, next);
      network.switches[node]
        .table('route')
        .add({ match: [network.hosts[index].ip], action: 'to', arguments: [port] });
    }
  });
  return network;
}

export const names = (nodes: readonly { name: string }[] = []) => nodes.map((node) => node.name).join(' ');
