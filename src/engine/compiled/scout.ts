/**
 * A lookup in a large table waits for main memory, and JavaScript cannot prefetch. A scout reads the table's
 * memory for a batch of coming packets in one tight loop, where the processor overlaps the waits. It guesses that
 * each header lies where it usually does, and changes nothing, so a wrong guess only wastes a little time.
 */
import type { SwitchState } from '../../externs/switch-state.js';
import { totalWidth } from '../../ir/expressions.js';
import type { FrameLayout } from '../../ir/frame.js';
import type { Expression, ExpressionOf, StatementOf, Variable } from '../../ir/ir.js';
import { forEachStatement, operandsOf } from '../../ir/walk.js';
import { KeyLayout } from '../../tables/key-layout.js';
import type { Machine } from '../machine.js';
import { loadLanes, mapLanes } from './bits.js';
import { lanesOf } from './expressions.js';
import { firstCellCode } from './lookups.js';
import { Storage } from './storage.js';
import { Usage } from './usage.js';
import { Module, Writer } from './writer.js';

/** `starts` holds where each of `count` packets begins in `view`. */
export type Scout = (view: DataView, starts: Int32Array, count: number) => void;

export const SCOUT_BATCH = 256;
/** A smaller table stays in the processor's cache. */
const MIN_ENTRIES = 16_384;
const CELLS_IN_CACHE_LINE = 16;

const readsIn = (expression: Expression): ExpressionOf<'read'>[] =>
  expression.kind === 'read' ? [expression] : operandsOf(expression).flatMap(readsIn);

/** Undefined unless the switch has a large table that is keyed by header fields. */
export function scoutFor(machine: Machine, state: SwitchState): Scout | undefined {
  const sites: StatementOf<'apply'>[] = [];
  for (const { body } of machine.pipeline.routines) {
    forEachStatement(body, (statement) => {
      if (statement.kind !== 'apply' || state.of(statement.table).size < MIN_ENTRIES) return;
      if (statement.keys.flatMap(readsIn).some(({ variable }) => variable.header)) sites.push(statement);
    });
  }
  if (sites.length === 0) return undefined;
  const module = new Module(new Usage(machine.pipeline));
  const w = new Writer(module, new Storage(machine.layout, module.usage, [], new Set()));
  for (const site of sites) writeScouting(w, machine, site);
  // V8 would leave out reads whose result goes nowhere.
  w.line('lanes[0] = seen;');
  const [scout] = module.instantiate<(s: SwitchState, ...rest: Parameters<Scout>) => void>(machine, [
    module.define(w.finish(['seen'], 's, view, starts, count')),
  ]);
  return (view, starts, count) => scout(state, view, starts, count);
}

/** JavaScript for where a variable's header lay at two calls in a row, so that one odd packet spoils no batch. */
function usualOrigin(w: Writer, { offsets }: FrameLayout, { header }: Variable): string | undefined {
  const lane = header && offsets.get(header.origin);
  if (lane === undefined) return undefined;
  const seen = w.module.constant(new Int32Array(2));
  w.line(`if (f[${lane}] === ${seen}[1]) ${seen}[0] = f[${lane}]; ${seen}[1] = f[${lane}];`);
  return `${seen}[0]`;
}

function writeScouting(w: Writer, { layout }: Machine, { table, keys }: StatementOf<'apply'>): void {
  const keyLayout = new KeyLayout(table);
  const reads = keys.flatMap(readsIn);
  w.line(
    `{ const lookup = s.lookups[${table.id}], { cells } = lookup, last = cells.length - 1, size = view.byteLength;`,
  );
  const origins = new Map(reads.map(({ variable }) => [variable.header, usualOrigin(w, layout, variable)]));
  w.line('for (let packet = 0; packet < count; packet++) {');
  const guesses = reads.map((read, index) => {
    const { variable } = read;
    const position = variable.header?.fields.findIndex((field) => field.variable === variable) ?? -1;
    const origin = origins.get(variable.header);
    if (position < 0 || origin === undefined)
      return mapLanes(variable.width, (lane) => `f[${layout.offsets.get(variable)! + lane}]`);
    const offset = totalWidth(variable.header!.fields.slice(0, position).map((field) => field.variable));
    w.line(`const at${index} = starts[packet] + ${origin} - 1;`);
    w.line(
      `if (at${index} < 0 || at${index} + ${Math.ceil((offset + variable.width) / 8)} > size) continue;`,
    );
    return loadLanes('view', `at${index}`, offset, variable.width);
  });
  reads.forEach((read, index) => w.known.set(read, guesses[index]));
  const key = keyLayout.parts(keys).flatMap((part) => lanesOf(w, part).map((lane) => w.atom(lane)));
  w.line(firstCellCode(keyLayout, key));
  const wanted = w.module.constant(new Int32Array(SCOUT_BATCH));
  w.line(`${wanted}[packet] = cell; }`);
  // The shorter a loop, the more of its reads are under way at once.
  const eachWanted = (code: string): void =>
    w.line(`for (let packet = 0; packet < count; packet++) { const cell = ${wanted}[packet]; ${code} }`);
  if (keyLayout.structure === 'tree')
    eachWanted(
      `const child = cells[Math.min(cell, last)]; ${wanted}[packet] = (child ^ child >> 31) - (child >> 31);`,
    );
  eachWanted(`seen ^= cells[Math.min(cell, last)] ^ cells[Math.min(cell + ${CELLS_IN_CACHE_LINE}, last)];`);
  w.line('}');
}
