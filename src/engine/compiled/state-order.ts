/** The order in which a parser's states can be laid out so that every transition goes forward. */
import type { ParserState, Statement } from '../../ir/ir.js';
import { bodiesOf } from '../../ir/walk.js';

/** Each state is one more level of nesting in the source, and V8's parser is recursive. */
const MAX_NESTED_STATES = 256;

function targetsOf(body: readonly Statement[]): number[] {
  return body.flatMap((statement) => {
    if (statement.kind === 'goto') return [statement.state];
    return statement.kind === 'machine' ? [] : bodiesOf(statement).flatMap(targetsOf);
  });
}

/** The reachable states in topological order; undefined if they form a loop or are too many. */
export function forwardOrder(states: readonly ParserState[]): number[] | undefined {
  if (states.length > MAX_NESTED_STATES) return undefined;
  const finished: number[] = [];
  const seen = new Set<number>();
  const visit = (state: number): boolean => {
    if (seen.has(state)) return finished.includes(state);
    seen.add(state);
    const isAcyclic = targetsOf(states[state].body).every(visit);
    finished.push(state);
    return isAcyclic;
  };
  return visit(0) ? finished.reverse() : undefined;
}
