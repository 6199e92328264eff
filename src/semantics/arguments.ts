/** Overload resolution, type inference, and the checks on a call's arguments. */
import { variablesIn } from '../ir/walk.js';
import type * as Ast from '../syntax/ast.js';
import { fail, plural, suggest } from '../syntax/diagnostics.js';
import { textAt, type Position } from '../syntax/source.js';
import { textOf } from './annotations.js';
import type { Context } from './context.js';
import { coerce } from './conversions.js';
import { bind, sameType, substitute, unify, type Bindings } from './generics.js';
import { partsOf } from './layout.js';
import { evaluateInOrder, type Evaluated } from './order.js';
import { requireDistinct, resolveType } from './resolve-type.js';
import { checkedSize, checkSpecialised, requireStorable, takesDirection } from './type-rules.js';
import { describe, isBlock, isObject, mentions, type Parameter, type Signature, type Type } from './types.js';
import { allParts, expressionsIn, newVariable, type Instance, type Value } from './values.js';

export interface CallSite extends Pick<Ast.ExpressionOf<'call'>, 'arguments' | 'typeArguments' | 'at'> {
  /** In a call of a constructor: the instance's control-plane name, and the type arguments that were written. */
  readonly constructs?: { readonly name: string; readonly typeArguments: readonly Type[] };
}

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

const isLiteral = ({ type, items }: Value): boolean => type.kind === 'int' || items !== undefined;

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

type Given = Evaluated & {
  readonly parameter: Parameter;
  readonly at: Position;
  readonly isDefault?: boolean;
};

/** In the order of the parameters, with default values for those that the call leaves out. */
function evaluateArguments(cx: Context, signature: Signature, site: CallSite): (Given | undefined)[] {
  const { name, parameters } = signature;
  const indices = parameterIndices(signature, site);
  // Specification, "Computing control-plane names": an instance made in an argument is named after the parameter.
  const contextOf = (position: number): Context =>
    site.constructs && cx.here.region !== 'top'
      ? cx.inner({ instanceName: `${site.constructs.name}.${parameters[indices[position]].name}` })
      : cx;
  const evaluated = evaluateInOrder(
    cx,
    site.arguments.map((argument) => argument.value),
    contextOf,
  );
  const given: (Given | undefined)[] = [];
  indices.forEach((index, position) => {
    given[index] = {
      ...evaluated[position],
      parameter: parameters[index],
      at: site.arguments[position].value.at,
    };
  });
  return parameters.map((parameter, index) => {
    if (given[index] || parameter.optional) return given[index];
    const value =
      cx.session.defaults.get(parameter.initializer) ??
      fail(`'${name}' needs an argument for '${parameter.name}'`, site.at);
    return { value, place: value, parameter, at: site.at, isDefault: true };
  });
}

function explicitBindings(cx: Context, { name, typeParameters }: Signature, site: CallSite): Bindings {
  const { typeArguments, constructs, at } = site;
  if (typeArguments && typeArguments.length !== typeParameters.length) {
    fail(
      `'${name}' takes ${plural(typeParameters.length, 'type argument')}, not ${typeArguments.length}`,
      at,
    );
  }
  return bind(typeParameters, constructs?.typeArguments ?? typeArguments?.map((ref) => resolveType(cx, ref)));
}

/** A literal adapts to the type that the other arguments give, so it has its say after them. */
const inferenceRank = ({ value, isDefault }: Given): number => (isDefault ? 2 : isLiteral(value) ? 1 : 0);

/** Refuses a type that inference or a type argument has given to a parameter that could not be declared with it. */
function checkInferred({ parameter, at }: Given, type: Type, site: CallSite): void {
  if (parameter.type.kind !== 'variable') return;
  if (type.kind === 'record')
    fail(`the struct type of this argument cannot be inferred`, at, 'put a cast before it');
  if (isBlock(type) && !site.constructs) fail(`only a constructor can take a ${type.kind}`, at);
  if (parameter.direction === 'none') return;
  if (type.kind === 'int')
    fail('the width of this argument cannot be inferred', at, 'give it one, as in 32w1');
  if (!takesDirection(type)) fail(`a parameter of type ${describe(type)} cannot have a direction`, at);
}

