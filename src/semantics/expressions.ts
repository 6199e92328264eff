import { binary, choose, constant, FALSE, not, read, TRUE, valueOf } from '../ir/expressions.js';
import type * as Ast from '../syntax/ast.js';
import { fail } from '../syntax/diagnostics.js';
import { evaluateCall } from './calls.js';
import type { Context } from './context.js';
import { cast, evaluateCondition } from './conversions.js';
import { evaluateIndex, evaluateMember, evaluateSlice } from './members.js';
import { applyBinary, applyUnary, balance } from './operators.js';
import { valuesInOrder } from './order.js';
import { requireDistinct, resolveType } from './resolve-type.js';
import { bits, describe, isObject, STRING } from './types.js';
import { boolean, compose, integer, newVariable, scalar, store, type Value } from './values.js';

/** Checks an expression, emits its side effects, and returns what it stands for after them. */
export function evaluate(cx: Context, node: Ast.Expression): Value {
  switch (node.kind) {
    case 'integer':
      if (node.width === undefined) return integer(node.value);
      if (node.signed && node.width === 0) fail('a signed number needs at least one bit', node.at);
      return scalar(bits(node.width, node.signed), constant(node.value, node.width), true);
    case 'boolean':
      return boolean(node.value ? TRUE : FALSE, true);
    case 'string':
      return { type: STRING, leaves: [], literal: node.value, compileTime: true };
    case 'invalid':
    case 'rest':
    case 'dontCare':
      return { type: { kind: node.kind }, leaves: [], compileTime: true };
    case 'name': {
      const symbol = cx.symbolOf(node)!;
      if (symbol.kind === 'value') return symbol.value;
      const what =
        symbol.kind === 'callable'
          ? symbol.declaration.kind
          : symbol.kind === 'valueSet'
            ? 'value set'
            : symbol.kind;
      return fail(`${what} '${node.name.text}' is not a value`, node.at);
    }
    case 'member':
      return evaluateMember(cx, node);
    case 'index':
      return evaluateIndex(cx, node);
    case 'slice':
    case 'sizedSlice':
      return evaluateSlice(cx, node);
    case 'unary':
      return applyUnary(node.operator, cx.evaluate(node.operand), node.at);
    case 'binary': {
      if (node.operator === '&&' || node.operator === '||') return evaluateLogical(cx, node);
      const [left, right] = valuesInOrder(cx, [node.left, node.right]);
      return applyBinary(node.operator, left, right, node.at);
    }
    case 'conditional':
      return evaluateConditional(cx, node);
    case 'cast':
      return cast(cx.evaluate(node.operand), resolveType(cx, node.type), node.at);
    case 'call':
      return evaluateCall(cx, node);
    case 'braces':
      return evaluateBraces(cx, node);
  }
}

function evaluateLogical(cx: Context, { operator, left, right, at }: Ast.ExpressionOf<'binary'>): Value {
  const { code } = cx;
  const first = evaluateCondition(cx, left);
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
  return boolean(result);
}

function evaluateConditional(cx: Context, node: Ast.ExpressionOf<'conditional'>): Value {
  const { code } = cx;
  const { at } = node;
  const test = evaluateCondition(cx, node.condition);
  const [condition] = test.leaves;
  const arms = [node.then, node.otherwise].map((arm) => code.capture(() => cx.evaluate(arm)));
  const values = balance(arms[0].result, arms[1].result, '?:', at);
  const { type } = values[0];
  if (isObject(type) || type.kind === 'void')
    fail(`'?:' cannot choose between values of type ${describe(type)}`, at);
  const compileTime = test.compileTime && values.every((value) => value.compileTime);
  if (valueOf(condition) !== undefined || (compileTime && values[0].literal !== undefined)) {
    const taken = valueOf(condition) === 0n ? 1 : 0;
    code.append(arms[taken].body);
    return { ...values[taken], writable: false, compileTime };
  }
  if (values[0].literal !== undefined) {
    if (type.kind !== 'int')
      fail(`a run-time condition cannot choose between values of type ${describe(type)}`, at);
    fail("neither side of '?:' has a width", at, 'give one of them a width, as in 8w1');
  }
  if (arms.every((arm) => arm.body.length === 0)) {
    return {
      type,
      leaves: values[0].leaves.map((leaf, index) => choose(condition, leaf, values[1].leaves[index])),
      compileTime,
    };
  }
  const result = newVariable(code, type, 'tmp', true);
  const arm = (index: number) => (): void => {
    code.append(arms[index].body);
    store(code, result, values[index], at);
  };
  code.when(condition, at, arm(0), arm(1));
  return { ...result, writable: false };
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
  const names = items.map(({ name, value }) => {
    return (
      name ??
      (value.kind === 'rest' ? { text: '...', at: value.at } : fail('name every field, or none', value.at))
    );
  });
  requireDistinct(names, 'field');
  return compose(
    { kind: 'record', fields: names.map((name, index) => ({ name: name.text, type: values[index].type })) },
    values,
  );
}
