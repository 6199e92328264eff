import { anyOf, equals, TRUE, valueOf } from '../ir/expressions.js';
import type { Arm, Expression } from '../ir/ir.js';
import type * as Ast from '../syntax/ast.js';
import { fail } from '../syntax/diagnostics.js';
import { textAt } from '../syntax/source.js';
import type { Context } from './context.js';
import { coerce } from './conversions.js';
import { signedLeafOf } from './integers.js';
import { scalarWidth } from './layout.js';
import { bits, describe } from './types.js';
import type { Value } from './values.js';

function labelValue(cx: Context, subject: Value, label: Ast.Keyset): bigint | undefined {
  if (label.kind !== 'value') fail('a switch label cannot be a mask or a range', label.at);
  const table = cx.session.tableResults.get(subject.type);
  if (table) {
    const symbol = cx.symbolOf(label.value);
    const index = table.actions.findIndex(
      ({ callable }) => symbol?.kind === 'callable' && callable.declaration === symbol.declaration,
    );
    return index >= 0
      ? BigInt(index)
      : fail(`'${textAt(label.at)}' is not an action of this table`, label.at);
  }
  const value = cx.evaluate(label.value);
  if (!value.compileTime) fail('a switch label must be known at compile time', label.at);
  return valueOf(coerce(cx, value, subject.type, label.at).leaves[0]);
}

export function executeSwitch(
  cx: Context,
  { subject: expression, cases, at }: Ast.StatementOf<'switch'>,
): void {
  if (cx.here.region === 'parser')
    fail('a parser cannot have a switch statement', at, 'use transition select');
  const given = cx.evaluate(expression);
  const subject =
    given.type.kind === 'int' ? coerce(cx, given, bits(signedLeafOf(given).width + 64, true), at) : given;
  if (scalarWidth(subject.type) === undefined || subject.type.kind === 'bool') {
    fail(`a switch cannot examine ${describe(subject.type)}`, expression.at);
  }
  const seen = new Set<bigint | undefined>();
  const arms: Arm[] = [];
  let conditions: Expression[] = [];
  cases.forEach(({ label, body }, index) => {
    if (label.kind === 'any' && index < cases.length - 1) fail("'default' must be the last label", label.at);
    const value = label.kind === 'any' ? undefined : labelValue(cx, subject, label);
    if (value !== undefined && seen.has(value)) fail('this label appears twice', label.at);
    seen.add(value);
    conditions.push(value === undefined ? TRUE : equals(subject.leaves[0], value));
    if (!body) return;
    arms.push({ condition: anyOf(conditions), body: cx.code.body(() => cx.execute(body)), at: label.at });
    conditions = [];
  });
  cx.code.branch({ origin: 'switch', subjects: subject.leaves, arms, otherwise: [], at: expression.at });
}
