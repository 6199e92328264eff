/** Implicit conversions and casts (specification, "Casts"). */
import { constant, resize } from '../ir/expressions.js';
import type { Expression } from '../ir/ir.js';
import type * as Ast from '../syntax/ast.js';
import { fail, plural, suggest } from '../syntax/diagnostics.js';
import type { Position } from '../syntax/source.js';
import type { Context } from './context.js';
import { sameType } from './generics.js';
import { toInteger } from './integers.js';
import { containsType, partsOf, representationOf, shapeOf } from './layout.js';
import { describe, isObject, type BitsType, type Type } from './types.js';
import { allParts, compose, knownNumber, scalar, zeroOf, type Value } from './values.js';

/** A serializable enum stands for its underlying number wherever one is needed. */
export const asNumber = (value: Value): Value =>
  value.type.kind === 'enum' && value.type.underlying ? { ...value, type: value.type.underlying } : value;

/** Negative numbers are let through as bit patterns, as in `mask = -1`. */
export function warnUnlessFits(cx: Context, number: bigint, type: BitsType, at: Position): void {
  const kept =
    type.signed || number < 0n ? BigInt.asIntN(type.width, number) : BigInt.asUintN(type.width, number);
  if (kept === number) return;
  const becomes = type.signed ? kept : BigInt.asUintN(type.width, number);
  cx.session.warn(`${number} does not fit in ${describe(type)}`, at, `it becomes ${becomes}`);
}

const fromInteger = (value: Value, type: Type, width: number): Value =>
  scalar(
    type,
    value.computed ? resize(value.computed, width, true) : constant(value.literal as bigint, width),
    value.compileTime,
  );

/** Converts as an assignment does. */
export function coerce(cx: Context, value: Value, type: Type, at: Position): Value {
  const from = value.type;
  if (from.kind === 'dontCare') fail("'_' has no value", at);
  if (type.kind === 'dontCare' || sameType(type, from)) return value;
  // The specification wants a cast to a `type`, but p4c lets a literal do without.
  const base = type.kind === 'newtype' ? representationOf(type) : type;
  if (from.kind === 'int' && base.kind === 'bits') {
    if (typeof value.literal === 'bigint') warnUnlessFits(cx, value.literal, base, at);
    return fromInteger(value, type, base.width);
  }
  if (from.kind === 'bits' && type.kind === 'int') return toInteger(value);
  if (from.kind === 'enum' && from.underlying && sameType(from.underlying, type)) return asNumber(value);
  if (from.kind === 'rest') return defaultOf(type, at);
  if (from.kind === 'invalid' && ['header', 'union', 'stack'].includes(type.kind)) return zeroOf(type);
  if (from.kind === 'record' && (type.kind === 'struct' || type.kind === 'header'))
    return fromRecord(cx, value, type, at);
  if (
    from.kind === 'tuple' &&
    value.items &&
    ['struct', 'header', 'tuple', 'stack', 'list'].includes(type.kind)
  ) {
    return fromList(cx, value.items, type, at);
  }
  const castable = [from, type].every((each) =>
    ['bits', 'bool', 'int'].includes(representationOf(each).kind),
  );
  fail(
    `expected ${describe(type)}, not ${describe(from)}`,
    at,
    castable ? 'P4 needs a cast here' : undefined,
  );
}

function defaultOf(type: Type, at: Position): Value {
  const lacksOne = containsType(
    type,
    (part) => isObject(part) || ['list', 'match_kind', 'void'].includes(part.kind),
  );
  return lacksOne ? fail(`${describe(type)} has no default value`, at) : zeroOf(type);
}

function fromList(cx: Context, items: readonly Value[], type: Type, at: Position): Value {
  if (type.kind === 'list')
    return compose(
      type,
      items.map((item) => coerce(cx, item, type.element, at)),
    );
  const parts = partsOf(type);
  const hasRest = items.at(-1)?.type.kind === 'rest';
  const given = hasRest ? items.length - 1 : items.length;
  if (hasRest ? given > parts.length : given !== parts.length) {
    fail(`${describe(type)} needs ${plural(parts.length, 'value')}, not ${given}`, at);
  }
  return compose(
    type,
    parts.map((part, index) =>
      index < given ? coerce(cx, items[index], part.type, at) : defaultOf(part.type, at),
    ),
  );
}

