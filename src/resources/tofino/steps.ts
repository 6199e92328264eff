/** Turns a control into the tree of tables and conditions that the hardware's compiler would make of it. */
import { constant, FALSE, read, TRUE, valueOf } from '../../ir/expressions.js';
import type { Arm, Expression, Statement, StatementOf, Variable } from '../../ir/ir.js';
import type { Table } from '../../ir/resources.js';
import { variablesIn } from '../../ir/walk.js';
import { placeOf, textAt, type Position } from '../../syntax/source.js';
import type { PlacedTable } from '../findings.js';
import { externCalledBy } from '../threads.js';
import { inSequence, NO_EFFECT, substituted, type Effect, type Evaluator } from './effects.js';
import { assignment, ifElse } from './structure.js';
import {
  allBitsIn,
  asBits,
  bitsIn,
  fieldsIn,
  isMinOrMax,
  isOperation,
  mapOperands,
  scratch,
  sizeOf,
  sourceOf,
  substitute,
  type Bits,
} from './values.js';

type Body = readonly Statement[];

export interface Branch {
  /** The actions after which it runs. */
  readonly actions: readonly number[];
  body: Step[];
}

/** A condition is a table with one key and two actions that do nothing. */
export interface Step {
  readonly kind: PlacedTable['kind'];
  readonly name: string;
  readonly at: Position;
  readonly table?: Table;
  readonly keys: readonly Expression[];
  /** What a selector hashes. */
  readonly selector: readonly Expression[];
  actions: Effect[];
  /** Every action leads to at least one. */
  branches: Branch[];
  /** Of statements: the extern that they call. */
  readonly method?: string;
  /** From `@stage`. */
  readonly stage?: number;
  /** Added by the compiler at the end of the control. */
  readonly last?: boolean;
}

export const forEachStep = (steps: readonly Step[], visit: (step: Step) => void): void =>
  steps.forEach((step) => {
    visit(step);
    for (const { body } of step.branches) forEachStep(body, visit);
  });

export function stepOf(
  kind: Step['kind'],
  name: string,
  at: Position,
  actions: Effect[],
  more: Partial<Step> = {},
): Step {
  const branches = [{ actions: [...actions.keys()], body: [] }];
  return { kind, name, at, keys: [], selector: [], actions, branches, ...more };
}

/** The actions that a table may run after a hit, or after a miss. */
export const actionsOn = ({ actions, constantDefault, defaultCall }: Table, hit: boolean): number[] =>
  [...actions.keys()].filter((index) => {
    if (hit) return actions[index].use !== 'defaultOnly';
    return constantDefault ? index === defaultCall.action : actions[index].use !== 'entriesOnly';
  });

const LARGEST_COPY = 64;
const LONGEST_NAME = 40;

/** A field, a slice of one, or either under a constant mask. */
const isMatchable = (key: Expression): boolean =>
  isOperation(key, '&') && key.right.kind === 'constant' ? isMatchable(key.left) : asBits(key) !== undefined;

/** A concatenation or a widening, alone or under bitwise operations. */
const isJoined = (value: Expression): boolean =>
  isOperation(value, '&', '|', '^')
    ? isJoined(value.left) || isJoined(value.right)
    : isOperation(value, '++') || (value.kind === 'extend' && !value.signed);

export class StepBuilder {
  /** Between plain statements, the compiler puts an assigned expression in the place of its variable. */
  #known = new Map<Variable, Expression>();
  #steps: Step[] = [];
  #stage?: number;

  /** `hasMinMax` says that `a < b ? a : b` may be the extern `min`, and so is no branch. */
  constructor(
    private readonly evaluator: Evaluator,
    private readonly hasMinMax: boolean,
  ) {}

  build(body: Body): Step[] {
    const outer = this.#steps;
    const steps: Step[] = (this.#steps = []);
    this.#add(body);
    this.#steps = outer;
    return steps;
  }

  #add(body: Body): void {
    for (const statement of body) {
      const { at } = statement;
      if (statement.kind === 'apply') this.#apply(statement);
      else if (statement.kind === 'branch') this.#branch(statement.arms, statement.otherwise);
      else if (statement.kind === 'assign') this.#assign(statement);
      else if (statement.kind === 'block') this.#block(statement);
      else if (statement.kind !== 'clear') this.#plain(statement);
      else {
        // A declaration gives no value on the hardware.
        for (const target of statement.targets) {
          this.#forget(target);
          if (target.header?.valid === target) this.#plain(assignment(target, FALSE, at));
        }
      }
    }
  }

