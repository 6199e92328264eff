/** Traversals of the IR, and what each statement reads and writes. */
import { sum } from '../numbers.js';
import type { Expression, Header, Statement, Variable } from './ir.js';

type Body = readonly Statement[];

export function operandsOf(expression: Expression): readonly Expression[] {
  switch (expression.kind) {
    case 'not':
    case 'slice':
    case 'extend':
      return [expression.operand];
    case 'binary':
    case 'compare':
      return [expression.left, expression.right];
    case 'choose':
      return [expression.condition, expression.then, expression.otherwise];
    case 'pick':
      return [expression.index, ...expression.options];
    default:
      return [];
  }
}

export function variablesIn(expressions: readonly Expression[], found = new Set<Variable>()): Set<Variable> {
  for (const expression of expressions) {
    if (expression.kind === 'read') found.add(expression.variable);
    else variablesIn(operandsOf(expression), found);
  }
  return found;
}

export function bodiesOf(statement: Statement): readonly Body[] {
  switch (statement.kind) {
    case 'branch':
      return [...statement.arms.map((arm) => arm.body), statement.otherwise];
    case 'block':
    case 'loop':
      return [statement.body];
    case 'machine':
      return statement.states.map((state) => state.body);
    case 'apply':
      return [statement.prelude, ...statement.actions.map((action) => action.body)];
    default:
      return [];
  }
}

/** A copy of the statement with each of its bodies replaced. */
export function mapBodies(statement: Statement, change: (body: Body) => Body): Statement {
  const changed = <T extends { body: Body }>(part: T): T => ({ ...part, body: change(part.body) });
  switch (statement.kind) {
    case 'branch':
      return { ...statement, arms: statement.arms.map(changed), otherwise: change(statement.otherwise) };
    case 'block':
    case 'loop':
      return changed(statement);
    case 'machine':
      return { ...statement, states: statement.states.map(changed) };
    case 'apply':
      return { ...statement, prelude: change(statement.prelude), actions: statement.actions.map(changed) };
    default:
      return statement;
  }
}

/** Visits every statement, outer ones first. */
export function forEachStatement(body: Body, visit: (statement: Statement) => void): void {
  for (const statement of body) {
    visit(statement);
    for (const inner of bodiesOf(statement)) forEachStatement(inner, visit);
  }
}

/** Replaces every statement, inner ones first. */
export function rewrite(body: Body, replace: (statement: Statement) => Body): Statement[] {
  return body.flatMap((statement) => replace(mapBodies(statement, (inner) => rewrite(inner, replace))));
}

/** The expressions of the statement itself, without those in its bodies. */
export function expressionsOf(statement: Statement): readonly Expression[] {
  switch (statement.kind) {
    case 'assign':
      return [statement.value];
    case 'branch':
      return [...statement.subjects, ...statement.arms.map((arm) => arm.condition)];
    case 'extract':
      return statement.varbitLength ? [statement.varbitLength] : [];
    case 'advance':
      return [statement.bytes];
    case 'apply':
      return statement.selector ? [...statement.keys, statement.selector] : statement.keys;
    case 'load':
      return [statement.index];
    case 'store':
      return [statement.index, statement.value];
    case 'hash':
      return statement.inputs.flatMap(({ value, length }) => (length ? [value, length] : [value]));
    case 'extern':
      return statement.arguments;
    default:
      return [];
  }
}

export const variablesOfHeader = (header: Header): Variable[] => [
  header.valid,
  ...header.fields.flatMap(({ variable, length }) => (length ? [length, variable] : [variable])),
];

/** What the statement itself reads, without its bodies. */
export function readsOf(statement: Statement): Iterable<Variable> {
  if (statement.kind === 'emit') return variablesOfHeader(statement.header);
  if (statement.kind === 'setValid')
    return statement.keepsFields ? variablesOfHeader(statement.header) : [statement.header.valid];
  return variablesIn(expressionsOf(statement));
}

/** What the statement itself may write, without its bodies. */
export function writesOf(statement: Statement): readonly Variable[] {
  switch (statement.kind) {
    case 'assign':
    case 'peek':
    case 'load':
    case 'hash':
      return [statement.target];
    case 'clear':
      return statement.targets;
    case 'setValid':
    case 'extract':
      return variablesOfHeader(statement.header);
    case 'apply':
      return [
        statement.table.row,
        statement.table.actionRun,
        ...statement.actions.flatMap((a) => a.parameters),
      ];
    case 'extern':
      return statement.results;
    default:
      return [];
  }
}

/** Everything that a body reads and writes, at any depth. */
export function accessesIn(body: Body): { reads: Set<Variable>; writes: Set<Variable> } {
  const [reads, writes] = [new Set<Variable>(), new Set<Variable>()];
  forEachStatement(body, (statement) => {
    for (const variable of readsOf(statement)) reads.add(variable);
    for (const variable of writesOf(statement)) writes.add(variable);
  });
  return { reads, writes };
}

/** The bits of a header that every instance has: all but its varbit. */
export const fixedWidthOf = (header: Header): number =>
  sum(header.fields, (field) => (field.length ? 0 : field.variable.width));
