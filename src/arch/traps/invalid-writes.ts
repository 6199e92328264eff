import type { Builder } from '../../ir/builder.js';
import { read } from '../../ir/expressions.js';
import type { Expression, Header, Statement } from '../../ir/ir.js';
import { mapBodies } from '../../ir/walk.js';
import type { Position } from '../../syntax/source.js';
import { headerWritten, noticeUnless, validityChange, type Body } from './checks.js';

/** The headers that are valid whenever a condition holds. */
function impliedValid(condition: Expression): Header[] {
  if (condition.kind === 'binary' && condition.operator === '&')
    return [...impliedValid(condition.left), ...impliedValid(condition.right)];
  const header = condition.kind === 'read' ? condition.variable.header : undefined;
  return header && condition.kind === 'read' && condition.variable === header.valid ? [header] : [];
}

/** Adds a notice before each run of writes to a header that may be invalid. */
export function watchInvalidWrites(code: Builder, whole: Body): Body {
  /** `settled` headers are valid or have been checked. `changed` collects those that may have become invalid. */
  function watch(body: Body, settled: Set<Header>, changed: Set<Header>): Statement[] {
    const unsettle = (header: Header): void => void (settled.delete(header), changed.add(header));
    // A copy of a whole header writes its validity first, and may well copy an invalid one.
    const copiedAt = new Map<Header, Position>();

    return body.flatMap((statement): Statement[] => {
      const { at } = statement;
      const change = validityChange(statement);
      if (change) {
        copiedAt.set(change.header, at);
        if (change.valid) settled.add(change.header);
        else unsettle(change.header);
      }
      if (statement.kind === 'clear')
        for (const { header } of statement.targets) if (header) unsettle(header);

      const header = headerWritten(statement);
      if (header && !settled.has(header) && copiedAt.get(header) !== at && !header.valid.temporary) {
        settled.add(header);
        const text = `'${header.name}' was written while it was invalid, so the write was lost`;
        return [noticeUnless(code, read(header.valid), text, at), statement];
      }

      const inside = new Set<Header>();
      const repeats = statement.kind === 'loop' || statement.kind === 'machine';
      const arms = new Map(
        statement.kind === 'branch' ? statement.arms.map((arm) => [arm.body, arm.condition]) : [],
      );
      const watched = mapBodies(statement, (inner) => {
        const condition = arms.get(inner);
        const known = [...(repeats ? [] : settled), ...(condition ? impliedValid(condition) : [])];
        return watch(inner, new Set(known), inside);
      });
      inside.forEach(unsettle);
      return [watched];
    });
  }
  return watch(whole, new Set(), new Set());
}
