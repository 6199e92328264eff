/** Checks a program against a Tofino. */
import type { Pipeline } from '../../ir/ir.js';
import { plural } from '../../syntax/diagnostics.js';
import { placeOf } from '../../syntax/source.js';
import { Violations, type Dependency, type TofinoReport, type Usage } from '../findings.js';
import { groupBy, most, sum } from '../../numbers.js';
import type { Chip } from '../targets.js';
import { pipesOf, type Thread } from '../threads.js';
import { checkAction } from './action-rules.js';
import { STAGE_RESOURCES } from './budget.js';
import { chainOf, type Link } from './chain.js';
import { controlOf } from './control.js';
import type { Effect } from './effects.js';
import { buildGraph, takesStage, type Unit } from './graph.js';
import { checkDeparser, checkParser, Limits } from './parser-rules.js';
import { checkPhv, type Side } from './phv-budget.js';
import { Phv } from './phv.js';
import { earliestStages, place, sharersOf } from './placement.js';
import { firstStage, lastStage, MOST_STAGES, type Placed, type Placement } from './placer.js';
import { checkRegisters } from './register-rules.js';
import { forEachStep, type Step } from './steps.js';
import { checkStandardMetadata } from './v1model-rules.js';

const MOST_STEPS = 800;

const NOT_MODELLED = [
  'PHV groups, alignment and @pa_ annotations: containers are only counted, so a crowded PHV may still fail',
  'the rows, buses and byte positions inside a stage: its resources are only counted',
  "the compiler's backtracking, which may save a stage in a program at the limit",
  "Tofino 2's long-branch tags, dark containers, and registers that span stages",
  "the parser's extractors and counter, and fields that it writes twice",
  'the power budget, and checks that only the assembler makes',
];

/** Placing takes quadratic time, so a control that is far too long is refused by its count of tables alone. */
function isHopeless(steps: readonly Step[], chip: Chip, violations: Violations): boolean {
  const all: Step[] = [];
  forEachStep(steps, (step) => all.push(step));
  const conditions = all.filter(({ kind }) => kind === 'condition').length;
  const needed = Math.max(
    conditions,
    new Set(all.flatMap((step) => (step.kind === 'condition' ? [] : [step.table ?? step]))).size,
  );
  const available = chip.stages * chip.perStage.logicalTables;
  if (all.length <= MOST_STEPS || needed <= available) return false;
  const message = `this control needs at least ${needed} logical tables and ${chip.name} has ${available}, so it was not placed`;
  violations.add('stages', all[available].at, message, 'gather its conditions and statements into tables');
  return true;
}

function sideOf(
  thread: Thread,
  pipeline: Pipeline,
  isV1model: boolean,
  chip: Chip,
  limits: Limits,
  violations: Violations,
): Side {
  const { gress } = thread;
  const { steps, results } = controlOf(thread, pipeline.pinned, isV1model, chip, violations);
  const effects: Effect[] = [];
  forEachStep(steps, (step) => effects.push(...step.actions));
  for (const effect of effects) checkAction(effect, chip, violations);
  checkRegisters(effects, chip, violations);
  const phv = new Phv(gress, effects);
  const units = isHopeless(steps, chip, violations)
    ? []
    : buildGraph(steps, { chip, gress, phv, violations });
  const side = { thread, phv, steps, results, units };
  checkParser(thread, phv, chip, limits, violations);
  checkDeparser(thread, chip, limits, violations);
  if (isV1model) checkStandardMetadata(side, pipeline.pinned, violations);
  return side;
}

function checkSeparateState(units: readonly Unit[], violations: Violations): void {
  const uses = units.flatMap(({ gress, step }) =>
    step.actions.flatMap(({ accesses }) => accesses.map((access) => ({ ...access, gress }))),
  );
  for (const [{ name }, list] of groupBy(uses, (use) => use.resource)) {
    const inEgress = list.find((use) => use.gress === 'egress');
    if (inEgress && list[0].gress !== 'egress')
      violations.add(
        'extern-gress',
        inEgress.at,
        `ingress and egress cannot both use '${name}'`,
        'give each its own, and carry the value in the packet',
      );
  }
}

/** The edges that do not follow from a longer way round. */
function essentialEdges(units: readonly Unit[]): Dependency[] {
  const numbers = new Map(units.map((unit, index) => [unit, index]));
  // For each unit, the sets of those that cannot be later than it, and of those that must be earlier.
  const behind = new Map<Unit, { any: bigint; strictly: bigint }>();
  return units.flatMap((unit) => {
    const sets = { any: 0n, strictly: 0n };
    const edges = [...unit.incoming.values()].sort((a, b) => numbers.get(b.from)! - numbers.get(a.from)!);
    behind.set(unit, sets);
    return edges.flatMap((edge): Dependency[] => {
      const { from, kind, field } = edge;
      if (kind === 'order') return [];
      const bit = 1n << BigInt(numbers.get(from)!);
      const implied = kind !== 'control' && (takesStage(edge) ? sets.strictly : sets.any) & bit;
      const { any = 0n, strictly = 0n } = behind.get(from) ?? {};
      sets.any |= any | bit;
      sets.strictly |= takesStage(edge) ? any | bit : strictly;
      return implied ? [] : [{ from: numbers.get(from)!, to: numbers.get(unit)!, kind, field }];
    });
  });
}