function bindArgument(
  cx: Context,
  argument: Given,
  bindings: Bindings,
  name: string,
  site: CallSite,
): BoundArgument {
  const { place, at } = argument;
  cx.session.spend(place.leaves.length >> 4, at);
  const type = substitute(argument.parameter.type, bindings);
  const parameter = { ...argument.parameter, type };
  const value = argument.isDefault ? withBindings(argument.value, bindings) : argument.value;
  if (value.type.kind === 'dontCare') {
    if (parameter.direction !== 'out') fail("'_' can only be passed to an out parameter", at);
    if (isUninferred(type, bindings) || type.kind === 'dontCare')
      fail(`the type of '_' cannot be inferred`, at, `write ${name}<TYPE>(...)`);
    const scratch = newVariable(cx.code, requireStorable(type, at), '_', true);
    return { parameter, value: scratch, place: scratch };
  }
  if (value.type.kind === 'void') fail('this call gives no value', at);
  checkInferred(argument, type, site);
  if (parameter.direction.endsWith('out')) {
    requireWritable(place, at);
    if (!sameType(type, place.type))
      fail(`'${parameter.name}' needs ${describe(type)}, not ${describe(place.type)}`, at);
    return { parameter, value, place };
  }
  const converted = unify(argument.parameter.type, value.type, bindings)
    ? value
    : coerce(cx, value, type, at);
  return { parameter, value: converted, place: converted };
}

/** A default value may be written with the callee's type parameters, as in `Empty<H>()`. */
function withBindings(value: Value, bindings: Bindings): Value {
  if (!value.instance) return value;
  const type = substitute(value.type, bindings) as Instance['type'];
  return { ...value, type, instance: { ...value.instance, type, members: new Map() } };
}

const isUninferred = (type: Type, bindings: Bindings): boolean =>
  type.kind === 'variable' && bindings.has(type) && !bindings.get(type);

export function bindArguments(cx: Context, signature: Signature, site: CallSite): BoundCall {
  const { name } = signature;
  const deprecation = textOf(signature, 'deprecated');
  if (deprecation !== undefined)
    cx.session.warn(`this form of '${name}' is deprecated`, site.at, deprecation.trim().split('\n')[0]);
  const bindings = explicitBindings(cx, signature, site);
  const given = evaluateArguments(cx, signature, site);
  const present = given.filter((argument) => argument !== undefined);
  if (bindings.size > 0) {
    for (const { parameter, value, isDefault } of present.sort(
      (a, b) => inferenceRank(a) - inferenceRank(b),
    )) {
      if (value.type.kind !== 'dontCare')
        infer(parameter.type, isDefault ? withBindings(value, bindings) : value, bindings);
    }
  }
  const bound = given.map((argument) => argument && bindArgument(cx, argument, bindings, name, site));
  if (mentions(signature.result, (part) => isUninferred(part, bindings)) && !isObject(signature.result)) {
    fail(`the result type of '${name}' cannot be inferred`, site.at, `write ${name}<TYPE>(...)`);
  }
  const result = substitute(signature.result, bindings);
  if (result !== signature.result) checkSpecialised(checkedSize(result, site.at), site.at);
  return { arguments: bound, bindings, result };
}

export function isSteady(cx: Context, value: Value): boolean {
  const variables = [...variablesIn(expressionsIn(value))];
  if (value.compileTime || (isObject(value.type) && !value.among)) return true;
  return variables.length > 0 && variables.every((variable) => cx.session.steady.has(variable));
}

export function requireCompileTime(cx: Context, { arguments: bound }: BoundCall, at: Position): void {
  if (cx.session.library) return;
  for (const argument of bound) {
    if (argument?.parameter.direction !== 'none' || isSteady(cx, argument.value)) continue;
    fail(`the argument for '${argument.parameter.name}' must be known at compile time`, at);
  }
}
