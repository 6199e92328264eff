/** Fills the stages one after the other, always with the best of the tables that may go next. */
import { compareScores } from '../../numbers.js';
import type { Chip } from '../targets.js';
import { plus, StageBudget, type Amounts, type Shared, type StageResource } from './budget.js';
import { numberNoted } from './demand.js';
import { descendantsOf, takesStage, type Unit } from './graph.js';
import type { Piece } from './memory.js';
import type { Ranking } from './ranking.js';

/** Past this, the rest of a table is not laid out. */
export const MOST_STAGES = 200;

export interface Strategy {
  readonly ranking: Ranking;
  /** The PHV is laid out so that fields share a container only where they must. */
  readonly spreadFields: boolean;
  /** A block may stay open while tables outside it are placed. */
  readonly interleave: boolean;
  /** No block is opened that would shut out a table with a longer chain, which waits for the next stage. */
  readonly patient?: boolean;
  readonly earliest: ReadonlyMap<Unit, number>;
}

/** Why a unit that was ready did not go into a stage. */
export type Obstacle = { kind: 'full'; resource: StageResource } | { kind: 'conflict'; other: Unit };

export interface Placed {
  readonly pieces: { stage: number; amounts: Amounts }[];
  /** The condition that shares its logical table, or the other way round. */
  partner?: Unit;
  obstacle?: Obstacle & { stage: number };
  /** What even an empty stage has too little of. */
  impossible?: { resource: StageResource; needed: number };
}

export interface Placement {
  readonly stages: StageBudget[];
  readonly placed: ReadonlyMap<Unit, Placed>;
  /** Units that each wait for another of them. */
  readonly deadlocked: readonly Unit[];
}

export const firstStage = ({ pieces }: Placed): number => pieces[0].stage;
export const lastStage = ({ pieces }: Placed): number => pieces.at(-1)!.stage;

interface Candidate {
  readonly table: Unit;
  readonly gateway?: Unit;
}

interface Trial extends Candidate {
  readonly piece: Piece;
  readonly amounts: Amounts;
  readonly shared: Shared;
  readonly isWhole: boolean;
}

export class Placer {
  readonly #stages: StageBudget[] = [];
  readonly #placed = new Map<Unit, Placed>();
  /** The entries that each unfinished unit still has to place. */
  readonly #left = new Map<Unit, number>();
  /** How many of its predecessors each unit still waits for. */
  readonly #waiting = new Map<Unit, number>();
  /** How many units at or below each one are unfinished. */
  readonly #open = new Map<Unit, number>();
  readonly #partners = new Map<Unit, Unit[]>();
  readonly #wholes = new Map<Unit, Piece[]>();
  /** Tables that fitted the present stage before a block shut them out. */
  #passedOver = new Set<Unit>();
  /** Tables that the present stage has turned away. A stage only gets fuller. */
  #refused = new Set<Unit>();
  #stage = -1;

