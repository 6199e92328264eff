/** The starting state of one switch. It holds no route through another switch, and never changes. */
import { MILLISECOND, SECOND, type PacketGenerator, type Switch } from '../../src/index.js';
import { range } from '../common/numbers.js';
import {
  Cause,
  GRAY_PENALTY,
  GROUP,
  Kind,
  LIMITS,
  messageFrame,
  PREFERENCE,
  requireWithin,
  routeCell,
  routeIn,
  SEGMENT,
  type Relation,
  type Route,
} from './protocol.js';

export interface InsidePort {
  readonly port: number;
  readonly cost: number;
}

export interface OutsidePort {
  readonly port: number;
  readonly relation: Relation;
  /** Of the neighbour. */
  readonly mac: string;
  /** The length of the AS path to each prefix that it offers. */
  readonly routes: Readonly<Record<string, number>>;
}

export interface SwitchPlan {
  readonly id: number;
  /** The same list on every switch: a prefix's place is its number. */
  readonly prefixes: readonly string[];
  readonly inside: readonly InsidePort[];
  readonly outside: readonly OutsidePort[];
}

export interface Settings {
  /** The paper's k: copies of a notification on each link. */
  readonly repeats: number;
  /** The queue of control packets. Above 0, switches need that many more queues. */
  readonly controlPriority: number;
  /** Nanoseconds between advertisements of the whole vector. */
  readonly refreshPeriod: number;
  /** Between probes on a port, each for the next prefix. Without it, failures must be reported. */
  readonly probePeriod?: number;
  /** Between new tries of the links that had a gray failure. */
  readonly forgivePeriod: number;
}

export const DEFAULT_SETTINGS: Settings = {
  repeats: 3,
  controlPriority: 1,
  refreshPeriod: 20 * MILLISECOND,
  probePeriod: 2 * MILLISECOND,
  forgivePeriod: 10 * SECOND,
};

const RECIRCULATION_PORT = 68;
const ADMISSION = 'MyIngress.admission';

const hex = (value: bigint): string => `0x${value.toString(16)}`;
const bit = (place: number): string => hex(1n << BigInt(place));

/** The register, and the cell in it, that holds something of a destination. */
const placeOf = (register: string, destination: number): [string, number] => [
  `MyIngress.lane${destination % GROUP}.${register}`,
  Math.floor(destination / GROUP),
];

function check({ id, prefixes, inside, outside }: SwitchPlan, { repeats }: Settings): void {
  requireWithin(id, "a switch's id", 0, LIMITS.switches - 1);
  requireWithin(prefixes.length, 'the number of prefixes', 1, LIMITS.destinations);
  requireWithin(repeats, 'the number of repeats', 1, 0xffff);
  for (const { port } of [...inside, ...outside]) requireWithin(port, 'a port', 1, LIMITS.port);
  for (const { cost } of inside) requireWithin(cost, "a link's cost", 1, LIMITS.cost);
  for (const [prefix, length] of outside.flatMap(({ routes }) => Object.entries(routes))) {
    if (!prefixes.includes(prefix)) throw new RangeError(`${prefix} is not among the plan's prefixes`);
    requireWithin(length, "an AS path's length", 0, LIMITS.asPath);
  }
}

function tableCommands({ id, prefixes, inside, outside }: SwitchPlan, settings: Settings): string[] {
  const add = (table: string, action: string, rest: string): string =>
    `table_add ${ADMISSION}.${table} ${ADMISSION}.${action} ${rest}`;
  const last = prefixes.length - 1;
  const own = [id, bit(id), last, last - (last % GROUP), settings.controlPriority];
  const ownMac = `02:00:00:00:01:${id.toString(16).padStart(2, '0')}`;
  return [
    `table_set_default ${ADMISSION}.settings ${ADMISSION}.configure ${own.join(' ')}`,
    ...inside.map(({ port, cost }) =>
      add('ports', 'to_switch', `${port} => ${bit(port)} ${cost} ${cost + GRAY_PENALTY}`),
    ),
    ...outside.flatMap(({ port, relation, mac }) => {
      const isRestricted = PREFERENCE[relation] < PREFERENCE.customer;
      return [
        add('ports', 'to_outside', `${port} => ${PREFERENCE[relation] << 6} ${Number(isRestricted)}`),
        `table_add MyEgress.next_hops MyEgress.address ${port} => ${ownMac} ${mac}`,
      ];
    }),
    ...prefixes.flatMap((prefix, destination) => [
      add('ipv4_lpm', 'point_at', `${prefix} => ${destination}`),
      add('prefixes', 'point_at', `${prefix.replace('/', ' ')} => ${destination}`),
    ]),
  ];
}

/** For each prefix, the best that the switch's own neighbours outside offer. */
function outsideCommands({ id, prefixes, outside }: SwitchPlan): string[] {
  return prefixes.flatMap((prefix, destination) => {
    const cells = outside
      .filter(({ routes }) => prefix in routes)
      .map(({ port, relation, routes }) =>
        routeCell({ relation, asPathLength: routes[prefix], distance: 0, exit: id, port }),
      );
    if (cells.length === 0) return [];
    const best = cells.reduce((a, b) => (a > b ? a : b));
    return `register_write ${placeOf('outside', destination).join(' ')} ${hex(best)}`;
  });
}

/** The four groups of hw-cp.p4. */
function multicastCommands({ prefixes, inside }: SwitchPlan, { repeats }: Settings): string[] {
  const ports = inside.map(({ port }) => port).join(' ');
  const toNeighbours = (copies: number): string[] =>
    inside.length === 0 ? [] : range(0, copies - 1).map((copy) => `${copy} ${ports}`);
  const toSegments = range(0, Math.ceil(prefixes.length / SEGMENT) - 1).map(
    (segment) => `${segment * SEGMENT} ${RECIRCULATION_PORT}`,
  );
  const groups = [
    toNeighbours(1),
    toSegments,
    [...toNeighbours(repeats), ...toSegments],
    [...toNeighbours(repeats), toSegments[0]],
  ];
  let handle = 0;
  return groups.flatMap((nodes, index) => [
    `mc_mgrp_create ${index + 1}`,
    ...nodes.flatMap((node) => [`mc_node_create ${node}`, `mc_node_associate ${index + 1} ${handle++}`]),
  ]);
}

/** As text for simple_switch_CLI. */
export function commandsFor(plan: SwitchPlan, settings: Settings): string {
  check(plan, settings);
  const commands = [
    ...tableCommands(plan, settings),
    ...outsideCommands(plan),
    ...multicastCommands(plan, settings),
  ];
  return `${commands.join('\n')}\n`;
}

/** What the switch's packet generator repeats, always with the same bytes. */
export function generatorsFor({ inside }: SwitchPlan, settings: Settings): PacketGenerator[] {
  const { refreshPeriod, forgivePeriod, probePeriod } = settings;
  const probes = (period: number): PacketGenerator[] =>
    inside.map(({ port }) => ({ period, bytes: messageFrame({ kind: Kind.probeTick, port }) }));
  return [
    { period: refreshPeriod, bytes: messageFrame({ kind: Kind.tick, cause: Cause.refresh }) },
    {
      period: forgivePeriod,
      start: forgivePeriod,
      bytes: messageFrame({ kind: Kind.tick, cause: Cause.forgive }),
    },
    ...(probePeriod === undefined ? [] : probes(probePeriod)),
  ];
}

/** For observers: the route that a switch has chosen. */
export function routeOf(target: Switch, destination: number): Route | undefined {
  const [register, index] = placeOf('routes', destination);
  return routeIn(target.register(register).read(index));
}
