/** The meaning of the IR's operators, for the constant folder and the interpreter alike. */
import type { BinaryOperator, Comparison } from './ir.js';

export const allOnes = (width: number): bigint => (1n << BigInt(width)) - 1n;

function saturate(value: bigint, width: number, signed: boolean): bigint {
  const highest = allOnes(signed ? Math.max(0, width - 1) : width);
  const lowest = signed ? -highest - 1n : 0n;
  return value > highest ? highest : value < lowest ? lowest : value;
}

/** Operands and result are unsigned patterns. Division by zero gives zero. */
export function calculate(
  operator: BinaryOperator,
  signed: boolean,
  left: bigint,
  right: bigint,
  width: number,
  rightWidth: number,
): bigint {
  const a = signed ? BigInt.asIntN(width, left) : left;
  const b = signed ? BigInt.asIntN(width, right) : right;
  const wrap = (value: bigint): bigint => BigInt.asUintN(width, value);
  switch (operator) {
    case '+':
      return wrap(a + b);
    case '-':
      return wrap(a - b);
    case '*':
      return wrap(a * b);
    case '/':
      return b === 0n ? 0n : wrap(a / b);
    case '%':
      return b === 0n ? 0n : wrap(a % b);
    case '|+|':
      return wrap(saturate(a + b, width, signed));
    case '|-|':
      return wrap(saturate(a - b, width, signed));
    case '&':
      return left & right;
    case '|':
      return left | right;
    case '^':
      return left ^ right;
    case '<<':
      return right >= width ? 0n : wrap(left << right);
    case '>>':
      return wrap(a >> (right >= width ? BigInt(width) : right));
    case '++':
      return (left << BigInt(rightWidth)) | right;
  }
}

export function compareNumbers(operator: Comparison, a: bigint, b: bigint): boolean {
  switch (operator) {
    case '==':
      return a === b;
    case '!=':
      return a !== b;
    case '<':
      return a < b;
    case '<=':
      return a <= b;
    case '>':
      return a > b;
    case '>=':
      return a >= b;
  }
}

export function comparePatterns(
  operator: Comparison,
  signed: boolean,
  a: bigint,
  b: bigint,
  width: number,
): boolean {
  return signed
    ? compareNumbers(operator, BigInt.asIntN(width, a), BigInt.asIntN(width, b))
    : compareNumbers(operator, a, b);
}
