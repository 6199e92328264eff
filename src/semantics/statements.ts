import { TRUE, valueOf } from '../ir/expressions.js';
import type { Arm, Statement } from '../ir/ir.js';
import type * as Ast from '../syntax/ast.js';
import { fail } from '../syntax/diagnostics.js';
import { annotationOf } from './annotations.js';
import { requireWritable } from './arguments.js';
import { checkAnnotations } from './check-annotations.js';
import type { Context } from './context.js';
import { coerce, evaluateAs, evaluateCondition } from './conversions.js';
import { executeFor, executeForIn } from './loops.js';
import { evaluateAssigned, applyBinary } from './operators.js';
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
    case 'block':
      return executeBlock(cx, node);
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
    case 'if':
      return executeIf(cx, node);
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

/** What `@in_hash` or `@stage(N)` on a block asks of a Tofino. */
function placementOf(node: Ast.Block): string | undefined {
  if (annotationOf(node, 'in_hash')) return 'in_hash';
  const stage = annotationOf(node, 'stage')?.arguments?.[0]?.value;
  return stage?.kind === 'integer' ? `stage ${stage.value}` : undefined;
}

function executeBlock(cx: Context, node: Ast.Block): void {
  checkAnnotations(cx, node);
  const inner = cx.inner();
  const write = (): void => {
    for (const statement of node.statements) inner.execute(statement);
  };
  const placement = placementOf(node);
  if (placement) cx.marked('annotation', placement, node.at, write);
  else write();
}

/** A chain of `else if` is one branch, up to a condition with side effects, which nests the rest. */
function executeIf(cx: Context, node: Ast.StatementOf<'if'>): void {
  const { code, session } = cx;
  const runs: { effects: Statement[]; arms: Arm[] }[] = [];
  // What an instance's constructor arguments rule out need not make sense for it.
  const bodyOf = (statement: Ast.Statement, canRun: boolean): Statement[] =>
    canRun || !session.library ? code.body(() => cx.inner().execute(statement)) : [];
  let settled = false;
  for (const { condition: test, body: statement } of node.arms) {
    const { at } = test;
    let condition = TRUE;
    const effects = code.body(() =>
      session.attempt(() => ([condition] = evaluateCondition(cx, test).leaves)),
    );
    if (runs.length === 0 || effects.length > 0) {
      runs.push({ effects, arms: [] });
      if (runs.length > 1) session.enter(at);
    }
    runs.at(-1)!.arms.push({ condition, body: bodyOf(statement, !settled && valueOf(condition) !== 0n), at });
    settled ||= valueOf(condition) === 1n;
  }
  let otherwise = node.otherwise ? bodyOf(node.otherwise, !settled) : [];
  runs.slice(1).forEach(() => session.leave());
  for (const { effects, arms } of runs.reverse()) {
    otherwise = code.body(() => {
      code.append(effects);
      code.branch({ origin: 'if', subjects: [], arms, otherwise, at: arms[0].at });
    });
  }
  code.append(otherwise);
}

function assign(cx: Context, { target, operator, value, at }: Ast.StatementOf<'assign'>): void {
  if (target.kind === 'dontCare' && !operator) return void cx.evaluate(value);
  // Only a compound assignment needs the target's value from before the right side's effects.
  const [left, right] = operator ? evaluateInOrder(cx, [target, value]) : [];
  const place = left?.place ?? cx.evaluate(target);
  requireWritable(place, target.at);
  const result = operator
    ? applyBinary(cx, operator, left.value, right.value, at)
    : evaluateAssigned(cx, value, place.type);
  store(cx.code, place, coerce(cx, result, place.type, value.at), at);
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
      return node.arms.every((arm) => alwaysReturns(arm.body)) && alwaysReturns(node.otherwise);
    case 'switch':
      return (
        node.cases.at(-1)?.label.kind === 'any' &&
        node.cases.every(({ body }) => !body || alwaysReturns(body))
      );
    default:
      return false;
  }
}
