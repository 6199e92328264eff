/** Places a pipe's tables, trying harder, as the compiler does, only when the first attempt is too long. */
import type { Resource } from '../../ir/resources.js';
import { placeOf } from '../../syntax/source.js';
import type { Violations } from '../findings.js';
import { groupBy, most } from '../../numbers.js';
import type { Chip } from '../targets.js';
import { RESOURCE_NAMES } from './budget.js';
import { chainOf } from './chain.js';
import { takesStage, type Sharers, type Unit } from './graph.js';
import { arrayAmounts, type StateArray } from './memory.js';
import { lastStage, MOST_STAGES, Placer, type Placement, type Strategy } from './placer.js';
import { Ranking } from './ranking.js';

const MOST_ROUNDS = 8;
const MOST_RETRIES = 6;
/** A placement that is longer than this many stages too long is not worth another attempt. */
const WITHIN_REACH = 4;

export function sharersOf(units: readonly Unit[]): Map<Resource, Unit[]> {
  const uses = units.flatMap((unit) => unit.demand.anchors.map((anchor) => ({ unit, anchor })));
  const groups = [...groupBy(uses, ({ anchor }) => anchor)].filter(([, list]) => list.length > 1);
  return new Map(groups.map(([anchor, list]) => [anchor, list.map(({ unit }) => unit)]));
}

/** The first stage of each unit if resources had no end. Undefined if the sharers can never meet. */
export function earliestStages(
  units: readonly Unit[],
  sharers: Sharers,
  counted = (_kind: string) => true,
): Map<Unit, number> | undefined {
  const stages = new Map(units.map((unit) => [unit, Math.min(MOST_STAGES, unit.step.stage ?? 0)]));
  for (let round = 0; round <= sharers.size + MOST_ROUNDS; round++) {
    let changed = false;
    const raise = (unit: Unit, stage: number): void => {
      changed ||= stage > stages.get(unit)!;
      stages.set(unit, Math.max(stage, stages.get(unit)!));
    };
    for (const unit of units)
      for (const edge of unit.incoming.values())
        if (counted(edge.kind)) raise(unit, stages.get(edge.from)! + Number(takesStage(edge)));
    for (const group of sharers.values()) {
      const stage = most(group, (unit) => stages.get(unit)!);
      for (const unit of group) raise(unit, stage);
    }
    if (!changed) return stages;
  }
  return undefined;
}

/** Drops the registers whose tables depend on each other, with a violation unless one explains it already. */
function reachableSharers(units: readonly Unit[], violations: Violations): Sharers {
  const all = sharersOf(units);
  const isReal = (kind: string): boolean => kind !== 'order';
  if (earliestStages(units, all, isReal)) return all;
  const kept = new Map<Resource, Unit[]>();
  for (const [anchor, group] of all) {
    if (earliestStages(units, kept.set(anchor, group), isReal)) continue;
    kept.delete(anchor);
    if (violations.list.some(({ rule }) => rule === 'extern-once')) continue;
    const lines = group.map(({ step }) => placeOf(step.at).line).join(', ');
    violations.add(
      'extern-order',
      anchor.at,
      `'${anchor.name}' lives in one stage, but its uses (lines ${lines}) cannot all be there`,
      'use the registers in the same order on every path',
    );
  }
  return kept;
}

const strays = ({ placed }: Placement, sharers: Sharers): [Resource, readonly Unit[]][] =>
  [...sharers].filter(([, group]) => new Set(group.map((unit) => lastStage(placed.get(unit)!))).size > 1);

