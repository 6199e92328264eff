import { LIMITS } from '../limits.js';
import { fail, plural } from '../syntax/diagnostics.js';
import type { Position } from '../syntax/source.js';
import { concatenate, constant, equals, FALSE, read, slice, valueOf } from './expressions.js';
import type { Arm, Expression, Header, Label, Operation, Statement, StatementOf, Variable } from './ir.js';
import type { Resource, ResourceOf } from './resources.js';

/** Writes IR statements in order, and numbers the variables and resources that they use. */
export class Builder {
  readonly resources: Resource[] = [];
  readonly operations: Operation[] = [];
  #body: Statement[] = [];
  #nextId = 0;
  #emitted = 0;

  variable(name: string, width: number, traits: Partial<Variable> = {}): Variable {
    return {
      id: this.#nextId++,
      name,
      width,
      temporary: false,
      signed: false,
      labels: undefined,
      header: undefined,
      ...traits,
    };
  }

  temporary(width: number, name = 'tmp'): Variable {
    return this.variable(name, width, { temporary: true });
  }

  label(purpose: Label['purpose']): Label {
    return { id: this.#nextId++, purpose };
  }

  resource<K extends Resource['kind']>(kind: K, traits: Omit<ResourceOf<K>, 'id' | 'kind'>): ResourceOf<K> {
    const resource = { id: this.resources.length, kind, ...traits } as unknown as ResourceOf<K>;
    this.resources.push(resource);
    return resource;
  }

  emit(statement: Statement): void {
    if (++this.#emitted > LIMITS.statements) {
      fail(
        `the program has more than ${plural(LIMITS.statements, 'statement')} once its calls are inlined`,
        statement.at,
      );
    }
    this.#body.push(statement);
  }

  /** Appends statements that were captured. */
  append(statements: readonly Statement[]): void {
    for (const statement of statements) this.#body.push(statement);
  }

  /** Runs `write`, and returns what it emitted in place of appending it. */
  capture<T>(write: () => T): { body: Statement[]; result: T } {
    const outer = this.#body;
    const body: Statement[] = (this.#body = []);
    try {
      return { body, result: write() };
    } finally {
      this.#body = outer;
    }
  }

  body(write: () => void): Statement[] {
    return this.capture(write).body;
  }

  /** An expression that keeps the present value of this one, whatever is assigned later. */
  hold(value: Expression, at: Position): Expression {
    if (value.kind === 'constant') return value;
    const target = this.temporary(value.width);
    this.emit({ kind: 'assign', target, value, at });
    return read(target);
  }

  /** `target` is a read, or a slice or pick of such targets. */
  assign(target: Expression, value: Expression, at: Position): void {
    if (target.kind === 'read') {
      const { variable } = target;
      if (variable.width > 0) this.emit({ kind: 'assign', target: variable, value, at });
      if (
        variable.header?.valid === variable &&
        valueOf(value) !== 0n &&
        variable.header.siblings.length > 0
      ) {
        this.when(target, at, () => this.invalidateSiblings(variable.header!, at));
      }
    } else if (target.kind === 'slice') {
      const { operand, low, width } = target;
      const above = slice(operand, low + width, operand.width - low - width);
      this.assign(operand, concatenate([above, value, slice(operand, 0, low)]), at);
    } else if (target.kind === 'pick') {
      this.dispatch(target.index, target.options.length, at, (index) =>
        this.assign(target.options[index], value, at),
      );
    }
  }

  invalidateSiblings(header: Header, at: Position): void {
    for (const { valid } of header.siblings) this.emit({ kind: 'assign', target: valid, value: FALSE, at });
  }

  /** Sets targets to zero, which makes the headers among them invalid. */
  clear(targets: readonly Expression[], at: Position): void {
    const variables = new Set(targets.flatMap((target) => (target.kind === 'read' ? [target.variable] : [])));
    const cleared: Variable[] = [];
    for (const target of targets) {
      const variable = target.kind === 'read' ? target.variable : undefined;
      if (variable && (!variable.header || variables.has(variable.header.valid))) cleared.push(variable);
      else this.assign(target, constant(0, target.width), at);
    }
    if (cleared.length > 0) this.emit({ kind: 'clear', targets: cleared, at });
  }

  /** Leaves out the arms that can never run. */
  branch(statement: Omit<StatementOf<'branch'>, 'kind'>): void {
    const certain = statement.arms.findIndex((arm) => valueOf(arm.condition) === 1n);
    const otherwise = certain < 0 ? statement.otherwise : statement.arms[certain].body;
    const arms = statement.arms.filter(
      (arm, index) => (certain < 0 || index < certain) && valueOf(arm.condition) !== 0n,
    );
    if (arms.length === 0) this.append(otherwise);
    else this.emit({ kind: 'branch', ...statement, arms, otherwise });
  }

  /** A branch that the source does not spell out. */
  when(condition: Expression, at: Position, then: () => void, otherwise?: () => void): void {
    const arms = [{ condition, body: this.body(then), at }];
    this.branch({
      origin: 'implicit',
      subjects: [],
      arms,
      otherwise: otherwise ? this.body(otherwise) : [],
      at,
    });
  }

  /** One arm for each value of `index` below `count`. */
  dispatch(index: Expression, count: number, at: Position, write: (index: number) => void): void {
    const arm = (value: number): Arm => ({
      condition: equals(index, value),
      body: this.body(() => write(value)),
      at,
    });
    this.branch({
      origin: 'implicit',
      subjects: [],
      arms: Array.from({ length: count }, (_, i) => arm(i)),
      otherwise: [],
      at,
    });
  }

  /** Calls an operation of src/externs, and returns its results. */
  call(
    site: Pick<Operation, 'name' | 'resource' | 'text' | 'at'>,
    values: readonly Expression[] = [],
    resultWidths: readonly number[] = [],
  ): Expression[] {
    const argumentWidths = values.map((value) => value.width);
    const operation = { id: this.operations.length, ...site, argumentWidths, resultWidths };
    this.operations.push(operation);
    const results = resultWidths.map((width) => this.temporary(width, site.name));
    this.emit({ kind: 'extern', operation, arguments: values, results, at: site.at });
    return results.map(read);
  }
}
