/** Runs an action symbolically, to find what it does in terms of the values that its stage began with. */
import { choose, concatenate, constant, read } from '../../ir/expressions.js';
import type { Expression, Statement, StatementOf, Variable } from '../../ir/ir.js';
import type { Register, Resource } from '../../ir/resources.js';
import type { Position } from '../../syntax/source.js';
import { externCalledBy } from '../threads.js';
import {
  allBitsIn,
  asBits,
  bitsIn,
  cut,
  fieldsIn,
  isLinear,
  isOperation,
  scratch,
  signal,
  sizeOf,
  sourceOf,
  substitute,
  type Bits,
  type Known,
  type Source,
} from './values.js';

type Body = readonly Statement[];

export interface Write {
  readonly target: Bits;
  readonly value: Expression;
  /** The extern whose result it is. */
  readonly method?: string;
  readonly at: Position;
}

/** One use of a register, counter or meter. */
export interface Access {
  readonly resource: Resource;
  /** The RegisterAction; absent for a plain read or write. */
  readonly routine?: string;
  /** Absent for a direct one. */
  readonly index?: Expression;
  readonly inputs: readonly Expression[];
  /** A register's new value. */
  readonly stored?: Expression;
  /** The signals that a RegisterAction may hand back. */
  readonly outputs: readonly Variable[];
  readonly conditional: boolean;
  readonly at: Position;
}

/** All of its writes happen at once. */
export interface Effect {
  writes: readonly Write[];
  readonly accesses: readonly Access[];
  readonly exits: boolean;
}

export const NO_EFFECT: Effect = { writes: [], accesses: [], exits: false };

const LARGEST_EXPRESSION = 400;

/** The entry that a table hit, which addresses its direct externs. */
const isRow = ({ name }: Variable): boolean => name.endsWith('.$row');

/** Splits a variable's new value into the slices that change. */
function writesOf(
  variable: Variable,
  value: Expression,
  low: number,
  origin: Omit<Write, 'target' | 'value'>,
): Write[] {
  if (isOperation(value, '++')) {
    return [
      ...writesOf(variable, value.right, low, origin),
      ...writesOf(variable, value.left, low + value.right.width, origin),
    ];
  }
  const same = asBits(value);
  if (same?.variable === variable && same.low === low) return [];
  return [{ target: { variable, low, width: value.width }, value, ...origin }];
}

/** Routes the bits of a variable that change through the hash unit, if it can compute them. */
function throughHash(variable: Variable, value: Expression, at: Position): Expression {
  const changed = writesOf(variable, value, 0, { at }).map((write) => write.target);
  if (changed.length === 0) return value;
  const [low, high] = [changed[0].low, changed.at(-1)!.low + changed.at(-1)!.width];
  const part = cut(value, low, high - low);
  if (!isLinear(part)) return value;
  return concatenate([
    cut(value, high, value.width - high),
    read(signal('hash', 'in_hash', part.width, [part])),
    cut(value, 0, low),
  ]);
}

/** The values that variables have after an effect. */
function valuesAfter({ writes }: Effect): Map<Variable, Expression> {
  const values = new Map<Variable, Expression>();
  for (const { target, value } of writes) {
    const { variable, low, width } = target;
    const old = values.get(variable) ?? read(variable);
    const above = cut(old, low + width, variable.width - low - width);
    values.set(variable, concatenate([above, value, cut(old, 0, low)]));
  }
  return values;
}

/** With `routines` false, the bodies of RegisterActions are left alone. */
export function substituted(effect: Effect, known: Known, routines: boolean): Effect {
  const map = (value: Expression): Expression => substitute(value, known);
  return {
    writes: effect.writes.flatMap(({ target, value, ...origin }) =>
      writesOf(target.variable, map(value), target.low, origin),
    ),
    accesses: effect.accesses.map((access) => ({
      ...access,
      index: access.index && map(access.index),
      inputs: access.inputs.map(map),
      stored: access.stored && (routines || !access.routine ? map(access.stored) : access.stored),
    })),
    exits: effect.exits,
  };
}

export function inSequence(first: Effect, then: Effect): Effect {
  const second = substituted(then, valuesAfter(first), true);
  return {
    writes: [...first.writes, ...second.writes],
    accesses: [...first.accesses, ...second.accesses],
    exits: first.exits || second.exits,
  };
}

const operandsOfAccess = ({ index, inputs, stored }: Access): Expression[] =>
  [index, ...inputs, stored].filter((value) => value !== undefined);

