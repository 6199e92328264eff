/** The hardware's compiler hands a control its arguments themselves, where the IR copies those that overlap. */
import { read } from '../../ir/expressions.js';
import type { Expression, Statement, StatementOf, Variable } from '../../ir/ir.js';
import { bodiesOf, rewrite } from '../../ir/walk.js';
import { textAt } from '../../syntax/source.js';
import { mapOperands } from './values.js';

type Body = readonly Statement[];

const isCopy = (statement: Statement | undefined): statement is StatementOf<'assign' | 'clear'> =>
  (statement?.kind === 'clear' || statement?.kind === 'assign') &&
  /^[\w.\s]+\.\s*apply\s*[(<]/.test(textAt(statement.at));

/** Finds the field that each copied parameter stands for. A call's copies lie on either side of its block. */
function findCopies(body: Body, originals: Map<Variable, Variable>): void {
  body.forEach((statement, index) => {
    for (const inner of bodiesOf(statement)) findCopies(inner, originals);
    if (statement.kind !== 'block' || statement.callee?.kind !== 'control') return;
    for (const direction of [-1, 1]) {
      const { at } = body[index + direction] ?? statement;
      for (let place = index + direction; body[place]?.at === at; place += direction) {
        const copy = body[place];
        if (!isCopy(copy) || copy.kind !== 'assign' || copy.value.kind !== 'read') continue;
        // The parameter is the one that was made later.
        const [original, parameter] = [copy.target, copy.value.variable].sort((a, b) => a.id - b.id);
        if (!parameter.header && !parameter.temporary) originals.set(parameter, original);
      }
    }
  });
}

export function withoutArgumentCopies(body: Body): Body {
  const originals = new Map<Variable, Variable>();
  findCopies(body, originals);
  if (originals.size === 0) return body;
  const rename = (variable: Variable): Variable =>
    originals.has(variable) ? rename(originals.get(variable)!) : variable;
  const map = (value: Expression): Expression =>
    value.kind === 'read' ? read(rename(value.variable)) : mapOperands(value, map);
  const renamed = (statement: Statement): Statement => {
    switch (statement.kind) {
      case 'assign':
        return { ...statement, target: rename(statement.target), value: map(statement.value) };
      case 'branch':
        return {
          ...statement,
          arms: statement.arms.map((arm) => ({ ...arm, condition: map(arm.condition) })),
        };
      case 'apply':
        return { ...statement, keys: statement.keys.map(map) };
      case 'load':
        return { ...statement, index: map(statement.index) };
      case 'store':
        return { ...statement, index: map(statement.index), value: map(statement.value) };
      case 'hash':
        return { ...statement, inputs: statement.inputs.map(({ value }) => ({ value: map(value) })) };
      case 'extern':
        return { ...statement, arguments: statement.arguments.map(map) };
      default:
        return statement;
    }
  };
  // The copies become assignments of a field to itself, which have no effect.
  return rewrite(body, (statement) => [renamed(statement)]);
}
