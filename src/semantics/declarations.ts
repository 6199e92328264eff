import type * as Ast from '../syntax/ast.js';
import { fail } from '../syntax/diagnostics.js';
import { declareBlock } from './blocks.js';
import type { Callable, Context } from './context.js';
import { evaluateAs } from './conversions.js';
import {
  declareAggregate,
  declareBlockType,
  declareEnum,
  declareExtern,
  declareMembers,
  declareTypedef,
  distinguishable,
} from './declare-types.js';
import { bind } from './generics.js';
import { writeCallable } from './inline.js';
import { declareInstance } from './instances.js';
import { declareValueSet } from './parsers.js';
import { resolveSignature, resolveStorable, resolveType } from './resolve-type.js';
import { alwaysReturns } from './statements.js';
import { declareTable, isActionData } from './tables.js';
import { describe, isObject, type Signature } from './types.js';
import { newVariable, store } from './values.js';

/** Checks a declaration, emits its initialisation, and adds its name to the scope. */
export function declare(cx: Context, node: Ast.Declaration): void {
  switch (node.kind) {
    case 'variable':
      return declareVariable(cx, node);
    case 'constant':
      return declareConstant(cx, node);
    case 'instance':
      return declareInstance(cx, node);
    case 'struct':
    case 'header':
    case 'union':
      return void declareAggregate(cx, node);
    case 'enum':
      return void declareEnum(cx, node);
    case 'typedef':
    case 'newtype':
      return declareTypedef(cx, node);
    case 'errors':
    case 'matchKinds':
      return declareMembers(cx, node);
    case 'extern':
      return declareExtern(cx, node);
    case 'action':
    case 'function':
      return declareCallable(cx, node);
    case 'parserType':
    case 'controlType':
    case 'package':
      return declareBlockType(cx, node);
    case 'parser':
    case 'control':
      return declareBlock(cx, node);
    case 'valueSet':
      return declareValueSet(cx, node);
    case 'table':
      return declareTable(cx, node);
  }
}

function declareVariable(cx: Context, { type: ref, name, initializer, at }: Ast.Variable): void {
  const value = newVariable(cx.code, resolveStorable(cx, ref), name.text);
  if (initializer)
    cx.session.attempt(() => store(cx.code, value, evaluateAs(cx, initializer, value.type), at));
  else cx.code.clear(value.leaves, at);
  cx.scope.declare(name, { kind: 'value', value });
}

function declareConstant(cx: Context, { type: ref, name, initializer }: Ast.Constant): void {
  const type = resolveType(cx, ref);
  if (isObject(type) || type.kind === 'void' || type.kind === 'dontCare')
    fail(`a constant cannot have type ${describe(type)}`, ref.at);
  const value = evaluateAs(cx, initializer, type);
  if (!value.compileTime) fail('the value of a constant must be known at compile time', initializer.at);
  cx.scope.declare(name, { kind: 'value', value });
}

function checkActionParameters({ parameters }: Signature): void {
  parameters.forEach((parameter, index) => {
    const { type, at } = parameter;
    if (isObject(type) || type.kind === 'int')
      fail(`an action cannot have a parameter of type ${describe(type)}`, at);
    if (!isActionData(parameter) && parameters.slice(0, index).some(isActionData)) {
      fail('parameters with a direction must come before those without', at);
    }
  });
}

function declareCallable(cx: Context, node: Ast.Callable): void {
  if (node.kind === 'action' && cx.here.region === 'parser')
    fail('an action cannot be declared in a parser', node.name.at);
  const signature = resolveSignature(cx.inner(), node);
  const callable: Callable = { kind: 'callable', declaration: node, signature, home: cx.inner() };
  if (node.kind === 'action') checkActionParameters(signature);
  if (node.body && !cx.session.library) {
    const result =
      signature.result.kind === 'void' ? undefined : newVariable(cx.code, signature.result, 'result');
    cx.code.body(() => writeCallable(cx, callable, bind(signature.typeParameters), [], result));
    if (result && !alwaysReturns(node.body))
      fail(`'${node.name.text}' does not return a value on every path`, node.name.at);
  }
  cx.scope.declare(node.name, callable, (earlier) => {
    const bothFunctions =
      node.kind === 'function' && earlier.kind === 'callable' && earlier.declaration.kind === 'function';
    return bothFunctions && distinguishable(earlier.signature, signature);
  });
}
