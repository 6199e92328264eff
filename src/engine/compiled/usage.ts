/** Which variables the compiled code must keep, and which header fields it may pass through untouched. */
import type { Header, Pipeline, Statement, StatementOf, Variable } from '../../ir/ir.js';
import { expressionsOf, forEachStatement, variablesIn, variablesOfHeader, writesOf } from '../../ir/walk.js';

export class Usage {
  /** Something that leaves a routine depends on these. No other variable is ever stored. */
  readonly needed = new Set<Variable>();
  /** Fields that may differ from the bytes that they were extracted from. */
  readonly modified = new Set<Variable>();
  readonly extracted = new Set<Header>();
  /** Headers that may be valid without having been extracted. */
  readonly created = new Set<Header>();

  /** Headers that may become valid again with the fields that they were extracted with. */
  readonly revived = new Set<Header>();

  constructor({ routines, pinned }: Pipeline) {
    const roots = new Set(pinned);
    const sources = new Map<Variable, Set<Variable>>();
    const emitted = new Set<Header>();
    pinned.forEach((variable) => this.#modify(variable));
    for (const { body } of routines) {
      forEachStatement(body, (statement) => {
        if (statement.kind === 'setValid' && statement.keepsFields) this.revived.add(statement.header);
        if (statement.kind === 'extract') this.extracted.add(statement.header);
        else if (statement.kind === 'emit') emitted.add(statement.header);
        else if (statement.kind === 'setValid') this.created.add(statement.header);
        else if (!invalidates(statement)) writesOf(statement).forEach((variable) => this.#modify(variable));

        if (isPure(statement))
          sources.set(statement.target, variablesIn(expressionsOf(statement), sources.get(statement.target)));
        else
          variablesIn(
            statement.kind === 'branch'
              ? statement.arms.map((arm) => arm.condition)
              : expressionsOf(statement),
            roots,
          );
      });
    }
    for (const header of emitted) this.#readByEmit(header).forEach((variable) => roots.add(variable));
    for (const variable of roots) {
      this.needed.add(variable);
      sources.get(variable)?.forEach((source) => roots.add(source));
      // setValid looks at the validity bit to know whether to zero a field.
      if (variable.header) roots.add(variable.header.valid);
    }
  }

  /** Whether `emit` must write every field from its variable, as it cannot copy round a varbit. */
  isRebuilt({ fields }: Header): boolean {
    const varbit = fields.findIndex((field) => field.length);
    if (varbit < 0) return false;
    const bitsBefore = fields.slice(0, varbit).reduce((sum, field) => sum + field.variable.width, 0);
    return bitsBefore % 8 !== 0 || this.modified.has(fields[varbit].variable);
  }

  /** What a `clear` zeroes. A revived header must not get back bytes from before it. */
  clearedBy({ targets }: StatementOf<'clear'>): Variable[] {
    return targets.flatMap((target) =>
      target.header?.valid === target && this.revived.has(target.header)
        ? [target, target.header.origin]
        : [target],
    );
  }

  mayBeValid(header: Header): boolean {
    return this.extracted.has(header) || this.created.has(header);
  }

  #readByEmit(header: Header): Variable[] {
    if (!this.mayBeValid(header)) return [];
    if (this.isRebuilt(header)) return variablesOfHeader(header);
    const changed = header.fields
      .map((field) => field.variable)
      .filter((variable) => this.modified.has(variable));
    const copies = this.extracted.has(header) && changed.length < header.fields.length;
    return [
      header.valid,
      ...changed,
      ...header.fields.flatMap((field) => field.length ?? []),
      ...(copies ? [header.origin] : []),
    ];
  }

  #modify(variable: Variable): void {
    this.modified.add(variable);
    if (variable.header?.valid === variable) this.created.add(variable.header);
  }
}

function invalidates(statement: Statement): boolean {
  if (statement.kind !== 'assign') return statement.kind === 'clear';
  const { target, value } = statement;
  return target.header?.valid === target && value.kind === 'constant' && value.value === 0n;
}

/** Its only effect is on its target. */
export const isPure = (statement: Statement): statement is Extract<Statement, { target: Variable }> =>
  'target' in statement;