  constructor(
    private readonly units: readonly Unit[],
    private readonly chip: Chip,
    private readonly strategy: Strategy,
  ) {
    for (const unit of units) {
      this.#placed.set(unit, { pieces: [] });
      this.#left.set(unit, unit.demand.memory.shape.entries);
      this.#waiting.set(unit, unit.incoming.size);
      this.#open.set(unit, 1 + descendantsOf(unit).length);
      // A condition shares the logical table of a table that may come first in one of its blocks.
      const leads = (child: Unit): boolean =>
        child.step.kind !== 'condition' &&
        [...child.incoming.values()].every(
          ({ from, kind }) => from === unit || (kind !== 'control' && !isWithin(from, unit)),
        );
      this.#partners.set(
        unit,
        unit.step.kind === 'condition' ? unit.blocks.toReversed().flat().filter(leads) : [],
      );
    }
  }

  run(): Placement {
    const deadlocked: Unit[] = [];
    this.#advance();
    while (this.#left.size > 0) {
      let candidates = this.#candidates(this.strategy.interleave, true);
      if (candidates.length === 0) candidates = this.#candidates(true, false);
      if (candidates.length === 0) {
        const [table] = this.#left.keys();
        deadlocked.push(table);
        this.#waiting.set(table, 0);
        continue;
      }
      const possible = candidates.flatMap((candidate) => this.#try(candidate) ?? []);
      const trials = this.strategy.patient ? this.#unobtrusive(possible, candidates) : possible;
      const trial = trials.length > 0 ? this.#best(trials) : this.#backfill();
      if (trial) this.#commit(trial);
      else this.#advance();
      for (const { table, gateway, isWhole } of trials)
        if (isWhole && !gateway && table.blocks.length === 0) this.#passedOver.add(table);
    }
    while (this.#stages.length > 0 && !this.#stages.at(-1)!.used.logicalTables) this.#stages.pop();
    return { stages: this.#stages, placed: this.#placed, deadlocked };
  }

  #advance(): void {
    this.#stage = this.#stages.push(new StageBudget(this.chip.perStage)) - 1;
    this.#passedOver = new Set();
    this.#refused = new Set();
  }

  #candidates(interleave: boolean, mustMerge: boolean): Candidate[] {
    const isBusy = (unit: Unit): boolean =>
      this.#open.get(unit)! > 0 && this.#placed.get(unit)!.pieces.length > 0;
    const busy = new Map(this.units.filter(isBusy).map((unit) => [unit.sequence, unit]));
    return [...this.#left.keys()].flatMap((unit): Candidate[] => {
      if (this.#waiting.get(unit)! > 0 || (!interleave && (busy.get(unit.sequence) ?? unit) !== unit))
        return [];
      const partners = this.#partners.get(unit)!;
      const ready = partners.filter((table) => this.#waiting.get(table) === 1);
      if (ready.length > 0) return ready.map((table) => ({ table, gateway: unit }));
      return partners.length > 0 && mustMerge ? [] : [{ table: unit }];
    });
  }

  /** Without the blocks that would stay open in the way of a more urgent table that this stage has turned away. */
  #unobtrusive(trials: readonly Trial[], candidates: readonly Candidate[]): readonly Trial[] {
    if (!this.#stages[this.#stage].used.logicalTables) return trials;
    const { ranking } = this.strategy;
    const leadOf = ({ table, gateway }: Candidate): Unit => gateway ?? table;
    const refused = candidates.filter(({ table }) => this.#refused.has(table)).map(leadOf);
    return trials.filter((trial) => {
      const lead = leadOf(trial);
      const isMoreUrgent = (other: Unit): boolean =>
        other.sequence === lead.sequence && ranking.tailOf(other) > ranking.tailOf(lead);
      return !refused.some(isMoreUrgent) || descendantsOf(lead).every((unit) => unit === trial.table);
    });
  }

  #isHere(unit: Unit): boolean {
    return this.#placed.get(unit)!.pieces.at(-1)?.stage === this.#stage;
  }

  readonly #waits = (unit: Unit): boolean => {
    for (const edge of unit.incoming.values()) if (takesStage(edge) && this.#isHere(edge.from)) return true;
    return false;
  };

  #try(candidate: Candidate): Trial | undefined {
    const { table, gateway } = candidate;
    if (this.#refused.has(table)) return undefined;
    const members = gateway ? [table, gateway] : [table];
    const tooEarly = (unit: Unit): boolean =>
      this.#stage < (this.strategy.earliest.get(unit) ?? 0) || this.#waits(unit);
    if (this.#isHere(table) || members.some(tooEarly)) return void this.#refused.add(table);
    for (const [other, { unavoidable }] of table.conflicts)
      if (this.#isHere(other) && (unavoidable || !this.strategy.spreadFields))
        return this.#refuse(table, { kind: 'conflict', other });

    const budget = this.#stages[this.#stage];
    const { memory, anchors, needsGateway } = table.demand;
    const left = this.#left.get(table)!;
    const shared: Shared = gateway
      ? new Map([...table.demand.shared, ...gateway.demand.shared])
      : table.demand.shared;
    const fixed = plus(budget.priceOf(shared), ...members.map((unit) => unit.demand.fixed), {
      gateways: Number(needsGateway && !gateway),
    });
    const trialOf = (piece: Piece): Trial => ({
      ...candidate,
      piece,
      shared,
      amounts: plus(fixed, piece.amounts),
      isWhole: piece.entries >= left,
    });
    const fits = (amounts: Amounts): boolean => !budget.lacks(plus(fixed, amounts));

    if (!this.#wholes.has(table)) this.#wholes.set(table, memory.holding(left));
    const wholes = this.#wholes.get(table)!;
    const maySplit = anchors.length === 0 || this.chip.generation > 1;
    const piece =
      wholes.find(({ amounts }) => fits(amounts)) ?? (maySplit ? memory.largest(fits) : undefined);
    if (piece) return trialOf(this.#stage < MOST_STAGES ? piece : { ...piece, entries: left });
    const smallest = plus(fixed, (maySplit ? memory.holding(1) : wholes)[0].amounts);
    const resource = budget.lacks(smallest) ?? 'sram';
    if (budget.used.logicalTables) return this.#refuse(table, { kind: 'full', resource });
    // It will never fit. It is set down without its memory, so that the rest can still be placed.
    this.#placed.get(table)!.impossible = { resource, needed: smallest[resource] ?? 0 };
    const amounts = { logicalTables: 1 };
    return { ...candidate, piece: { entries: left, amounts }, shared: new Map(), amounts, isWhole: true };
  }

  #refuse(table: Unit, obstacle: Obstacle): undefined {
    const placed = this.#placed.get(table)!;
    if (placed.pieces.length === 0) placed.obstacle = { ...obstacle, stage: this.#stage };
    this.#refused.add(table);
  }

  /** Among equals, the last wins. */
  #best(trials: readonly Trial[]): Trial {
    const budget = this.#stages[this.#stage];
    const scores = (trial: Trial, alone: boolean): number[] => {
      const { table, gateway, isWhole } = trial;
      const { step, demand } = table;
      return [
        -(step.stage ?? MOST_STAGES),
        (step.table && numberNoted(step.table, 'placement_priority')) ?? 0,
        demand.anchors.filter((anchor) => budget.holds(anchor)).length,
        ...this.strategy.ranking.score((!alone && gateway) || table, table, isWhole, this.#waits),
      ];
    };
    const usual = new Map(trials.map((trial) => [trial, scores(trial, false)]));
    return trials.reduce((best, trial) => {
      const rivals = trial.gateway && trial.gateway === best.gateway;
      const order = rivals
        ? compareScores(scores(trial, true), scores(best, true))
        : compareScores(usual.get(trial)!, usual.get(best)!);
      return order >= 0 ? trial : best;
    });
  }

  /** Before a stage is closed, a table that was passed over may still slip in ahead of the open block. */
  #backfill(): Trial | undefined {
    for (const table of this.#passedOver) {
      const trial = this.#left.has(table) ? this.#try({ table }) : undefined;
      if (trial?.isWhole) return trial;
    }
    return undefined;
  }

  #commit({ table, gateway, piece, amounts, shared, isWhole }: Trial): void {
    const stage = this.#stage;
    this.#stages[stage].take(amounts, shared);
    const placed = this.#placed.get(table)!;
    placed.pieces.push({ stage, amounts });
    if (gateway) {
      placed.partner = gateway;
      Object.assign(this.#placed.get(gateway)!, { partner: table, pieces: [{ stage, amounts: {} }] });
      this.#finish(gateway);
    }
    this.#wholes.delete(table);
    if (isWhole) this.#finish(table);
    else this.#left.set(table, this.#left.get(table)! - piece.entries);
  }

  #finish(unit: Unit): void {
    this.#left.delete(unit);
    for (const next of unit.outgoing.keys()) this.#waiting.set(next, this.#waiting.get(next)! - 1);
    for (let each: Unit | undefined = unit; each; each = each.parent)
      this.#open.set(each, this.#open.get(each)! - 1);
  }
}

const isWithin = ({ parent }: Unit, ancestor: Unit): boolean =>
  !!parent && (parent === ancestor || isWithin(parent, ancestor));
