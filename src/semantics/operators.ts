/** The types and the IR of P4's unary and binary operators. */
import { allOf, binary, choose, compare, constant, FALSE, not, TRUE } from '../ir/expressions.js';
import type { BinaryOperator, Comparison, Expression } from '../ir/ir.js';
import { LIMITS } from '../limits.js';
import type * as Ast from '../syntax/ast.js';
import { fail, plural } from '../syntax/diagnostics.js';
import type { Position } from '../syntax/source.js';
import type { Context } from './context.js';
import { asNumber, coerce } from './conversions.js';
import { sameType } from './generics.js';
import { calculateIntegers, compareIntegers } from './integers.js';
import { partsOf } from './layout.js';
import { checkedWidth } from './resolve-type.js';
import { bits, describe, isObject, STRING, type Type } from './types.js';
import { allParts, boolean, fieldOf, integer, knownNumber, leafOf, scalar, type Value } from './values.js';

export function applyUnary(operator: string, operand: Value, at: Position): Value {
  const value = asNumber(operand);
  const { type, leaves, compileTime } = value;
  if (operator === '!' && type.kind === 'bool') return boolean(not(leaves[0]), compileTime);
  if (type.kind === 'int' && (operator === '+' || operator === '-'))
    return calculateIntegers(operator, integer(0n), value, at);
  if (operator === '!' || type.kind !== 'bits') {
    const hint = type.kind === 'int' && operator === '~' ? 'give the number a width, as in 8w1' : undefined;
    fail(`'${operator}' cannot be applied to ${describe(type)}`, at, hint);
  }
  if (operator === '-') return scalar(type, binary('-', constant(0, type.width), leaves[0]), compileTime);
  return scalar(type, operator === '~' ? not(leaves[0]) : leaves[0], compileTime);
}

/** A literal, which takes the type of the other operand. */
const adapts = ({ type, items }: Value): boolean =>
  type.kind === 'tuple' ? !!items : ['int', 'record', 'invalid'].includes(type.kind);

/** Brings two operands to one type, where one of them is a literal or a serializable enum. */
export function balance(
  cx: Context,
  left: Value,
  right: Value,
  operator: string,
  at: Position,
): [Value, Value] {
  if (left.type.kind === 'dontCare' || right.type.kind === 'dontCare') fail("'_' has no value", at);
  if (sameType(left.type, right.type)) return [left, right];
  const [a, b] = [asNumber(left), asNumber(right)];
  if (sameType(a.type, b.type)) return [a, b];
  if (adapts(b)) return [a, coerce(cx, b, a.type, at)];
  if (adapts(a)) return [coerce(cx, a, b.type, at), b];
  const hint = a.type.kind === 'bits' && b.type.kind === 'bits' ? 'cast one of them' : undefined;
  fail(
    `'${operator}' needs operands of one type, not ${describe(left.type)} and ${describe(right.type)}`,
    at,
    hint,
  );
}

/** The parts of two `{ ... }` expressions that have no type yet, side by side. Undefined for other values. */
export function pairItems(left: Value, right: Value, at: Position): [Value, Value][] | undefined {
  if (!left.items || !right.items || !adapts(left) || left.type.kind !== right.type.kind) return undefined;
  if (left.items.length !== right.items.length) fail('these values have different lengths', at);
  return partsOf(left.type).map(({ name }, index) => [
    left.items![index],
    fieldOf(right, name) ?? fail('these values have different fields', at),
  ]);
}

export function equality(cx: Context, left: Value, right: Value, at: Position): Expression {
  cx.session.spend(6, at);
  const pairs = pairItems(left, right, at);
  if (pairs) return allOf(pairs.map(([a, b]) => equality(cx, a, b, at)));
  const [a, b] = balance(cx, left, right, '==', at);
  const { type } = a;
  if (
    isObject(type) ||
    ['void', 'variable', 'invalid', 'rest'].includes(type.kind) ||
    cx.session.tableResults.has(type)
  ) {
    fail(`values of type ${describe(type)} cannot be compared`, at);
  }
  if (type.kind === 'int') return compareIntegers('==', a, b).leaves[0];
  if (a.literal !== undefined) return a.literal === b.literal ? TRUE : FALSE;
  const [ours, theirs] = [allParts(a), allParts(b)];
  if (ours.length !== theirs.length) return FALSE;
  const partsEqual = allOf(ours.map((part, index) => equality(cx, part, theirs[index], at)));
  // Two invalid headers are equal, whatever their fields hold.
  if (type.kind === 'header') return choose(a.leaves[0], allOf([b.leaves[0], partsEqual]), not(b.leaves[0]));
  return ours.length > 0
    ? partsEqual
    : allOf(a.leaves.map((leaf, index) => compare('==', leaf, b.leaves[index])));
}

