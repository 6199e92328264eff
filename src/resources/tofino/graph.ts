/** The table dependency graph of one gress. */
import type { Resource, Table } from '../../ir/resources.js';
import type { Variable } from '../../ir/ir.js';
import { placeOf } from '../../syntax/source.js';
import type { Dependency } from '../findings.js';
import { groupBy } from '../../numbers.js';
import type { Gress } from '../threads.js';
import { demandOf, type Demand, type Site } from './demand.js';
import { readsOfEffect } from './effects.js';
import { matchedBy, type Step } from './steps.js';
import { checkTable } from './table-rules.js';
import { nameOf, overlap, whole, type Bits } from './values.js';

export interface Edge {
  readonly from: Unit;
  readonly to: Unit;
  /** An `order` comes from `exit`, or from having only one next table. */
  readonly kind: Dependency['kind'] | 'order';
  readonly field?: string;
}

/** What is placed: a table with all its applications, an action, or a condition. */
export interface Unit {
  readonly step: Step;
  readonly gress: Gress;
  readonly demand: Demand;
  parent?: Unit;
  /** The block that it stands in, and the blocks that it chooses among. */
  sequence: Unit[];
  readonly blocks: Unit[][];
  readonly incoming: Map<Unit, Edge>;
  readonly outgoing: Map<Unit, Edge>;
  /** Those that write another part of a container that it writes, each with the two fields. */
  readonly conflicts: Map<Unit, { fields: string; unavoidable: boolean }>;
}

/** The tables of each register or meter that has several. */
export type Sharers = ReadonlyMap<Resource, readonly Unit[]>;

/** Whether the later one must be in a later stage. */
export const takesStage = ({ kind }: Edge): boolean => kind === 'match' || kind === 'action';

export const descendantsOf = (unit: Unit): Unit[] =>
  unit.blocks.flat().flatMap((child) => [child, ...descendantsOf(child)]);

/** One application of a unit, and the branches that lead to it. */
interface Visit {
  readonly unit: Unit;
  readonly step: Step;
  readonly path: readonly { visit: Visit; branch: number }[];
}

interface Touch {
  readonly visit: Visit;
  /** Absent for what the table does whichever action runs. */
  readonly action?: number;
}

/** Whether one packet can meet `earlier` and then `later`. */
function flows({ visit, action }: Touch, later: Visit): boolean {
  if (visit === later || (action !== undefined && visit.step.actions[action].exits)) return false;
  const own = later.path[visit.path.length];
  if (own?.visit === visit)
    return action === undefined || visit.step.branches[own.branch].actions.includes(action);
  return visit.path.every(
    ({ visit: fork, branch }, depth) =>
      later.path[depth]?.visit !== fork || later.path[depth].branch === branch,
  );
}

const STRENGTH: Edge['kind'][] = ['order', 'reverse read', 'control', 'action', 'match'];

function connect(edge: Edge): void {
  const { from, to } = edge;
  const present = to.incoming.get(from);
  if (from === to || (present && STRENGTH.indexOf(present.kind) >= STRENGTH.indexOf(edge.kind))) return;
  to.incoming.set(from, edge);
  from.outgoing.set(to, edge);
}

function ignores({ step }: Unit, other: Unit): boolean {
  const names = step.table?.annotations.get('ignore_table_dependency') ?? [];
  return names.some((name) => other.step.name.endsWith(String(name)));
}

const unrelated = (a: Unit, b: Unit): boolean => ignores(a, b) || ignores(b, a);

type Use = Touch & { bits: Bits; kind: 'match' | 'action' | 'write' };

function usesOf(visit: Visit): Use[] {
  const { step } = visit;
  const outcome = step.table ? [step.table.row, step.table.actionRun].map(whole) : [];
  const of = (kind: Use['kind'], list: readonly Bits[], action?: number): Use[] =>
    list.map((bits) => ({ visit, action, bits, kind }));
  return [
    ...of('match', matchedBy(step)),
    ...of('write', outcome),
    ...step.actions.flatMap((effect, action) => {
      const { crossbar, alus } = readsOfEffect(effect);
      return [
        ...of('match', crossbar, action),
        ...of('action', alus, action),
        ...of(
          'write',
          effect.writes.map((write) => write.target),
          action,
        ),
      ];
    }),
  ];
}

class GraphBuilder {
  readonly units: Unit[] = [];
  readonly #visits: Visit[] = [];
  readonly #tables = new Map<Table, Unit>();

  constructor(private readonly site: Site) {}

  addBlock(steps: readonly Step[], path: Visit['path']): Unit[] {
    const sequence: Unit[] = [];
    const parent = path.at(-1)?.visit.unit;
    for (const step of steps) {
      const unit = this.#unitOf(step);
      // A table that is applied in several places waits for all of them, and stands in the last.
      if (!path.some(({ visit }) => visit.unit === unit)) {
        if (unit.sequence.includes(unit)) unit.sequence.splice(unit.sequence.indexOf(unit), 1);
        Object.assign(unit, { parent, sequence });
        sequence.push(unit);
      }
      if (parent) connect({ from: parent, to: unit, kind: 'control' });
      const visit = { unit, step, path };
      this.#visits.push(visit);
      step.branches.forEach(({ body }, branch) => {
        if (body.length > 0) unit.blocks.push(this.addBlock(body, [...path, { visit, branch }]));
      });
    }
    return sequence;
  }