  #block(block: StatementOf<'block'>): void {
    const { kind, name } = block.callee!;
    if (kind === 'call') {
      const effect = this.evaluator.evaluate(block.body);
      const passed = new Map([...this.#known].filter(([variable]) => variable.temporary));
      this.#push(
        stepOf('call', `${name}()`, block.at, [substituted(effect, passed, false)], { stage: this.#stage }),
      );
    } else if (kind === 'annotation' && name.startsWith('stage')) {
      const outer = this.#stage;
      this.#stage = Number(name.split(' ')[1]);
      this.#add(block.body);
      this.#stage = outer;
    } else this.#plain(block);
  }

  #assign({ target, value, at }: StatementOf<'assign'>): void {
    if (this.#tableDeciding([value]) && value.width === 1) {
      const [yes, no] = [TRUE, FALSE].map((result) => [assignment(target, result, at)]);
      return this.#add([ifElse(value, yes, no, at)]);
    }
    this.#plain(assignment(target, this.#withoutChoices(value, at), at));
  }

  /** Outside actions, `?:` is an `if` that sets a temporary. */
  #withoutChoices(value: Expression, at: Position): Expression {
    if (value.kind !== 'choose' || (this.hasMinMax && isMinOrMax(value)))
      return mapOperands(value, (operand) => this.#withoutChoices(operand, at));
    const result = scratch("the result of '?:'", value.width);
    const [then, otherwise] = [value.then, value.otherwise].map((each) => [assignment(result, each, at)]);
    this.#add([ifElse(value.condition, then, otherwise, at)]);
    return read(result);
  }

  #plain(statement: Statement): void {
    const { at } = statement;
    const effect = substituted(this.evaluator.evaluate([statement]), this.#known, false);
    const previous = this.#steps.at(-1);
    if (statement.kind === 'assign' && previous?.method && takesResult(effect, previous.actions[0])) {
      previous.actions = [inSequence(previous.actions[0], effect)];
      return this.#forget(statement.target);
    }
    const method = externCalledBy(statement)?.method;
    const name = `line ${placeOf(at).line}`;
    this.#push(stepOf('statements', name, at, [effect], { method, stage: this.#stage }));
    for (const { target, value } of effect.writes) {
      const { variable, width } = target;
      const usable = allBitsIn([value]).every((bits) => !sourceOf(bits) && bits.variable !== variable);
      const isCopy = width === variable.width && variable.header?.valid !== variable;
      if (usable && isCopy && sizeOf(value) <= LARGEST_COPY && this.#isPropagated(value))
        this.#known.set(variable, value);
    }
  }

  /** `min` and `max` are externs, and a widened or joined value is assigned slice by slice. Neither is copied on. */
  #isPropagated(value: Expression): boolean {
    return !isJoined(value) && !(this.hasMinMax && isMinOrMax(value));
  }

  #push(step: Step): void {
    this.#steps.push(step);
    for (const { writes } of step.actions) for (const { target } of writes) this.#forget(target.variable);
  }

  #forget(variable: Variable): void {
    for (const [key, value] of this.#known)
      if (key === variable || variablesIn([value]).has(variable)) this.#known.delete(key);
  }

