/** Rewrites a control as the hardware's compiler sees it: no jumps, and nothing that only serves the emulator. */
import { anyOf, constant, FALSE, not, read, TRUE } from '../../ir/expressions.js';
import type { Expression, Label, Statement, StatementOf, Variable } from '../../ir/ir.js';
import { mapBodies } from '../../ir/walk.js';
import type { Position } from '../../syntax/source.js';
import type { Violations } from '../findings.js';
import { externCalledBy } from '../threads.js';
import { scratch } from './values.js';

type Body = readonly Statement[];

const EMULATOR_OPERATIONS = ['notice', 'log', 'abort'];
const EMULATOR_EXTERNS = ['assert', 'assume', 'log_msg'];
const KEPT_BLOCKS = ['extern', 'call', 'annotation'];

/** What the hardware keeps track of by itself, such as a stack's next index. */
export const isBookkeeping = ({ name }: Variable): boolean =>
  /\.\$(next|length|origin|cell)$|^\$assigned/.test(name);

export const assignment = (target: Variable, value: Expression, at: Position): Statement => ({
  kind: 'assign',
  target,
  value,
  at,
});

export const ifElse = (condition: Expression, body: Body, otherwise: Body, at: Position): Statement => ({
  kind: 'branch',
  origin: 'if',
  subjects: [],
  arms: [{ condition, body, at }],
  otherwise,
  at,
});

interface Lowered {
  body: Statement[];
  /** The labels that it may leave. */
  leaves: Set<Label>;
  /** No path runs on past its end. */
  ends: boolean;
}

const plain = (...body: Statement[]): Lowered => ({ body, leaves: new Set(), ends: false });

export class Structurer {
  /** Stands for `drop_ctl`, which is all that `mark_to_drop` sets on Tofino. */
  readonly drop = scratch('drop_ctl', 3);
  readonly #flags = new Map<Label, Variable>();
  /** Inside the code of an extern, where a branch is a check on an index. */
  #inExtern = false;

  /** Without `directExit`, an `exit` sets a flag that guards all that follows, as a `return` does. */
  constructor(
    private readonly directExit: boolean,
    private readonly violations: Violations,
  ) {}

  lower(body: Body): Lowered {
    const result = plain();
    for (const [index, statement] of body.entries()) {
      const lowered = this.#statement(statement);
      result.body = result.body.concat(lowered.body);
      if (lowered.ends) return { ...lowered, body: result.body };
      if (lowered.leaves.size === 0) continue;
      const rest = this.lower(body.slice(index + 1));
      const open = lowered.openArm;
      const left = anyOf([...lowered.leaves].map((label) => read(this.#flag(label))));
      if (open) open.push(...rest.body);
      else if (rest.body.length > 0) result.body.push(ifElse(not(left), rest.body, [], statement.at));
      return { body: result.body, leaves: new Set([...lowered.leaves, ...rest.leaves]), ends: rest.ends };
    }
    return result;
  }

  #flag(label: Label): Variable {
    const name = label.purpose === 'exit' ? 'the exit flag' : 'the return flag';
    if (!this.#flags.has(label)) this.#flags.set(label, scratch(name, 1));
    return this.#flags.get(label)!;
  }

  /** `openArm` is the one arm of a branch that goes on, so that what follows can move into it. */
  #statement(statement: Statement): Lowered & { openArm?: Statement[] } {
    const { at } = statement;
    switch (statement.kind) {
      case 'leave': {
        const { label } = statement;
        if (label.purpose === 'exit' && this.directExit) return { ...plain(statement), ends: true };
        return { body: [assignment(this.#flag(label), TRUE, at)], leaves: new Set([label]), ends: true };
      }
      case 'block':
        return this.#block(statement);
      case 'branch':
        return this.#branch(statement);
      case 'loop':
        this.violations.add(
          'loop',
          at,
          'a pipeline cannot run a loop',
          'write its turns out, or recirculate',
        );
        return { ...this.lower(statement.body), ends: false };
      case 'apply': {
        const leaves = new Set<Label>();
        const lowered = mapBodies(statement, (body) => {
          const inner = this.lower(body);
          for (const label of inner.leaves) leaves.add(label);
          return inner.body;
        });
        return { body: [lowered], leaves, ends: false };
      }
      case 'setValid':
        return plain(assignment(statement.header.valid, TRUE, at));
      case 'assign':
        return isBookkeeping(statement.target) ? plain() : plain(statement);
      case 'clear':
        return plain({ ...statement, targets: statement.targets.filter((each) => !isBookkeeping(each)) });
      case 'extern': {
        // A call that the emulator cannot run is an `abort`, and still has results or a resource.
        const { name, resource } = statement.operation;
        const isIdle = EMULATOR_OPERATIONS.includes(name) && statement.results.length === 0;
        return isIdle && resource?.kind !== 'meter' ? plain() : plain(statement);
      }
      default:
        return plain(statement);
    }
  }

  #block(block: StatementOf<'block'>): Lowered {
    const { label, callee, at } = block;
    const method = externCalledBy(block)?.method;
    if (method === 'mark_to_drop') return plain(assignment(this.drop, constant(1, 3), at));
    if (method && EMULATOR_EXTERNS.includes(method)) return plain();
    const outer = this.#inExtern;
    this.#inExtern = method !== undefined || (outer && callee?.kind !== 'function');
    const { body, leaves, ends } = this.lower(block.body);
    this.#inExtern = outer;
    const returns = leaves.delete(label);
    if (returns) body.unshift(assignment(this.#flag(label), FALSE, at));
    const kept = callee && KEPT_BLOCKS.includes(callee.kind) && !outer;
    return { body: kept ? [{ ...block, body }] : body, leaves, ends: ends && !returns };
  }

  #branch(branch: StatementOf<'branch'>): Lowered & { openArm?: Statement[] } {
    if (this.#inExtern && branch.origin === 'implicit') return this.lower(branch.arms[0].body);
    const arms: Lowered[] = [];
    const lowered = mapBodies(branch, (body) => arms[arms.push(this.lower(body)) - 1].body);
    const open = arms.filter((arm) => !arm.ends);
    return {
      body: [lowered],
      leaves: new Set(arms.flatMap((arm) => [...arm.leaves])),
      ends: open.length === 0,
      openArm: open.length === 1 && open[0].leaves.size === 0 ? open[0].body : undefined,
    };
  }
}
