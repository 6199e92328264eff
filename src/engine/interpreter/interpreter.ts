/** The reference engine: it walks the IR with BigInt values. */
import type { SwitchState } from '../../externs/switch-state.js';
import { bigIntToBytes, bytesToBigInt } from '../../ir/bytes.js';
import type {
  Expression,
  Label,
  ParserState,
  Routine,
  Statement,
  StatementOf,
  Variable,
} from '../../ir/ir.js';
import { readAllLanes, readLanes, writeLanes } from '../../ir/lanes.js';
import { fixedWidthOf, variablesOfHeader } from '../../ir/walk.js';
import { LIMITS } from '../../limits.js';
import { endlessLoop, type Engine, type Machine } from '../machine.js';
import { evaluate } from './evaluate.js';

/** How a statement ends: by leaving a block, by going to a parser state, or, if undefined, normally. */
export type Jump = Label | number | undefined;

export class Interpreter {
  constructor(
    protected readonly machine: Machine,
    protected readonly state: SwitchState,
  ) {}

  runRoutine({ body }: Routine): void {
    this.machine.frame.fill(0, this.machine.layout.carried);
    this.run(body);
  }

  protected value(expression: Expression): bigint {
    return evaluate(this.machine, expression);
  }

  protected get(variable: Variable): bigint {
    return readLanes(this.machine.frame, this.machine.laneOf(variable), variable.width);
  }

  protected set(variable: Variable, value: bigint): void {
    writeLanes(this.machine.frame, this.machine.laneOf(variable), variable.width, value);
  }

  protected run(body: readonly Statement[]): Jump {
    for (const statement of body) {
      const jump = this.execute(statement) as Jump;
      if (jump !== undefined) return jump;
    }
    return undefined;
  }

  protected runState({ body }: ParserState): Jump {
    return this.run(body);
  }

  protected execute(statement: Statement): Jump | void {
    switch (statement.kind) {
      case 'assign':
        return this.set(statement.target, this.value(statement.value));
      case 'clear':
        return statement.targets.forEach((target) => this.set(target, 0n));
      case 'branch':
        return this.run(statement.arms.find((arm) => this.value(arm.condition))?.body ?? statement.otherwise);
      case 'block': {
        const jump = this.run(statement.body);
        return jump === statement.label ? undefined : jump;
      }
      case 'leave':
        return statement.label;
      case 'goto':
        return statement.state;
      case 'loop':
        for (let round = 0; round < LIMITS.iterations; round++) {
          const jump = this.run(statement.body);
          if (jump !== undefined) return jump;
        }
        return endlessLoop(statement.at);
      case 'machine': {
        let jump: Jump = 0;
        for (let round = 0; typeof jump === 'number'; round++) {
          if (round === LIMITS.iterations) endlessLoop(statement.at);
          jump = this.runState(statement.states[jump]);
        }
        return jump;
      }
      case 'setValid':
        if (this.get(statement.header.valid)) return;
        if (!statement.keepsFields)
          for (const variable of variablesOfHeader(statement.header)) this.set(variable, 0n);
        return this.set(statement.header.valid, 1n);
      case 'extract':
        return this.#extract(statement);
      case 'peek':
        return this.set(statement.target, this.#peek(statement.bitOffset, statement.target.width));
      case 'advance':
        this.machine.cursor += Number(this.value(statement.bytes));
        return;
      case 'emit':
        return this.#emit(statement);
      case 'apply':
        return this.run(this.lookUp(statement));
      case 'load':
        return this.set(
          statement.target,
          this.state.of(statement.register).read(Number(this.value(statement.index))),
        );
      case 'store':
        return this.state
          .of(statement.register)
          .write(Number(this.value(statement.index)), this.value(statement.value));
      case 'hash': {
        const bytes = this.hashedBytes(statement);
        this.state.of(statement.unit).compute(bytes, bytes.length, this.machine.lanes);
        return this.set(statement.target, readLanes(this.machine.lanes, 0, statement.target.width));
      }
      case 'extern': {
        const { operation, results } = statement;
        this.#toLanes(statement.arguments, this.machine.lanes);
        this.state.operations[operation.id](this.machine.lanes);
        return this.#fromLanes(results, this.machine.lanes, 0);
      }
    }
  }

  /** Looks the key up and binds the action's data. Returns the statements that are to run next. */
  protected lookUp({ table, keys, selector, prelude, actions }: StatementOf<'apply'>): readonly Statement[] {
    const entries = this.state.of(table);
    const row = entries.lookup.find(
      this.#toLanes(entries.layout.parts(keys), new Int32Array(entries.layout.lanes)),
    );
    const at = table.profile
      ? entries.resolve(row, selector ? Number(this.value(selector)) : 0)
      : row * entries.stride;
    const data = table.profile ? entries.memberData : entries.data;
    const action = actions[data[at]];
    this.set(table.row, BigInt(row));
    this.set(table.actionRun, BigInt(data[at] >>> 0));
    this.#fromLanes(action?.parameters ?? [], data, at + 1);
    return [...prelude, ...(action?.body ?? [])];
  }

  protected hashedBytes({ inputs, withPayload }: StatementOf<'hash'>): Uint8Array {
    const fields = pack(
      inputs.map(({ value, length }) =>
        this.#topBits(this.value(value), value.width, length && this.value(length)),
      ),
    );
    const { input, cursor, end } = this.machine;
    return withPayload ? Buffer.concat([fields, input.bytes.subarray(cursor, end)]) : fields;
  }

  #topBits(value: bigint, width: number, length = BigInt(width)): Bits {
    return { value: value >> (BigInt(width) - length), width: Number(length) };
  }

