/** What the lowerings of TNA's externs are written with. */
import type { Builder } from '../../ir/builder.js';
import { concatenate, constant, resize, split, totalWidth } from '../../ir/expressions.js';
import type { Expression, Variable } from '../../ir/ir.js';
import type { Resource, Table } from '../../ir/resources.js';
import { totalOf } from '../../numbers.js';
import { leafWidths } from '../../semantics/layout.js';
import type { ExternCall } from '../../semantics/library.js';
import type { Type } from '../../semantics/types.js';
import { flatten, knownNumber, leafOf, type Instance, type Value } from '../../semantics/values.js';
import type { Position } from '../../syntax/source.js';
import type { Chip } from './chip.js';
import type { Gress } from './gress.js';

type Method = (call: ExternCall) => Value | void;
export type Methods = Readonly<Record<string, Method>>;

/** One instance of an extern. A method that it lacks ends the run when a packet reaches it. */
export interface Extern {
  readonly resource?: Resource;
  readonly methods?: Methods;
  /** Of a direct extern: the table that names it. */
  table?: Table;
}

/** A direct extern that no table names, with the variable that stands in for its row. */
interface Stray {
  readonly instance: Instance;
  readonly row: Variable;
}

export interface Lowering {
  readonly code: Builder;
  readonly chip: Chip;
  /** The one whose code is being written. */
  readonly gress: Gress;
  readonly strays: Map<Extern, Stray>;
  externOf(value: Value | undefined): Extern | undefined;
}

export type Declarations = Readonly<Record<string, (instance: Instance, lowering: Lowering) => Extern>>;

export const widthOf = (type: Type): number => totalOf(leafWidths(type));

/** A constructor's argument that is a number or a bool. */
export function numberGiven(instance: Instance, parameter: string): number | undefined {
  const value = instance.arguments.get(parameter);
  return value && Number(knownNumber(value));
}

export function valueFrom(type: Type, bits: Expression): Value {
  return { type, leaves: split(resize(bits, widthOf(type)), leafWidths(type)) };
}

export const fieldsOf = (value: Value, at: Position): Expression[] =>
  flatten(value).map((part) =>
    part.value.type.kind === 'varbit' ? part.value.leaves[1] : leafOf(part.value, at),
  );

/** The fields as a packet would hold them, padded at the end to whole bytes. */
export function packedBytes(value: Value, at: Position): Expression {
  const fields = fieldsOf(value, at);
  return concatenate([...fields, constant(0, -totalWidth(fields) & 7)]);
}

/** Ends the run if a packet gets here. What the call reads and yields stays in the IR. */
export function cannotRun(
  code: Builder,
  call: ExternCall,
  resource?: Resource,
  why = 'p4emu cannot run it',
): Value {
  const { name, instance, result, at } = call;
  const inputs = call.arguments.flatMap((value) => value?.leaves ?? []);
  const text = `a packet reached '${instance ? `${instance.type.name}.` : ''}${name}', but ${why}`;
  return {
    type: result,
    leaves: code.call({ name: 'abort', resource, text, at }, inputs, leafWidths(result)),
  };
}
