/** A parser as a graph of states, with its sub-parsers joined in. */
import type { Expression, Header, Statement, StatementOf } from '../ir/ir.js';
import { bodiesOf } from '../ir/walk.js';
import { most, sum } from '../numbers.js';
import { statementsIn } from './threads.js';

type Body = readonly Statement[];

export const widthOf = (header: Header): number => sum(header.fields, (field) => field.variable.width);

export const headersIn = (body: Body, kind: 'extract' | 'emit'): Header[] => [
  ...new Set(statementsIn(body, kind).map((statement) => statement.header)),
];

export const selectsIn = (body: Body): StatementOf<'branch'>[] =>
  statementsIn(body, 'branch').filter((branch) => branch.origin === 'select');

/** The rows of TCAM that a case takes. A range is cut into prefixes. */
export function rowsOf(condition: Expression): number {
  if (condition.kind !== 'binary' || condition.operator !== '&') return 1;
  const { left, right } = condition;
  const isRange = left.kind === 'compare' && left.operator === '>=' && right.kind === 'compare';
  if (!isRange || left.right.kind !== 'constant' || right.right.kind !== 'constant')
    return rowsOf(left) * rowsOf(right);
  let rows = 0;
  for (let low = left.right.value; low <= right.right.value; rows++) {
    let size = 1n;
    while (low % (2n * size) === 0n && low + 2n * size - 1n <= right.right.value) size *= 2n;
    low += size;
  }
  return rows;
}

/**
 * The greatest weight on any path through a parser. A state is counted once on a path, and with every element
 * of a stack that it extracts.
 */
export function heaviestPath(body: Body, weigh: (statement: Statement) => number): number {
  const ofBody = (statements: Body): number =>
    sum(statements, (statement) =>
      statement.kind === 'machine'
        ? ofMachine(statement)
        : weigh(statement) + sum(bodiesOf(statement), ofBody),
    );

  function ofMachine({ states }: StatementOf<'machine'>): number {
    const weights = new Map<number, number>();
    const from = (index: number): number => {
      if (!weights.has(index)) {
        weights.set(index, 0);
        const { body: own } = states[index];
        weights.set(index, ofBody(own) + most(targetsOf(own), from));
      }
      return weights.get(index)!;
    };
    return from(0);
  }
  return ofBody(body);
}

const targetsOf = (body: Body): number[] =>
  body.flatMap((statement) =>
    statement.kind === 'goto'
      ? [statement.state]
      : statement.kind === 'machine'
        ? []
        : bodiesOf(statement).flatMap(targetsOf),
  );
