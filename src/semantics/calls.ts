/** Finds what a call names, checks it, and inlines it once the program is being built. */
import { variablesIn } from '../ir/walk.js';
import type * as Ast from '../syntax/ast.js';
import { fail, suggest } from '../syntax/diagnostics.js';
import { textAt } from '../syntax/source.js';
import { annotationOf, controlPlaneName } from './annotations.js';
import { applyTable } from './apply-table.js';
import { bindArguments, chooseOverload, isSteady, requireCompileTime, type BoundCall } from './arguments.js';
import { writeBlock } from './blocks.js';
import { builtinMethods, callBuiltin, sizeMethod } from './builtins.js';
import type { Callable, Context } from './context.js';
import { callCore } from './core-library.js';
import { specialise } from './generics.js';
import { inlineCallable, withArguments } from './inline.js';
import { constructedType, instantiate, requiredMethods } from './instances.js';
import { typeNamedBy } from './members.js';
import { withTypeArguments } from './resolve-type.js';
import { describe, isBlock, type BlockType, type ExternType, type Type } from './types.js';
import { newVariable, NOTHING, store, unknown, type Value } from './values.js';

type Call = Ast.ExpressionOf<'call'>;
type MethodCall = Call & { callee: Ast.ExpressionOf<'member'> };
type Methods = ReadonlyMap<string, Callable>;

const unknownResult = (cx: Context, { result }: BoundCall): Value =>
  result.kind === 'void' ? NOTHING : unknown(cx.code, result);

function refuseInKeyset(cx: Context, { at }: Call): void {
  if (cx.here.inKeyset) fail('nothing can be called in a select case', at);
}

export function evaluateCall(cx: Context, node: Call): Value {
  const { callee, typeArguments, at } = node;
  if (callee.kind === 'member') return callMethod(cx, { ...node, callee });
  const symbols = callee.kind === 'name' ? cx.lookUp(callee.name, callee.global) : [];
  if (callee.kind === 'name' && symbols[0].kind === 'type') {
    return instantiateAnonymous(
      cx,
      constructedType(cx, { ...callee, kind: 'named', typeArguments }, node),
      node,
    );
  }
  const callables = symbols.filter((symbol) => symbol.kind === 'callable');
  if (callables.length === 0) {
    const hint = symbols[0]?.kind === 'table' ? 'use .apply()' : undefined;
    fail(`'${textAt(callee.at)}' cannot be called`, callee.at, hint);
  }
  refuseInKeyset(cx, node);
  const callable = chooseOverload(callables, (each) => each.signature, node);
  const { kind, body } = callable.declaration;
  const { region } = cx.here;
  if (kind === 'action' && region !== 'control' && region !== 'action')
    fail('an action can only be called in a control or an action', at);
  const call = bindArguments(cx, callable.signature, node);
  if (kind !== 'action') requireCompileTime(cx, call, at);
  if (!body) return callExternFunction(cx, callable, call, node);
  if (call.result.kind === 'int')
    fail('the width of this result cannot be inferred', at, 'give the argument one, as in 32w1');
  cx.session.countCall(callable, at);
  return cx.session.library ? inlineCallable(cx, callable, call, at) : unknownResult(cx, call);
}

function callExternFunction(cx: Context, { signature }: Callable, call: BoundCall, node: Call): Value {
  const result = callExtern(cx, signature.name, call, node);
  if (annotationOf(signature, 'pure') && call.arguments.every((each) => !each || isSteady(cx, each.value))) {
    for (const variable of variablesIn(result.leaves)) cx.session.steady.add(variable);
  }
  return result;
}

function instantiateAnonymous(cx: Context, type: Type, site: Call): Value {
  if (type.kind === 'extern' && requiredMethods(type).length > 0) {
    fail(`${type.name} has abstract methods, so an instance of it must be declared`, site.at);
  }
  const declared = 'definition' in type ? cx.session.blocks.get(type.definition)?.declaration : undefined;
  const named = declared ?? { annotations: [], name: { text: 'name' in type ? type.name : '' } };
  return cx.once(site.callee, () =>
    instantiate(cx, type, site, cx.here.instanceName ?? controlPlaneName(cx.here.prefix, named)),
  );
}

const noSuchMethod = (owner: string, { text, at }: Ast.Name, valid: Iterable<string> = []): never =>
  fail(`${owner} has no method '${text}'`, at, suggest(text, valid));

