/** Left-to-right evaluation (specification, "Expression evaluation order"). */
import type { Statement, Variable } from '../ir/ir.js';
import { forEachStatement, variablesIn, writesOf } from '../ir/walk.js';
import type * as Ast from '../syntax/ast.js';
import type { Position } from '../syntax/source.js';
import type { Context } from './context.js';
import { expressionsIn, snapshot, type Value } from './values.js';

export interface Evaluated {
  /** Safe from the side effects of the expressions after it. */
  readonly value: Value;
  /** The storage itself, if the expression names any. */
  readonly place: Value;
}

function addWrites(body: readonly Statement[], written: Set<Variable>): Set<Variable> {
  forEachStatement(body, (statement) => writesOf(statement).forEach((variable) => written.add(variable)));
  return written;
}

const dependsOn = (value: Value, written: ReadonlySet<Variable>): boolean =>
  written.size > 0 && [...variablesIn(expressionsIn(value))].some((variable) => written.has(variable));

/** Emits `effects`, and returns what `value` was before them. */
export function keptAcross(cx: Context, value: Value, effects: readonly Statement[], at: Position): Value {
  const kept =
    effects.length > 0 && dependsOn(value, addWrites(effects, new Set()))
      ? snapshot(cx.code, value, at)
      : value;
  cx.code.append(effects);
  return kept;
}

export function evaluateInOrder(
  cx: Context,
  expressions: readonly Ast.Expression[],
  contextOf: (index: number) => Context = () => cx,
): Evaluated[] {
  const steps = expressions.map((expression, index) =>
    cx.code.capture(() => contextOf(index).evaluate(expression)),
  );
  const written = new Set<Variable>();
  const endangered: boolean[] = [];
  for (let index = steps.length - 1; index > 0; index--) {
    endangered[index - 1] = dependsOn(steps[index - 1].result, addWrites(steps[index].body, written));
  }
  return steps.map(({ body, result }, index) => {
    cx.code.append(body);
    return {
      place: result,
      value: endangered[index] ? snapshot(cx.code, result, expressions[index].at) : result,
    };
  });
}

export const valuesInOrder = (cx: Context, expressions: readonly Ast.Expression[]): Value[] =>
  evaluateInOrder(cx, expressions).map((each) => each.value);
