import type * as Ast from '../syntax/ast.js';
import { fail } from '../syntax/diagnostics.js';
import { placeOf, textAt } from '../syntax/source.js';
import { annotationOf } from './annotations.js';
import { declareBlock } from './blocks.js';
import { checkAnnotations } from './check-annotations.js';
import type { Callable, Context } from './context.js';
import { coerce, evaluateAs } from './conversions.js';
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
import { nameOfCallable, writeCallable } from './inline.js';
import { declareInstance } from './instances.js';
import { containsType, hasNoLeaves } from './layout.js';
import { evaluateAssigned } from './operators.js';
import { declareValueSet } from './parsers.js';
import { resolveSignature, resolveStorable, resolveType } from './resolve-type.js';
import { alwaysReturns } from './statements.js';
import { isActionData } from './table-actions.js';
import { declareTable } from './tables.js';
import { describe, isObject, mentions, type Signature } from './types.js';
import { newVariable, store } from './values.js';

/** Checks a declaration, emits its initialisation, and adds its name to the scope. */
export function declare(cx: Context, node: Ast.Declaration): void {
  checkAnnotations(cx, node);
  if ('name' in node) warnIfHidingParameter(cx, node.name);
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

function warnIfHidingParameter(cx: Context, { text, at }: Ast.Name): void {
  const [earlier] = cx.scope.lookUp(text);
  if (earlier?.kind === 'value' && earlier.isParameter)
    cx.session.warn(`'${text}' hides a parameter of the same name`, at);
}

function declareVariable(cx: Context, { type: ref, name, initializer, at }: Ast.Variable): void {
  const value = newVariable(cx.code, resolveStorable(cx, ref), name.text);
  cx.session.spend(0, name.at);
  if (initializer)
    cx.session.attempt(() =>
      store(
        cx.code,
        value,
        coerce(cx, evaluateAssigned(cx, initializer, value.type), value.type, initializer.at),
        at,
      ),
    );
  else cx.code.clear(value.leaves, at);
  cx.scope.declare(name, { kind: 'value', value });
}

function declareConstant(cx: Context, { type: ref, name, initializer }: Ast.Constant): void {
  const type = resolveType(cx, ref);
  if (isObject(type) || type.kind === 'void' || mentions(type, (part) => part.kind === 'dontCare'))
    fail(`a constant cannot have type ${describe(type)}`, ref.at);
  const value = evaluateAs(cx, initializer, type);
  if (!value.compileTime) fail('the value of a constant must be known at compile time', initializer.at);
  cx.scope.declare(name, { kind: 'value', value });
}

function checkActionParameters({ parameters }: Signature): void {
  parameters.forEach((parameter, index) => {
    const { type, at } = parameter;
    if (isObject(type) || containsType(type, hasNoLeaves))
      fail(`an action cannot have a parameter of type ${describe(type)}`, at);
    if (!isActionData(parameter) && parameters.slice(0, index).some(isActionData)) {
      fail('parameters with a direction must come before those without', at);
    }
  });
}

/** A program that p4c converted from P4_14 has copies of a shared action, declared as `x`, `x_0` and so on. */
function areCopies(actions: readonly Ast.Callable[], name: string): boolean {
  const local = name.slice(name.lastIndexOf('.') + 1);
  const signatures = actions.map(({ parameters }) => parameters.map(({ at }) => textAt(at)).join());
  const isNamedSo = ({ name: { text } }: Ast.Callable): boolean =>
    text === local || text.replace(/_\d+$/, '') === local;
  return actions.every(isNamedSo) && new Set(signatures).size === 1;
}

function checkAction(cx: Context, action: Callable): void {
  const { declaration, signature } = action;
  const { text, at } = declaration.name;
  if (cx.here.region === 'parser') fail('an action cannot be declared in a parser', at);
  checkActionParameters(signature);
  if (text === 'NoAction' && cx.here.region === 'top' && signature.parameters.length > 0) {
    fail("'NoAction' cannot have parameters", at, 'include <core.p4>');
  }
  const name = nameOfCallable(action);
  const other = cx.session.actionNames.get(name);
  if (other && name !== 'NoAction' && (annotationOf(other, 'name') || annotationOf(declaration, 'name'))) {
    const complaint = [
      `two actions have the control-plane name '${name}'`,
      annotationOf(declaration, 'name')?.at ?? at,
      `the other is on line ${placeOf(other.name.at).line}`,
    ] as const;
    if (areCopies([other, declaration], name)) cx.session.warn(...complaint);
    else fail(...complaint);
  }
  cx.session.actionNames.set(name, declaration);
}

function checkBody(cx: Context, callable: Callable, body: Ast.Block): void {
  const { typeParameters, parameters, result: type, name, at } = callable.signature;
  const optional = parameters.find((parameter) => parameter.optional);
  if (optional) fail('only an extern, a package or a type can have an optional parameter', optional.at);
  if (isObject(type) || containsType(type, hasNoLeaves))
    fail(`a function cannot return ${describe(type)}`, at);
  const result = type.kind === 'void' ? undefined : newVariable(cx.code, type, 'result');
  cx.session.measure(callable, () =>
    cx.code.body(() => writeCallable(cx, callable, bind(typeParameters), [], result)),
  );
  if (result && !alwaysReturns(body)) fail(`'${name}' does not return a value on every path`, at);
}

function declareCallable(cx: Context, node: Ast.Callable): void {
  const signature = resolveSignature(cx.inner(), node);
  const callable: Callable = { kind: 'callable', declaration: node, signature, home: cx.inner() };
  if (!cx.session.library) {
    if (node.kind === 'action') checkAction(cx, callable);
    if (node.body) checkBody(cx, callable, node.body);
  }
  cx.scope.declare(node.name, callable, (earlier) => {
    const bothFunctions =
      node.kind === 'function' && earlier.kind === 'callable' && earlier.declaration.kind === 'function';
    return bothFunctions && distinguishable(earlier.signature, signature);
  });
}
