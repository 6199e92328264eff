import type { Builder } from '../../ir/builder.js';
import { binary, constant, not, read } from '../../ir/expressions.js';
import type { Variable } from '../../ir/ir.js';
import { fixedWidthOf, rewrite } from '../../ir/walk.js';
import type { Position } from '../../syntax/source.js';
import { check, validityChange, type Body } from '../traps/checks.js';

/**
 * In bmv2, the `packet_length` that egress sees follows each `setValid` and `setInvalid`, but not a copy of a
 * header, a shift of a stack or a union's change of member. This keeps the sum of those steps in `growth`.
 */
export function trackGrowth(code: Builder, body: Body, growth: Variable): Body {
  let validatedAt: Position | undefined;
  return rewrite(body, (statement) => {
    const { at } = statement;
    const { header, valid } = validityChange(statement) ?? {};
    if (header && valid !== false) validatedAt = at;
    const displaced = valid === false && validatedAt === at && header!.siblings.length > 0;
    if (!header || valid === undefined || statement.kind === 'extract' || displaced) return [statement];

    const varbit = valid ? undefined : header.fields.find((field) => field.length)?.length;
    const fixed = constant(fixedWidthOf(header) >> 3, 32);
    const size = varbit ? binary('+', fixed, binary('>>', read(varbit), constant(3, 32))) : fixed;
    const step = (): void => code.assign(read(growth), binary(valid ? '+' : '-', read(growth), size), at);
    const changes = valid ? not(read(header.valid)) : read(header.valid);
    return [check(code, 'packet_length', at, () => code.when(changes, at, step)), statement];
  });
}
