/** Traces back from the last stage to what forces it. */
import { shortName } from '../findings.js';
import { most } from '../../numbers.js';
import { RESOURCE_NAMES } from './budget.js';
import { takesStage, type Edge, type Sharers, type Unit } from './graph.js';

import { firstStage, lastStage, type Placed } from './placer.js';

export interface Link {
  readonly unit: Unit;
  readonly stage: number;
  readonly reason: string;
}

function describe({ kind, field, from }: Edge): string {
  const name = shortName(from.step.name);
  if (kind === 'match') return `reads ${field}, which ${name} writes`;
  if (kind === 'action') return `its action uses ${field}, which ${name} writes`;
  if (kind === 'reverse read') return `writes ${field}, which ${name} reads`;
  return kind === 'control' ? `${name} decides whether it runs` : `must follow ${name}`;
}

/** Why a unit starts no earlier, and the unit to go on with. */
function causeOf(
  unit: Unit,
  placed: ReadonlyMap<Unit, Placed>,
  sharers: Sharers,
  seen: Set<Unit>,
): { reason: string; next?: Unit } {
  const own = placed.get(unit)!;
  const stage = firstStage(own);
  const endOf = (other: Unit): number => lastStage(placed.get(other)!);
  if (stage === 0) return { reason: '' };
  if (unit.step.stage === stage) return { reason: 'its @stage says so' };
  const binding = [...unit.incoming.values()]
    .filter(
      (edge) =>
        !seen.has(edge.from) &&
        endOf(edge.from) + Number(takesStage(edge)) === stage &&
        edge.from !== own.partner,
    )
    .sort((a, b) => Number(takesStage(b)) - Number(takesStage(a)));
  if (binding.length > 0) return { reason: describe(binding[0]), next: binding[0].from };

  const { obstacle, partner } = own;
  const before = [...placed].filter(
    ([other, each]) => !seen.has(other) && each.pieces.some((piece) => piece.stage === stage - 1),
  );
  if (obstacle?.stage === stage - 1 && obstacle.kind === 'conflict')
    return {
      reason: `${unit.conflicts.get(obstacle.other)!.fields} share a container`,
      next: obstacle.other,
    };
  if (obstacle?.stage === stage - 1 && obstacle.kind === 'full') {
    const share = ([, { pieces }]: (typeof before)[number]): number =>
      most(pieces, ({ amounts }) => amounts[obstacle.resource] ?? 0);
    const [largest] = before.sort((a, b) => share(b) - share(a));
    return {
      reason: `stage ${stage - 1} ran out of ${RESOURCE_NAMES[obstacle.resource]}`,
      next: largest?.[0],
    };
  }
  if (partner && !seen.has(partner))
    return { reason: `shares a logical table with ${shortName(partner.step.name)}`, next: partner };
  for (const [anchor, group] of sharers) {
    const waitsHere = (other: Unit): number =>
      most(other.incoming.values(), (edge) => endOf(edge.from) + Number(takesStage(edge)));
    const [mate] = group.filter((other) => !seen.has(other)).sort((a, b) => waitsHere(b) - waitsHere(a));
    if (group.includes(unit) && mate)
      return { reason: `shares ${anchor.name} with ${shortName(mate.step.name)}`, next: mate };
  }
  const open = [...placed.keys()].findLast(
    (other) =>
      !seen.has(other) &&
      other.gress === unit.gress &&
      endOf(other) === stage &&
      firstStage(placed.get(other)!) <= stage,
  );
  const next = open ?? before.at(-1)?.[0];
  return { reason: next ? `waits until the block of ${shortName(next.step.name)} is placed` : '', next };
}

export function chainOf(placed: ReadonlyMap<Unit, Placed>, sharers: Sharers): Link[] {
  const last = most(placed.values(), lastStage);
  const links: Link[] = [];
  const seen = new Set<Unit>();
  for (
    let unit = [...placed.keys()].findLast((each) => lastStage(placed.get(each)!) === last);
    unit && !seen.has(unit);
  ) {
    seen.add(unit);
    const own = placed.get(unit)!;
    const { reason, next } = causeOf(unit, placed, sharers, seen);
    const memory = own.pieces.some(({ amounts }) => amounts.tcam) ? 'TCAM' : 'SRAM';
    const span = own.pieces.length > 1 && `its entries fill the ${memory} up to stage ${lastStage(own)}`;
    links.unshift({ unit, stage: firstStage(own), reason: [reason, span].filter(Boolean).join('; ') });
    unit = next;
  }
  // Within one stage, the link that waits for the stage before and the one that the next waits for say it all.
  const stageAt = (index: number): number | undefined => links[index]?.stage;
  const isInner = ({ stage, reason }: Link, index: number): boolean =>
    stageAt(index - 1) === stage && stageAt(index + 1) === stage && /^(waits|shares a logical)/.test(reason);
  return links.filter((link, index) => !isInner(link, index));
}
