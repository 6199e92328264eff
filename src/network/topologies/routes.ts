/** Shortest routes to every host, in the user's own words for an entry. */
import { fail, suggest } from '../../syntax/diagnostics.js';
import type { Station } from '../fabric.js';
import type { Network } from '../network.js';

const PLACEHOLDERS = ['ip', 'mac', 'port'];

/** For each switch, `template` once for each host that it can reach, with `{ip}`, `{mac}` and `{port}` filled in. */
export function routeCommands(network: Network, template: string): string[][] {
  const parts = template.split(/\{(\w*)\}/);
  const unknown = parts.find((part, index) => index % 2 === 1 && !PLACEHOLDERS.includes(part));
  if (unknown !== undefined) fail(`a route has no {${unknown}}`, undefined, suggest(unknown, PLACEHOLDERS));
  const commands = network.switches.map((): string[] => []);
  for (const host of network.hosts) {
    const reached = new Set<Station>([host]);
    for (const near of reached) {
      for (const wire of near.wires) {
        if (!wire || wire.to.kind === 'host' || reached.has(wire.to)) continue;
        reached.add(wire.to);
        const values: Record<string, string | number> = { ip: host.ip, mac: host.mac, port: wire.toPort };
        commands[wire.to.index].push(parts.map((part, index) => (index % 2 ? values[part] : part)).join(''));
      }
    }
  }
  return commands;
}