/** What an effect reads through the crossbar, and what its ALUs read. */
export function readsOfEffect({ writes, accesses }: Effect): { crossbar: Bits[]; alus: Bits[] } {
  const direct = bitsIn(writes.map((write) => write.value));
  const signals = direct.filter(sourceOf).map(({ variable }) => read(variable));
  const operands = fieldsIn([...signals, ...accesses.flatMap(operandsOfAccess)]);
  return {
    crossbar: operands.filter(({ variable }) => !isRow(variable)),
    alus: direct.filter((bits) => !sourceOf(bits)),
  };
}

/** What the evaluations of one control share. */
export class Evaluator {
  /** Where a v1model digest is asked for, and the fields that the deparser then reads. */
  readonly digestType = scratch('digest_type', 3);
  readonly digested = new Set<Variable>();
  readonly #cells = new Map<Register, Variable>();
  #values = new Map<Variable, Expression>();
  #origins = new Map<Variable, Omit<Write, 'target' | 'value'>>();
  #accesses: Access[] = [];
  #exits = false;
  #depth = 0;
  #method?: string;
  /** The RegisterAction that is being run. */
  #routine?: string;

  /** `given` holds an action's parameters, and `prelude` what its table does before it. */
  evaluate(body: Body, given: readonly Variable[] = [], prelude: Body = []): Effect {
    this.#values = new Map(given.map((each) => [each, read(signal('data', each.name, each.width))]));
    this.#origins = new Map();
    this.#exits = false;
    for (const statement of prelude) this.#colours(statement);
    this.#accesses = [];
    this.#run(body);
    const writes = [...this.#origins].flatMap(([variable, origin]) =>
      writesOf(variable, this.#value(read(variable)), 0, origin),
    );
    return { writes, accesses: this.#accesses, exits: this.#exits };
  }

  /** A direct meter leaves its colour in a variable before the action starts. */
  #colours(statement: Statement): void {
    if (statement.kind === 'branch') statement.arms[0].body.forEach((each) => this.#colours(each));
    else if (statement.kind === 'assign')
      this.#values.set(statement.target, read(signal('colour', 'colour', statement.target.width)));
  }

  #value(value: Expression): Expression {
    const result = substitute(value, this.#values);
    if (sizeOf(result) <= LARGEST_EXPRESSION) return result;
    const fields = new Set(fieldsIn([result]).map((bits) => bits.variable));
    return read(signal('tangle', 'a long expression', value.width, [...fields].map(read)));
  }

  #set(variable: Variable, value: Expression, at: Position): void {
    this.#values.set(variable, value);
    this.#origins.set(variable, { at, method: this.#method });
  }

  #produce(
    target: Variable,
    source: Source,
    name: string,
    inputs: readonly Expression[],
    at: Position,
  ): void {
    this.#set(target, read(signal(source, name, target.width, inputs)), at);
  }

  #run(body: Body): void {
    for (const statement of body) {
      const { at } = statement;
      switch (statement.kind) {
        case 'assign':
          this.#set(statement.target, this.#value(statement.value), at);
          break;
        case 'clear':
          for (const target of statement.targets) this.#set(target, constant(0, target.width), at);
          break;
        case 'branch':
          this.#branch(statement, 0);
          break;
        case 'block':
          this.#block(statement);
          break;
        case 'hash': {
          const inputs = statement.inputs.map((input) => this.#value(input.value));
          // The compiler works out the hash of constants by itself.
          const source = inputs.every((input) => input.kind === 'constant') ? 'opaque' : 'hash';
          this.#produce(statement.target, source, statement.unit.name, inputs, at);
          break;
        }
        case 'load':
        case 'store':
          this.#register(statement);
          break;
        case 'extern':
          this.#operation(statement);
          break;
        case 'leave':
          this.#exits = true;
      }
    }
  }

  #branch(branch: StatementOf<'branch'>, index: number): void {
    const arm = branch.arms[index];
    if (!arm) return this.#run(branch.otherwise);
    const condition = this.#value(arm.condition);
    if (condition.kind === 'constant')
      return condition.value ? this.#run(arm.body) : this.#branch(branch, index + 1);
    const before = this.#values;
    const taken = (this.#values = new Map(before));
    this.#depth++;
    this.#run(arm.body);
    this.#values = before;
    this.#branch(branch, index + 1);
    this.#depth--;
    const other = this.#values;
    for (const variable of new Set([...taken.keys(), ...other.keys()])) {
      const [then, otherwise] = [taken, other].map((values) => values.get(variable));
      if (then === otherwise) continue;
      const merged = choose(condition, then ?? read(variable), otherwise ?? read(variable));
      const small = sizeOf(merged) <= LARGEST_EXPRESSION;
      other.set(variable, small ? merged : read(signal('tangle', 'a long expression', variable.width)));
    }
  }

