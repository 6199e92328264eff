/** The types and the IR of P4's unary and binary operators. */
import { compareNumbers } from '../ir/arithmetic.js';
import { allOf, binary, choose, compare, constant, FALSE, not, TRUE } from '../ir/expressions.js';
import type { BinaryOperator, Comparison, Expression } from '../ir/ir.js';
import { LIMITS } from '../limits.js';
import { fail, plural } from '../syntax/diagnostics.js';
import type { Position } from '../syntax/source.js';
import { asNumber, coerce } from './conversions.js';
import { sameType } from './generics.js';
import { partsOf } from './layout.js';
import { checkedWidth } from './resolve-type.js';
import { bits, describe, isObject, STRING } from './types.js';
import { allParts, boolean, fieldOf, integer, knownNumber, leafOf, scalar, type Value } from './values.js';

export function applyUnary(operator: string, operand: Value, at: Position): Value {
  const value = asNumber(operand);
  const { type, leaves, compileTime } = value;
  if (operator === '!' && type.kind === 'bool') return boolean(not(leaves[0]), compileTime);
  if (type.kind === 'int' && '+-'.includes(operator))
    return operator === '+' ? value : integer(-(value.literal as bigint));
  if (operator === '!' || type.kind !== 'bits')
    fail(`'${operator}' cannot be applied to ${describe(type)}`, at);
  const negated = (): Expression => binary('-', constant(0, type.width), leaves[0]);
  return scalar(
    type,
    operator === '~' ? not(leaves[0]) : operator === '-' ? negated() : leaves[0],
    compileTime,
  );
}

const ADAPTS = ['int', 'tuple', 'record', 'invalid'];

/** Brings two operands to one type, where one of them is a literal or a serializable enum. */
export function balance(left: Value, right: Value, operator: string, at: Position): [Value, Value] {
  if (left.type.kind === 'dontCare' || right.type.kind === 'dontCare') fail("'_' has no value", at);
  if (sameType(left.type, right.type)) return [left, right];
  const [a, b] = [asNumber(left), asNumber(right)];
  if (sameType(a.type, b.type)) return [a, b];
  const adapts = (value: Value): boolean =>
    ADAPTS.includes(value.type.kind) && (value.type.kind !== 'tuple' || !!value.items);
  if (adapts(b)) return [a, coerce(b, a.type, at)];
  if (adapts(a)) return [coerce(a, b.type, at), b];
  const hint = a.type.kind === 'bits' && b.type.kind === 'bits' ? 'cast one of them' : undefined;
  fail(
    `'${operator}' needs operands of one type, not ${describe(left.type)} and ${describe(right.type)}`,
    at,
    hint,
  );
}

export function equality(left: Value, right: Value, at: Position): Expression {
  if (left.items && right.items && left.type.kind === right.type.kind && left.type.kind !== 'header') {
    const names = partsOf(left.type).map((part) => part.name);
    const counterpart = (name: string): Value =>
      fieldOf(right, name) ?? fail('these values have different fields', at);
    if (left.items.length !== right.items.length) fail('these values have different lengths', at);
    return allOf(allParts(left).map((part, index) => equality(part, counterpart(names[index]), at)));
  }
  const [a, b] = balance(left, right, '==', at);
  if (isObject(a.type) || a.type.kind === 'void')
    fail(`values of type ${describe(a.type)} cannot be compared`, at);
  if (a.literal !== undefined) return a.literal === b.literal ? TRUE : FALSE;
  const [ours, theirs] = [allParts(a), allParts(b)];
  const partsEqual = allOf(ours.map((part, index) => equality(part, theirs[index], at)));
  // Two invalid headers are equal, whatever their fields hold.
  if (a.type.kind === 'header')
    return choose(a.leaves[0], allOf([b.leaves[0], partsEqual]), not(b.leaves[0]));
  return ours.length > 0
    ? partsEqual
    : allOf(a.leaves.map((leaf, index) => compare('==', leaf, b.leaves[index])));
}

