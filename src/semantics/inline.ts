/** Copy-in/copy-out (specification, "Calling convention"), and the inlining of actions and functions. */
import type { Expression, Statement, Variable } from '../ir/ir.js';
import { accessesIn, rewrite, variablesIn } from '../ir/walk.js';
import type { Position } from '../syntax/source.js';
import { controlPlaneName } from './annotations.js';
import type { BoundArgument, BoundCall } from './arguments.js';
import type { Callable, Context } from './context.js';
import type { Bindings } from './generics.js';
import type { Parameter } from './types.js';
import {
  copyLeaves,
  forEachAlternative,
  newVariable,
  NOTHING,
  snapshot,
  unknown,
  type Value,
} from './values.js';

const isOutput = ({ direction }: Parameter): boolean => direction === 'out' || direction === 'inout';

/** Stands in for an argument while the callee is checked alone. */
function placeholder({ code, session }: Context, { type, direction }: Parameter, isConstant: boolean): Value {
  if (direction === 'none') {
    const value = unknown(code, type, isConstant);
    for (const variable of variablesIn(value.leaves)) session.steady.add(variable);
    return value;
  }
  if (session.library || !session.placeholders.has(type)) session.placeholders.set(type, unknown(code, type));
  return session.placeholders.get(type)!;
}

/** Declares parameters in the callee's scope. */
export function declareParameters(
  callee: Context,
  parameters: readonly Parameter[],
  values: readonly (Value | undefined)[],
): void {
  parameters.forEach((parameter, index) => {
    const isConstant = parameter.direction === 'none' && callee.here.region !== 'action';
    const given = values[index] ?? placeholder(callee, parameter, isConstant);
    const value = {
      ...given,
      writable: isOutput(parameter),
      compileTime: isConstant && given.compileTime,
      nextIndex: undefined,
    };
    callee.scope.declare(
      { text: parameter.name, at: parameter.at },
      { kind: 'value', value, isParameter: true },
    );
  });
}

export function declareBindings(callee: Context, bindings: Bindings, at: Position): void {
  for (const [variable, type] of bindings)
    callee.scope.declare({ text: variable.name, at }, { kind: 'type', type: type ?? variable });
}

/** The arguments whose storage no other argument can observe or change during the call. */
function unshared(bound: readonly BoundArgument[]): Set<BoundArgument> {
  const storage = bound.map(({ place }) => variablesIn(place.leaves));
  const conflict = (a: number, b: number): boolean => {
    if (a === b || !(isOutput(bound[a].parameter) || isOutput(bound[b].parameter))) return false;
    // Copying the smaller of two is enough, as long as its copy-out would have come last anyway.
    const { direction } = bound[a].parameter;
    const landsLast = direction === 'in' || !isOutput(bound[b].parameter) || b > a;
    if (storage[a].size > storage[b].size && direction !== 'out' && landsLast) return false;
    const [small, large] = [storage[a], storage[b]].sort((x, y) => x.size - y.size);
    return [...small].some((variable) => large.has(variable));
  };
  return new Set(bound.filter((_, a) => !bound.some((_other, b) => conflict(a, b))));
}

/**
 * Emits a call. `isolated` says that the callee reaches the caller's storage only through its parameters;
 * then most arguments need no copy.
 */
