/** The shell commands with which Mininet topologies give a host its routes and ARP entries. */
import { formatIp, toIp, toMac, toPrefix } from '../addresses.js';
import type { HostPlan } from './topology.js';

/** Words that take the next one as their value, and say nothing that matters to a host with one interface. */
const IGNORED = /\s(-i|dev|nud|metric)\s+\S+|\s(-4|-net|-host|onlink)(?=\s|$)/g;

/** Returns false if the command is not one that it knows. */
export function applyHostCommand(host: HostPlan, command: string): boolean {
  const text = command
    .replace(IGNORED, '')
    .replace(/\s+/g, ' ')
    .trim()
    .replace(/^(sudo )?(\/\S+\/)?/, '');
  const entry =
    /^arp -s (\S+) (\S+)$/.exec(text) ?? /^ip n\w* (?:add|replace) (\S+) lladdr (\S+)$/.exec(text);
  if (entry) {
    toMac(entry[2]);
    host.neighbours.push({ ip: formatIp(toIp(entry[1])), mac: entry[2] });
    return true;
  }
  const route = /^(?:ip r\w* (?:add|replace)|route add) (\S+)(?: netmask (\S+))?(?: (?:gw|via) (\S+))?$/.exec(
    text,
  );
  if (!route) return false;
  const [, destination, mask, gateway] = route;
  const { address, length } = toPrefix(
    destination === 'default' ? '0.0.0.0/0' : destination,
    mask === undefined ? 32 : Math.clz32(~toIp(mask)),
  );
  host.routes.push({ prefix: `${formatIp(address)}/${length}`, gateway: gateway && formatIp(toIp(gateway)) });
  return true;
}