  #unitOf(step: Step): Unit {
    const known = step.table && this.#tables.get(step.table);
    if (known) return known;
    const demand = demandOf(step, this.site);
    checkTable(step, demand, this.site);
    const unit: Unit = {
      step,
      gress: this.site.gress,
      demand,
      sequence: [],
      blocks: [],
      incoming: new Map(),
      outgoing: new Map(),
      conflicts: new Map(),
    };
    this.units.push(unit);
    if (step.table) this.#tables.set(step.table, unit);
    return unit;
  }

  addDataEdges(): void {
    const uses = this.#visits.flatMap(usesOf);
    for (const list of groupBy<Use, Variable>(uses, (use) => use.bits.variable).values()) {
      forEachPair(list, (earlier, later) => {
        if ((earlier.kind !== 'write' && later.kind !== 'write') || !overlap(earlier.bits, later.bits))
          return;
        const [from, to] = [earlier.visit.unit, later.visit.unit];
        if (!flows(earlier, later.visit) || unrelated(from, to)) return;
        const kind = earlier.kind !== 'write' ? 'reverse read' : later.kind === 'match' ? 'match' : 'action';
        connect({ from, to, kind, field: nameOf(later.bits) });
      });
    }
    const writes = uses.filter((use) => use.kind === 'write');
    for (const spread of [false, true]) {
      const places = writes.flatMap((use) =>
        this.site.phv.containersOf(use.bits, spread).map((container) => ({ ...use, container })),
      );
      for (const list of groupBy(places, (place) => place.container).values()) {
        forEachPair(list, (earlier, later) => {
          const [a, b] = [earlier.visit.unit, later.visit.unit];
          if (a === b || overlap(earlier.bits, later.bits) || !flows(earlier, later.visit) || unrelated(a, b))
            return;
          const conflict = {
            fields: `${nameOf(earlier.bits)} and ${nameOf(later.bits)}`,
            unavoidable: spread,
          };
          a.conflicts.set(b, conflict);
          b.conflicts.set(a, conflict);
        });
      }
    }
  }

  /** Nothing moves across an `exit`, and the compiler's own closing tables come last. */
  addBarriers(): void {
    const isBarrier = ({ step }: Visit): boolean => step.actions.some((effect) => effect.exits);
    if (!this.#visits.some((visit) => isBarrier(visit) || visit.step.last)) return;
    forEachPair(this.#visits, (earlier, later) => {
      const ordered =
        isBarrier(earlier) || isBarrier(later) || (later.step.last && earlier.path.length === 0);
      if (ordered && flows({ visit: earlier }, later))
        connect({ from: earlier.unit, to: later.unit, kind: 'order' });
    });
  }

  /** A packet passes each table, register, counter and meter once. */
  checkSingleUse(): void {
    const touches = this.#visits.flatMap((visit) => [
      ...(visit.step.table ? [{ visit, resource: visit.step.table as Resource, at: visit.step.at }] : []),
      ...visit.step.actions.flatMap(({ accesses }, action) =>
        accesses.map(({ resource, at }) => ({ visit, action, resource, at })),
      ),
    ]);
    for (const [{ name, kind }, list] of groupBy(touches, (touch) => touch.resource)) {
      forEachPair(list, (earlier, later) => {
        if (!flows(earlier, later.visit) || unrelated(earlier.visit.unit, later.visit.unit)) return;
        if (kind === 'table')
          return this.site.violations.add(
            'table-once',
            later.at,
            `a packet may apply '${name}' twice`,
            'declare a second table',
          );
        this.site.violations.add(
          'extern-once',
          later.at,
          `a packet that used '${name}' at line ${placeOf(earlier.at).line} may use it again here, and it passes that stage only once`,
          kind === 'register'
            ? 'read and write it in one RegisterAction, in one action, or in two statements that follow each other'
            : 'use it once, or declare a second one',
        );
      });
    }
  }
}

function forEachPair<T>(list: readonly T[], visit: (earlier: T, later: T) => void): void {
  for (let later = 1; later < list.length; later++)
    for (let earlier = 0; earlier < later; earlier++) visit(list[earlier], list[later]);
}

const lineageOf = (unit: Unit): Unit[] => (unit.parent ? [...lineageOf(unit.parent), unit] : [unit]);

/** With one next table, a block is placed in one go, so all of it must come before a block that needs any of it. */
function orderBlocks(units: readonly Unit[]): void {
  const edges = units
    .flatMap((unit) => [...unit.incoming.values()])
    .filter((edge) => edge.kind !== 'control');
  const ordered = new Map<Unit, Set<Unit>>();
  for (const { from, to } of edges) {
    const [ours, theirs] = [lineageOf(from), lineageOf(to)];
    const fork = ours.findIndex((unit, depth) => unit !== theirs[depth]);
    const later = theirs[fork];
    if (
      !later ||
      later.sequence !== ours[fork].sequence ||
      later.sequence.indexOf(later) < later.sequence.indexOf(ours[fork])
    )
      continue;
    if (ordered.get(from)?.has(later)) continue;
    ordered.set(from, (ordered.get(from) ?? new Set<Unit>()).add(later));
    for (const leaf of [from, ...descendantsOf(from)].filter((unit) => unit.blocks.length === 0))
      connect({ from: leaf, to: later, kind: 'order' });
  }
}

export function buildGraph(steps: readonly Step[], site: Site): Unit[] {
  const builder = new GraphBuilder(site);
  builder.addBlock(steps, []);
  builder.addDataEdges();
  builder.addBarriers();
  builder.checkSingleUse();
  if (!site.chip.longBranches) orderBlocks(builder.units);
  return builder.units;
}
