import { expect, test } from 'vitest';
import { HOST_PORT, without } from '../../../programs/common/graphs.js';
import { routeOf } from '../../../programs/hw-cp/controller.js';
import { CONTROL_LOSS } from '../../../programs/hw-cp/experiment/convergence.js';
import { dijkstra, weightedGraph } from '../../../programs/hw-cp/experiment/oracle.js';
import { isMessage, PREFERENCE, updateFrame } from '../../../programs/hw-cp/protocol.js';
import { compileHwCp, Testbed } from '../../../programs/hw-cp/testbed.js';
import { MILLISECOND, Random } from '../../../src/index.js';

const PREFIXES = ['10.7.0.0/16', '10.8.0.0/16'];

test("every switch takes BGP's exit, through updates, withdrawals, failures and loss", () => {
  const random = new Random(3);
  const graph = weightedGraph(8, random);
  const relations = graph.names.map(() => random.pick(['provider', 'peer', 'customer']));
  const testbed = new Testbed(compileHwCp('programs/hw-cp'), graph, {
    prefixes: PREFIXES,
    settings: { probePeriod: undefined },
    outside: ({ hosts }, node) => [
      { port: HOST_PORT, relation: relations[node], mac: hosts[node].mac, routes: {} },
    ],
  });
  const { switches, links } = testbed.network;
  for (const link of links) link.setLoss({ share: CONTROL_LOSS, match: isMessage });
  const lengths = PREFIXES.map(() => graph.names.map(() => 0));

  for (let round = 0; round < 40; round++) {
    for (let update = 0; update < 3; update++) {
      const [prefix, node] = [random.below(2), random.below(graph.size)];
      const length = random.pick([0, 0, 0, 1, 2]);
      if (!links[graph.edges.length + node].isUp) continue;
      lengths[prefix][node] = length;
      switches[node].inject(HOST_PORT, updateFrame(PREFIXES[prefix], lengths[prefix][node]));
    }
    const link = random.pick(links);
    if (link.isUp) link.down();
    else link.up();
    if (round % 5 === 4) for (const each of links) each.up();
    testbed.runFor(80 * MILLISECOND);

    const alive = without(graph, (edge) => !links[edge].isUp);
    switches.forEach((target, node) => {
      const distances = dijkstra(alive, node);
      lengths.forEach((offered, prefix) => {
        const [best] = relations
          .map((relation, exit) => ({ relation, asPathLength: offered[exit], distance: distances[exit] }))
          .filter(
            (route, exit) =>
              route.asPathLength > 0 && route.distance < Infinity && links[graph.edges.length + exit].isUp,
          )
          .sort(
            (a, b) =>
              PREFERENCE[b.relation] - PREFERENCE[a.relation] ||
              a.asPathLength - b.asPathLength ||
              a.distance - b.distance,
          );
        if (best) expect(routeOf(target, prefix), `round ${round}`).toMatchObject(best);
        else expect(routeOf(target, prefix), `round ${round}`).toBeUndefined();
      });
    });
  }
});
