import { binary, compare, constant, not } from '../ir/expressions.js';
import type { Expression } from '../ir/ir.js';
import type * as Ast from '../syntax/ast.js';
import { fail } from '../syntax/diagnostics.js';
import type { Context } from './context.js';
import { coerce, evaluateAs, evaluateCondition } from './conversions.js';
import { resolveStorable } from './resolve-type.js';
import { describe } from './types.js';
import { allParts, newVariable, snapshot, store } from './values.js';

interface LoopParts {
  /** Emits the loop's body, which `continue` leaves. */
  iteration(): void;
  breakUnless(condition: Expression): void;
}

function breakable(
  cx: Context,
  { body, at }: Ast.StatementOf<'for' | 'forIn'>,
  write: (parts: LoopParts) => void,
): void {
  const { code } = cx;
  if (cx.here.region === 'parser') fail('a parser cannot have a for loop', at, 'loop through its states');
  const breakTo = code.label('break');
  const iteration = (): void => {
    const continueTo = code.label('continue');
    code.emit({
      kind: 'block',
      label: continueTo,
      body: code.body(() => cx.inner({ loop: { breakTo, continueTo } }).execute(body)),
      at,
    });
  };
  const breakUnless = (condition: Expression): void =>
    code.when(not(condition), at, () => code.emit({ kind: 'leave', label: breakTo, at }));
  code.emit({ kind: 'block', label: breakTo, body: code.body(() => write({ iteration, breakUnless })), at });
}

export function executeFor(outer: Context, node: Ast.StatementOf<'for'>): void {
  const cx = outer.inner();
  for (const initializer of node.initializers) cx.execute(initializer);
  breakable(cx, node, ({ iteration, breakUnless }) => {
    const body = cx.code.body(() => {
      if (node.condition) breakUnless(evaluateCondition(cx, node.condition).leaves[0]);
      iteration();
      for (const update of node.updates) cx.execute(update);
    });
    cx.code.emit({ kind: 'loop', body, at: node.at });
  });
}

export function executeForIn(outer: Context, node: Ast.StatementOf<'forIn'>): void {
  const { code } = outer;
  const { values, at } = node;
  const type = resolveStorable(outer, node.type);
  const variable = newVariable(code, type, node.name.text);
  const cx = outer.inner();
  cx.scope.declare(node.name, { kind: 'value', value: variable });

  if (values.kind === 'range') {
    if (type.kind !== 'bits') fail(`a range has no values of type ${describe(type)}`, values.at);
    const [low, high] = [values.low, values.high].map((bound) =>
      code.hold(evaluateAs(outer, bound, type).leaves[0], at),
    );
    const counter = newVariable(code, type, 'counter', true).leaves[0];
    code.assign(counter, low, at);
    return breakable(cx, node, ({ iteration, breakUnless }) => {
      breakUnless(compare('<=', low, high, type.signed));
      const body = code.body(() => {
        code.assign(variable.leaves[0], counter, at);
        iteration();
        breakUnless(compare('!=', counter, high));
        code.assign(counter, binary('+', counter, constant(1, type.width)), at);
      });
      code.emit({ kind: 'loop', body, at });
    });
  }
  const collection = values.kind === 'value' ? snapshot(code, outer.evaluate(values.value), at) : undefined;
  if (!collection || !['stack', 'list', 'tuple'].includes(collection.type.kind))
    fail('a for loop runs over a range, list or stack', values.at);
  breakable(cx, node, ({ iteration }) => {
    const elements = allParts(collection);
    if (elements.length === 0) code.body(iteration);
    for (const element of elements) {
      store(code, variable, coerce(cx, element, type, values.at), at);
      iteration();
    }
  });
}
