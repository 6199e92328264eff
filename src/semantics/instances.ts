/** Instantiation of externs, parsers, controls and packages. */
import type * as Ast from '../syntax/ast.js';
import { fail } from '../syntax/diagnostics.js';
import { annotationOf, controlPlaneName } from './annotations.js';
import { bindArguments, chooseOverload, requireCompileTime, type CallSite } from './arguments.js';
import type { Callable, Context } from './context.js';
import { bind, specialise, substitute, unify } from './generics.js';
import { resolveType } from './resolve-type.js';
import { describe, isObject, isUnspecialised, type ExternType, type Type } from './types.js';
import type { Instance, Value } from './values.js';

const ALLOWED_INSIDE = { parser: 'parser', control: 'control', package: 'top' };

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
  const chosen = chooseOverload(constructors, (each) => each, site);
  const signature = generic ? { ...chosen, typeParameters } : specialise(chosen, type);
  const call = bindArguments(cx, signature, { arguments: site.arguments, at });
  requireCompileTime(call, at);
  const open = generic && type.kind === 'extern' && typeParameters.find((each) => !call.bindings.get(each));
  if (open) fail(`type argument ${open.name} of ${describe(type)} cannot be inferred`, at);

  const values = call.arguments.flatMap((each) => (each ? [[each.parameter.name, each.value] as const] : []));
  const specialised = substitute(type, call.bindings) as Instance['type'];
  const instance: Instance = {
    type: specialised,
    name,
    arguments: new Map(values),
    annotations,
    at,
    members: new Map(),
  };
  if (type.kind === 'extern' && region === 'top') cx.session.globalExterns.push(instance);
  else if (type.kind === 'extern') cx.session.library?.declare(instance);
  return { type: specialised, leaves: [], instance, compileTime: true };
}

export function declareInstance(cx: Context, node: Ast.Instance): void {
  const { region, prefix } = cx.here;
  if (region === 'action' || region === 'function')
    fail(`nothing can be instantiated in this ${region}`, node.name.at);
  const value = cx.once(node, () => {
    const site = { arguments: node.arguments, at: node.name.at };
    return instantiate(
      cx,
      resolveType(cx, node.type, true),
      site,
      controlPlaneName(prefix, node),
      node.annotations,
    );
  });
  if (node.body && value.type.kind !== 'extern')
    fail('only an extern has methods to implement', node.name.at);
  const methods = value.type.kind === 'extern' ? implementMethods(cx, node, value, value.type) : undefined;
  cx.scope.declare(node.name, { kind: 'value', value, methods });
}

function implementMethods(
  cx: Context,
  node: Ast.Instance,
  value: Value,
  type: ExternType,
): Map<string, Callable> {
  const inner = cx.inner();
  inner.scope.declare({ text: 'this', at: node.at }, { kind: 'value', value });
  const abstract = type.definition.methods.filter((method) => method.abstract);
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
  const missing = abstract.find((method) => !methods.has(method.name) && !annotationOf(method, 'optional'));
  if (missing) fail(`abstract method '${missing.name}' of ${type.name} is not implemented`, node.name.at);
  return methods;
}
