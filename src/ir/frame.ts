import type { Pipeline, Variable } from './ir.js';
import { laneCount } from './lanes.js';
import { forEachStatement, readsOf, writesOf } from './walk.js';

/** Where each variable lies among the lanes that hold one packet's state. */
export interface FrameLayout {
  readonly offsets: ReadonlyMap<Variable, number>;
  /** The lanes below this carry values from one routine to the next. The rest start each routine at zero. */
  readonly carried: number;
  readonly size: number;
}

export function layOutFrame({ routines, pinned }: Pipeline): FrameLayout {
  const shared = new Set(pinned);
  const home = new Map<Variable, unknown>();
  const cleared = new Set<Variable>();
  for (const routine of routines) {
    const use = (variable: Variable): void => {
      if ((home.get(variable) ?? routine) !== routine) shared.add(variable);
      home.set(variable, routine);
    };
    forEachStatement(routine.body, (statement) => {
      if (statement.kind === 'clear') return statement.targets.forEach((target) => cleared.add(target));
      for (const variable of readsOf(statement)) use(variable);
      for (const variable of writesOf(statement)) use(variable);
      if ('header' in statement) use(statement.header.origin);
    });
  }
  const offsets = new Map<Variable, number>();
  let size = 0;
  const place = (variables: Iterable<Variable>): number => {
    for (const variable of variables) {
      if (offsets.has(variable)) continue;
      offsets.set(variable, size);
      size += laneCount(variable.width);
    }
    return size;
  };
  const carried = place(shared);
  place(home.keys());
  return { offsets, carried, size: place(cleared) };
}
