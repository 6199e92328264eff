/** The entries and packets for each program in bench/programs. */
import { fileURLToPath } from 'node:url';
import { dotted, hex, maskOf, Traffic, type Prefix } from './traffic.js';

export interface Workload {
  /** simple_switch_CLI commands. */
  entries: string[];
  frame(): Buffer;
}

const PORTS = 8;
const FLOWS = 100_000;
const ROUTE_LENGTHS = [12, 16, 18, 20, 21, 22, 22, 23, 24, 24, 24, 24, 24, 24, 28, 32];

export const programPath = (name: string): string =>
  fileURLToPath(new URL(`programs/${name}.p4`, import.meta.url));

const mac = (n: number): string => `02:00:00:00:${hex(n >> 8, 2)}:${hex(n & 255, 2)}`;
const cidr = ({ address, length }: Prefix): string => `${dotted(address)}/${length}`;
const ternary = ({ address, length }: Prefix): string => `${dotted(address)}&&&0x${hex(maskOf(length), 8)}`;
const upTo = (count: number): number[] => Array.from({ length: count }, (_, index) => index + 1);

function router(traffic: Traffic): Workload {
  const { below, pick, within } = traffic;
  const v4 = traffic.prefixes(100_000, ROUTE_LENGTHS);
  // An IPv6 route is 2001:db8::/32 followed by one of these prefixes.
  const v6 = traffic.prefixes(10_000, [8, 12, 16, 16, 16, 24, 32]);
  const v6Text = ({ address, length }: Prefix): string =>
    `2001:db8:${hex(address >>> 16, 4)}:${hex(address & 0xffff, 4)}::/${32 + length}`;
  const entries = [
    ...v4.map((prefix) => `table_add routes4 route ${cidr(prefix)} => ${1 + below(512)}`),
    ...v6.map((prefix) => `table_add routes6 route ${v6Text(prefix)} => ${1 + below(512)}`),
    ...upTo(512).map((hop) => `table_add nexthops forward ${hop} => ${mac(hop)} ${1 + (hop % PORTS)}`),
    ...upTo(PORTS).map((port) => `table_add sources set_source ${port} => ${mac(0xff00 + port)}`),
  ];
  function frame(): Buffer {
    if (below(10) === 0) return traffic.ipv6([0x20010db8, within(pick(v6)), traffic.next(), traffic.next()]);
    const flow = { ...traffic.flow(), dst: below(50) === 0 ? traffic.next() : within(pick(v4)) };
    return traffic.ipv4(flow, {
      vlan: below(10) === 0,
      ttl: below(200) === 0 ? 1 : 64,
      corrupt: below(200) === 0,
    });
  }
  return { entries, frame };
}

function acl(traffic: Traffic): Workload {
  const { below, pick, within } = traffic;
  const sources = traffic.prefixes(1000, [8, 16, 20, 24, 24, 32]);
  const targets = traffic.prefixes(1000, [16, 20, 24, 24, 28, 32]);
  const single = (port: number): number[] => [port, port];
  const anyPort = [0, 65535];
  const rules = Array.from({ length: 5000 }, () => ({
    src: below(8) === 0 ? { address: 0, length: 0 } : pick(sources),
    dst: pick(targets),
    protocol: pick([6, 6, 17, 0]),
    sport: pick([anyPort, anyPort, [1024, 65535]]),
    dport: pick([single(443), single(below(1024)), single(below(65536)), [0, 1023], anyPort]),
  }));
  const entries = rules.map(({ src, dst, protocol, sport, dport }, index) => {
    const key = `${ternary(src)} ${ternary(dst)} ${protocol}&&&${protocol ? 255 : 0} ${sport.join('->')} ${dport.join('->')}`;
    if (below(10) === 0) return `table_add rules deny ${key} => ${index + 1}`;
    return `table_add rules permit ${key} => ${1 + below(PORTS)} ${below(256)} ${index + 1}`;
  });
  const inRange = ([low, high]: number[]): number => low + below(high - low + 1);
  function frame(): Buffer {
    if (below(20) === 0) return traffic.ipv4(traffic.flow());
    const { src, dst, protocol, sport, dport } = pick(rules);
    return traffic.ipv4({
      src: within(src),
      dst: within(dst),
      protocol: protocol || 6,
      sport: inRange(sport),
      dport: inRange(dport),
    });
  }
  return { entries, frame };
}

