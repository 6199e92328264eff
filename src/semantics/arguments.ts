/** Overload resolution, type inference, and the checks on a call's arguments. */
import type * as Ast from '../syntax/ast.js';
import { fail, plural, suggest } from '../syntax/diagnostics.js';
import { textAt, type Position } from '../syntax/source.js';
import { textOf } from './annotations.js';
import type { Context } from './context.js';
import { coerce } from './conversions.js';
import { bind, sameType, substitute, unify, type Bindings } from './generics.js';
import { containsType, partsOf } from './layout.js';
import { evaluateInOrder, type Evaluated } from './order.js';
import { requireDistinct, resolveType } from './resolve-type.js';
import { describe, type Parameter, type Signature, type Type } from './types.js';
import { allParts, newVariable, type Value } from './values.js';

export type CallSite = Pick<Ast.ExpressionOf<'call'>, 'arguments' | 'typeArguments' | 'at'>;

export interface BoundArgument extends Evaluated {
  readonly parameter: Parameter;
}

export interface BoundCall {
  /** In the order of the parameters; undefined for an optional one that was left out. */
  readonly arguments: readonly (BoundArgument | undefined)[];
  readonly bindings: Bindings;
  readonly result: Type;
}

const mayBeOmitted = (parameter: Parameter): boolean =>
  parameter.optional || parameter.initializer !== undefined;

function accepts({ parameters }: Signature, given: readonly Ast.Argument[]): boolean {
  if (given.length > parameters.length) return false;
  if (!given[0]?.name) return parameters.slice(given.length).every(mayBeOmitted);
  const names = given.map((argument) => argument.name?.text);
  const known = names.every((name) => parameters.some((parameter) => parameter.name === name));
  return known && parameters.every((parameter) => names.includes(parameter.name) || mayBeOmitted(parameter));
}

/** With one candidate, `bindArguments` is left to say what is wrong. */
export function chooseOverload<T>(
  candidates: readonly T[],
  signatureOf: (candidate: T) => Signature,
  site: CallSite,
): T {
  if (candidates.length === 1) return candidates[0];
  const { name } = signatureOf(candidates[0]);
  const fitting = candidates.filter((candidate) => accepts(signatureOf(candidate), site.arguments));
  if (fitting.length === 0)
    fail(`no '${name}' takes these ${plural(site.arguments.length, 'argument')}`, site.at);
  if (fitting.length > 1) fail(`this call could mean more than one '${name}'`, site.at);
  return fitting[0];
}

function parameterIndices({ name, parameters }: Signature, site: CallSite): number[] {
  const given = site.arguments;
  const named = given.flatMap((argument) => argument.name ?? []);
  if (named.length > 0 && named.length < given.length) fail('name every argument, or none', site.at);
  requireDistinct(named, 'argument');
  if (given.length > parameters.length)
    fail(`'${name}' takes ${plural(parameters.length, 'argument')}, not ${given.length}`, site.at);
  const names = parameters.map((parameter) => parameter.name);
  return given.map((argument, index) => {
    if (!argument.name) return index;
    const { text, at } = argument.name;
    return names.includes(text)
      ? names.indexOf(text)
      : fail(`'${name}' has no parameter '${text}'`, at, suggest(text, names));
  });
}

const isLiteral = (value: Value): boolean =>
  containsType(value.type, (part) => part.kind === 'int' || part.kind === 'record');

function infer(type: Type, value: Value, bindings: Bindings): void {
  if (value.items && type.kind !== 'variable') {
    const items = allParts(value);
    const parts = type.kind === 'list' ? items.map(() => ({ type: type.element })) : partsOf(type);
    if (value.type.kind === 'tuple' && parts.length === items.length) {
      return items.forEach((item, index) => infer(parts[index].type, item, bindings));
    }
  }
  unify(type, value.type, bindings);
}

export function requireWritable(value: Value, at: Position): void {
  if (!value.writable)
    fail(`'${textAt(at)}' cannot be written`, at, 'it is a constant, an input or a computed value');
}

export function bindArguments(cx: Context, signature: Signature, site: CallSite): BoundCall {
  const { name, typeParameters, parameters } = signature;
  const deprecation = textOf(signature, 'deprecated');
  if (deprecation !== undefined)
    cx.session.warn(`this form of '${name}' is deprecated`, site.at, deprecation);
  if (site.typeArguments && site.typeArguments.length !== typeParameters.length) {
    fail(
      `'${name}' takes ${plural(typeParameters.length, 'type argument')}, not ${site.typeArguments.length}`,
      site.at,
    );
  }
  const bindings = bind(
    typeParameters,
    site.typeArguments?.map((ref) => resolveType(cx, ref)),
  );
  const indices = parameterIndices(signature, site);
  const evaluated = evaluateInOrder(
    cx,
    site.arguments.map((argument) => argument.value),
  );

  const given = parameters.map((parameter, index) => {
    const position = indices.indexOf(index);
    if (position >= 0) return { ...evaluated[position], parameter, at: site.arguments[position].value.at };
    const value = cx.session.defaults.get(parameter.initializer);
    if (value) return { value, place: value, parameter, at: site.at };
    return parameter.optional
      ? undefined
      : fail(`'${name}' needs an argument for '${parameter.name}'`, site.at);
  });
  // A literal adapts to the type that the other arguments give, so it has its say last.
  const present = given.filter((argument) => argument !== undefined);
  for (const late of [false, true]) {
    for (const { parameter, value } of present) {
      if ((isLiteral(value) || !!value.items) === late) infer(parameter.type, value, bindings);
    }
  }
  const isUninferred = (type: Type): boolean =>
    type.kind === 'variable' && bindings.has(type) && !bindings.get(type);

  const bound = given.map((argument): BoundArgument | undefined => {
    if (!argument) return undefined;
    const { value, place, at } = argument;
    const type = substitute(argument.parameter.type, bindings);
    const parameter = { ...argument.parameter, type };
    if (value.type.kind === 'dontCare') {
      if (parameter.direction !== 'out') fail("'_' can only be passed to an out parameter", at);
      if (isUninferred(type)) fail(`the type of '_' cannot be inferred`, at, `write ${name}<TYPE>(...)`);
      const scratch = newVariable(cx.code, type, '_', true);
      return { parameter, value: scratch, place: scratch };
    }
    if (value.type.kind === 'void') fail('this call gives no value', at);
    if (parameter.direction.endsWith('out')) {
      requireWritable(place, at);
      if (!sameType(type, place.type))
        fail(`'${parameter.name}' needs ${describe(type)}, not ${describe(place.type)}`, at);
      return { parameter, value, place };
    }
    const converted = unify(argument.parameter.type, value.type, bindings) ? value : coerce(value, type, at);
    return { parameter, value: converted, place: converted };
  });
  if (containsType(signature.result, isUninferred)) {
    fail(`the result type of '${name}' cannot be inferred`, site.at, `write ${name}<TYPE>(...)`);
  }
  return { arguments: bound, bindings, result: substitute(signature.result, bindings) };
}

export function requireCompileTime({ arguments: bound }: BoundCall, at: Position): void {
  for (const argument of bound) {
    if (argument?.parameter.direction !== 'none' || argument.value.compileTime) continue;
    fail(`the argument for '${argument.parameter.name}' must be known at compile time`, at);
  }
}
