/** Finds what a call names, checks it, and inlines it once the program is being built. */
import type * as Ast from '../syntax/ast.js';
import { fail, suggest } from '../syntax/diagnostics.js';
import { textAt } from '../syntax/source.js';
import { controlPlaneName } from './annotations.js';
import { applyTable } from './apply-table.js';
import { bindArguments, chooseOverload, requireCompileTime, type BoundCall } from './arguments.js';
import { writeBlock } from './blocks.js';
import { builtinMethods, callBuiltin, sizeMethod } from './builtins.js';
import type { Callable, Context } from './context.js';
import { callCore } from './core-library.js';
import { specialise } from './generics.js';
import { inlineCallable, withArguments } from './inline.js';
import { instantiate } from './instances.js';
import { typeNamedBy } from './members.js';
import { withTypeArguments } from './resolve-type.js';
import { describe, isBlock, type BlockType, type Type } from './types.js';
import { NOTHING, unknown, type Value } from './values.js';

type Call = Ast.ExpressionOf<'call'>;
type MethodCall = Call & { callee: Ast.ExpressionOf<'member'> };

const unknownResult = (cx: Context, { result }: BoundCall): Value =>
  result.kind === 'void' ? NOTHING : unknown(cx.code, result);

export function evaluateCall(cx: Context, node: Call): Value {
  const { callee, at } = node;
  if (callee.kind === 'member') return callMethod(cx, { ...node, callee });
  const symbols = callee.kind === 'name' ? cx.lookUp(callee.name, callee.global) : [];
  if (symbols[0]?.kind === 'type') {
    const type = node.typeArguments
      ? withTypeArguments(cx, symbols[0].type, node.typeArguments, at)
      : symbols[0].type;
    return instantiateAnonymous(cx, type, node);
  }
  const callables = symbols.filter((symbol) => symbol.kind === 'callable');
  if (callables.length === 0)
    fail(
      `'${textAt(callee.at)}' cannot be called`,
      callee.at,
      symbols[0]?.kind === 'table' ? 'use .apply()' : undefined,
    );
  const callable = chooseOverload(callables, (each) => each.signature, node);
  const { kind, body } = callable.declaration;
  const { region } = cx.here;
  if (kind === 'action' && region !== 'control' && region !== 'action')
    fail('an action can only be called in a control or an action', at);
  const call = bindArguments(cx, callable.signature, node);
  if (kind !== 'action') requireCompileTime(call, at);
  if (!body) return callExtern(cx, callable.signature.name, call, node);
  return cx.session.library ? inlineCallable(cx, callable, call, at) : unknownResult(cx, call);
}

function instantiateAnonymous(cx: Context, type: Type, site: Call): Value {
  const declared = 'definition' in type ? cx.session.blocks.get(type.definition)?.declaration : undefined;
  const named = declared ?? { annotations: [], name: { text: 'name' in type ? type.name : '' } };
  return cx.once(site.callee, () =>
    instantiate(cx, type, site, cx.here.instanceName ?? controlPlaneName(cx.here.prefix, named)),
  );
}

function callMethod(cx: Context, node: MethodCall): Value {
  const { base, name } = node.callee;
  const missing = (owner: string, valid: Iterable<string>): never =>
    fail(`${owner} has no method '${name.text}'`, name.at, suggest(name.text, valid));

  const named = typeNamedBy(cx, base);
  if (named && isBlock(named) && name.text === 'apply') {
    return applyBlock(cx, instantiateAnonymous(cx, named, { ...node, arguments: [] }), node);
  }
  if (named) return sizeMethod(named, node) ?? missing(`type ${describe(named)}`, []);
  const symbol = cx.symbolOf(base);
  if (symbol?.kind === 'table') {
    if (name.text !== 'apply') missing('a table', ['apply']);
    if (node.arguments.length > 0) fail("a table's apply takes no arguments", node.at);
    return applyTable(cx, symbol, node.at);
  }

  const { body, result: receiver } = cx.code.capture(() => cx.evaluate(base));
  const { type } = receiver;
  // The size methods look at the type alone and do not evaluate their receiver.
  const size = type.kind === 'extern' ? undefined : sizeMethod(type, node);
  if (size) return size;
  cx.code.append(body);
  if (isBlock(type))
    return name.text === 'apply' && type.definition.apply
      ? applyBlock(cx, receiver, node)
      : missing(describe(type), []);
  if (type.kind !== 'extern') {
    return builtinMethods(type).includes(name.text)
      ? callBuiltin(cx, receiver, node)
      : missing(describe(type), builtinMethods(type));
  }
  const overloads = type.definition.methods.filter((method) => method.name === name.text);
  if (overloads.length === 0)
    missing(type.name, new Set(type.definition.methods.map((method) => method.name)));
  const call = bindArguments(
    cx,
    specialise(
      chooseOverload(overloads, (each) => each, node),
      type,
    ),
    node,
  );
  requireCompileTime(call, node.at);
  return callExtern(
    cx,
    name.text,
    call,
    node,
    receiver,
    symbol?.kind === 'value' ? symbol.methods : undefined,
  );
}

function applyBlock(cx: Context, { type: given, instance }: Value, node: Call): Value {
  const type = (instance?.type ?? given) as BlockType;
  if (cx.here.region !== type.kind)
    fail(`a ${type.kind} can only be applied in the body of a ${type.kind}`, node.at);
  const typeParameters = type.definition.typeParameters.filter(
    (parameter, index) => type.typeArguments[index] === parameter,
  );
  const call = bindArguments(cx, { ...specialise(type.definition.apply!, type), typeParameters }, node);
  requireCompileTime(call, node.at);
  if (cx.session.library && instance) {
    withArguments(cx, call.arguments, true, node.at, (values) =>
      writeBlock(cx, type, instance, instance.name, values, call.bindings),
    );
  }
  return NOTHING;
}

function callExtern(
  cx: Context,
  name: string,
  call: BoundCall,
  { at }: Call,
  receiver?: Value,
  methods?: ReadonlyMap<string, Callable>,
): Value {
  const values = call.arguments.map((each) =>
    each?.parameter.direction.endsWith('out') ? each.place : each?.value,
  );
  const facts = { arguments: values, result: call.result, at };
  const core = callCore(cx, receiver?.type.kind === 'extern' ? `${receiver.type.name}.${name}` : name, facts);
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
  return library.call({ name, instance: receiver?.instance, ...facts, invoke, parametersOf }) ?? NOTHING;
}
