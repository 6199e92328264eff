/** What tables take of one stage. */
import type { Resource } from '../../ir/resources.js';
import type { Chip } from '../targets.js';

export type StageResource = keyof Chip['perStage'];
export type Amounts = Partial<Record<StageResource, number>>;

/** How messages call each resource. */
export const RESOURCE_NAMES: Record<StageResource, string> = {
  logicalTables: 'logical tables',
  gateways: 'gateways',
  sram: 'SRAM blocks',
  tcam: 'TCAM blocks',
  mapRam: 'map RAMs',
  exactCrossbar: 'exact crossbar bytes',
  ternaryCrossbar: 'ternary crossbar bytes',
  hashWays: 'hash ways',
  hashSlices: 'hash distribution slices',
  meterAlus: 'meter ALUs',
  statisticsAlus: 'statistics ALUs',
  ternaryTables: 'ternary tables',
  actionTables: 'action data tables',
  actionBus: 'action bus bytes',
  ingressInstructions: 'ingress instructions',
  egressInstructions: 'egress instructions',
  randomUnits: 'random number generators',
};

export const STAGE_RESOURCES = Object.keys(RESOURCE_NAMES) as StageResource[];

export function plus(...parts: Amounts[]): Amounts {
  const total: Amounts = {};
  for (const part of parts)
    for (const name in part)
      total[name as StageResource] = (total[name as StageResource] ?? 0) + part[name as StageResource]!;
  return total;
}

/** What the tables of a stage need only once, such as a crossbar byte or a register. */
export type Shared = ReadonlyMap<string | Resource, Amounts>;

export class StageBudget {
  used: Amounts = {};
  readonly #held = new Set<string | Resource>();

  constructor(private readonly limits: Chip['perStage']) {}

  holds(item: Resource): boolean {
    return this.#held.has(item);
  }

  /** What the items would add to this stage. */
  priceOf(shared: Shared): Amounts {
    return plus(...[...shared].flatMap(([item, amounts]) => (this.#held.has(item) ? [] : [amounts])));
  }

  /** The first resource that would run out. */
  lacks(wanted: Amounts): StageResource | undefined {
    return STAGE_RESOURCES.find((name) => (this.used[name] ?? 0) + (wanted[name] ?? 0) > this.limits[name]);
  }

  take(amounts: Amounts, shared: Shared): void {
    this.used = plus(this.used, amounts);
    for (const item of shared.keys()) this.#held.add(item);
  }
}
