/** What an architecture supplies so that a program's externs can be turned into IR. */
import type { Expression } from '../ir/ir.js';
import type { Table } from '../ir/resources.js';
import type { Position } from '../syntax/source.js';
import type { Type } from './types.js';
import type { Instance, Value } from './values.js';

export interface ExternCall {
  /** The function or method. */
  readonly name: string;
  readonly instance?: Instance;
  /** In the order of the parameters. `out` and `inout` ones are the caller's own storage. */
  readonly arguments: readonly (Value | undefined)[];
  readonly result: Type;
  readonly at: Position;
  /** The parameter types of an abstract method of the instance, if it is implemented. */
  parametersOf(method: string): readonly Type[] | undefined;
  /** Inlines the instance's implementation of an abstract method. */
  invoke(method: string, values: readonly Value[]): Value;
}

export interface ExternLibrary {
  /** A header that does not end on a byte is padded, and is no error. */
  readonly padsHeaders?: boolean;
  /** Called once for each instance of an extern. */
  declare(instance: Instance): void;
  /** Emits the IR of a call. Throws for one that the architecture does not have. */
  call(call: ExternCall): Value | void;
  /** Called once for each table, with the properties that the language leaves to the architecture. */
  configure(table: Table, properties: ReadonlyMap<string, { value: Value; at: Position }>): void;
  /** Emits the hash of the `selector` keys, if the table needs one. */
  select(table: Table, keys: readonly Value[], at: Position): Expression | undefined;
  /** Emits what happens between a lookup and its action. */
  afterLookup(table: Table, at: Position): void;
}
