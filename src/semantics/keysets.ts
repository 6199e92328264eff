/** The sets that select cases and table entries match against. */
import { allOnes } from '../ir/arithmetic.js';
import { allOf, binary, compare, TRUE, valueOf } from '../ir/expressions.js';
import type { Expression } from '../ir/ir.js';
import type { Match } from '../ir/resources.js';
import type * as Ast from '../syntax/ast.js';
import { fail, plural } from '../syntax/diagnostics.js';
import type { Position } from '../syntax/source.js';
import type { Context } from './context.js';
import { asNumber, coerce } from './conversions.js';
import { isSigned, representationOf } from './layout.js';
import { equality } from './operators.js';
import { describe } from './types.js';
import { leafOf, type Value } from './values.js';

/** One keyset for each of `count` keys; a lone `_` or `default` stands for all of them. */
export function spread(keysets: readonly Ast.Keyset[], count: number, at: Position): readonly Ast.Keyset[] {
  if (keysets.length === 1 && keysets[0].kind === 'any')
    return Array.from({ length: count }, () => keysets[0]);
  if (keysets.length !== count)
    fail(`expected ${plural(count, 'value')} to match, not ${keysets.length}`, at);
  return keysets;
}

function operand(cx: Context, expression: Ast.Expression, key: Value): Value {
  const value = cx.evaluate(expression);
  const isNumber = value.type.kind === 'int' || value.type.kind === 'bits';
  return coerce(cx, value, (isNumber ? asNumber(key) : key).type, expression.at);
}

function numericOperand(cx: Context, expression: Ast.Expression, key: Value): Expression {
  if (representationOf(key.type).kind !== 'bits')
    fail(`${describe(key.type)} has no masks or ranges`, expression.at);
  return operand(cx, expression, key).leaves[0];
}

export function membership(cx: Context, key: Value, keyset: Ast.Keyset): Expression {
  if (keyset.kind === 'any') return TRUE;
  if (keyset.kind === 'value') {
    const value = operand(cx, keyset.value, key);
    return equality(cx, { ...key, type: value.type }, value, keyset.at);
  }
  const bounds = keyset.kind === 'mask' ? [keyset.value, keyset.mask] : [keyset.low, keyset.high];
  const [first, second] = bounds.map((each) => numericOperand(cx, each, key));
  const [leaf] = key.leaves;
  if (keyset.kind === 'mask') return compare('==', binary('&', leaf, second), binary('&', first, second));
  return allOf([
    compare('>=', leaf, first, isSigned(key.type)),
    compare('<=', leaf, second, isSigned(key.type)),
  ]);
}

/**
 * What an entry in the source asks of a key of the given match kind. Undefined while it depends on a
 * constructor parameter that has no value yet.
 */
export function matchOf(cx: Context, key: Value, matchKind: string, keyset: Ast.Keyset): Match | undefined {
  const { at } = keyset;
  const full = allOnes(leafOf(key, at).width);
  const known = (expression: Ast.Expression): bigint | undefined => {
    const value = operand(cx, expression, key);
    return value.compileTime
      ? valueOf(value.leaves[0])
      : fail('an entry must be known at compile time', expression.at);
  };
  const refuse = (what: string): never => fail(`a key matched by '${matchKind}' cannot have ${what}`, at);
  if (keyset.kind === 'range') {
    if (['exact', 'ternary', 'lpm', 'optional'].includes(matchKind)) refuse('a range');
    const [low, high] = [known(keyset.low), known(keyset.high)];
    return low === undefined || high === undefined ? undefined : { kind: 'range', low, high };
  }
  const mask = keyset.kind === 'any' ? 0n : keyset.kind === 'mask' ? known(keyset.mask) : full;
  const given = keyset.kind === 'any' ? 0n : known(keyset.value);
  if (mask === undefined || given === undefined) return undefined;
  if (matchKind === 'exact' && mask !== full) refuse(keyset.kind === 'any' ? 'a wildcard' : 'a mask');
  if ((matchKind === 'optional' || matchKind === 'range') && mask !== full && mask !== 0n) refuse('a mask');
  const [value, hostBits] = [given & mask, full & ~mask];
  if (matchKind === 'lpm' && (hostBits & (hostBits + 1n)) !== 0n) refuse('a mask that is not a prefix');
  return matchKind === 'range'
    ? { kind: 'range', low: value, high: value | hostBits }
    : { kind: 'masked', value, mask };
}
