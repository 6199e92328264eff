/** Which cell of a register, counter or meter a call means. A direct one has a cell for each row of its table. */
import { read, word } from '../../ir/expressions.js';
import type { Expression, StatementOf } from '../../ir/ir.js';
import { laneCount } from '../../ir/lanes.js';
import type { Table } from '../../ir/resources.js';
import { accessesIn } from '../../ir/walk.js';
import type { ExternCall } from '../../semantics/library.js';
import { integer, leafOf, type Instance, type Value } from '../../semantics/values.js';
import { fail } from '../../syntax/diagnostics.js';
import type { Position } from '../../syntax/source.js';
import { arraySize, withIndex } from '../lowering.js';
import { type Extern, type Lowering } from './extern.js';

/** The rows of a table that states no size. */
const DEFAULT_ROWS = 1024;

export const isDirect = (instance: Instance): boolean => instance.type.name.startsWith('Direct');

export function attach(extern: Extern, instance: Instance, table: Table, at: Position): void {
  const resource = extern.resource!;
  if (extern.table === table) return;
  if (extern.table) fail(`'${resource.name}' already belongs to table '${extern.table.name}'`, at);
  extern.table = table;
  table.attached.push(resource);
  if (resource.kind !== 'register') return;
  const cells = integer(BigInt(Math.max(table.size ?? DEFAULT_ROWS, table.entries.length) + 1));
  Object.assign(resource, { size: arraySize(instance, cells, 4 * laneCount(resource.width)) });
}

export function withCell(
  { code, strays }: Lowering,
  extern: Extern,
  { instance, at }: ExternCall,
  index: Value | undefined,
  access: (cell: Expression) => void,
): void {
  if (!isDirect(instance!))
    return withIndex(code, extern.resource!, index ? leafOf(index, at) : word(0), at, access);
  if (extern.table) return access(read(extern.table.row));
  if (!strays.has(extern)) strays.set(extern, { instance: instance!, row: code.temporary(32, '$row') });
  access(read(strays.get(extern)!.row));
}

/** A stray belongs to the table whose actions use it. Outside any table, it has the one cell 0. */
export function adoptStrays({ strays }: Lowering, apply: StatementOf<'apply'>): StatementOf<'apply'> {
  if (strays.size === 0) return apply;
  const { table, at } = apply;
  const { reads } = accessesIn(apply.actions.flatMap((action) => action.body));
  const prelude = [...apply.prelude];
  for (const [extern, { instance, row }] of strays) {
    if (!reads.has(row)) continue;
    attach(extern, instance, table, at);
    prelude.push({ kind: 'assign', target: row, value: read(table.row), at });
  }
  return { ...apply, prelude };
}