/** A stage takes its full time only if it must wait for an earlier one's results. */
function latencyOf(sides: readonly Side[], { placed }: Placement, { stages, timing }: Chip): number {
  const cyclesOf = ({ units }: Side, stage: number): number => {
    const edges = units
      .filter((unit) => firstStage(placed.get(unit)!) === stage)
      .flatMap((unit) => [...unit.incoming.values()]);
    const kinds = edges.filter(({ from }) => lastStage(placed.get(from)!) < stage).map(({ kind }) => kind);
    return stage === 0 || kinds.includes('match')
      ? timing.matchCycles
      : kinds.includes('action')
        ? timing.actionCycles
        : timing.concurrentCycles;
  };
  const cycles = sum(sides.slice(0, 2), (side) =>
    sum(Array(Math.min(stages, MOST_STAGES)).keys(), (stage) => cyclesOf(side, stage)),
  );
  return Math.round((1000 * cycles) / timing.clockMhz);
}

function checkLength(
  stages: number,
  criticalPath: number,
  chain: readonly Link[],
  chip: Chip,
  violations: Violations,
): void {
  if (stages <= chip.stages) return;
  const { step } = (chain.find(({ stage }) => stage >= chip.stages) ?? chain.at(-1)!).unit;
  const needed = stages > MOST_STAGES ? `more than ${MOST_STAGES} stages` : plural(stages, 'stage');
  const [cause, hint] =
    criticalPath > chip.stages
      ? [
          `its dependencies alone take ${criticalPath}`,
          'shorten the chain: merge tables, or make one independent of the one before',
        ]
      : [
          `its dependencies take ${criticalPath}, and resources the rest`,
          'shrink or reorder the tables of the chain',
        ];
  violations.add(
    'stages',
    step.at,
    `the program needs ${needed} and ${chip.name} has ${chip.stages}: ${cause}`,
    hint,
  );
}

function checkPipe(
  threads: readonly Thread[],
  pipeline: Pipeline,
  isV1model: boolean,
  chip: Chip,
  violations: Violations,
): TofinoReport {
  const limits = new Limits(violations);
  const sides = threads.map((thread) => sideOf(thread, pipeline, isV1model, chip, limits, violations));
  const units = sides.flatMap((side) => side.units);
  checkSeparateState(units, violations);
  const placement = place(units, chip, violations);
  checkPhv(sides, placement, chip, limits);

  const sharers = sharersOf(units);
  const isReal = (kind: string): boolean => kind !== 'order';
  const ideal =
    earliestStages(units, sharers, isReal) ??
    earliestStages(units, new Map(), isReal) ??
    new Map<Unit, number>();
  const criticalPath = most(ideal.values(), (stage) => stage + 1);
  const unhindered = new Map(
    [...ideal].map(([unit, stage]): [Unit, Placed] => [unit, { pieces: [{ stage, amounts: {} }] }]),
  );
  const chain = chainOf(criticalPath > chip.stages ? unhindered : placement.placed, sharers);
  const stages = placement.stages.length;
  checkLength(stages, criticalPath, chain, chip, violations);

  const usage = (
    used: (name: (typeof STAGE_RESOURCES)[number]) => number,
    count: number,
  ): Record<string, Usage> =>
    Object.fromEntries(
      STAGE_RESOURCES.map((name) => [name, { used: used(name), available: count * chip.perStage[name] }]),
    );
  return {
    target: chip.name,
    kind: 'tofino',
    fits: true,
    stages,
    criticalPath,
    latencyNs: latencyOf(sides, placement, chip),
    resources: {
      stages: { used: stages, available: chip.stages },
      ...usage((name) => sum(placement.stages, ({ used }) => used[name] ?? 0), chip.stages),
      ...limits.usage,
    },
    violations: [],
    chain: chain.map(({ unit, stage, reason }) => ({ table: units.indexOf(unit), stage, reason })),
    perStage: placement.stages.map(({ used }) => usage((name) => used[name] ?? 0, 1)),
    tables: units.map((unit) => {
      const { name, kind, at } = unit.step;
      const { pieces } = placement.placed.get(unit)!;
      const { file, line } = placeOf(at);
      const [sram, tcam] = (['sram', 'tcam'] as const).map((memory) =>
        sum(pieces, ({ amounts }) => amounts[memory] ?? 0),
      );
      return {
        name,
        kind,
        gress: unit.gress,
        stages: pieces.map(({ stage }) => stage),
        sram,
        tcam,
        file,
        line,
      };
    }),
    dependencies: essentialEdges(units),
    notModelled: NOT_MODELLED,
  };
}

/** With several pipes, the violations are those of all, and the figures those of the longest. */
export function checkTofino(pipeline: Pipeline, architecture: string, chip: Chip): TofinoReport {
  const violations = new Violations();
  const reports = pipesOf(pipeline).map((threads) =>
    checkPipe(threads, pipeline, architecture === 'v1model', chip, violations),
  );
  const longest = reports.reduce((a, b) => (b.stages > a.stages ? b : a));
  return { ...longest, fits: violations.list.length === 0, violations: violations.list };
}
