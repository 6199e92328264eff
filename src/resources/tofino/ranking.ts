/** Which of the tables that could go next goes first. The order of the criteria is the compiler's. */
import { most, sum } from '../../numbers.js';
import { descendantsOf, takesStage, type Edge, type Unit } from './graph.js';

/** Works out a value for each unit from those of its successors. A cycle counts as an end. */
function backwards<T>(
  fallback: T,
  compute: (unit: Unit, valueOf: (unit: Unit) => T) => T,
): (unit: Unit) => T {
  const values = new Map<Unit, T>();
  const valueOf = (unit: Unit): T => {
    if (!values.has(unit)) values.set(unit, fallback).set(unit, compute(unit, valueOf));
    return values.get(unit)!;
  };
  return valueOf;
}

/** The most stages that must follow a unit's own, along the edges that `counts` accepts. */
const tails = (
  counts: (edge: Edge) => boolean,
  extra: (unit: Unit) => number = () => 0,
): ((unit: Unit) => number) =>
  backwards(
    0,
    (unit, tailOf) =>
      extra(unit) +
      most([...unit.outgoing.values()].filter(counts), (edge) => tailOf(edge.to) + Number(takesStage(edge))),
  );

interface Traits {
  readonly tail: number;
  /** The unit and all that it controls. */
  readonly family: readonly Unit[];
  readonly familyIsFlat: boolean;
  readonly dataTail: number;
  readonly dependants: number;
  readonly familyDependants: number;
}

export class Ranking {
  readonly #traits = new Map<Unit, Traits>();

  /** `extraStages` lengthens the chains through tables that are known to span several stages. */
  constructor(units: readonly Unit[], extraStages?: (unit: Unit) => number) {
    const tailOf = tails(() => true, extraStages);
    const dataTailOf = tails(takesStage);
    const bitOf = new Map(units.map((unit, index) => [unit, 1n << BigInt(index)]));
    const reach = backwards(0n, (unit, reachOf) =>
      [...unit.outgoing.values()]
        .filter(takesStage)
        .reduce((set, { to }) => set | bitOf.get(to)! | reachOf(to), 0n),
    );
    // From the last one back, so that a long chain never nests deeply.
    const dependants = new Map(
      units
        .toReversed()
        .map((unit) => [
          unit,
          tailOf(unit) + dataTailOf(unit) && reach(unit).toString(2).replaceAll('0', '').length,
        ]),
    );
    for (const unit of units) {
      const family = [unit, ...descendantsOf(unit)];
      const members = new Set(family);
      this.#traits.set(unit, {
        tail: tailOf(unit),
        family,
        familyIsFlat: family.every((each) =>
          [...each.outgoing.values()].every((edge) => !takesStage(edge) || !members.has(edge.to)),
        ),
        dataTail: dataTailOf(unit),
        dependants: dependants.get(unit)!,
        familyDependants: sum(family, (each) => dependants.get(each)!),
      });
    }
  }

  tailOf(unit: Unit): number {
    return this.#traits.get(unit)!.tail;
  }

  /**
   * Higher is better. `lead` is the table's condition if they are merged, and `waits` says whether a unit
   * depends on what the stage already holds.
   */
  score(lead: Unit, table: Unit, isWhole: boolean, waits: (unit: Unit) => boolean): number[] {
    const { tail, family, familyIsFlat, dataTail, familyDependants } = this.#traits.get(lead)!;
    const isFree = (unit: Unit): boolean =>
      !waits(unit) &&
      ![...unit.incoming.values()].some((edge) => takesStage(edge) && family.includes(edge.from));
    return [
      tail,
      Number(familyIsFlat),
      Number(familyIsFlat && !family.some(waits)),
      Number(isWhole),
      familyIsFlat ? 0 : family.filter(isFree).length,
      dataTail,
      familyDependants,
      familyDependants / family.length,
      Number(family.length <= (lead === table ? 1 : 2)),
      -this.#traits.get(table)!.dependants,
    ];
  }
}
