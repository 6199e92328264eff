/** Some intrinsic fields, such as `ucast_egress_port`, only count once they are assigned. Each gets a flag. */
import type { Builder } from '../../ir/builder.js';
import { read, TRUE } from '../../ir/expressions.js';
import type { Statement, Variable } from '../../ir/ir.js';
import { forEachStatement } from '../../ir/walk.js';
import type { Position } from '../../syntax/source.js';

interface Copy {
  readonly target: Variable;
  readonly source: Variable;
}

export class Validity {
  readonly #flags = new Map<Variable, Variable>();

  constructor(private readonly code: Builder) {}

  flagOf(field: Variable): Variable {
    if (!this.#flags.has(field)) this.#flags.set(field, this.code.temporary(1, `$assigned(${field.name})`));
    return this.#flags.get(field)!;
  }

  flags(): Variable[] {
    return [...this.#flags.values()];
  }

  /** Returns a function that gives the upkeep of the flags to follow each statement of `body`. */
  upkeep(body: readonly Statement[]): (statement: Statement) => Statement[] {
    const passed = this.#followArguments(body);
    return (statement) => {
      if (statement.kind !== 'assign' || !this.#flags.has(statement.target)) return [];
      const source = passed.get(statement);
      const value = source ? read(this.flagOf(source)) : TRUE;
      return [{ kind: 'assign', target: this.flagOf(statement.target), value, at: statement.at }];
    };
  }

  /**
   * Passing a field as an `inout` argument does not assign it, so its flag travels with it. Such a call shows as
   * a copy and its reverse at one position. Returns those copies, each with its source.
   */
  #followArguments(body: readonly Statement[]): Map<Statement, Variable> {
    const sites = new Map<Position, Map<Statement, Copy>>();
    forEachStatement(body, (statement) => {
      if (statement.kind !== 'assign' || statement.value.kind !== 'read') return;
      const { target, value, at } = statement;
      sites.set(at, (sites.get(at) ?? new Map()).set(statement, { target, source: value.variable }));
    });
    const passed = new Map<Statement, Variable>();
    // The loop also reaches the parameters that it adds.
    for (const field of this.#flags.keys()) {
      for (const copies of sites.values()) {
        for (const [statement, { target, source }] of copies) {
          if (target !== field) continue;
          if (![...copies.values()].some((back) => back.target === source && back.source === target))
            continue;
          this.flagOf(source);
          passed.set(statement, source);
        }
      }
    }
    return passed;
  }
}
