/** Constructors of IR expressions. They fold constants. */
import { sum } from '../numbers.js';
import { allOnes, calculate, comparePatterns } from './arithmetic.js';
import type { BinaryOperator, Comparison, Expression, Variable } from './ir.js';

export const constant = (value: bigint | number, width: number): Expression => ({
  kind: 'constant',
  value: BigInt.asUintN(width, BigInt(value)),
  width,
});
export const word = (value: number): Expression => constant(value, 32);

export const TRUE = constant(1, 1);
export const FALSE = constant(0, 1);
export const PACKET_LENGTH: Expression = { kind: 'packet', measure: 'length', width: 32 };
export const BYTES_REMAINING: Expression = { kind: 'packet', measure: 'remaining', width: 32 };

export const read = (variable: Variable): Expression => ({ kind: 'read', variable, width: variable.width });

export const valueOf = (expression: Expression): bigint | undefined =>
  expression.kind === 'constant' ? expression.value : undefined;

export function not(operand: Expression): Expression {
  if (operand.kind === 'constant') return constant(~operand.value, operand.width);
  return operand.kind === 'not' ? operand.operand : { kind: 'not', operand, width: operand.width };
}

export function binary(
  operator: BinaryOperator,
  left: Expression,
  right: Expression,
  signed = false,
): Expression {
  const width = operator === '++' ? left.width + right.width : left.width;
  const [a, b] = [valueOf(left), valueOf(right)];
  if (width === 0) return constant(0, 0);
  if (a !== undefined && b !== undefined)
    return constant(calculate(operator, signed, a, b, width, right.width), width);
  if (operator === '++' && (left.width === 0 || right.width === 0)) return left.width ? left : right;
  if (b === 0n && ['+', '-', '|', '^', '<<', '>>'].includes(operator)) return left;
  if (a === 0n && ['+', '|', '^'].includes(operator)) return right;
  if ((operator === '&' || operator === '|') && (a ?? b) !== undefined) {
    const [known, other] = a === undefined ? [right, left] : [left, right];
    if ((a ?? b) === 0n) return known;
    if ((a ?? b) === allOnes(width)) return operator === '&' ? other : known;
  }
  return { kind: 'binary', operator, signed, left, right, width };
}

export function compare(
  operator: Comparison,
  left: Expression,
  right: Expression,
  signed = false,
): Expression {
  const [a, b] = left.width === 0 ? [0n, 0n] : [valueOf(left), valueOf(right)];
  if (a === undefined || b === undefined) return { kind: 'compare', operator, signed, left, right, width: 1 };
  return comparePatterns(operator, signed, a, b, left.width) ? TRUE : FALSE;
}

/** False if `value` does not fit the expression's width. */
export const equals = (left: Expression, value: bigint | number): Expression =>
  value > allOnes(left.width) ? FALSE : compare('==', left, constant(value, left.width));

export const below = (left: Expression, bound: bigint | number): Expression =>
  bound > allOnes(left.width) ? TRUE : compare('<', left, constant(bound, left.width));

export function slice(operand: Expression, low: number, width: number): Expression {
  if (width === operand.width) return operand;
  if (width === 0) return constant(0, 0);
  if (operand.kind === 'constant') return constant(operand.value >> BigInt(low), width);
  if (operand.kind === 'slice') return slice(operand.operand, operand.low + low, width);
  if (operand.kind === 'extend' && low + width <= operand.operand.width)
    return slice(operand.operand, low, width);
  return { kind: 'slice', operand, low, width };
}

/** Truncates, or extends with zeros or the sign. */
export function resize(operand: Expression, width: number, signed = false): Expression {
  if (width <= operand.width) return slice(operand, 0, width);
  if (operand.width === 0) return constant(0, width);
  if (operand.kind !== 'constant') return { kind: 'extend', operand, signed, width };
  return constant(signed ? BigInt.asIntN(operand.width, operand.value) : operand.value, width);
}

export function choose(condition: Expression, then: Expression, otherwise: Expression): Expression {
  if (condition.kind === 'constant') return condition.value ? then : otherwise;
  return { kind: 'choose', condition, then, otherwise, width: then.width };
}

export function pick(index: Expression, options: readonly Expression[], width: number): Expression {
  if (index.kind === 'constant') return options[Number(index.value)] ?? constant(0, width);
  return { kind: 'pick', index, options, width };
}

/** A balanced tree, so that long lists do not nest deeply. */
function combine(operator: BinaryOperator, parts: readonly Expression[], empty: Expression): Expression {
  if (parts.length <= 1) return parts[0] ?? empty;
  const half = parts.length >> 1;
  return binary(
    operator,
    combine(operator, parts.slice(0, half), empty),
    combine(operator, parts.slice(half), empty),
  );
}

export const allOf = (conditions: readonly Expression[]): Expression => combine('&', conditions, TRUE);
export const anyOf = (conditions: readonly Expression[]): Expression => combine('|', conditions, FALSE);

/** The first part goes on top. */
export const concatenate = (parts: readonly Expression[]): Expression => combine('++', parts, constant(0, 0));

/** The inverse of `concatenate`. */
export function split(whole: Expression, widths: readonly number[]): Expression[] {
  let low = whole.width;
  return widths.map((width) => slice(whole, (low -= width), width));
}

export const totalWidth = (parts: readonly { width: number }[]): number => sum(parts, (part) => part.width);