  #apply({ table, keys: given, selector, prelude, actions, at }: StatementOf<'apply'>): void {
    const hashed: Expression[] = [];
    while (selector && this.#steps.at(-1)?.at === at) {
      const { writes } = this.#steps.pop()!.actions[0];
      hashed.push(...writes.map((write) => write.value));
    }
    const keys = given.map((key, index) => {
      const copy = substitute(key, this.#known);
      if (isMatchable(copy) || isMatchable(key)) return isMatchable(copy) ? copy : key;
      const computed = scratch(`key ${table.keys[index].name}`, key.width);
      this.#add([assignment(computed, key, table.keys[index].at)]);
      return read(computed);
    });
    const effects = actions.map(({ body, parameters }) => this.evaluator.evaluate(body, parameters, prelude));
    const [stage = this.#stage] = table.annotations.get('stage') ?? [];
    const more = { table, keys, selector: hashed, stage: stage === undefined ? stage : Number(stage) };
    this.#push(stepOf('table', table.name, table.at, effects.length > 0 ? effects : [NO_EFFECT], more));
  }

  /** The table that was just applied, if the conditions ask for nothing but its outcome. */
  #tableDeciding(conditions: readonly Expression[]): Step | undefined {
    const step = this.#steps.at(-1);
    const variables = [...variablesIn(conditions)];
    const decides = (outcome?: Variable): boolean => variables.length === 1 && variables[0] === outcome;
    const free = step?.branches.length === 1;
    return free && (decides(step.table?.row) || decides(step.table?.actionRun)) ? step : undefined;
  }

  #branch(arms: readonly Arm[], otherwise: Body): void {
    if (arms.length === 0) return this.#add(otherwise);
    const decider = this.#tableDeciding(arms.map((arm) => arm.condition));
    if (decider) return this.#attach(decider, arms, otherwise);
    const [{ body, at }, ...others] = arms;
    const condition = substitute(this.#withoutChoices(arms[0].condition, at), this.#known);
    if (condition.kind === 'constant')
      return condition.value ? this.#add(body) : this.#branch(others, otherwise);
    const rest: Body =
      others.length > 0
        ? [{ kind: 'branch', origin: 'if', subjects: [], arms: others, otherwise, at }]
        : otherwise;
    const branches = this.#alternatives([body, rest]).map((steps, index) => ({
      actions: [index],
      body: steps,
    }));
    const text = textAt(at);
    const name = `if (${text.length > LONGEST_NAME ? `${text.slice(0, LONGEST_NAME)}…` : text})`;
    this.#steps.push(stepOf('condition', name, at, [NO_EFFECT, NO_EFFECT], { keys: [condition], branches }));
  }

  /** A hit, a miss or the action that ran chooses the next table, with no gateway. */
  #attach(step: Step, arms: readonly Arm[], otherwise: Body): void {
    const table = step.table!;
    const [outcome] = variablesIn(arms.map((arm) => arm.condition));
    const cases =
      outcome === table.row
        ? [false, true].map((hit) => actionsOn(table, hit))
        : [...step.actions.keys()].map((index) => [index]);
    const bodies = new Map<Body, number[]>();
    cases.forEach((actions, value) => {
      const known = new Map([[outcome, constant(value, outcome.width)]]);
      const body = arms.find((arm) => valueOf(substitute(arm.condition, known)))?.body ?? otherwise;
      bodies.set(body, [...(bodies.get(body) ?? []), ...actions]);
    });
    const built = this.#alternatives([...bodies.keys()]);
    step.branches = [...bodies.values()].map((actions, index) => ({ actions, body: built[index] }));
  }

  /** Afterwards, only what every alternative leaves alone is still known. */
  #alternatives(bodies: readonly Body[]): Step[][] {
    const before = this.#known;
    const results = bodies.map((body) => {
      this.#known = new Map(before);
      return { steps: this.build(body), known: this.#known };
    });
    this.#known = new Map(
      [...this.#known].filter(([key, value]) => results.every(({ known }) => known.get(key) === value)),
    );
    return results.map((result) => result.steps);
  }
}

/**
 * Whether an assignment uses the result of the extern call before it, and so is the same statement. The compiler
 * leaves a call inside its expression, where the IR gives it a temporary.
 */
function takesResult({ writes }: Effect, call: Effect): boolean {
  const isResult = ({ variable }: Bits): boolean =>
    variable.temporary && call.writes.some((write) => write.target.variable === variable);
  return writes.length > 0 && writes.every(({ value }) => bitsIn([value]).some(isResult));
}

/** The fields that a step looks up, tests or hashes before any action runs. */
export const matchedBy = ({ keys, selector }: Step): ReturnType<typeof fieldsIn> =>
  fieldsIn([...keys, ...selector]);
