/** The tutorials' topology.json until 2019, which lists bare names and leaves addresses and ports to run_exercise.py. */
import { z } from 'zod';
import { fail } from '../../syntax/diagnostics.js';
import type { JsonFile } from '../../syntax/json-file.js';

const schema = z.looseObject({
  hosts: z.array(z.string()),
  links: z.array(z.tuple([z.string(), z.string()], z.unknown())),
});

const isHost = (name: string): boolean => name.startsWith('h');

/** Host N on switch S has the address 10.0.S.N, and a gateway that exists only in its ARP table. */
function hostSettings(host: number, edge: number): object {
  const mac = [0, 0, 0, 0, edge, host].map((byte) => byte.toString(16).padStart(2, '0')).join(':');
  const gateway = `10.0.${host}.254`;
  const commands = [`arp -s ${gateway} ${mac}`, `route add default gw ${gateway}`];
  return { ip: `10.0.${edge}.${host}/24`, mac, commands };
}

/** The file's value in today's form. Links keep their places in the list, so that errors point at them. */
export function withAddressesAndPorts(file: JsonFile): unknown {
  if (!Array.isArray((file.value as { hosts?: unknown }).hosts)) return file.value;
  const early = file.check(schema);
  const links = early.links.map(([first, second, ...settings], index) => {
    const ends = [first, second].sort();
    // Ports are given out to hosts first, each group in the order of the names.
    return {
      ends,
      rank: `${isHost(ends[0]) ? 0 : 1}${ends.join('')}`,
      settings,
      at: file.at(['links', index]),
    };
  });
  const hosts = new Map<string, object>();
  const lastPorts = new Map<string, number>();
  const nextPort = (name: string): string => {
    lastPorts.set(name, (lastPorts.get(name) ?? 0) + 1);
    return `${name}-p${lastPorts.get(name)}`;
  };
  for (const link of links.toSorted((a, b) => Number(a.rank > b.rank) - Number(a.rank < b.rank))) {
    const { ends, at } = link;
    if (isHost(ends[0])) {
      const [host, edge] = ends.map((name) => Number(/^.(\d+)$/.exec(name)?.[1]));
      if (isHost(ends[1]) || !(host < 256 && edge < 256))
        fail('no address follows from these names', at, "link a host such as 'h1' to a switch such as 's1'");
      hosts.set(ends[0], hostSettings(host, edge));
    }
    link.ends = ends.map((name) => (isHost(name) ? name : nextPort(name)));
  }
  return {
    ...early,
    hosts: Object.fromEntries(hosts),
    links: links.map(({ ends, settings }) => [...ends, ...settings]),
  };
}
