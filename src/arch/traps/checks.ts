/** IR that watches for traps. It changes nothing that a program can see, and traces and estimates leave it out. */
import type { Builder } from '../../ir/builder.js';
import { not, valueOf } from '../../ir/expressions.js';
import type { Expression, Header, Statement, StatementOf, Variable } from '../../ir/ir.js';
import type { Position } from '../../syntax/source.js';

export type Body = readonly Statement[];

export function check(code: Builder, name: string, at: Position, write: () => void): Statement {
  return {
    kind: 'block',
    label: code.label('return'),
    callee: { kind: 'check', name },
    body: code.body(write),
    at,
  };
}

export function noticeWhen(code: Builder, condition: Expression, text: string, at: Position): Statement {
  return check(code, 'notice', at, () =>
    code.when(condition, at, () => code.call({ name: 'notice', text, at })),
  );
}

export const noticeUnless = (code: Builder, condition: Expression, text: string, at: Position): Statement =>
  noticeWhen(code, not(condition), text, at);

export const assigns = (statement: Statement, target: Variable): statement is StatementOf<'assign'> =>
  statement.kind === 'assign' && statement.target === target;

/** The header whose validity a statement sets, and to what if that is known. */
export function validityChange(statement: Statement): { header: Header; valid?: boolean } | undefined {
  if (statement.kind === 'setValid' || statement.kind === 'extract')
    return { header: statement.header, valid: true };
  if (statement.kind !== 'assign' || statement.target.header?.valid !== statement.target) return undefined;
  const value = valueOf(statement.value);
  return { header: statement.target.header, valid: value === undefined ? undefined : value === 1n };
}

/** The header that a statement writes a field of. */
export function headerWritten(statement: Statement): Header | undefined {
  const header = statement.kind === 'assign' ? statement.target.header : undefined;
  return header && !assigns(statement, header.valid) ? header : undefined;
}