function shift(operator: '<<' | '>>', left: Value, count: Value, at: Position): Value {
  const known = knownNumber(count);
  const unsigned =
    count.type.kind === 'int' || (count.type.kind === 'bits' && (!count.type.signed || known !== undefined));
  if (!unsigned) fail(`a shift count must be unsigned, not ${describe(count.type)}`, at);
  if (known !== undefined && known < 0n) fail(`a shift count cannot be negative (${known})`, at);
  if (left.type.kind === 'bits') {
    const result = binary(operator, left.leaves[0], leafOf(count, at), left.type.signed);
    return scalar(left.type, result, left.compileTime && count.compileTime);
  }
  if (left.type.kind !== 'int') fail(`'${operator}' cannot be applied to ${describe(left.type)}`, at);
  if (!count.compileTime)
    fail('a number without a width cannot be shifted by a run-time count', at, 'give it one, as in 32w1');
  const distance = BigInt(checkedWidth(known ?? 1n, at));
  return boundedInteger(
    operator === '<<' ? (left.literal as bigint) << distance : (left.literal as bigint) >> distance,
    at,
  );
}

function boundedInteger(value: bigint, at: Position): Value {
  if (BigInt.asIntN(2 * LIMITS.bitWidth, value) === value) return integer(value);
  fail(`this number is wider than the limit of ${plural(LIMITS.bitWidth, 'bit')}`, at);
}

const ON_INTEGERS: Record<string, (a: bigint, b: bigint) => bigint> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a % b,
  '&': (a, b) => a & b,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
};

/** Every binary operator but `&&` and `||`, whose right side may not run. */
export function applyBinary(operator: string, first: Value, second: Value, at: Position): Value {
  const compileTime = first.compileTime && second.compileTime;
  if (operator === '==' || operator === '!=') {
    const equal = equality(first, second, at);
    return boolean(operator === '==' ? equal : not(equal), compileTime);
  }
  const [left, right] = [asNumber(first), asNumber(second)];
  if (operator === '<<' || operator === '>>') return shift(operator, left, right, at);
  if (operator === '++') {
    if (left.type.kind === 'string' && right.type.kind === 'string') {
      return { type: STRING, leaves: [], literal: `${left.literal}${right.literal}`, compileTime };
    }
    if (left.type.kind !== 'bits' || right.type.kind !== 'bits') {
      fail(`'++' needs operands with a width, not ${describe(left.type)} and ${describe(right.type)}`, at);
    }
    const type = bits(checkedWidth(left.type.width + right.type.width, at), left.type.signed);
    return scalar(type, binary('++', left.leaves[0], right.leaves[0]), compileTime);
  }

  const [a, b] = balance(left, right, operator, at);
  const { type } = a;
  const isComparison = /^[<>]=?$/.test(operator);
  if (type.kind !== 'bits' && !(type.kind === 'int' && (isComparison || operator in ON_INTEGERS))) {
    fail(`'${operator}' cannot be applied to ${describe(type)}`, at);
  }
  if (operator === '/' || operator === '%') {
    if (knownNumber(b) === 0n) fail('division by zero', at);
    const negative = type.kind === 'bits' ? type.signed : [a, b].some((value) => knownNumber(value)! < 0n);
    if (negative) fail(`'${operator}' cannot be applied to signed or negative values`, at);
  }
  if (type.kind !== 'bits') {
    const [x, y] = [a.literal as bigint, b.literal as bigint];
    if (!isComparison) return boundedInteger(ON_INTEGERS[operator](x, y), at);
    return boolean(compareNumbers(operator as Comparison, x, y) ? TRUE : FALSE, true);
  }
  if (isComparison)
    return boolean(compare(operator as Comparison, a.leaves[0], b.leaves[0], type.signed), compileTime);
  return scalar(type, binary(operator as BinaryOperator, a.leaves[0], b.leaves[0], type.signed), compileTime);
}