/** Holds tables back until all that share a register land in one stage. */
function placeTogether(
  units: readonly Unit[],
  sharers: Sharers,
  chip: Chip,
  strategy: Omit<Strategy, 'earliest'>,
): Placement {
  const bounds = earliestStages(units, sharers) ?? earliestStages(units, sharers, (kind) => kind !== 'order');
  const earliest = new Map(units.map((unit) => [unit, Math.min(MOST_STAGES, unit.step.stage ?? 0)]));
  for (const unit of [...sharers.values()].flat()) earliest.set(unit, bounds?.get(unit) ?? 0);
  for (let round = 1; ; round++) {
    const placement = new Placer(units, chip, { ...strategy, earliest }).run();
    const stageOf = (unit: Unit): number => lastStage(placement.placed.get(unit)!);
    const apart = strays(placement, sharers).map(([, group]) => group);
    if (apart.length === 0 || round === MOST_ROUNDS + sharers.size) return placement;
    // Moving the first group shifts the later ones, so those wait for the next round.
    const [first] = apart.sort((a, b) => most(a, stageOf) - most(b, stageOf));
    for (const unit of first) earliest.set(unit, most(first, stageOf));
  }
}

function reportFailures(placement: Placement, sharers: Sharers, chip: Chip, violations: Violations): void {
  for (const [{ step, demand }, { impossible }] of placement.placed) {
    if (!impossible) continue;
    const { resource, needed } = impossible;
    const arrays = [...demand.shared.keys()].filter(
      (item) => typeof item !== 'string' && item.kind !== 'profile',
    ) as StateArray[];
    const blocksOf = (array: StateArray): number => arrayAmounts(array, array.size ?? 1, chip).sram!;
    const limit = Math.min(chip.register.blocks, chip.perStage.sram, chip.perStage.mapRam);
    const large = arrays.find((array) => blocksOf(array) > limit);
    if (large) {
      const message = `'${large.name}' needs ${blocksOf(large)} SRAM blocks in one stage, and its ALU reaches ${limit}`;
      violations.add('extern-size', large.at, message, 'make it smaller, or split it into several');
    } else {
      const message = `'${step.name}' needs ${needed} ${RESOURCE_NAMES[resource]} in one stage, which has ${chip.perStage[resource]}`;
      violations.add('table-size', step.at, message, 'make it smaller, or split it into several tables');
    }
  }
  for (const [{ name, at }] of strays(placement, sharers))
    violations.add(
      'extern-order',
      at,
      `the tables that use '${name}' do not fit into one stage`,
      'use it in fewer tables',
    );
  for (const { step } of placement.deadlocked.slice(0, 1))
    violations.add(
      'table-order',
      step.at,
      `'${step.name}' comes before another table on one path and after it on another`,
      'apply them in one order',
    );
}

export function place(units: readonly Unit[], chip: Chip, violations: Violations): Placement {
  const sharers = reachableSharers(units, violations);
  const usual = { ranking: new Ranking(units), spreadFields: false, interleave: chip.longBranches };
  const cost = (placement: Placement): number =>
    placement.stages.length + MOST_STAGES * strays(placement, sharers).length;
  let best = placeTogether(units, sharers, chip, usual);
  const retry = (changes: Partial<Strategy>): Placement => {
    const placement = placeTogether(units, sharers, chip, { ...usual, spreadFields: true, ...changes });
    if (cost(placement) < cost(best)) best = placement;
    return placement;
  };
  let latest = cost(best) > chip.stages ? retry({}) : best;
  // What made the last attempt too long counts for more in the next.
  const urgency = new Map<Unit, number>();
  for (
    let attempt = 0;
    attempt < MOST_RETRIES && cost(best) > chip.stages && best.stages.length <= chip.stages + WITHIN_REACH;
    attempt++
  ) {
    const { placed } = latest;
    for (const { unit } of chainOf(placed, sharers)) {
      const { obstacle, pieces } = placed.get(unit)!;
      if (obstacle || pieces.length > 1) urgency.set(unit, (urgency.get(unit) ?? 0) + 1);
    }
    latest = retry({
      ranking: new Ranking(units, (unit) => placed.get(unit)!.pieces.length - 1 + (urgency.get(unit) ?? 0)),
    });
  }
  // The compiler backtracks out of a block that holds up a chain with no stage to spare.
  if (!chip.longBranches && best.stages.length === chip.stages + 1) retry({ patient: true });
  // The compiler backtracks to bring sharers together, which a free order of blocks stands in for.
  if (strays(best, sharers).length > 0) retry({ interleave: true });
  reportFailures(best, sharers, chip, violations);
  return best;
}