  #block(block: StatementOf<'block'>): void {
    const { method, instance } = externCalledBy(block) ?? {};
    const before = new Map(this.#values);
    const changed = (): [Variable, Expression][] =>
      [...this.#values].filter(([variable, value]) => before.get(variable) !== value);
    const [outerMethod, outerRoutine, outerDepth, firstAccess] = [
      this.#method,
      this.#routine,
      this.#depth,
      this.#accesses.length,
    ];
    const isRoutine = method !== undefined && /Action\d?\./.test(method) && !outerRoutine;
    this.#method = method ?? outerMethod;
    if (isRoutine) this.#routine = instance;
    if (block.callee?.name === 'in_hash') for (const each of block.body) this.#run([this.#inHash(each)]);
    else this.#run(block.body);
    if (isRoutine) this.#finishRoutine(firstAccess, changed(), outerDepth > 0, block.at);
    else if (method && outerRoutine) {
      // A MathUnit, a RegisterParam or a predicate is part of the stateful ALU.
      for (const [variable] of changed()) this.#produce(variable, 'opaque', block.callee!.name, [], block.at);
    } else if (method?.endsWith('Meter.execute')) {
      for (const [variable] of changed()) this.#produce(variable, 'colour', instance!, [], block.at);
    }
    [this.#method, this.#routine] = [outerMethod, outerRoutine];
  }

  #inHash(statement: Statement): Statement {
    if (statement.kind !== 'assign') return statement;
    const { target, value, at } = statement;
    const others = bitsIn([value]).filter(({ variable }) => variable !== target);
    const readsSignal = others.some(({ variable }) => bitsIn([this.#value(read(variable))]).some(sourceOf));
    return readsSignal ? statement : { ...statement, value: throughHash(target, value, at) };
  }

  /** Makes one access of a RegisterAction's load and store, and signals of all that it computed. */
  #finishRoutine(first: number, changed: [Variable, Expression][], conditional: boolean, at: Position): void {
    const [access] = this.#accesses.splice(first);
    if (!access) return;
    const cell = this.#cells.get(access.resource as Register);
    const outputs = changed
      .filter(([variable]) => variable !== cell)
      .map(([variable, value]) => {
        const output = signal('output', access.resource.name, variable.width, [value]);
        this.#set(variable, read(output), at);
        return output;
      });
    this.#accesses.push({ ...access, stored: cell && this.#values.get(cell), outputs, conditional, at });
  }

  #register(statement: StatementOf<'load' | 'store'>): void {
    const { register, at } = statement;
    if (!this.#cells.has(register)) this.#cells.set(register, signal('cell', register.name, register.width));
    const cell = this.#cells.get(register)!;
    const stored = statement.kind === 'store' ? this.#value(statement.value) : undefined;
    if (stored) this.#values.set(cell, stored);
    if (statement.kind === 'load') this.#set(statement.target, this.#value(read(cell)), at);
    this.#access(register, statement.index, [], at, stored);
  }

  #access(
    resource: Resource,
    index: Expression | undefined,
    inputs: readonly Expression[],
    at: Position,
    stored?: Expression,
  ): void {
    const address = index && this.#value(index);
    const isDirect = address && allBitsIn([address]).some(({ variable }) => isRow(variable));
    this.#accesses.push({
      resource,
      routine: this.#routine,
      index: isDirect ? undefined : address,
      inputs,
      stored,
      outputs: [],
      conditional: this.#depth > 0,
      at,
    });
  }

  #operation({ operation, arguments: given, results, at }: StatementOf<'extern'>): void {
    const { resource, name } = operation;
    const values = given.map((value) => this.#value(value));
    if (resource?.kind === 'digest') {
      for (const { variable } of fieldsIn(given)) this.digested.add(variable);
      return this.#set(this.digestType, constant(1, 3), at);
    }
    if (resource?.kind === 'counter' || resource?.kind === 'meter') {
      // A filter takes its index last.
      const place = name === 'abort' ? given.length - 1 : 0;
      const index = resource.size === undefined ? undefined : given[place];
      this.#access(
        resource,
        index,
        values.filter((_, each) => each !== place || !index),
        at,
      );
    }
    const source =
      name === 'random' ? 'random' : name === 'meter' ? 'colour' : resource ? 'filter' : 'opaque';
    for (const result of results)
      this.#produce(result, source, resource?.name ?? name, resource ? [] : values, at);
  }
}
