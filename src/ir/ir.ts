/**
 * The IR. Every P4 value is flattened into unsigned bit vectors, every call is inlined, and expressions
 * have no effects. Nothing in it belongs to one architecture.
 */
import type { Position } from '../syntax/source.js';
import type { HashUnit, Register, Resource, Table } from './resources.js';
import type { Header, Variable } from './variables.js';

export type { Header, HeaderField, Variable } from './variables.js';

/** Both operands have the result's width, except that a shift count has any, and `++` adds them up. */
export type BinaryOperator =
  '+' | '-' | '*' | '/' | '%' | '|+|' | '|-|' | '&' | '|' | '^' | '<<' | '>>' | '++';
export type Comparison = '==' | '!=' | '<' | '<=' | '>' | '>=';

export type Expression = { readonly width: number } & Readonly<
  | { kind: 'constant'; value: bigint }
  | { kind: 'read'; variable: Variable }
  | { kind: 'not'; operand: Expression }
  | { kind: 'binary'; operator: BinaryOperator; signed: boolean; left: Expression; right: Expression }
  | { kind: 'compare'; operator: Comparison; signed: boolean; left: Expression; right: Expression }
  | { kind: 'slice'; operand: Expression; low: number }
  | { kind: 'extend'; operand: Expression; signed: boolean }
  | { kind: 'choose'; condition: Expression; then: Expression; otherwise: Expression }
  /** `options[index]`, or zero past the end. */
  | { kind: 'pick'; index: Expression; options: readonly Expression[] }
  /** In bytes: the whole input packet, or the part that the parser has not consumed. */
  | { kind: 'packet'; measure: 'length' | 'remaining' }
>;

export type ExpressionOf<K extends Expression['kind']> = Extract<Expression, { kind: K }>;

export interface Label {
  readonly id: number;
  readonly purpose: 'exit' | 'reject' | 'accept' | 'return' | 'break' | 'continue';
}

export interface Arm {
  readonly condition: Expression;
  readonly body: readonly Statement[];
  readonly at: Position;
}

export interface ParserState {
  readonly name: string;
  /** Ends in `goto` or `leave` on every path. */
  readonly body: readonly Statement[];
  readonly at: Position;
}

/** One of a table's actions, inlined where the table is applied. */
export interface ActionBody {
  /** They receive the entry's action data. */
  readonly parameters: readonly Variable[];
  readonly body: readonly Statement[];
}

export interface HashInput {
  readonly value: Expression;
  /** Only this many of the top bits count: a varbit, or a field that is left out when its header is invalid. */
  readonly length?: Expression;
}

/** One call site of something that src/externs implements for both engines. */
export interface Operation {
  readonly id: number;
  readonly name: string;
  readonly resource?: Resource;
  readonly text?: string;
  readonly argumentWidths: readonly number[];
  readonly resultWidths: readonly number[];
  readonly at: Position;
}

export type Statement = { readonly at: Position } & Readonly<
  | { kind: 'assign'; target: Variable; value: Expression }
  /** Zeroes variables. A header's field is only cleared together with its validity bit. */
  | { kind: 'clear'; targets: readonly Variable[] }
  /** The first arm whose condition holds. `subjects` are the values that a select or switch examines. */
  | {
      kind: 'branch';
      origin: 'if' | 'switch' | 'select' | 'implicit';
      subjects: readonly Expression[];
      arms: readonly Arm[];
      otherwise: readonly Statement[];
    }
  /** `leave` jumps to its end. `callee` names the inlined parser, control, action or function. */
  | { kind: 'block'; label: Label; callee?: { kind: string; name: string }; body: readonly Statement[] }
  | { kind: 'leave'; label: Label }
  /** Repeats until a `leave`. */
  | { kind: 'loop'; body: readonly Statement[] }
  /** Starts in its first state. */
  | { kind: 'machine'; states: readonly ParserState[] }
  /** To a state of the innermost machine. */
  | { kind: 'goto'; state: number }
  /** Makes a header valid. If it was not, its fields become zero, unless the target `keepsFields`. */
  | { kind: 'setValid'; header: Header; keepsFields?: boolean }
  /** The packet is known to be long enough, here and in `peek` and `advance`. */
  | { kind: 'extract'; header: Header; varbitLength?: Expression }
  | { kind: 'peek'; target: Variable; bitOffset: number }
  | { kind: 'advance'; bytes: Expression }
  /** Does nothing for an invalid header. */
  | { kind: 'emit'; header: Header }
  /** Looks up, sets `table.row` and `table.actionRun`, runs `prelude`, then one of `actions`. */
  | {
      kind: 'apply';
      table: Table;
      keys: readonly Expression[];
      /** Chooses the member when the entry names a group. */
      selector?: Expression;
      prelude: readonly Statement[];
      actions: readonly ActionBody[];
    }
  /** The index has 32 bits and is known to be in range. */
  | { kind: 'load'; register: Register; index: Expression; target: Variable }
  | { kind: 'store'; register: Register; index: Expression; value: Expression }
  /** The inputs are packed from the top bit down and padded with zeros to whole bytes. */
  | { kind: 'hash'; unit: HashUnit; inputs: readonly HashInput[]; withPayload: boolean; target: Variable }
  | { kind: 'extern'; operation: Operation; arguments: readonly Expression[]; results: readonly Variable[] }
>;

export type StatementOf<K extends Statement['kind']> = Extract<Statement, { kind: K }>;

/** A stretch of code that an architecture runs as one step. */
export interface Routine {
  readonly name: string;
  readonly body: readonly Statement[];
}

export interface Pipeline {
  readonly routines: readonly Routine[];
  /** Variables that the architecture reads or writes between routines. */
  readonly pinned: readonly Variable[];
  /** Indexed by id, as are `operations`. */
  readonly resources: readonly Resource[];
  readonly operations: readonly Operation[];
}
