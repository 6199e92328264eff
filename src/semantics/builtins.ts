/** The methods that the language gives to headers, unions, stacks and types. */
import { anyOf, binary, choose, compare, constant, FALSE } from '../ir/expressions.js';
import type { Expression } from '../ir/ir.js';
import type * as Ast from '../syntax/ast.js';
import { fail, plural } from '../syntax/diagnostics.js';
import type { Position } from '../syntax/source.js';
import { requireWritable } from './arguments.js';
import type { Context } from './context.js';
import { evaluateNumber } from './conversions.js';
import { wireWidth } from './layout.js';
import type { StackType, Type } from './types.js';
import {
  allParts,
  boolean,
  copyLeaves,
  forEachAlternative,
  headerOf,
  integer,
  NOTHING,
  type Value,
} from './values.js';

type MethodCall = Ast.ExpressionOf<'call'> & { callee: Ast.ExpressionOf<'member'> };

function expectArguments({ callee, arguments: given, typeArguments, at }: MethodCall, count: number): void {
  if (given.length !== count)
    fail(`'${callee.name.text}' takes ${plural(count, 'argument')}, not ${given.length}`, at);
  if (typeArguments) fail(`'${callee.name.text}' takes no type arguments`, at);
}

export function sizeMethod(type: Type, call: MethodCall): Value | undefined {
  const [, bound, unit] = /^(min|max)SizeIn(Bits|Bytes)$/.exec(call.callee.name.text) ?? [];
  if (!bound) return undefined;
  expectArguments(call, 0);
  const width = wireWidth(type, bound === 'min' ? 'empty' : 'full');
  return integer(BigInt(unit === 'Bits' ? width : Math.ceil(width / 8)));
}

const validityOf = (value: Value): Expression =>
  value.type.kind === 'union' ? anyOf(allParts(value).map(validityOf)) : (value.leaves[0] ?? FALSE);

export function builtinMethods({ kind }: Type): string[] {
  if (kind === 'header') return ['isValid', 'setValid', 'setInvalid'];
  return kind === 'union' ? ['isValid'] : kind === 'stack' ? ['push_front', 'pop_front'] : [];
}

export function callBuiltin(cx: Context, receiver: Value, call: MethodCall): Value {
  const { code } = cx;
  const { at, callee } = call;
  const name = callee.name.text;
  expectArguments(call, receiver.type.kind === 'stack' ? 1 : 0);
  if (name === 'isValid') return boolean(validityOf(receiver), receiver.compileTime);
  requireWritable(receiver, callee.base.at);
  if (receiver.type.kind === 'stack') {
    const count = evaluateNumber(cx, call.arguments[0].value, `the argument of ${name}`);
    if (count < 0n) fail(`the argument of ${name} cannot be negative`, at);
    shiftStack(cx, receiver, receiver.type, Number(count), name === 'push_front', at);
  } else if (name === 'setInvalid') code.assign(receiver.leaves[0], FALSE, at);
  else {
    forEachAlternative(code, receiver, at, (each) => {
      const header = headerOf(each)!;
      code.emit({ kind: 'setValid', header, at });
      code.invalidateSiblings(header, at);
    });
  }
  return NOTHING;
}

function shiftStack(
  cx: Context,
  stack: Value,
  { size }: StackType,
  count: number,
  push: boolean,
  at: Position,
): void {
  const distance = Math.min(count, size);
  const elements = push ? allParts(stack).reverse() : allParts(stack);
  elements.forEach(({ leaves }, index) => {
    if (index + distance < size) copyLeaves(cx.code, leaves, elements[index + distance].leaves, at);
    else cx.code.clear(leaves, at);
  });
  const [next] = stack.leaves;
  const step = constant(distance, 32);
  const pushed = choose(
    compare('>', next, constant(size - distance, 32)),
    constant(size, 32),
    binary('+', next, step),
  );
  cx.code.assign(next, push ? pushed : binary('|-|', next, step), at);
}