function shift(cx: Context, operator: '<<' | '>>', left: Value, count: Value, at: Position): Value {
  const { type } = left;
  if (type.kind !== 'bits' && type.kind !== 'int')
    fail(`'${operator}' cannot be applied to ${describe(type)}`, at);
  const known = knownNumber(count);
  const unsigned =
    count.type.kind === 'int' || (count.type.kind === 'bits' && (!count.type.signed || count.compileTime));
  if (!unsigned) fail(`a shift count must be unsigned, not ${describe(count.type)}`, at);
  if (known !== undefined && known < 0n) fail(`a shift count cannot be negative (${known})`, at);
  if (type.kind !== 'bits') {
    if (!count.compileTime)
      fail('a number without a width cannot be shifted by a run-time count', at, 'give it one, as in 32w1');
    return calculateIntegers(operator, left, count, at);
  }
  if (known !== undefined && known >= type.width && known > 0n && count.compileTime && !type.signed) {
    cx.session.warn(
      `shifting a ${describe(type)} by ${known} always gives 0`,
      at,
      operator === '<<' ? 'cast it to a wider type first' : undefined,
    );
  }
  return scalar(
    type,
    binary(operator, left.leaves[0], leafOf(count, at), type.signed),
    left.compileTime && count.compileTime,
  );
}

/** Older p4c gave the number in `x = 1 << n` the type of `x`. */
export function evaluateAssigned(cx: Context, node: Ast.Expression, target: Type): Value {
  if (
    node.kind !== 'binary' ||
    node.operator !== '<<' ||
    node.left.kind !== 'integer' ||
    target.kind !== 'bits'
  )
    return cx.evaluate(node);
  const [left, count] = [cx.evaluate(node.left), cx.evaluate(node.right)];
  if (left.type.kind !== 'int' || count.compileTime) return applyBinary(cx, '<<', left, count, node.at);
  cx.session.warn(
    "today's p4c needs a width on this number",
    node.left.at,
    `it is taken as ${describe(target)}`,
  );
  return applyBinary(cx, '<<', coerce(cx, left, target, node.left.at), count, node.at);
}

function join(left: Value, right: Value, at: Position): Value {
  const compileTime = left.compileTime && right.compileTime;
  if (left.type.kind === 'string' && right.type.kind === 'string') {
    const literal = `${left.literal}${right.literal}`;
    if (literal.length > LIMITS.stringLength)
      fail(`this string is longer than the limit of ${plural(LIMITS.stringLength, 'character')}`, at);
    return { type: STRING, leaves: [], literal, compileTime };
  }
  if (left.type.kind !== 'bits' || right.type.kind !== 'bits') {
    fail(`'++' needs operands with a width, not ${describe(left.type)} and ${describe(right.type)}`, at);
  }
  const type = bits(checkedWidth(left.type.width + right.type.width, at), left.type.signed);
  return scalar(type, binary('++', left.leaves[0], right.leaves[0]), compileTime);
}

function checkDivision(operator: string, operands: Value[], at: Position): void {
  const isNegative = (value: Value): boolean =>
    value.type.kind === 'bits' ? value.type.signed : (knownNumber(value) ?? 0n) < 0n;
  if (operands[1].compileTime && knownNumber(operands[1]) === 0n) fail('division by zero', at);
  if (operands.some(isNegative)) fail(`'${operator}' cannot be applied to signed or negative values`, at);
}

const isComparison = (operator: string): operator is Comparison => ['<', '<=', '>', '>='].includes(operator);

/** Every binary operator but `&&` and `||`, whose right side may not run. */
export function applyBinary(cx: Context, operator: string, first: Value, second: Value, at: Position): Value {
  const compileTime = first.compileTime && second.compileTime;
  if (operator === '==' || operator === '!=') {
    const equal = equality(cx, first, second, at);
    return boolean(operator === '==' ? equal : not(equal), compileTime);
  }
  const [left, right] = [asNumber(first), asNumber(second)];
  if (operator === '<<' || operator === '>>') return shift(cx, operator, left, right, at);
  if (operator === '++') return join(left, right, at);

  const [a, b] = balance(cx, left, right, operator, at);
  const { type } = a;
  if (type.kind !== 'bits' && type.kind !== 'int')
    fail(`'${operator}' cannot be applied to ${describe(type)}`, at);
  if (operator === '/' || operator === '%') checkDivision(operator, [left, right], at);
  if (type.kind !== 'bits') {
    return isComparison(operator)
      ? compareIntegers(operator, a, b)
      : calculateIntegers(operator as BinaryOperator, a, b, at);
  }
  if (isComparison(operator))
    return boolean(compare(operator, a.leaves[0], b.leaves[0], type.signed), compileTime);
  return scalar(type, binary(operator as BinaryOperator, a.leaves[0], b.leaves[0], type.signed), compileTime);
}
