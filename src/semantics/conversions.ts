/** Implicit conversions and casts (specification, "Casts"). */
import { constant, resize } from '../ir/expressions.js';
import type { Expression } from '../ir/ir.js';
import type * as Ast from '../syntax/ast.js';
import { fail, plural, suggest } from '../syntax/diagnostics.js';
import type { Position } from '../syntax/source.js';
import type { Context } from './context.js';
import { sameType } from './generics.js';
import { partsOf } from './layout.js';
import { BOOL, describe, type Type } from './types.js';
import { allParts, compose, integer, knownNumber, scalar, zeroOf, type Value } from './values.js';

/** A serializable enum stands for its underlying number wherever one is needed. */
export const asNumber = (value: Value): Value =>
  value.type.kind === 'enum' && value.type.underlying ? { ...value, type: value.type.underlying } : value;

/** Converts as an assignment does. */
export function coerce(value: Value, type: Type, at: Position): Value {
  const from = value.type;
  if (type.kind === 'dontCare') return value;
  if (from.kind === 'dontCare') fail("'_' has no value", at);
  if (sameType(type, from)) return value;
  if (from.kind === 'int' && type.kind === 'bits')
    return scalar(type, constant(value.literal as bigint, type.width), true);
  if (from.kind === 'enum' && from.underlying && sameType(from.underlying, type)) return asNumber(value);
  if (from.kind === 'rest') return zeroOf(type);
  if (from.kind === 'invalid' && ['header', 'union', 'stack'].includes(type.kind)) return zeroOf(type);
  if (from.kind === 'record' && (type.kind === 'struct' || type.kind === 'header'))
    return fromRecord(value, type, at);
  if (
    from.kind === 'tuple' &&
    value.items &&
    ['struct', 'header', 'tuple', 'stack', 'list'].includes(type.kind)
  ) {
    return fromList(value.items, type, at);
  }
  const castable = [from.kind, type.kind].every((kind) => ['bits', 'bool', 'newtype', 'int'].includes(kind));
  fail(
    `expected ${describe(type)}, not ${describe(from)}`,
    at,
    castable ? 'P4 needs a cast here' : undefined,
  );
}

function fromList(items: readonly Value[], type: Type, at: Position): Value {
  if (type.kind === 'list')
    return compose(
      type,
      items.map((item) => coerce(item, type.element, at)),
    );
  const parts = partsOf(type);
  const hasRest = items.at(-1)?.type.kind === 'rest';
  const given = hasRest ? items.length - 1 : items.length;
  if (hasRest ? given > parts.length : given !== parts.length) {
    fail(`${describe(type)} needs ${plural(parts.length, 'value')}, not ${given}`, at);
  }
  return compose(
    type,
    parts.map((part, index) => (index < given ? coerce(items[index], part.type, at) : zeroOf(part.type))),
  );
}

function fromRecord(record: Value, type: Type, at: Position): Value {
  const values = allParts(record);
  const given = new Map(partsOf(record.type).map(({ name }, index) => [name, values[index]]));
  const rest = given.get('...');
  given.delete('...');
  const names = partsOf(type).map((part) => part.name);
  for (const name of given.keys()) {
    if (!names.includes(name)) fail(`${describe(type)} has no field '${name}'`, at, suggest(name, names));
  }
  const item = (name: string): Value =>
    given.get(name) ?? rest ?? fail(`field '${name}' of ${describe(type)} has no value`, at);
  return compose(
    type,
    partsOf(type).map((part) => coerce(item(part.name), part.type, at)),
  );
}

export function cast(value: Value, type: Type, at: Position): Value {
  const from = value.type;
  const retyped = (leaf: Expression): Value => scalar(type, leaf, value.compileTime);
  const illegal = (hint?: string): never =>
    fail(`cannot cast ${describe(from)} to ${describe(type)}`, at, hint);
  if (from.kind !== 'dontCare' && sameType(type, from)) return { ...value, writable: false };

  if ((type.kind === 'newtype' || type.kind === 'enum') && type.underlying) {
    const inner = type.underlying;
    const converts = from.kind === 'int' || from.kind === 'enum' || sameType(from, inner);
    return converts ? { ...cast(value, inner, at), type } : illegal(`cast it to ${describe(inner)} first`);
  }
  if ((from.kind === 'newtype' || from.kind === 'enum') && from.underlying) {
    if (from.kind === 'newtype' && !sameType(from.underlying, type))
      illegal(`cast it to ${describe(from.underlying)} first`);
    return cast({ ...value, type: from.underlying }, type, at);
  }
  if (from.kind === 'bits' && type.kind === 'bits') {
    if (from.signed !== type.signed && from.width !== type.width)
      illegal('change the width and the sign in two casts');
    return retyped(resize(value.leaves[0], type.width, from.signed));
  }
  const isBit = (each: Type): boolean => each.kind === 'bits' && each.width === 1 && !each.signed;
  if ((isBit(from) && type.kind === 'bool') || (from.kind === 'bool' && isBit(type)))
    return retyped(value.leaves[0]);
  if (from.kind === 'int' && type.kind === 'bool') {
    return value.literal === 0n || value.literal === 1n
      ? retyped(constant(value.literal, 1))
      : illegal('only 0 and 1 can');
  }
  if (from.kind === 'bits' && type.kind === 'int')
    return integer(compileTimeNumber(value, at, 'a value cast to int'));
  if (['int', 'tuple', 'record', 'invalid', 'rest'].includes(from.kind)) return coerce(value, type, at);
  return illegal();
}

/** While a declaration is checked alone, a constructor parameter counts as 1. */
export function compileTimeNumber(value: Value, at: Position, what: string): bigint {
  const { kind } = asNumber(value).type;
  if (kind !== 'int' && kind !== 'bits') fail(`${what} must be a number, not ${describe(value.type)}`, at);
  if (!value.compileTime) fail(`${what} must be known at compile time`, at);
  return knownNumber(value) ?? 1n;
}

export const evaluateNumber = (cx: Context, expression: Ast.Expression, what: string): bigint =>
  compileTimeNumber(cx.evaluate(expression), expression.at, what);

export const evaluateAs = (cx: Context, expression: Ast.Expression, type: Type): Value =>
  coerce(cx.evaluate(expression), type, expression.at);

export function evaluateCondition(cx: Context, expression: Ast.Expression): Value {
  const value = cx.evaluate(expression);
  if (sameType(BOOL, value.type) && value.leaves.length === 1) return value;
  const hint = value.type.kind === 'bits' ? 'compare it with 0' : undefined;
  fail(`a condition must be a bool, not ${describe(value.type)}`, expression.at, hint);
}
