/** The entries of search.p4. They describe graphs, arc by arc; nothing here knows a route or a failure. */
import { ANY, byte, entry, holds, lacks, type Entry, type Ternary } from './entries.js';
import { arcSet, bit, setOf, type Arc, type Topology } from './topology.js';

export type Algorithm = 'bfs' | 'iddfs';

/** As in headers.p4 and search.p4. */
const Scope = { network: 0, ownDomain: 1, domainGraph: 2 } as const;
const FIRST_BOUND = 4;
const NOT_NEGATIVE = lacks(0x80n);

/** One scope, as one switch sees it. The ends of its arcs may be virtual switches. */
interface View {
  readonly scope: number;
  readonly arcs: readonly Arc[];
  /** The node at which a search ends. */
  readonly here: number;
  /** The arcs of a route that belong to another scope. */
  readonly kept: bigint;
  arrival(arc: Arc): [action: string, ...values: Entry['arguments']];
}

/** The arcs out of other domains than the switch's. */
const foreignArcs = (topology: Topology, node: number): bigint =>
  arcSet(topology.arcs.filter(({ tail }) => !topology.inOneDomain(tail, node)));

const bordersOf = (topology: Topology): Arc[] =>
  topology.arcs.filter(({ tail, head }) => !topology.inOneDomain(tail, head));

function viewsFrom(topology: Topology, node: number): View[] {
  const leave: View['arrival'] = ({ port }) => ['arrive', port];
  const network: View = { scope: Scope.network, arcs: topology.arcs, here: node, kept: 0n, arrival: leave };
  if (topology.domainCount === 1) return [network];

  const isOurs = (other: number): boolean => topology.inOneDomain(other, node);
  const foreign = foreignArcs(topology, node);
  const ownDomain: View = {
    scope: Scope.ownDomain,
    arcs: topology.arcs
      .filter(({ tail }) => isOurs(tail))
      .map((arc) => (isOurs(arc.head) ? arc : { ...arc, head: topology.virtualSwitch(arc.head) })),
    here: node,
    kept: foreign,
    arrival: leave,
  };
  // Parallel arcs stay apart and keep their bits. So the packet's failure vector serves as the domains' too:
  // two domains stop being neighbours when the last link between them has failed.
  const domainGraph: View = {
    scope: Scope.domainGraph,
    arcs: bordersOf(topology).map((arc) => ({
      ...arc,
      tail: topology.virtualSwitch(arc.tail),
      head: topology.virtualSwitch(arc.head),
    })),
    here: topology.virtualSwitch(node),
    kept: 0n,
    arrival: ({ head }) => ['arrive_in_domain_graph', bit(head), foreign],
  };
  return [network, ownDomain, domainGraph];
}

/** In the order of the search table's key. */
const KEY = ['depthFirst', 'current', 'visited', 'blocked', 'route', 'depth', 'spare', 'bound'] as const;
type Pattern = Partial<Record<(typeof KEY)[number], Ternary>>;

const keyIn = ({ scope }: View, pattern: Pattern): Ternary[] => [
  byte(scope),
  ...KEY.map((field) => pattern[field] ?? ANY),
];

const isOpen = ({ tail, index }: Arc): Pattern => ({ visited: lacks(bit(tail)), blocked: lacks(bit(index)) });

function arrivals(view: View): Entry[] {
  return view.arcs
    .filter(({ tail }) => tail === view.here)
    .map((arc) =>
      entry(keyIn(view, { ...isOpen(arc), visited: holds(bit(arc.head)) }), ...view.arrival(arc)),
    );
}

function breadthFirst(view: View, arcs: readonly Arc[]): Entry[] {
  const discover = (action: string, arc: Arc, pattern: Pattern): Entry =>
    entry(
      keyIn(view, { depthFirst: lacks(1n), ...isOpen(arc), ...pattern }),
      action,
      bit(arc.tail),
      bit(arc.index),
    );
  return [
    ...arcs.map((arc) => discover('push', arc, { current: holds(bit(arc.head)) })),
    ...arcs.map((arc) =>
      discover('swap_and_push', arc, {
        visited: { value: bit(arc.head), mask: setOf([arc.head, arc.tail]) },
      }),
    ),
  ];
}

function depthFirst(view: View, arcs: readonly Arc[]): Entry[] {
  const key = (pattern: Pattern): Ternary[] => keyIn(view, { depthFirst: holds(1n), ...pattern });
  const longestPath = new Set(view.arcs.flatMap(({ tail, head }) => [tail, head])).size - 1;
  const tooShort: number[] = [];
  for (let bound = FIRST_BOUND; bound < longestPath; bound *= 2) tooShort.push(bound);
  return [
    ...arcs.map((arc) => {
      const match = key({ ...isOpen(arc), current: holds(bit(arc.head)), spare: NOT_NEGATIVE });
      return entry(match, 'descend', bit(arc.tail), bit(arc.index));
    }),
    ...tooShort.map((bound) => entry(key({ depth: byte(0), bound: byte(bound) }), 'deepen', view.kept)),
    entry(key({ depth: byte(0) }), 'give_up'),
    entry(key({ depth: byte(1) }), 'backtrack_to_roots'),
    ...arcs.map(({ tail, head, index }) =>
      entry(key({ current: holds(bit(tail)), route: holds(bit(index)) }), 'backtrack', bit(head)),
    ),
  ];
}

/** What each table of the chain holds. */
export function searchEntries(topology: Topology, node: number, algorithms: readonly Algorithm[]): Entry[] {
  return viewsFrom(topology, node).flatMap((view) => {
    const onTheWay = view.arcs.filter(({ tail, head }) => tail !== view.here && head !== view.here);
    const steps = algorithms.flatMap((name) => (name === 'bfs' ? breadthFirst : depthFirst)(view, onTheWay));
    return [...arrivals(view), ...steps];
  });
}

/** For `BeginSearch`. The key is the flat bit, the goal, the route and the failures. */
export function scopeEntries(topology: Topology, node: number): Entry[] {
  if (topology.domainCount === 1) return [entry([ANY, ANY, ANY, ANY], 'across_network')];
  const members = [...topology.domains.keys()].filter((other) => topology.inOneDomain(other, node));
  const exits = bordersOf(topology).filter(({ tail }) => members.includes(tail));
  return [
    entry([holds(1n), ANY, ANY, ANY], 'across_network'),
    entry([ANY, holds(bit(topology.virtualSwitch(node))), ANY, ANY], 'within_domain', setOf(members)),
    ...exits.map(({ head, index, link }) =>
      entry(
        [ANY, ANY, holds(bit(index)), lacks(bit(link))],
        'towards_domain',
        bit(topology.virtualSwitch(head)),
        foreignArcs(topology, node),
      ),
    ),
  ];
}
