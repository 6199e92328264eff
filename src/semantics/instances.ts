/** Instantiation of externs, parsers, controls and packages. */
import type * as Ast from '../syntax/ast.js';
import { fail } from '../syntax/diagnostics.js';
import { annotationOf, controlPlaneName } from './annotations.js';
import { bindArguments, chooseOverload, requireCompileTime, type CallSite } from './arguments.js';
import type { Callable, Context } from './context.js';
import { evaluateLocalNumber } from './conversions.js';
import { bind, specialise, unify } from './generics.js';
import { resolveType, withTypeArguments } from './resolve-type.js';
import { checkedSize } from './type-rules.js';
import { describe, isObject, isUnspecialised, type ExternType, type Signature, type Type } from './types.js';
import { compose, type Instance, type Value } from './values.js';

const ALLOWED_INSIDE = { parser: 'parser', control: 'control', package: 'top' };

/** Among parsers, controls or packages of one name, the one whose constructor takes these arguments. */
export function constructedType(cx: Context, ref: Ast.TypeRef, site: CallSite): Type {
  const symbols = ref.kind === 'named' && ref.name.text !== 'list' ? cx.lookUp(ref.name, ref.global) : [];
  const types = symbols.flatMap((symbol) =>
    symbol.kind === 'type' && isObject(symbol.type) ? symbol.type : [],
  );
  if (ref.kind !== 'named' || types.length < 2) return resolveType(cx, ref, true);
  const type = chooseOverload(types, (each) => each.definition.constructors[0], site);
  return ref.typeArguments ? withTypeArguments(cx, type, ref.typeArguments, ref.at) : type;
}

export function instantiate(
  cx: Context,
  type: Type,
  site: CallSite,
  name: string,
  annotations: Ast.Annotation[] = [],
): Value {
  const { at } = site;
  if (!isObject(type)) fail(`${describe(type)} cannot be instantiated`, at);
  const { constructors, typeParameters } = type.definition;
  if (constructors.length === 0) fail(`${describe(type)} has no constructor`, at);
  const { region } = cx.here;
  if (type.kind !== 'extern' && region !== 'top' && region !== ALLOWED_INSIDE[type.kind]) {
    fail(`a ${type.kind} cannot be instantiated in ${region === 'action' ? 'an' : 'a'} ${region}`, at);
  }
  const generic = isUnspecialised(type);
  const signature = { ...chooseOverload(constructors, (each) => each, site), typeParameters };
  const constructs = { name, typeArguments: generic ? [] : type.typeArguments };
  const call = bindArguments(cx, signature, { arguments: site.arguments, constructs, at });
  requireCompileTime(cx, call, at);
  const open = generic && type.kind === 'extern' && typeParameters.find((each) => !call.bindings.get(each));
  if (open) fail(`type argument ${open.name} of ${describe(type)} cannot be inferred`, at);

  const values = call.arguments.flatMap((each) => (each ? [[each.parameter.name, each.value] as const] : []));
  const typeArguments = typeParameters.map((each) => call.bindings.get(each) ?? each);
  const instance: Instance = {
    type: { ...type, typeArguments },
    name,
    arguments: new Map(values),
    annotations,
    at,
    members: new Map(),
  };
  if (type.kind === 'extern' && region === 'top') cx.session.globalExterns.push(instance);
  else if (type.kind === 'extern') cx.session.library?.declare(instance);
  return { type: instance.type, leaves: [], instance, compileTime: true };
}

/** The elements of an array are named `name[0]`, `name[1]` and so on. */
function makeInstances(cx: Context, node: Ast.Instance): Value {
  const site = { arguments: node.arguments, at: node.name.at };
  const type = constructedType(cx, node.type, site);
  const name = controlPlaneName(cx.here.prefix, node);
  if (!node.count) return instantiate(cx, type, site, name, node.annotations);
  const size = Number(evaluateLocalNumber(cx, node.count, 'the size of an array'));
  if (size < 1) fail(`an array cannot have ${size} instances`, node.count.at);
  checkedSize({ kind: 'stack', element: type, size }, node.count.at);
  const items = Array.from({ length: size }, (_, index) => {
    cx.session.spend(10, site.at);
    return instantiate(cx, type, site, `${name}[${index}]`, node.annotations);
  });
  return compose({ kind: 'stack', element: items[0].type, size }, items);
}

export function declareInstance(cx: Context, node: Ast.Instance): void {
  const { region } = cx.here;
  const value = cx.once(node, () => makeInstances(cx, node));
  const { type } = value.items?.[0] ?? value;
  if (region === 'top' && (type.kind === 'parser' || type.kind === 'control') && node.name.text !== 'main') {
    fail(
      `a ${type.kind} cannot be instantiated at the top level`,
      node.name.at,
      `declare the instance in a ${type.kind}`,
    );
  }
  if (node.body && type.kind !== 'extern') fail('only an extern has methods to implement', node.name.at);
  const methods =
    type.kind === 'extern' ? implementMethods(cx, node, value.items?.[0] ?? value, type) : undefined;
  cx.scope.declare(node.name, { kind: 'value', value, methods });
}

/** The abstract methods that every instance must implement. */
export const requiredMethods = ({ definition }: ExternType): Signature[] =>
  definition.methods.filter((method) => method.abstract && !annotationOf(method, 'optional'));

function implementMethods(
  cx: Context,
  node: Ast.Instance,
  value: Value,
  type: ExternType,
): Map<string, Callable> {
  const inner = cx.inner();
  inner.scope.declare({ text: 'this', at: node.at }, { kind: 'value', value });
  const abstract = type.definition.methods.filter((method) => method.abstract);
  if (node.body && abstract.length === 0)
    fail(`${type.name} has no abstract methods to implement`, node.name.at);
  const methods = new Map<string, Callable>();
  for (const declaration of node.body ?? []) {
    inner.declare(declaration);
    if (declaration.kind !== 'function') continue;
    const { text, at } = declaration.name;
    const callable = inner.lookUp(declaration.name).at(-1) as Callable;
    const method =
      abstract.find((each) => each.name === text) ??
      fail(`${type.name} has no abstract method '${text}'`, at);
    const wanted = specialise(method, type);
    const given = callable.signature;
    const bindings = bind(wanted.typeParameters);
    const agrees = wanted.parameters.every((parameter, index) => {
      const ours = given.parameters.at(index);
      return ours
        ? ours.direction === parameter.direction && unify(parameter.type, ours.type, bindings)
        : parameter.optional;
    });
    if (
      !agrees ||
      given.parameters.length > wanted.parameters.length ||
      !unify(wanted.result, given.result, bindings)
    ) {
      fail(`'${text}' does not agree with its declaration in ${describe(type)}`, at);
    }
    methods.set(text, callable);
  }
  const missing = requiredMethods(type).find((method) => !methods.has(method.name));
  if (missing) fail(`abstract method '${missing.name}' of ${type.name} is not implemented`, node.name.at);
  return methods;
}
