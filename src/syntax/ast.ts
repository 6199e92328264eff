import type { Position } from './source.js';

export interface Node {
  at: Position;
}

export interface Name extends Node {
  text: string;
}

export interface Annotation extends Node {
  name: string;
  /** Absent when the body is not a list of arguments. */
  arguments?: Argument[];
  /** Written with square brackets. */
  structured: boolean;
}

export interface Annotated {
  annotations: Annotation[];
}

export type BaseTypeName = 'bit' | 'int' | 'bool' | 'error' | 'string' | 'match_kind' | 'void' | '_';

export type TypeRef = Node &
  (
    | { kind: 'base'; name: BaseTypeName }
    | { kind: 'sized'; name: 'bit' | 'int' | 'varbit'; width: Expression }
    | { kind: 'named'; name: Name; global: boolean; typeArguments?: TypeRef[] }
    | { kind: 'tuple'; elements: TypeRef[] }
    | { kind: 'stack'; element: TypeRef; size: Expression }
  );

export interface Argument {
  name?: Name;
  value: Expression;
}

export type Expression = Node &
  (
    | { kind: 'integer'; value: bigint; width?: number; signed: boolean }
    | { kind: 'boolean'; value: boolean }
    | { kind: 'string'; value: string }
    | { kind: 'name'; name: Name; global: boolean }
    /** `typeArguments` are those of the base, in `Generic<T>.apply`. */
    | { kind: 'member'; base: Expression; name: Name; typeArguments?: TypeRef[] }
    | { kind: 'index'; base: Expression; index: Expression }
    | { kind: 'slice'; base: Expression; high: Expression; low: Expression }
    | { kind: 'sizedSlice'; base: Expression; low: Expression; width: Expression }
    | { kind: 'unary'; operator: string; operand: Expression }
    | { kind: 'binary'; operator: string; left: Expression; right: Expression }
    | { kind: 'conditional'; condition: Expression; then: Expression; otherwise: Expression }
    | { kind: 'cast'; type: TypeRef; operand: Expression }
    | { kind: 'call'; callee: Expression; typeArguments?: TypeRef[]; arguments: Argument[] }
    /** `{ 1, 2 }` or `{ a = 1, b = 2 }`. */
    | { kind: 'braces'; items: Argument[] }
    /** `{#}`, `...` and `_`. */
    | { kind: 'invalid' | 'rest' | 'dontCare' }
  );

export type ExpressionOf<K extends Expression['kind']> = Extract<Expression, { kind: K }>;

export type Keyset = Node &
  (
    | { kind: 'any' }
    | { kind: 'value'; value: Expression }
    | { kind: 'mask'; value: Expression; mask: Expression }
    | { kind: 'range'; low: Expression; high: Expression }
  );

export interface Block extends Node, Annotated {
  kind: 'block';
  statements: Statement[];
}

/** The `if`, or one `else if`. */
export interface IfArm {
  condition: Expression;
  body: Statement;
}

export type Statement =
  | Block
  | Variable
  | Constant
  | Instance
  | (Node &
      (
        | { kind: 'assign'; target: Expression; operator?: string; value: Expression }
        | { kind: 'effect'; expression: Expression }
        | { kind: 'if'; arms: IfArm[]; otherwise?: Statement }
        | { kind: 'switch'; subject: Expression; cases: { label: Keyset; body?: Block }[] }
        | {
            kind: 'for';
            initializers: Statement[];
            condition?: Expression;
            updates: Statement[];
            body: Statement;
          }
        | { kind: 'forIn'; type: TypeRef; name: Name; values: Keyset; body: Statement }
        | { kind: 'return'; value?: Expression }
        | { kind: 'exit' | 'break' | 'continue' | 'empty' }
      ));

export type StatementOf<K extends Statement['kind']> = Extract<Statement, { kind: K }>;

export interface Named extends Node, Annotated {
  name: Name;
}

export type Direction = 'in' | 'out' | 'inout' | 'none';

export interface Parameter extends Named {
  direction: Direction;
  type: TypeRef;
  initializer?: Expression;
}

export interface Field extends Named {
  type: TypeRef;
}

export interface Prototype extends Named {
  typeParameters: Name[];
  parameters: Parameter[];
  /** Absent in constructors, actions, parsers, controls and packages. */
  result?: TypeRef;
}

export interface Variable extends Named {
  kind: 'variable';
  type: TypeRef;
  initializer?: Expression;
}

export interface Constant extends Named {
  kind: 'constant';
  type: TypeRef;
  initializer: Expression;
}

export interface Instance extends Named {
  kind: 'instance';
  type: TypeRef;
  arguments: Argument[];
  /** Present in an array of instances. */
  count?: Expression;
  /** Implementations of abstract methods, and what they use. */
  body?: Declaration[];
}

export interface Aggregate extends Named {
  kind: 'struct' | 'header' | 'union';
  typeParameters: Name[];
  fields: Field[];
}

export interface Enum extends Named {
  kind: 'enum';
  underlying?: TypeRef;
  members: { name: Name; value?: Expression }[];
}

export interface Typedef extends Named {
  kind: 'typedef' | 'newtype';
  type: TypeRef | Aggregate | Enum;
}

export interface Members extends Node, Annotated {
  kind: 'errors' | 'matchKinds';
  members: Name[];
}

export interface Extern extends Named {
  kind: 'extern';
  typeParameters: Name[];
  methods: (Prototype & { abstract: boolean })[];
}

export interface Callable extends Prototype {
  kind: 'action' | 'function';
  /** Absent in an extern function. */
  body?: Block;
}

export interface BlockType extends Prototype {
  kind: 'parserType' | 'controlType' | 'package';
}

export interface Transition extends Node {
  /** Absent in a plain `transition name;`, which has one case. */
  subjects?: Expression[];
  cases: { keysets: Keyset[]; target: Name }[];
}

export interface State extends Named {
  statements: Statement[];
  transition?: Transition;
}

interface Programmable extends Prototype {
  constructorParameters: Parameter[];
  locals: Declaration[];
}

export interface Parser extends Programmable {
  kind: 'parser';
  states: State[];
}

export interface Control extends Programmable {
  kind: 'control';
  body: Block;
}

export interface ValueSet extends Named {
  kind: 'valueSet';
  type: TypeRef;
  size: Expression;
}

export interface KeyElement extends Node, Annotated {
  expression: Expression;
  matchKind: Name;
}

export interface ActionItem extends Node, Annotated {
  expression: Expression;
}

export interface Entry extends Node, Annotated {
  constant: boolean;
  priority?: Expression;
  keysets: Keyset[];
  action: Expression;
}

export type Property = Named & { constant: boolean } & (
    | { kind: 'key'; elements: KeyElement[] }
    | { kind: 'actions'; items: ActionItem[] }
    | { kind: 'entries'; entries: Entry[] }
    | { kind: 'other'; value: Expression }
  );

export interface Table extends Named {
  kind: 'table';
  properties: Property[];
}

export type Declaration =
  | Variable
  | Constant
  | Instance
  | Aggregate
  | Enum
  | Typedef
  | Members
  | Extern
  | Callable
  | BlockType
  | Parser
  | Control
  | ValueSet
  | Table;
