import type * as Ast from '../syntax/ast.js';
import type { Context } from './context.js';
import { snapshot, type Value } from './values.js';

export interface Evaluated {
  /** Safe from the side effects of the expressions after it. */
  readonly value: Value;
  /** The storage itself, if the expression names any. */
  readonly place: Value;
}

/** Evaluates from left to right (specification, "Expression evaluation order"). */
export function evaluateInOrder(cx: Context, expressions: readonly Ast.Expression[]): Evaluated[] {
  const steps = expressions.map((expression) => cx.code.capture(() => cx.evaluate(expression)));
  const lastEffect = steps.findLastIndex((step) => step.body.length > 0);
  return steps.map(({ body, result }, index) => {
    cx.code.append(body);
    return {
      place: result,
      value: index < lastEffect ? snapshot(cx.code, result, expressions[index].at) : result,
    };
  });
}

export const valuesInOrder = (cx: Context, expressions: readonly Ast.Expression[]): Value[] =>
  evaluateInOrder(cx, expressions).map((each) => each.value);
