import { constant, not, read } from '../ir/expressions.js';
import type { Expression } from '../ir/ir.js';
import { fail } from '../syntax/diagnostics.js';
import type { Position } from '../syntax/source.js';
import type { Context } from './context.js';

/** Ends parsing with an error, given by value or by its name in core.p4. */
export function reject(cx: Context, error: string | Expression, at: Position): void {
  const { label, error: target } = cx.here.escape;
  const named = (name: string): Expression => {
    const code = cx.session.errorType.members.get(name);
    if (code === undefined && cx.session.library)
      fail(`error.${name} is not declared`, at, 'include <core.p4>');
    return constant(code ?? 0, target.width);
  };
  cx.code.assign(read(target), typeof error === 'string' ? named(error) : error, at);
  cx.code.emit({ kind: 'leave', label, at });
}

export function rejectUnless(
  cx: Context,
  condition: Expression,
  error: string | Expression,
  at: Position,
): void {
  cx.code.when(not(condition), at, () => reject(cx, error, at));
}