  #toLanes(values: readonly Expression[], lanes: Int32Array): Int32Array {
    values.reduce((at, each) => writeLanes(lanes, at, each.width, this.value(each)), 0);
    return lanes;
  }

  #fromLanes(targets: readonly Variable[], lanes: Int32Array, at: number): void {
    const values = readAllLanes(
      lanes,
      at,
      targets.map((target) => target.width),
    );
    targets.forEach((target, index) => this.set(target, values[index]));
  }

  #peek(bitOffset: number, width: number): bigint {
    const { input, cursor } = this.machine;
    const end = Math.ceil((bitOffset + width) / 8);
    const covering = bytesToBigInt(input.bytes.subarray(cursor + (bitOffset >> 3), cursor + end));
    return BigInt.asUintN(width, covering >> BigInt(8 * end - bitOffset - width));
  }

  #extract({ header, varbitLength }: StatementOf<'extract'>): void {
    const variableBits = varbitLength ? Number(this.value(varbitLength)) : 0;
    let offset = 0;
    for (const { variable, length } of header.fields) {
      const width = length ? variableBits : variable.width;
      this.set(variable, this.#peek(offset, width) << BigInt(variable.width - width));
      if (length) this.set(length, BigInt(width));
      offset += width;
    }
    this.set(header.valid, 1n);
    this.machine.cursor += (fixedWidthOf(header) + variableBits) / 8;
  }

  #emit({ header }: StatementOf<'emit'>): void {
    if (!this.get(header.valid)) return;
    const bytes = pack(
      header.fields.map(({ variable, length }) =>
        this.#topBits(this.get(variable), variable.width, length && this.get(length)),
      ),
    );
    this.machine.output.bytes.set(bytes, this.machine.written);
    this.machine.written += bytes.length;
  }
}

interface Bits {
  value: bigint;
  width: number;
}

/** From the top bit down, padded with zeros to whole bytes. */
function pack(parts: readonly Bits[]): Uint8Array {
  const { value, width } = parts.reduce(
    (whole, part) => ({
      value: (whole.value << BigInt(part.width)) | part.value,
      width: whole.width + part.width,
    }),
    { value: 0n, width: 0 },
  );
  return bigIntToBytes(value << BigInt(-width & 7), Math.ceil(width / 8));
}

export const interpreterEngine: Engine = (machine) =>
  machine.pipeline.routines.map((routine) => (state) => new Interpreter(machine, state).runRoutine(routine));