function fromRecord(cx: Context, record: Value, type: Type, at: Position): Value {
  const values = allParts(record);
  const given = new Map(partsOf(record.type).map(({ name }, index) => [name, values[index]]));
  const rest = given.get('...');
  given.delete('...');
  const names = shapeOf(type).indices;
  for (const name of given.keys()) {
    if (!names.has(name)) fail(`${describe(type)} has no field '${name}'`, at, suggest(name, names.keys()));
  }
  const item = (name: string): Value =>
    given.get(name) ?? rest ?? fail(`field '${name}' of ${describe(type)} has no value`, at);
  return compose(
    type,
    partsOf(type).map((part) => coerce(cx, item(part.name), part.type, at)),
  );
}

export function cast(cx: Context, value: Value, type: Type, at: Position): Value {
  const from = value.type;
  const retyped = (leaf: Expression): Value => scalar(type, leaf, value.compileTime);
  const illegal = (hint?: string): never =>
    fail(`cannot cast ${describe(from)} to ${describe(type)}`, at, hint);
  if (from.kind !== 'dontCare' && sameType(type, from)) return { ...value, writable: false };

  if ((type.kind === 'newtype' || type.kind === 'enum') && type.underlying) {
    const inner = type.underlying;
    const converts = from.kind === 'int' || from.kind === 'enum' || sameType(from, inner);
    return converts
      ? { ...cast(cx, value, inner, at), type }
      : illegal(`cast it to ${describe(inner)} first`);
  }
  if ((from.kind === 'newtype' || from.kind === 'enum') && from.underlying) {
    if (from.kind === 'newtype' && !sameType(from.underlying, type))
      illegal(`cast it to ${describe(from.underlying)} first`);
    return cast(cx, { ...value, type: from.underlying }, type, at);
  }
  if (from.kind === 'bits' && type.kind === 'bits') {
    if (from.signed !== type.signed && from.width !== type.width)
      illegal('change the width and the sign in two casts');
    return retyped(resize(value.leaves[0], type.width, from.signed));
  }
  const isBit = (each: Type): boolean => each.kind === 'bits' && each.width === 1 && !each.signed;
  if ((isBit(from) && type.kind === 'bool') || (from.kind === 'bool' && isBit(type)))
    return retyped(value.leaves[0]);
  if (from.kind === 'int' && type.kind === 'bits') return fromInteger(value, type, type.width);
  if (from.kind === 'int' && type.kind === 'bool') {
    if (value.computed && value.compileTime) return retyped(resize(value.computed, 1));
    return value.literal === 0n || value.literal === 1n
      ? retyped(constant(value.literal, 1))
      : illegal('only 0 and 1 can be cast to bool');
  }
  if (from.kind === 'bits' && type.kind === 'int') return toInteger(value);
  if (['int', 'tuple', 'record', 'invalid', 'rest'].includes(from.kind)) return coerce(cx, value, type, at);
  return illegal();
}

/** While a declaration is checked alone, a constructor parameter counts as 1. */
function compileTimeNumber(value: Value, at: Position, what: string): bigint {
  const { kind } = asNumber(value).type;
  if (kind !== 'int' && kind !== 'bits') fail(`${what} must be a number, not ${describe(value.type)}`, at);
  if (!value.compileTime) fail(`${what} must be known at compile time`, at);
  return knownNumber(value) ?? 1n;
}

export const evaluateNumber = (cx: Context, expression: Ast.Expression, what: string): bigint =>
  compileTimeNumber(cx.evaluate(expression), expression.at, what);

/** For a number that decides a type (specification, "Compile-time known and local compile-time known values"). */
export function localNumber(value: Value, at: Position, what: string): bigint {
  compileTimeNumber(value, at, what);
  return knownNumber(value) ?? fail(`${what} cannot depend on a parameter`, at, 'use a constant or a macro');
}

export const evaluateLocalNumber = (cx: Context, expression: Ast.Expression, what: string): bigint =>
  localNumber(cx.evaluate(expression), expression.at, what);

export const evaluateAs = (cx: Context, expression: Ast.Expression, type: Type): Value =>
  coerce(cx, cx.evaluate(expression), type, expression.at);

export function requireCondition(value: Value, at: Position): Value {
  if (value.type.kind === 'bool') return value;
  const hint = value.type.kind === 'bits' ? 'compare it with 0' : undefined;
  fail(`a condition must be a bool, not ${describe(value.type)}`, at, hint);
}

export const evaluateCondition = (cx: Context, expression: Ast.Expression): Value =>
  requireCondition(cx.evaluate(expression), expression.at);
