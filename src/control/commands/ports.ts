/** The commands for multicast, mirroring and queues. */
import { fail } from '../../syntax/diagnostics.js';
import type { ControlPlane, QueueSettings } from '../control-plane.js';
import type { Line } from '../line.js';
import type { MulticastNode } from '../multicast-nodes.js';
import type { Command, Commands } from './command.js';
import { ITEM, printing, SECTION } from './dumps.js';

const MAX_ID = 0xffff;

const groupAt = (line: Line, index: number): number => line.whole(index, 'a multicast group', MAX_ID);
const nodeAt = (line: Line, index: number): number => line.whole(index, "a node's handle");
const sessionAt = (line: Line): number => line.whole(1, 'a mirror session');

function portAt(line: Line, plane: ControlPlane, index: number): number {
  const port = line.whole(index, 'a port');
  plane.replication.requirePort(port);
  return port;
}

/** In rising order. */
function readSet(start: number, end: number, noun: string, read: (index: number) => number): number[] {
  const members = new Set<number>();
  for (let index = start; index < end; index++) {
    const member = read(index);
    if (members.has(member)) fail(`${noun} ${member} is listed twice`);
    members.add(member);
  }
  return [...members].sort((a, b) => a - b);
}

const readPorts = (line: Line, plane: ControlPlane, end: number): number[] =>
  readSet(2, end, 'port', (index) => portAt(line, plane, index));

function readMembers(line: Line, plane: ControlPlane): Pick<MulticastNode, 'ports' | 'lags'> {
  const bar = line.words.includes('|') ? line.words.indexOf('|') : line.length;
  return {
    ports: readPorts(line, plane, bar),
    lags: readSet(bar + 1, line.length, 'LAG', (index) => line.whole(index, 'a LAG')),
  };
}

const ofGroupAndNode =
  (change: 'associate' | 'dissociate'): Command =>
  (line, plane) => {
    const [group, node] = [groupAt(line, 1), nodeAt(line, 2)];
    line.focus(1, 2);
    plane.multicast[change](group, node);
  };

function configuredSession(line: Line, plane: ControlPlane): number {
  const id = sessionAt(line);
  return plane.replication.sessions.has(id) ? id : fail(`there is no mirror session ${id}`);
}

function setQueue(line: Line, plane: ControlPlane, settings: QueueSettings): void {
  const port = line.length > 2 ? portAt(line, plane, 2) : undefined;
  plane.setQueue(settings, port, line.length > 3 ? line.whole(3, 'a priority') : undefined);
}

export const PORT_COMMANDS: Commands = {
  'mc_mgrp_create GROUP': (line, plane) => plane.multicast.createGroup(groupAt(line, 1)),
  'mc_mgrp_destroy GROUP': (line, plane) => plane.multicast.destroyGroup(groupAt(line, 1)),
  'mc_node_create RID PORT... [|] LAG...': (line, plane) =>
    plane.multicast.createNode({
      instance: line.whole(1, 'a replication id', MAX_ID),
      ...readMembers(line, plane),
    }),
  'mc_node_update NODE PORT... [|] LAG...'(line, plane) {
    const members = readMembers(line, plane);
    plane.multicast.updateNode(nodeAt(line, 1), members);
  },
  'mc_node_destroy NODE': (line, plane) => plane.multicast.destroyNode(nodeAt(line, 1)),
  'mc_node_associate GROUP NODE': ofGroupAndNode('associate'),
  'mc_node_dissociate GROUP NODE': ofGroupAndNode('dissociate'),
  'mc_set_lag_membership LAG PORT...': (line, plane) =>
    plane.multicast.setLag(line.whole(1, 'a LAG'), readPorts(line, plane, line.length)),
  mc_dump: printing((_line, { multicast }) => [
    SECTION,
    'MC ENTRIES',
    ...[...multicast.groups].flatMap(([group, handles]) => [
      ITEM,
      `mgrp(${group})`,
      ...handles.map((handle) => {
        const { instance, ports, lags } = multicast.nodes[handle]!;
        return `  -> (L1h=${handle}, rid=${instance}) -> (ports=[${ports.join(', ')}], lags=[${lags.join(', ')}])`;
      }),
    ]),
    SECTION,
    'LAGS',
    ...[...multicast.lags].map(([lag, ports]) => `lag(${lag}) -> ports=[${ports.join(', ')}]`),
    SECTION,
  ]),

  'mirroring_add SESSION PORT'(line, plane) {
    const port = portAt(line, plane, 2);
    plane.replication.setSession(sessionAt(line), { port });
  },
  'mirroring_add_mc SESSION GROUP'(line, plane) {
    const group = groupAt(line, 2);
    plane.replication.setSession(sessionAt(line), { group });
  },
  'mirroring_delete SESSION': (line, plane) =>
    plane.replication.sessions.delete(configuredSession(line, plane)),
  'mirroring_get SESSION': printing((line, plane) => {
    const { port, group } = plane.replication.sessions.get(configuredSession(line, plane))!;
    return [`MirroringSessionConfig(port=${port ?? 'None'}, mgid=${group ?? 'None'})`];
  }),

  'set_queue_depth PACKETS [PORT] [PRIORITY]': (line, plane) =>
    setQueue(line, plane, { depth: line.whole(1, 'a depth') }),
  // A rate of 0 is no limit.
  'set_queue_rate PACKETS_PER_SECOND [PORT] [PRIORITY]': (line, plane) =>
    setQueue(line, plane, { packetsPerSecond: line.whole(1, 'a rate') || Infinity }),
};
