import type { Replica, Replication } from '../arch/replication.js';
import { fail } from '../syntax/diagnostics.js';
import { takeHandle } from '../tables/profile-state.js';

export interface MulticastNode {
  readonly instance: number;
  ports: readonly number[];
  lags: readonly number[];
  group?: number;
}

/** bmv2 chooses among the ports of a LAG with a hash that is always this. */
const LAG_HASH = 0xff;

/** bmv2's way to build multicast groups: from nodes, each a set of ports and LAGs. Ports are in rising order. */
export class MulticastNodes {
  readonly nodes: (MulticastNode | undefined)[] = [];
  /** The handles of each group's nodes, in the order they joined. */
  readonly groups = new Map<number, number[]>();
  readonly lags = new Map<number, readonly number[]>();

  constructor(private readonly replication: Replication) {}

  createGroup(group: number): void {
    if (this.groups.has(group)) return;
    this.replication.setGroup(group, []);
    this.groups.set(group, []);
  }

  destroyGroup(group: number): void {
    for (const handle of this.groups.get(group) ?? []) this.#node(handle).group = undefined;
    this.groups.delete(group);
    this.replication.groups.delete(group);
  }

  createNode(node: MulticastNode): number {
    return takeHandle(this.nodes, node);
  }

  updateNode(handle: number, members: Pick<MulticastNode, 'ports' | 'lags'>): void {
    const { group } = Object.assign(this.#node(handle), members);
    if (group !== undefined) this.#publish(group);
  }

  destroyNode(handle: number): void {
    const { group } = this.#node(handle);
    if (group !== undefined) this.dissociate(group, handle);
    this.nodes[handle] = undefined;
  }

  associate(group: number, handle: number): void {
    const [handles, node] = [this.#group(group), this.#node(handle)];
    if (node.group !== undefined)
      fail(
        `node ${handle} is already in multicast group ${node.group}`,
        undefined,
        'create a node for each group',
      );
    node.group = group;
    handles.push(handle);
    this.#publish(group);
  }

  dissociate(group: number, handle: number): void {
    const [handles, node] = [this.#group(group), this.#node(handle)];
    if (node.group !== group) fail(`node ${handle} is not in multicast group ${group}`);
    node.group = undefined;
    handles.splice(handles.indexOf(handle), 1);
    this.#publish(group);
  }

  setLag(lag: number, ports: readonly number[]): void {
    this.lags.set(lag, ports);
    for (const group of this.groups.keys()) this.#publish(group);
  }

  reset(): void {
    this.nodes.length = 0;
    for (const map of [this.groups, this.lags, this.replication.groups]) map.clear();
  }

  #node(handle: number): MulticastNode {
    const hint = 'mc_node_create numbers nodes from 0';
    return this.nodes[handle] ?? fail(`there is no multicast node ${handle}`, undefined, hint);
  }

  #group(group: number): number[] {
    const hint = `create it with 'mc_mgrp_create ${group}'`;
    return this.groups.get(group) ?? fail(`there is no multicast group ${group}`, undefined, hint);
  }

  #publish(group: number): void {
    const portOf = (lag: number): number | never[] => {
      const ports = this.lags.get(lag) ?? [];
      return ports[LAG_HASH % ports.length] ?? [];
    };
    const replicas = this.#group(group).flatMap((handle): Replica[] => {
      const { instance, ports, lags } = this.#node(handle);
      return [...ports, ...lags.flatMap(portOf)].map((port) => ({ port, instance }));
    });
    this.replication.setGroup(group, replicas);
  }
}
