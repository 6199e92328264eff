/** Arithmetic on `int`, which has no width and never overflows. */
import { compareNumbers } from '../ir/arithmetic.js';
import { binary, compare, constant, FALSE, resize, TRUE } from '../ir/expressions.js';
import type { BinaryOperator, Comparison, Expression } from '../ir/ir.js';
import { LIMITS } from '../limits.js';
import { fail, plural } from '../syntax/diagnostics.js';
import type { Position } from '../syntax/source.js';
import { isSigned } from './layout.js';
import { INT } from './types.js';
import { boolean, integer, knownNumber, type Value } from './values.js';

/** A number of any type as a signed expression that is wide enough for it. */
export function signedLeafOf(value: Value): Expression {
  if (typeof value.literal === 'bigint') return constant(value.literal, value.literal.toString(2).length + 1);
  const [leaf] = value.leaves;
  return value.computed ?? (isSigned(value.type) ? leaf : resize(leaf, leaf.width + 1));
}

export const computedInteger = (computed: Expression, compileTime = false): Value => ({
  type: INT,
  leaves: [],
  computed,
  compileTime,
});

export function toInteger(value: Value): Value {
  const known = value.compileTime ? knownNumber(value) : undefined;
  return known === undefined ? computedInteger(signedLeafOf(value), value.compileTime) : integer(known);
}

/** Two integers as signed expressions of one width, with `spare` bits of room. */
export function aligned(left: Value, right: Value, spare = 0): [Expression, Expression] {
  const [a, b] = [signedLeafOf(left), signedLeafOf(right)];
  const width = Math.max(a.width, b.width) + spare;
  return [resize(a, width, true), resize(b, width, true)];
}

export function compareIntegers(operator: Comparison, left: Value, right: Value): Value {
  const compileTime = left.compileTime && right.compileTime;
  if (left.computed || right.computed)
    return boolean(compare(operator, ...aligned(left, right), true), compileTime);
  return boolean(
    compareNumbers(operator, left.literal as bigint, right.literal as bigint) ? TRUE : FALSE,
    compileTime,
  );
}

const OPERATIONS: Partial<Record<BinaryOperator, (a: bigint, b: bigint) => bigint>> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a % b,
  '&': (a, b) => a & b,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
  '<<': (a, b) => a << b,
  '>>': (a, b) => a >> b,
};

export function calculateIntegers(operator: BinaryOperator, left: Value, right: Value, at: Position): Value {
  const operation = OPERATIONS[operator] ?? fail(`'${operator}' cannot be applied to int`, at);
  const tooWide = (): never =>
    fail(`this number is wider than the limit of ${plural(LIMITS.bitWidth, 'bit')}`, at);
  const [a, b] = [knownNumber(left), knownNumber(right)];
  if (operator === '<<' && b !== undefined && b > LIMITS.bitWidth) tooWide();
  if (a !== undefined && b !== undefined) {
    const result = operation(a, b);
    // One more bit than the limit lets a program write (1 << W) - 1.
    return BigInt.asIntN(LIMITS.bitWidth + 2, result) === result ? integer(result) : tooWide();
  }
  // It depends on a constructor parameter, and is worked out for each instance.
  if (left.compileTime && right.compileTime)
    return computedInteger(left.computed ?? signedLeafOf(right), true);
  const spare =
    operator === '*'
      ? signedLeafOf(right).width + signedLeafOf(left).width
      : operator === '<<'
        ? Number(b ?? 0)
        : 1;
  const operands = aligned(left, right, spare);
  return operands[0].width > LIMITS.bitWidth
    ? tooWide()
    : computedInteger(binary(operator, ...operands, true));
}
