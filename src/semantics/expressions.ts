import { binary, choose, constant, FALSE, not, read, TRUE, valueOf } from '../ir/expressions.js';
import type { Expression } from '../ir/ir.js';
import { operandsOf } from '../ir/walk.js';
import type * as Ast from '../syntax/ast.js';
import { fail } from '../syntax/diagnostics.js';
import type { Position } from '../syntax/source.js';
import { evaluateCall } from './calls.js';
import type { Context } from './context.js';
import { cast, evaluateCondition, requireCondition, warnUnlessFits } from './conversions.js';
import { aligned, computedInteger } from './integers.js';
import { partsOf } from './layout.js';
import { evaluateIndex, evaluateMember, evaluateSlice } from './members.js';
import { applyBinary, applyUnary, balance, pairItems } from './operators.js';
import { keptAcross, valuesInOrder } from './order.js';
import { requireDistinct, resolveType } from './resolve-type.js';
import { bits, describe, isObject, STRING } from './types.js';
import { boolean, compose, integer, scalar, type Value } from './values.js';

/** Checks an expression, emits its side effects, and returns what it stands for after them. */
export function evaluate(cx: Context, node: Ast.Expression): Value {
  switch (node.kind) {
    case 'integer':
      if (node.width === undefined) return integer(node.value);
      if (node.signed && node.width === 0) fail('a signed number needs at least one bit', node.at);
      // The sign bit may be written out, as in -8s128 or 8s0xff.
      warnUnlessFits(cx, node.value, bits(node.width), node.at);
      return scalar(bits(node.width, node.signed), constant(node.value, node.width), true);
    case 'boolean':
      return boolean(node.value ? TRUE : FALSE, true);
    case 'string':
      return { type: STRING, leaves: [], literal: node.value, compileTime: true };
    case 'invalid':
    case 'rest':
    case 'dontCare':
      return { type: { kind: node.kind }, leaves: [], compileTime: true };
    case 'name':
      return evaluateName(cx, node);
    case 'member':
      return evaluateMember(cx, node);
    case 'index':
      return evaluateIndex(cx, node);
    case 'slice':
    case 'sizedSlice':
      return evaluateSlice(cx, node);
    case 'unary':
      return applyUnary(node.operator, cx.evaluate(node.operand), node.at);
    case 'binary':
      return evaluateChain(cx, node);
    case 'conditional':
      return keptSmall(cx, evaluateConditional(cx, node), node.at);
    case 'cast':
      return cast(cx, cx.evaluate(node.operand), resolveType(cx, node.type), node.at);
    case 'call':
      return evaluateCall(cx, node);
    case 'braces':
      return evaluateBraces(cx, node);
  }
}

function evaluateName(cx: Context, node: Ast.ExpressionOf<'name'>): Value {
  const symbol = cx.symbolOf(node)!;
  if (symbol.kind === 'value') return symbol.value;
  const what =
    symbol.kind === 'callable' ? symbol.declaration.kind : symbol.kind.replace('valueSet', 'value set');
  return fail(`${what} '${node.name.text}' is not a value`, node.at);
}

/** Past this many operators, an expression is put in a temporary: what walks the IR is recursive. */
const MAX_EXPRESSION_SIZE = 200;
const sizes = new WeakMap<Expression, number>();

function sizeOf(expression: Expression): number {
  const operands = operandsOf(expression);
  if (operands.length === 0) return 0;
  if (!sizes.has(expression))
    sizes.set(
      expression,
      operands.reduce((sum, operand) => sum + sizeOf(operand), 1),
    );
  return sizes.get(expression)!;
}

function keptSmall(cx: Context, value: Value, at: Position): Value {
  const isLarge = (leaf: Expression): boolean => sizeOf(leaf) > MAX_EXPRESSION_SIZE;
  if (value.computed && isLarge(value.computed))
    return { ...value, computed: cx.code.hold(value.computed, at) };
  if (value.items || !value.leaves.some(isLarge)) return value;
  return { ...value, leaves: value.leaves.map((leaf) => cx.code.hold(leaf, at)) };
}

