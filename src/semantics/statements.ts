import type * as Ast from '../syntax/ast.js';
import { fail } from '../syntax/diagnostics.js';
import { requireWritable } from './arguments.js';
import type { Context } from './context.js';
import { coerce, evaluateAs, evaluateCondition } from './conversions.js';
import { executeFor, executeForIn } from './loops.js';
import { applyBinary } from './operators.js';
import { evaluateInOrder } from './order.js';
import { executeSwitch } from './switch.js';
import { describe } from './types.js';
import { store } from './values.js';

/** Checks a statement and emits its IR. */
export function execute(cx: Context, node: Ast.Statement): void {
  const { code } = cx;
  const { region, escape, loop } = cx.here;
  const { at } = node;
  switch (node.kind) {
    case 'block': {
      const inner = cx.inner();
      return node.statements.forEach((statement) => inner.execute(statement));
    }
    case 'instance':
      return fail('an instance cannot be declared among statements', node.name.at, 'declare it before them');
    case 'variable':
    case 'constant':
      return cx.declare(node);
    case 'assign':
      return assign(cx, node);
    case 'effect':
      if (node.expression.kind !== 'call')
        fail('this expression does nothing', at, 'a statement is a call or an assignment');
      if (cx.evaluate(node.expression).instance) fail('an instance needs a name', at);
      return;
    case 'if': {
      const [condition] = evaluateCondition(cx, node.condition).leaves;
      const [body, otherwise] = [node.then, node.otherwise].map((arm) =>
        code.body(() => arm && cx.inner().execute(arm)),
      );
      const arms = [{ condition, body, at: node.condition.at }];
      return code.branch({ origin: 'if', subjects: [], arms, otherwise, at: node.condition.at });
    }
    case 'switch':
      return executeSwitch(cx, node);
    case 'for':
      return executeFor(cx, node);
    case 'forIn':
      return executeForIn(cx, node);
    case 'return':
      return executeReturn(cx, node);
    case 'exit':
      if (region === 'parser' || region === 'function') fail(`'exit' cannot be used in a ${region}`, at);
      return code.emit({ kind: 'leave', label: escape.label, at });
    case 'break':
    case 'continue':
      if (!loop) fail(`'${node.kind}' can only be used in a loop`, at);
      return code.emit({ kind: 'leave', label: node.kind === 'break' ? loop.breakTo : loop.continueTo, at });
    case 'empty':
      return;
  }
}

function assign(cx: Context, { target, operator, value, at }: Ast.StatementOf<'assign'>): void {
  if (target.kind === 'dontCare' && !operator) return void cx.evaluate(value);
  // Only a compound assignment needs the target's value from before the right side's effects.
  const [left, right] = operator
    ? evaluateInOrder(cx, [target, value])
    : [target, value].flatMap((side) => evaluateInOrder(cx, [side]));
  requireWritable(left.place, target.at);
  const result = operator ? applyBinary(operator, left.value, right.value, at) : right.value;
  store(cx.code, left.place, coerce(result, left.place.type, value.at), at);
}

function executeReturn(cx: Context, { value, at }: Ast.StatementOf<'return'>): void {
  const { label, result } = cx.here.returnTo ?? fail("'return' cannot be used in a parser", at);
  if (result && !value) fail(`this function must return ${describe(result.type)}`, at);
  if (result && value) store(cx.code, result, evaluateAs(cx, value, result.type), at);
  else if (value && cx.evaluate(value).type.kind !== 'void')
    fail(`this ${cx.here.region} returns no value`, value.at);
  cx.code.emit({ kind: 'leave', label, at });
}

/** Whether every path through a statement ends in `return`. */
export function alwaysReturns(node: Ast.Statement | undefined): boolean {
  switch (node?.kind) {
    case 'return':
      return true;
    case 'block':
      return node.statements.some(alwaysReturns);
    case 'if':
      return alwaysReturns(node.then) && alwaysReturns(node.otherwise);
    case 'switch':
      return (
        node.cases.at(-1)?.label.kind === 'any' &&
        node.cases.every(({ body }) => !body || alwaysReturns(body))
      );
    default:
      return false;
  }
}
