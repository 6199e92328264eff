/** What the compiler removes from a control, and how it gathers plain statements into actions. */
import { valueOf } from '../../ir/expressions.js';
import type { Variable } from '../../ir/ir.js';
import { inSequence, readsOfEffect, type Effect } from './effects.js';
import { matchedBy, type Step } from './steps.js';
import { overlap } from './values.js';

const isEmpty = ({ writes, accesses, exits }: Effect): boolean =>
  writes.length === 0 && accesses.length === 0 && !exits;

const isIdle = (step: Step): boolean =>
  step.kind !== 'table' &&
  step.actions.every(isEmpty) &&
  step.branches.every(({ body }) => body.length === 0);

/** Drops writes that nothing reads. `live` holds what is read afterwards, and then what is read before. */
export function withoutDeadCode(
  steps: readonly Step[],
  live: Set<Variable>,
  atEnd: ReadonlySet<Variable>,
): Step[] {
  const kept: Step[] = [];
  for (const step of steps.toReversed()) {
    const afterBranch = step.branches.map((branch) => {
      const after = step.branches.length > 1 ? new Set(live) : live;
      branch.body = withoutDeadCode(branch.body, after, atEnd);
      return after;
    });
    step.actions = step.actions.map((effect, index) => {
      const after = effect.exits
        ? [atEnd]
        : afterBranch.filter((_, branch) => step.branches[branch].actions.includes(index));
      return {
        ...effect,
        writes: effect.writes.filter(({ target }) => after.some((set) => set.has(target.variable))),
      };
    });
    if (isIdle(step)) continue;
    kept.push(step);
    if (step.branches.length > 1) {
      live.clear();
      for (const after of afterBranch) for (const variable of after) live.add(variable);
    }
    for (const { target } of step.actions[0].writes) {
      const overwrites = ({ writes }: Effect): boolean =>
        writes.some(
          (each) => each.target.variable === target.variable && each.target.width === target.variable.width,
        );
      if (step.actions.every(overwrites)) live.delete(target.variable);
    }
    if (step.actions.some((effect) => effect.exits)) for (const variable of atEnd) live.add(variable);
    const reads = step.actions.map(readsOfEffect).flatMap(({ crossbar, alus }) => [...crossbar, ...alus]);
    for (const { variable } of [...matchedBy(step), ...reads]) live.add(variable);
  }
  return kept.reverse();
}

/** Metadata starts at zero, so setting it to zero before anything else has set it takes no table. */
export function dropZeroing(steps: readonly Step[], set: Set<Variable>): void {
  for (const step of steps) {
    step.actions = step.actions.map((effect) => ({
      ...effect,
      writes: effect.writes.filter(({ target: { variable }, value }) => {
        const isMetadata = !variable.header || variable.header.valid === variable;
        return !isMetadata || valueOf(value) !== 0n || set.has(variable);
      }),
    }));
    for (const { writes } of step.actions) for (const { target } of writes) set.add(target.variable);
    const bodies = step.branches.filter(({ body }) => body.length > 0);
    const results = bodies.map(({ body }) => {
      const inner = new Set(set);
      dropZeroing(body, inner);
      return inner;
    });
    for (const inner of results) for (const variable of inner) set.add(variable);
  }
}

const usesExtern = ({ method, actions }: Step): boolean =>
  actions[0].accesses.length > 0 || method === 'random' || method === 'Random.get';

/** A plain write to a register joins the read of it that comes just before. */
function completesRead(read: Step, write: Step): boolean {
  const [first] = read.actions[0].accesses;
  const [second] = write.actions[0].accesses;
  return (
    !!first &&
    !!second &&
    first.resource === second.resource &&
    !first.routine &&
    !second.routine &&
    !first.stored &&
    !!second.stored
  );
}

function mayJoin(run: readonly Step[], next: Step): boolean {
  if (next.kind !== 'statements' || run[0].kind !== 'statements' || run[0].stage !== next.stage) return false;
  if (completesRead(run.at(-1)!, next)) return true;
  if (usesExtern(next) && run.some(usesExtern)) return false;
  const [effect] = next.actions;
  const { crossbar, alus } = readsOfEffect(effect);
  const touched = [...crossbar, ...alus, ...effect.writes.map((write) => write.target)];
  // A hash is ready within its stage, so what uses it need not wait.
  return run.every(
    ({ method, actions }) =>
      method === 'Hash.get' ||
      !actions[0].writes.some(({ target }) => touched.some((bits) => overlap(bits, target))),
  );
}

/** Runs of statements become one action each, cut at every dependency and between externs. */
export function gatherStatements(steps: readonly Step[]): Step[] {
  const runs: Step[][] = [];
  for (const step of steps) {
    for (const branch of step.branches) branch.body = gatherStatements(branch.body);
    if (runs.length > 0 && mayJoin(runs.at(-1)!, step)) runs.at(-1)!.push(step);
    else runs.push([step]);
  }
  return runs.map((run) =>
    run.length === 1
      ? run[0]
      : { ...run[0], actions: [run.map((step) => step.actions[0]).reduce(inSequence)] },
  );
}
