/** Control-plane names of keys, as p4c spells them (specification, "Control plane names", "Keys"). */
import type * as Ast from '../syntax/ast.js';
import { fail } from '../syntax/diagnostics.js';
import { textAt } from '../syntax/source.js';
import { textOf } from './annotations.js';
import type { Context } from './context.js';
import { evaluateNumber } from './conversions.js';
import { sameType } from './generics.js';
import { partsOf } from './layout.js';
import { knownNumber } from './values.js';

function memberName(cx: Context, { base, name }: Ast.ExpressionOf<'member'>): string {
  const field = partsOf(cx.evaluate(base).type).find((part) => part.name === name.text);
  const own = textOf({ annotations: field?.annotations ?? [] }, 'name') ?? name.text;
  return own.startsWith('.') ? own.slice(1) : `${keyName(cx, base)}.${own}`;
}

export function keyName(cx: Context, expression: Ast.Expression): string {
  const value = cx.evaluate(expression);
  const known = value.compileTime ? knownNumber(value) : undefined;
  if (known !== undefined)
    return /^(\d+[ws])?0x/i.test(textAt(expression.at)) ? `0x${known.toString(16)}` : String(known);
  const number = (each: Ast.Expression): bigint => evaluateNumber(cx, each, 'the bound of a slice');
  switch (expression.kind) {
    case 'name':
      return expression.name.text;
    case 'member':
      return memberName(cx, expression);
    case 'index':
      return `${keyName(cx, expression.base)}[${keyName(cx, expression.index)}]`;
    case 'slice':
      return `${keyName(cx, expression.base)}[${number(expression.high)}:${number(expression.low)}]`;
    case 'sizedSlice': {
      const low = number(expression.low);
      return `${keyName(cx, expression.base)}[${low + number(expression.width) - 1n}:${low}]`;
    }
    case 'binary':
      if (expression.operator !== '&') break;
      return `${keyName(cx, expression.left)} & ${keyName(cx, expression.right)}`;
    case 'cast':
      // p4c drops a cast that changes nothing.
      if (!sameType(value.type, cx.evaluate(expression.operand).type)) break;
      return keyName(cx, expression.operand);
    case 'call':
      if (expression.callee.kind !== 'member' || expression.callee.name.text !== 'isValid') break;
      return `${keyName(cx, expression.callee.base)}.$valid$`;
  }
  return fail(
    'this key has no name that the control plane could use',
    expression.at,
    'add @name("...") after its match kind',
  );
}