/** `a + b + c + ...` leans to the left, as deep as it is long, so it is walked in a loop. */
function evaluateChain(cx: Context, node: Ast.ExpressionOf<'binary'>): Value {
  const links: Ast.ExpressionOf<'binary'>[] = [];
  let first: Ast.Expression = node;
  for (; first.kind === 'binary'; first = first.left) links.push(first);
  let value = cx.evaluate(first);
  for (const link of links.reverse()) {
    const { operator, left, right, at } = link;
    if (operator === '&&' || operator === '||') value = evaluateLogical(cx, value, link);
    else {
      const { body, result } = cx.code.capture(() => cx.evaluate(right));
      value = applyBinary(cx, operator, keptAcross(cx, value, body, left.at), result, at);
    }
    value = keptSmall(cx, value, at);
  }
  return value;
}

function evaluateLogical(
  cx: Context,
  first: Value,
  { operator, left, right, at }: Ast.ExpressionOf<'binary'>,
): Value {
  const { code } = cx;
  requireCondition(first, left.at);
  const { body, result: second } = code.capture(() => evaluateCondition(cx, right));
  if (body.length === 0) {
    const leaf = binary(operator === '&&' ? '&' : '|', first.leaves[0], second.leaves[0]);
    return boolean(leaf, first.compileTime && second.compileTime);
  }
  const result = read(code.temporary(1));
  code.assign(result, first.leaves[0], at);
  code.when(operator === '&&' ? result : not(result), at, () => {
    code.append(body);
    code.assign(result, second.leaves[0], at);
  });
  return boolean(result, first.compileTime && second.compileTime);
}

function evaluateConditional(cx: Context, node: Ast.ExpressionOf<'conditional'>): Value {
  const { code } = cx;
  const { at } = node;
  const test = evaluateCondition(cx, node.condition);
  const [then, otherwise] = [node.then, node.otherwise].map((arm) => code.capture(() => cx.evaluate(arm)));
  if (
    !test.compileTime &&
    !cx.session.library &&
    then.result.type.kind === 'int' &&
    otherwise.result.type.kind === 'int'
  ) {
    fail("neither side of '?:' has a width", at, 'give one of them a width, as in 8w1');
  }
  if (then.body.length + otherwise.body.length === 0)
    return chooseValue(cx, test, then.result, otherwise.result, at);
  const condition = code.hold(test.leaves[0], at);
  code.when(
    condition,
    at,
    () => code.append(then.body),
    () => code.append(otherwise.body),
  );
  return chooseValue(cx, boolean(condition, test.compileTime), then.result, otherwise.result, at);
}

function chooseValue(cx: Context, test: Value, then: Value, otherwise: Value, at: Position): Value {
  const items = pairItems(then, otherwise, at)?.map(([a, b]) => chooseValue(cx, test, a, b, at));
  if (items) {
    const fields = partsOf(then.type).map(({ name }, index) => ({ name, type: items[index].type }));
    const elements = items.map((item) => item.type);
    return compose(
      then.type.kind === 'record' ? { kind: 'record', fields } : { kind: 'tuple', elements },
      items,
    );
  }
  const [a, b] = balance(cx, then, otherwise, '?:', at);
  const { type } = a;
  if (isObject(type) || type.kind === 'void')
    fail(`'?:' cannot choose between values of type ${describe(type)}`, at);
  const [condition] = test.leaves;
  const compileTime = test.compileTime && a.compileTime && b.compileTime;
  if (valueOf(condition) !== undefined)
    return { ...(valueOf(condition) ? a : b), writable: false, compileTime };
  if (type.kind === 'int') return computedInteger(choose(condition, ...aligned(a, b)), compileTime);
  if (a.literal !== undefined || type.kind === 'list') {
    return test.compileTime
      ? a
      : fail(`a run-time condition cannot choose between values of type ${describe(type)}`, at);
  }
  return {
    type,
    leaves: a.leaves.map((leaf, index) => choose(condition, leaf, b.leaves[index])),
    compileTime,
  };
}

function evaluateBraces(cx: Context, { items }: Ast.ExpressionOf<'braces'>): Value {
  const early = items.slice(0, -1).find((item) => item.value.kind === 'rest' && !item.name);
  if (early) fail("'...' must come last", early.value.at);
  const values = valuesInOrder(
    cx,
    items.map((item) => item.value),
  );
  if (!items.some((item) => item.name))
    return compose({ kind: 'tuple', elements: values.map((value) => value.type) }, values);
  const names = items.map(
    ({ name, value: { kind, at } }) =>
      name ?? (kind === 'rest' ? { text: '...', at } : fail('name every field, or none', at)),
  );
  requireDistinct(names, 'field');
  return compose(
    { kind: 'record', fields: names.map((name, index) => ({ name: name.text, type: values[index].type })) },
    values,
  );
}
