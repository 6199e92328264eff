/** The interpreter, writing down what it does. Temporaries and branches that the source does not show stay out. */
import type { SwitchState } from '../../externs/switch-state.js';
import type { Expression, Header, ParserState, Statement, StatementOf, Variable } from '../../ir/ir.js';
import type { HashAlgorithm } from '../../ir/resources.js';
import { variablesIn } from '../../ir/walk.js';
import { textAt, type Position } from '../../syntax/source.js';
import type { Machine } from '../machine.js';
import { Interpreter, type Jump } from './interpreter.js';
import { describeEntry, nearestEntry } from './nearest.js';
import { hexadecimal, hexOf, lineAt, spell, spellCell, type Spelt } from './spelling.js';
import type { TraceCause, TraceField, TraceStep } from './trace.js';

/** Where the steps of one copy of a packet go. */
export interface Recorder {
  readonly steps: TraceStep[];
  /** Counts a step, and says whether there is room for it. */
  admit(): boolean;
  /** The variables that decide a packet's path, each with its last write. */
  readonly causes: Map<Variable, TraceCause | undefined>;
  /** The notices that were raised since the last call. */
  newNotices(): TraceStep[];
}

/** Operations that p4emu adds to a program. */
const BOOKKEEPING = ['notice', 'cover'];
/** Blocks that mark a stretch of code for the resource model, and are no step of their own. */
const WRAPPERS = ['call', 'annotation'];
const COLOURS = ['green', 'yellow', 'red'];

const isValidity = (variable: Variable): boolean => variable.header?.valid === variable;

const isVisible = (variable: Variable): boolean =>
  !variable.temporary && (isValidity(variable) || !variable.name.includes('$'));

const nameOfAlgorithm = (algorithm: HashAlgorithm): string =>
  algorithm.kind === 'crc' ? `crc${algorithm.width}` : algorithm.kind;

/** A control that does nothing is left out, and the one thing that a simple extern does stands for it. */
function isWorthNaming(kind: string, steps: readonly TraceStep[]): boolean {
  if (kind === 'extern')
    return steps.filter((step) => step.kind !== 'assign' && step.kind !== 'notice').length > 1;
  return kind === 'action' || steps.length > 0;
}

export class Tracer extends Interpreter {
  #steps: TraceStep[];
  /** How many parsers, controls and actions are under way. Outside them, the code is the architecture's. */
  #depth = 0;
  #hidden = false;
  #within: Omit<TraceCause, 'field'> = {};
  /** The lookup whose action is about to start. */
  #chosen?: { table: string; hit: boolean; data: TraceField[] };
  #lastWrite?: { at: Position; variable: Variable; step?: TraceStep };

  constructor(
    machine: Machine,
    state: SwitchState,
    private readonly recorder: Recorder,
  ) {
    super(machine, state);
    this.#steps = recorder.steps;
  }

