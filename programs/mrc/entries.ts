/** A plan's table entries for the two programs, to install or to save. */
import type { Switch } from '../../src/index.js';
import { HOST_PORT } from '../common/graphs.js';
import { NORMAL, type Plan } from './controller.js';

/** By node: the host on its port 1. */
export type Hosts = readonly { readonly ip: string; readonly mac: string }[];

export interface Entry {
  readonly table: string;
  /** Only backup_routes has this key. */
  readonly configuration?: number;
  readonly ip: string;
  readonly action: string;
  readonly arguments: Readonly<Record<string, string | number>>;
}

export type EntryWriter = (plan: Plan, node: number, hosts: Hosts) => Entry[];

const PAPER_TABLES = ['ipv4_lpm', 'ipv4_lpm2', 'ipv4_lpm3'];

const switchMac = (node: number): string =>
  ((node + 1) * 256)
    .toString(16)
    .padStart(12, '0')
    .replace(/..(?!$)/g, '$&:');

interface Route {
  readonly destination: number;
  readonly ip: string;
  readonly hop: { dstAddr: string; port: number };
}

const routes = (plan: Plan, configuration: number, node: number, hosts: Hosts): Route[] =>
  hosts.flatMap(({ ip, mac }, destination) => {
    if (destination === node) return { destination, ip, hop: { dstAddr: mac, port: HOST_PORT } };
    const next = plan.nextHop(configuration, node, destination);
    if (next === undefined) return [];
    return { destination, ip, hop: { dstAddr: switchMac(next), port: plan.graph.port(node, next) } };
  });

/** For mrc.p4, which has room for two backups. */
export const paperEntries: EntryWriter = (plan, node, hosts) => {
  if (plan.backups >= PAPER_TABLES.length)
    throw new RangeError(`mrc.p4 holds two backups, and the plan has ${plan.backups}: use reroute.p4`);
  return PAPER_TABLES.slice(0, plan.backups + 1).flatMap((table, configuration) =>
    routes(plan, configuration, node, hosts).map(({ ip, hop }) => ({
      table,
      ip,
      action: 'ipv4_forward',
      arguments: hop,
    })),
  );
};

/** For reroute.p4. */
export const rerouteEntries: EntryWriter = (plan, node, hosts) =>
  Array.from({ length: plan.backups + 1 }, (_, configuration) =>
    routes(plan, configuration, node, hosts).map(({ destination, ip, hop }): Entry => {
      if (configuration !== NORMAL)
        return { table: 'backup_routes', configuration, ip, action: 'backup_hop', arguments: hop };
      const backup = plan.backupAt(node, destination);
      return { table: 'normal_routes', ip, action: 'normal_hop', arguments: { ...hop, backup } };
    }),
  ).flat();

const keysOf = ({ configuration, ip }: Entry): (string | number)[] =>
  configuration === undefined ? [`${ip}/32`] : [configuration, `${ip}/32`];

export function install(target: Switch, entries: readonly Entry[]): void {
  for (const entry of entries)
    target.table(entry.table).add({ match: keysOf(entry), action: entry.action, arguments: entry.arguments });
}

/** For simple_switch_CLI. */
export const asCommands = (entries: readonly Entry[]): string[] =>
  entries.map((entry) =>
    ['table_add', entry.table, entry.action, ...keysOf(entry), '=>', ...Object.values(entry.arguments)].join(
      ' ',
    ),
  );

/** The P4 tutorials' runtime JSON, as in the paper's figure 9. */
export const asRuntimeJson = (entries: readonly Entry[]): object => ({
  target: 'bmv2',
  table_entries: entries.map(({ table, configuration, ip, action, arguments: parameters }) => ({
    table: `MyIngress.${table}`,
    match: { ...(configuration === undefined ? {} : { configuration }), 'hdr.ipv4.dstAddr': [ip, 32] },
    action_name: `MyIngress.${action}`,
    action_params: parameters,
  })),
});