export function withArguments(
  cx: Context,
  bound: BoundCall['arguments'],
  isolated: boolean,
  at: Position,
  writeBody: (values: (Value | undefined)[]) => void,
): void {
  const { code } = cx;
  const direct = isolated ? unshared(bound.filter((argument) => argument !== undefined)) : undefined;
  const copies: { argument: BoundArgument; copy: Value }[] = [];
  const values = bound.map((argument) => {
    if (!argument) return undefined;
    const { parameter, value, place } = argument;
    const isPlain = value.leaves.every((leaf) => leaf.kind === 'read');
    if (!isOutput(parameter) && value.leaves.every((leaf) => leaf.kind === 'constant'))
      return snapshot(code, value, at);
    if (direct?.has(argument) && value === place && isPlain && !value.items) {
      if (parameter.direction === 'out') code.clear(value.leaves, at);
      return value;
    }
    copies.push({ argument, copy: newVariable(code, value.type, parameter.name) });
    return copies.at(-1)!.copy;
  });

  const body = code.body(() => writeBody(values));
  if (copies.length === 0) return code.append(body);

  // Leaves that the call neither uses nor changes need no copy, but a header is copied whole or not at all.
  const { reads, writes } = accessesIn(body);
  const changes = (leaf: Expression): boolean =>
    [...variablesIn([leaf])].some((variable) => writes.has(variable));
  const group = (leaf: Expression): Variable => {
    const { variable } = leaf as Expression & { kind: 'read' };
    return variable.header?.valid ?? variable;
  };
  const copyOut = code.body(() => {
    for (const { argument, copy } of copies) {
      if (!isOutput(argument.parameter)) continue;
      const always = argument.parameter.direction === 'out' || argument.value !== argument.place;
      const needed = new Set(
        copy.leaves
          .filter((leaf, i) => always || changes(leaf) || changes(argument.place.leaves[i]))
          .map(group),
      );
      for (const variable of needed) reads.add(variable);
      const keep = (_: Expression, index: number): boolean => needed.has(group(copy.leaves[index]));
      forEachAlternative(code, argument.place, at, (place) =>
        copyLeaves(code, place.leaves.filter(keep), copy.leaves.filter(keep), at),
      );
    }
  });
  const used = new Set([...reads].map((variable) => variable.header?.valid ?? variable));
  for (const { argument, copy } of copies) {
    const keep = (_: Expression, index: number): boolean => used.has(group(copy.leaves[index]));
    if (argument.parameter.direction === 'out') code.clear(copy.leaves, at);
    else copyLeaves(code, copy.leaves.filter(keep), argument.value.leaves.filter(keep), at);
  }
  // `exit` copies out too.
  const escapes = cx.here.escape.label;
  const beforeEscape = (each: Statement): Statement[] =>
    each.kind === 'leave' && each.label === escapes ? [...copyOut, each] : [each];
  code.append(copyOut.length > 0 ? rewrite(body, beforeEscape) : body);
  code.append(copyOut);
}

export const nameOfCallable = ({ home, declaration }: Callable): string =>
  controlPlaneName(home.here.prefix, declaration);

/** Emits the body of an action or function with its parameters standing for `values`. */
export function writeCallable(
  cx: Context,
  callable: Callable,
  bindings: Bindings,
  values: readonly (Value | undefined)[],
  result: Value | undefined,
): void {
  const { declaration, signature, home } = callable;
  const label = cx.code.label('return');
  const callee = home.inner({
    region: declaration.kind,
    escape: cx.here.escape,
    returnTo: { label, result },
    loop: undefined,
  });
  declareBindings(callee, bindings, signature.at);
  declareParameters(callee, signature.parameters, values);
  const body = cx.code.body(() => callee.execute(declaration.body!));
  cx.code.emit({
    kind: 'block',
    label,
    callee: { kind: declaration.kind, name: nameOfCallable(callable) },
    body,
    at: signature.at,
  });
}

export function inlineCallable(cx: Context, callable: Callable, call: BoundCall, at: Position): Value {
  const result =
    call.result.kind === 'void'
      ? undefined
      : newVariable(cx.code, call.result, callable.signature.name, true);
  const isolated = callable.home.here.region === 'top';
  const write = (): void =>
    withArguments(cx, call.arguments, isolated, at, (values) =>
      writeCallable(cx, callable, call.bindings, values, result),
    );
  if (callable.declaration.kind === 'action') cx.marked('call', nameOfCallable(callable), at, write);
  else write();
  return result ? { ...result, writable: false } : NOTHING;
}