  protected override execute(statement: Statement): Jump | void {
    const { at } = statement;
    const { machine } = this;
    const { cursor, written } = machine;
    const proceed = (): Jump | void => super.execute(statement);
    switch (statement.kind) {
      case 'assign':
        return this.#write([statement.target], at, proceed);
      case 'clear':
        // What is cleared is a new variable, or the fields of a header that becomes invalid.
        return this.#write(
          statement.targets.filter((each) => isValidity(each) && this.get(each)),
          at,
          proceed,
        );
      case 'setValid':
        return this.#write([statement.header.valid], at, proceed);
      case 'branch':
        if (statement.origin === 'if') return this.#test(statement);
        if (statement.origin !== 'implicit') this.#add(at, () => this.#choose(statement));
        return proceed();
      case 'block':
        return statement.callee && !WRAPPERS.includes(statement.callee.kind)
          ? this.#call(statement, statement.callee, proceed)
          : proceed();
      case 'leave':
        if (statement.label.purpose === 'exit') this.#add(at, () => ({ kind: 'exit' }));
        if (statement.label.purpose === 'reject') this.#reject(at);
        return proceed();
      case 'extract': {
        proceed();
        const { header } = statement;
        const [offset, length] = [cursor - machine.start, machine.cursor - cursor];
        this.#add(at, () => ({
          kind: 'extract',
          header: header.name,
          offset,
          length,
          fields: this.#fields(header),
        }));
        return;
      }
      case 'peek': {
        proceed();
        const { target } = statement;
        this.#add(at, () => ({
          kind: 'lookahead',
          field: target.name.split('.').slice(1).join('.') || undefined,
          value: hexadecimal(this.get(target), target.width),
        }));
        return;
      }
      case 'advance':
        proceed();
        this.#add(at, () => ({ kind: 'advance', length: machine.cursor - cursor }));
        return;
      case 'emit':
        proceed();
        if (this.get(statement.header.valid))
          this.#add(at, () => ({
            kind: 'emit',
            header: statement.header.name,
            length: machine.written - written,
          }));
        return;
      case 'apply':
        return this.#apply(statement);
      case 'load':
      case 'store':
        return this.#access(statement, proceed);
      case 'hash': {
        const bytes = hexOf(this.hashedBytes(statement));
        proceed();
        const { target, unit } = statement;
        const value = hexadecimal(this.get(target), target.width);
        this.#add(at, () => ({
          kind: 'hash',
          algorithm: nameOfAlgorithm(this.state.of(unit).algorithm),
          bytes,
          value,
        }));
        return;
      }
      case 'extern': {
        const values = statement.arguments.map((argument) => this.value(argument));
        proceed();
        if (!BOOKKEEPING.includes(statement.operation.name))
          this.#add(at, () => this.#extern(statement, values));
        for (const notice of this.recorder.newNotices()) if (this.recorder.admit()) this.#steps.push(notice);
        return;
      }
      default:
        return proceed();
    }
  }

  protected override runState(state: ParserState): Jump {
    const step = this.#add(state.at, () => ({ kind: 'state', name: state.name }));
    return this.#inside(step, () => super.runState(state));
  }

  /** `make` only runs if the step is kept. */
  #add(at: Position, make: () => TraceStep): TraceStep | undefined {
    if (this.#hidden || !this.recorder.admit()) return undefined;
    const step = make();
    step.at ??= lineAt(at);
    this.#steps.push(step);
    return step;
  }

  #inside<T>(step: TraceStep | undefined, run: () => T): T {
    const outer = this.#steps;
    if (step) this.#steps = step.steps = [];
    const result = run();
    this.#steps = outer;
    return result;
  }

  #call(
    block: Statement,
    { kind, name }: { kind: string; name: string },
    proceed: () => Jump | void,
  ): Jump | void {
    const [within, hidden] = [this.#within, this.#hidden];
    const chosen = kind === 'action' ? this.#chosen : undefined;
    if (chosen) this.#chosen = undefined;
    // A check is what an architecture adds to catch a mistake; only its notice is shown.
    this.#hidden ||= kind === 'check';
    if (kind === 'action')
      this.#within = chosen
        ? { action: name, table: chosen.table, hit: chosen.hit }
        : { ...within, action: name };
    const step = this.#add(block.at, () => ({ kind: 'call', of: kind, name, data: chosen?.data }));
    this.#depth++;
    const jump = this.#inside(step, proceed);
    this.#depth--;
    if (step && !isWorthNaming(kind, step.steps!)) this.#steps.splice(-1, 1, ...step.steps!);
    [this.#within, this.#hidden] = [within, hidden];
    return jump;
  }

  #write(targets: readonly Variable[], at: Position, proceed: () => void): void {
    const earlier = targets.map((target) => this.get(target));
    proceed();
    if (this.#depth === 0) return;
    targets.forEach((variable, index) => {
      const { name, header } = variable;
      const [before, value] = [spell(earlier[index], variable), spell(this.get(variable), variable)];
      if (this.recorder.causes.has(variable))
        this.recorder.causes.set(variable, { field: name, value, at: lineAt(at), ...this.#within });
      // One statement may write many fields, as a copy of a header does; then only the changes are shown.
      const last =
        this.#lastWrite?.at === at && this.#lastWrite.variable !== variable
          ? this.#lastWrite.step
          : undefined;
      const previous = last === this.#steps.at(-1) ? last : undefined;
      this.#lastWrite = { at, variable, step: previous };
      if (!isVisible(variable) || (previous && before === value)) return;
      if (previous?.kind === 'assign' && previous.before === previous.value) this.#steps.pop();
      this.#lastWrite.step = this.#add(at, () =>
        isValidity(variable)
          ? { kind: 'validity', header: header!.name, valid: value === 'true' }
          : { kind: 'assign', name, value, before },
      );
    });
  }

  #reject(at: Position): void {
    const variable = this.#lastWrite?.at === at ? this.#lastWrite.variable : undefined;
    const error = variable && spell(this.get(variable), variable);
    this.#add(at, () => ({ kind: 'reject', error, remaining: this.machine.end - this.machine.cursor }));
  }

  #field(variable: Variable): TraceField {
    const name = isValidity(variable) ? `${variable.header!.name}.isValid()` : variable.name;
    return { name, value: spell(this.get(variable), variable) };
  }

  #fields(header: Header): TraceField[] {
    return header.fields.map(({ name, variable, length }) => {
      if (!length) return { name, value: spell(this.get(variable), variable) };
      const bits = Number(this.get(length));
      return {
        name,
        value: bits ? hexadecimal(this.get(variable) >> BigInt(variable.width - bits), bits) : 'empty',
      };
    });
  }

  #named(expression: Expression): TraceField[] {
    return [...variablesIn([expression])].filter(isVisible).map((variable) => this.#field(variable));
  }

  /** A step for each condition of an `if … else if` chain, up to the one that holds. */
  #test({ arms, otherwise }: StatementOf<'branch'>): Jump {
    const taken = arms.find(({ condition, at }) => {
      const result = this.value(condition) !== 0n;
      this.#add(at, () => ({ kind: 'if', condition: textAt(at), values: this.#named(condition), result }));
      return result;
    });
    const within = this.#within;
    this.#within = { ...within, condition: textAt((taken ?? arms.at(-1)!).at), held: taken !== undefined };
    const jump = this.run(taken?.body ?? otherwise);
    this.#within = within;
    return jump;
  }

  #choose({ origin, subjects, arms, otherwise }: StatementOf<'branch'>): TraceStep {
    const arm = arms.find(({ condition }) => this.value(condition));
    const kind = origin === 'select' ? 'select' : 'switch';
    const values = subjects.flatMap((subject) => {
      if (subject.kind === 'read' && (kind === 'switch' || isVisible(subject.variable)))
        return this.#named(subject);
      return { name: 'value', value: hexadecimal(this.value(subject), subject.width) };
    });
    // A select without a default ends by setting error.NoMatch.
    const hasDefault = otherwise.length > 0 && (kind === 'switch' || otherwise[0].kind !== 'assign');
    return {
      kind,
      values,
      chosen: arm ? textAt(arm.at) : hasDefault ? 'default' : undefined,
      at: arm && lineAt(arm.at),
    };
  }

  #apply(statement: StatementOf<'apply'>): Jump {
    const { table, keys, actions, at } = statement;
    const values = keys.map((key) => this.value(key));
    const body = this.lookUp(statement);
    const state = this.state.of(table);
    const entry = state.entryAt(Number(this.get(table.row)));
    const hit = entry !== undefined;
    const step = this.#add(at, () => {
      const fields = keys.map((key, index): Spelt =>
        key.kind === 'read' && isVisible(key.variable) ? key.variable : table.keys[index],
      );
      return {
        kind: table.isValueSet ? 'valueSet' : 'table',
        name: table.name,
        key: table.keys.map(({ name }, index) => ({ name, value: spell(values[index], fields[index]) })),
        size: state.size,
        hit,
        entry: entry && describeEntry(entry, table.keys, fields),
        nearest: hit ? undefined : nearestEntry(state, fields, values),
      };
    });
    const data = actions[Number(this.get(table.actionRun))]?.parameters.map((each) => this.#field(each));
    this.#chosen = data && { table: table.name, hit, data };
    return this.#inside(step, () => this.run(body));
  }

  #access(statement: StatementOf<'load' | 'store'>, proceed: () => void): void {
    const { register } = statement;
    const index = Number(this.value(statement.index));
    const cell = (): string => spellCell(this.state.of(register).read(index), register);
    const before = cell();
    proceed();
    this.#add(statement.at, () =>
      statement.kind === 'load'
        ? { kind: 'read', register: register.name, index, value: before }
        : { kind: 'write', register: register.name, index, value: cell(), before },
    );
  }

  #extern({ operation, results }: StatementOf<'extern'>, given: readonly bigint[]): TraceStep {
    const { name, resource, text = '' } = operation;
    if (name === 'log') {
      const rest = [...given];
      return { kind: 'log', message: text.replace(/\{\}/g, (hole) => String(rest.shift() ?? hole)) };
    }
    const isArray = resource?.kind === 'counter' || resource?.kind === 'meter';
    const isDirect = isArray && resource.size === undefined;
    const values: TraceField[] = isArray
      ? [{ name: isDirect ? 'entry' : 'index', value: String(isDirect ? given[0] - 1n : given[0]) }]
      : given.map((value, index) => {
          const field = resource?.kind === 'digest' ? resource.fields[index] : undefined;
          return field
            ? { name: field.name, value: spell(value, field) }
            : { name: '', value: String(value) };
        });
    const outcome = results.map((each) =>
      name === 'meter' ? COLOURS[Number(this.get(each))] : String(this.get(each)),
    );
    return {
      kind: 'extern',
      operation: name,
      name: resource?.name,
      values,
      result: outcome.join(', ') || undefined,
    };
  }
}