const anyIPv4 = (traffic: Traffic): Workload => ({ entries: [], frame: () => traffic.ipv4(traffic.flow()) });

const towards = (traffic: Traffic, prefixes: Prefix[]) => (): Buffer =>
  traffic.ipv4({ ...traffic.flow(), dst: traffic.within(traffic.pick(prefixes)) });

function tunnel(traffic: Traffic): Workload {
  const prefixes = traffic.prefixes(1000, [16, 20, 24]);
  const entries = prefixes.map(
    (prefix, vni) =>
      `table_add tunnels wrap ${cidr(prefix)} => ${dotted(traffic.next())} ${vni} ${1 + (vni % PORTS)}`,
  );
  return { entries, frame: towards(traffic, prefixes) };
}

function labels(traffic: Traffic): Workload {
  const { below, pick } = traffic;
  const entries = upTo(1000).map(
    (label) =>
      `table_add labels ${pick(['swap', 'push', 'pop'])} ${label} => ${below(1000)} ${1 + below(PORTS)}`,
  );
  const label = (bottom: boolean): string => hex((1 + below(1000)) * 4096 + (bottom ? 256 : 0) + 64, 8);
  return {
    entries,
    frame: () =>
      traffic.frame(
        `8847${upTo(1 + below(4))
          .map(() => label(false))
          .join('')}${label(true)}`,
      ),
  };
}

const wide = (traffic: Traffic): Workload => ({
  entries: [],
  frame: () => traffic.ipv6(upTo(4).map(() => traffic.next())),
});

export const WORKLOADS = { router, sketch: anyIPv4, acl, tunnel, labels, wide, recirculate: anyIPv4 };

/** For table.p4. */
export function tableWorkload(traffic: Traffic, kind: string, size: number): Workload {
  const prefixes = traffic.prefixes(size, kind === 'exact' ? [32] : ROUTE_LENGTHS);
  const entries = prefixes.map((prefix, index) => {
    const { address, length } = prefix;
    const range = `${address}->${address + 2 ** (32 - length) - 1}`;
    const key =
      kind === 'exact'
        ? dotted(address)
        : kind === 'lpm'
          ? cidr(prefix)
          : kind === 'ternary'
            ? ternary(prefix)
            : range;
    return `table_add routes forward ${key} => ${1 + (index % PORTS)}${kind === 'ternary' || kind === 'range' ? ` ${index + 1}` : ''}`;
  });
  return { entries, frame: towards(traffic, prefixes) };
}

/** A pcap file in pieces. Packets are a microsecond apart, and one in five belongs to one of a hundred heavy flows. */
export function* captureOf(traffic: Traffic, { frame }: Workload, packets: number): Generator<Buffer> {
  const flows = Array.from({ length: FLOWS }, frame);
  const { frameBytes, below } = traffic;
  yield Buffer.from('d4c3b2a1020004000000000000000000ffff000001000000', 'hex');
  for (let done = 0; done < packets;) {
    const chunk = Buffer.alloc((16 + frameBytes) * Math.min(65_536, packets - done));
    for (let at = 0; at < chunk.length; at += 16 + frameBytes, done++) {
      [Math.floor(done / 1e6), done % 1e6, frameBytes, frameBytes].forEach((field, index) =>
        chunk.writeUInt32LE(field, at + 4 * index),
      );
      flows[below(below(5) === 0 ? 100 : FLOWS)].copy(chunk, at + 16);
    }
    yield chunk;
  }
}
