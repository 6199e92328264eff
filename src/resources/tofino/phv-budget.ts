/** How many containers a pipe needs. Headers that exclude each other, and metadata of different stages, overlay. */
import { valueOf } from '../../ir/expressions.js';
import type { Header, Variable } from '../../ir/ir.js';
import { most, sum } from '../../numbers.js';
import { headersIn, heaviestPath } from '../parse-graph.js';
import type { Chip } from '../targets.js';
import { variablesRead, variablesSet, type Thread } from '../threads.js';
import { readsOfEffect } from './effects.js';
import type { Unit } from './graph.js';
import type { Limits } from './parser-rules.js';
import { isValidity, type Phv } from './phv.js';
import { firstStage, lastStage, type Placement } from './placer.js';
import { forEachStep, matchedBy, type Step } from './steps.js';
import { isBookkeeping } from './structure.js';

export interface Side {
  readonly thread: Thread;
  readonly phv: Phv;
  readonly steps: readonly Step[];
  readonly units: readonly Unit[];
  readonly results: ReadonlySet<Variable>;
}

export const variablesOf = (step: Step): Variable[] =>
  [
    ...matchedBy(step),
    ...step.actions.flatMap((effect) => [
      ...Object.values(readsOfEffect(effect)).flat(),
      ...effect.writes.map((write) => write.target),
    ]),
  ].map((bits) => bits.variable);

const SIZES = [8, 16, 32] as const;

/** How many containers of one size hold a stretch of bits. */
function containers(bits: number, size: number): number {
  const rest = bits % 32;
  if (size === 32) return Math.floor(bits / 32) + Number(rest > 24);
  return Number(size === 16 ? rest > 8 && rest <= 24 : rest > 0 && (rest <= 8 || (rest > 16 && rest <= 24)));
}

/** The most that is ever needed at once, by some measure of a stretch of bits. */
function demandOf({ thread, phv, steps, units, results }: Side, { placed }: Placement) {
  const touched = new Set<Variable>();
  forEachStep(steps, (step) => variablesOf(step).forEach((variable) => touched.add(variable)));
  const extracted = new Set(headersIn(thread.parser, 'extract'));
  const emitted = new Set(headersIn(thread.deparser, 'emit'));
  // For each table, the headers that each of its actions is the first to make valid.
  const added: Header[][][] = [];
  const met = new Set(extracted);
  forEachStep(steps, ({ actions }) => {
    const made = actions.map(({ writes }) =>
      writes
        .flatMap(({ target, value }) =>
          isValidity(target.variable) && valueOf(value) !== 0n ? target.variable.header! : [],
        )
        .filter((header) => !met.has(header)),
    );
    for (const header of made.flat()) met.add(header);
    added.push(made);
  });
  const others = new Set([...touched].flatMap(({ header }) => (header && !met.has(header) ? header : [])));

  const parsed = variablesSet(thread.parser, thread.before);
  const carried = variablesRead(thread.after);
  const spans = new Map<Variable, [number, number]>();
  for (const unit of units) {
    const own = placed.get(unit)!;
    for (const variable of variablesOf(unit.step).filter((each) => !each.header && !isBookkeeping(each))) {
      const [from, to] = spans.get(variable) ?? [Infinity, 0];
      const end = results.has(variable) || carried.has(variable) ? Infinity : lastStage(own);
      spans.set(variable, [parsed.has(variable) ? 0 : Math.min(from, firstStage(own)), Math.max(to, end)]);
    }
  }
  const starts = new Set([...spans.values()].map(([from]) => from));

  return (inStages: boolean, measure: (bits: number) => number): number => {
    const ofHeader = (header: Header): number =>
      sum(phv.chunksOf(header), ({ fields, width }) => {
        const isTouched = fields.some((field) => touched.has(field));
        return isTouched === inStages && (isTouched || emitted.has(header)) ? measure(width) : 0;
      });
    const headers = heaviestPath(thread.parser, (statement) =>
      statement.kind === 'extract' ? ofHeader(statement.header) : 0,
    );
    if (!inStages) return headers;
    const metadata = most(starts, (stage) => {
      const widths = [...spans]
        .filter(([, [from, to]]) => from <= stage && stage <= to)
        .map(([{ width }]) => width);
      const flags = sum(widths, (width) => (width < 8 ? width : 0)) + [...touched].filter(isValidity).length;
      return sum(widths, (width) => (width < 8 ? 0 : measure(width))) + measure(flags);
    });
    return (
      headers +
      sum(added, (made) => most(made, (each) => sum(each, ofHeader))) +
      sum(others, ofHeader) +
      metadata
    );
  };
}

export function checkPhv(sides: readonly Side[], placement: Placement, chip: Chip, limits: Limits): void {
  const demands = sides.map((side) => demandOf(side, placement));
  const capacity = [chip.phv.bytes, chip.phv.halfWords, chip.phv.words];
  const counts = SIZES.map((size) =>
    sum(demands, (demand) => demand(true, (bits) => containers(bits, size))),
  );
  const stageBits = sum(demands, (demand) => demand(true, (bits) => 8 * Math.ceil(bits / 8)));
  // What only the parser and the deparser touch needs a normal container once its own kind has run out.
  const passing = demands.map((demand) => Math.max(0, demand(false, (bits) => bits) - chip.phv.clotBits));
  const overflow = Math.max(0, sum(passing, (bits) => bits) - chip.phv.tagalongBits);
  const at = sides[0].thread.control.at(-1)?.at;
  const hint = 'use fewer or narrower fields in tables and actions';
  const available = sum(SIZES.keys(), (index) => SIZES[index] * capacity[index]);
  limits.require('phvBits', stageBits + overflow, available, {
    rule: 'phv',
    at,
    what: 'bits of the packet header vector',
    hint,
  });
  limits.require(
    'phvContainers',
    sum(counts, (count) => count),
    sum(capacity, (count) => count),
    { rule: 'phv', at, what: 'containers of the packet header vector', hint },
  );
}