function callMethod(cx: Context, node: MethodCall): Value {
  const { base, name, typeArguments } = node.callee;
  const named = typeNamedBy(cx, base);
  if (named && isBlock(named) && name.text === 'apply') {
    const type = typeArguments ? withTypeArguments(cx, named, typeArguments, base.at) : named;
    return applyBlock(cx, instantiateAnonymous(cx, type, { ...node, arguments: [] }), node);
  }
  if (typeArguments) fail(`'${textAt(base.at)}' takes no type arguments`, base.at);
  if (named) return sizeMethod(named, node) ?? noSuchMethod(`type ${describe(named)}`, name);
  const symbol = cx.symbolOf(base.kind === 'index' ? base.base : base);
  if (symbol?.kind === 'table' && base.kind === 'name') {
    if (name.text !== 'apply') noSuchMethod('a table', name, ['apply']);
    if (node.arguments.length > 0) fail("a table's apply takes no arguments", node.at);
    return applyTable(cx, symbol, node.at);
  }

  const { body, result: receiver } = cx.code.capture(() => cx.evaluate(base));
  const { type } = receiver;
  // The size methods look at the type alone and do not evaluate their receiver.
  const size = type.kind === 'extern' ? undefined : sizeMethod(type, node);
  if (size) return size;
  cx.code.append(body);
  if (type.kind === 'extern')
    return callExternMethod(cx, receiver, type, node, symbol?.kind === 'value' ? symbol.methods : undefined);
  if (isBlock(type) && name.text === 'apply') return applyBlock(cx, receiver, node);
  const builtins = builtinMethods(type);
  return builtins.includes(name.text)
    ? callBuiltin(cx, receiver, node)
    : noSuchMethod(describe(type), name, builtins);
}

/** Emits a call on each instance that a run-time index may choose. Past the end of the array, nothing is called. */
function onEachInstance(
  cx: Context,
  receiver: Value,
  { result: type }: BoundCall,
  { at }: Call,
  call: (receiver: Value) => Value,
): Value {
  const { code } = cx;
  const { among } = receiver;
  if (!among || !cx.session.library) return call(receiver);
  const result = type.kind === 'void' ? NOTHING : newVariable(code, type, 'tmp', true);
  code.clear(result.leaves, at);
  code.dispatch(among.index, among.options.length, at, (index) =>
    store(code, result, call(among.options[index]), at),
  );
  return { ...result, writable: false };
}

function callExternMethod(
  cx: Context,
  receiver: Value,
  type: ExternType,
  node: MethodCall,
  methods?: Methods,
): Value {
  const { name } = node.callee;
  const declared = type.definition.methods;
  const overloads = declared.filter((method) => method.name === name.text);
  if (overloads.length === 0) noSuchMethod(type.name, name, new Set(declared.map((method) => method.name)));
  refuseInKeyset(cx, node);
  const signature = chooseOverload(overloads, (each) => each, node);
  const call = bindArguments(cx, specialise(signature, type), node);
  requireCompileTime(cx, call, node.at);
  return onEachInstance(cx, receiver, call, node, (each) =>
    callExtern(cx, name.text, call, node, each, methods),
  );
}

function applyBlock(cx: Context, receiver: Value, node: MethodCall): Value {
  const type = (receiver.instance?.type ?? receiver.type) as BlockType;
  const apply = type.definition.apply ?? noSuchMethod(describe(type), node.callee.name);
  if (cx.here.region !== type.kind)
    fail(`a ${type.kind} can only be applied in the body of a ${type.kind}`, node.at);
  const typeParameters = type.definition.typeParameters.filter(
    (parameter, index) => type.typeArguments[index] === parameter,
  );
  const call = bindArguments(cx, { ...specialise(apply, type), typeParameters }, node);
  requireCompileTime(cx, call, node.at);
  cx.session.countCall(type.definition, node.at);
  return onEachInstance(cx, receiver, call, node, ({ instance }) => {
    if (!cx.session.library || !instance) return NOTHING;
    withArguments(cx, call.arguments, true, node.at, (values) =>
      writeBlock(cx, type, instance, instance.name, values, call.bindings),
    );
    return NOTHING;
  });
}

function callExtern(
  cx: Context,
  name: string,
  call: BoundCall,
  { at }: Call,
  receiver?: Value,
  methods?: Methods,
): Value {
  const values = call.arguments.map((each) =>
    each?.parameter.direction.endsWith('out') ? each.place : each?.value,
  );
  const facts = { arguments: values, result: call.result, at };
  const qualified = receiver?.type.kind === 'extern' ? `${receiver.type.name}.${name}` : name;
  const core = callCore(cx, qualified, facts);
  const { library } = cx.session;
  if (core || !library) return core ?? unknownResult(cx, call);

  const invoke = (method: string, given: readonly Value[]): Value => {
    const callable = methods?.get(method) ?? fail(`'${method}' is not implemented`, at);
    const { parameters, result } = callable.signature;
    const bound = parameters.map((parameter, index) => ({
      parameter,
      value: given[index],
      place: given[index],
    }));
    return inlineCallable(cx, callable, { arguments: bound, bindings: new Map(), result }, at);
  };
  const parametersOf = (method: string): Type[] | undefined =>
    methods?.get(method)?.signature.parameters.map((each) => each.type);
  const instance = receiver?.instance;
  return cx.marked(
    'extern',
    instance ? `${qualified} ${instance.name}` : name,
    at,
    () => library.call({ name, instance, ...facts, invoke, parametersOf }) ?? NOTHING,
  );
}
