/** What an expression stands for while it is turned into IR. */
import type { Builder } from '../ir/builder.js';
import { constant, read, valueOf } from '../ir/expressions.js';
import type { Expression, Header } from '../ir/ir.js';
import { variablesIn } from '../ir/walk.js';
import type * as Ast from '../syntax/ast.js';
import { fail } from '../syntax/diagnostics.js';
import type { Position } from '../syntax/source.js';
import {
  allocate,
  containsType,
  hasNoLeaves,
  isSigned,
  leafCount,
  leafWidths,
  partsOf,
  pathTo,
  scalarWidth,
  shapeOf,
} from './layout.js';
import { BOOL, describe, INT, VOID, type BlockType, type ExternType, type Type } from './types.js';

export interface Value {
  readonly type: Type;
  /** In the order that layout.ts gives. */
  readonly leaves: readonly Expression[];
  /** The value of an `int`, a string or a match kind, which have no leaves. */
  readonly literal?: bigint | string;
  /** In place of `literal`, for an `int` that is not known yet: its value as a signed number. */
  readonly computed?: Expression;
  /** The parts of a `{ ... }` expression, kept because some may have no leaves. */
  readonly items?: readonly Value[];
  readonly instance?: Instance;
  /** In place of `instance`, for the element of an array of instances that a run-time index chooses. */
  readonly among?: { readonly index: Expression; readonly options: readonly Value[] };
  readonly compileTime?: boolean;
  readonly writable?: boolean;
  /** In `stack.next` and its members: the index that an extract advances. */
  readonly nextIndex?: Expression;
}

/** An instance of an extern, parser, control or package. */
export interface Instance {
  readonly type: ExternType | BlockType;
  /** The control-plane name. */
  readonly name: string;
  readonly arguments: ReadonlyMap<string, Value>;
  readonly annotations: readonly Ast.Annotation[];
  readonly at: Position;
  /** The tables and instances declared inside, which all of its applications share. */
  readonly members: Map<Ast.Node, unknown>;
}

export const NOTHING: Value = { type: VOID, leaves: [] };
export const integer = (literal: bigint): Value => ({ type: INT, leaves: [], literal, compileTime: true });
export const scalar = (type: Type, leaf: Expression, compileTime = false): Value => ({
  type,
  leaves: [leaf],
  compileTime,
});
export const boolean = (leaf: Expression, compileTime = false): Value => scalar(BOOL, leaf, compileTime);

export function newVariable(code: Builder, type: Type, name: string, temporary = false): Value {
  return { type, leaves: allocate(code, type, name, temporary).map(read), writable: true };
}

/** Stands in for a value that only an instantiation will give, while a declaration is being checked. */
export function unknown(code: Builder, type: Type, compileTime = false): Value {
  if (type.kind === 'int') return { type, leaves: [], computed: read(code.temporary(64)), compileTime };
  if (containsType(type, hasNoLeaves) && partsOf(type).length > 0) {
    return {
      ...compose(
        type,
        partsOf(type).map((part) => unknown(code, part.type, compileTime)),
      ),
      compileTime,
    };
  }
  const literal = hasNoLeaves(type) ? '' : undefined;
  return { ...newVariable(code, type, 'unknown', true), writable: false, literal, compileTime };
}

export function zeroOf(type: Type): Value {
  const literal = type.kind === 'int' ? 0n : type.kind === 'string' ? '' : undefined;
  return { type, leaves: leafWidths(type).map((width) => constant(0, width)), literal, compileTime: true };
}

/** A struct, tuple, valid header or full stack made of its parts. */
export function compose(type: Type, items: readonly Value[]): Value {
  const own =
    type.kind === 'header' ? [constant(1, 1)] : type.kind === 'stack' ? [constant(items.length, 32)] : [];
  const leaves = [...own, ...items.flatMap((item) => item.leaves)];
  return { type, leaves, items, compileTime: items.every((item) => item.compileTime) };
}

export function partOf(whole: Value, index: number): Value {
  if (whole.items) return { ...whole.items[index], writable: false };
  const { type } = whole;
  const partType =
    type.kind === 'stack'
      ? type.element
      : type.kind === 'tuple'
        ? type.elements[index]
        : partsOf(type)[index].type;
  const count = leafCount(partType);
  const start = type.kind === 'stack' ? 1 + index * count : shapeOf(type).starts[index];
  const { compileTime, writable, nextIndex } = whole;
  return {
    type: partType,
    leaves: whole.leaves.slice(start, start + count),
    compileTime,
    writable,
    nextIndex,
  };
}

export const allParts = (whole: Value): Value[] =>
  (whole.items ?? partsOf(whole.type)).map((_, index) => partOf(whole, index));

export function fieldOf(whole: Value, name: string): Value | undefined {
  const index = shapeOf(whole.type).indices.get(name);
  return index === undefined ? undefined : partOf(whole, index);
}

/** The scalars and varbits in a value, in order, each with its path. */
export function flatten(value: Value, path = ''): { path: string; value: Value }[] {
  const isComposite = 'fields' in value.type || value.type.kind === 'tuple' || value.type.kind === 'stack';
  if (!isComposite) return [{ path, value }];
  const parts = partsOf(value.type);
  return allParts(value).flatMap((part, index) => flatten(part, pathTo(path, parts[index].name)));
}

/** All that a value is computed from. */
export const expressionsIn = (value: Value): readonly Expression[] =>
  value.computed ? [value.computed] : (value.items?.flatMap(expressionsIn) ?? value.leaves);

/** A copy that later assignments do not change. */
export function snapshot(code: Builder, value: Value, at: Position): Value {
  if (value.compileTime || value.among) return value;
  if (value.computed) return { ...value, computed: code.hold(value.computed, at) };
  if (value.items)
    return compose(
      value.type,
      value.items.map((item) => snapshot(code, item, at)),
    );
  if (value.leaves.every((leaf) => leaf.kind === 'constant')) return value;
  const copy = newVariable(code, value.type, 'tmp', true);
  copyLeaves(code, copy.leaves, value.leaves, at);
  return { ...copy, writable: false };
}

export function copyLeaves(
  code: Builder,
  targets: readonly Expression[],
  sources: readonly Expression[],
  at: Position,
): void {
  targets.forEach((target, index) => code.assign(target, sources[index], at));
}

/** Calls `write` with each value that one chosen by a run-time index may be. */
export function forEachAlternative(
  code: Builder,
  value: Value,
  at: Position,
  write: (value: Value) => void,
): void {
  const [first] = value.leaves;
  // A constant index past the end of a stack, which only inlining revealed.
  if (first?.kind === 'constant') return;
  if (first?.kind !== 'pick') return write(value);
  code.dispatch(first.index, first.options.length, at, (index) => {
    const leaves = value.leaves.map((leaf) =>
      leaf.kind === 'pick' && leaf.index === first.index ? leaf.options[index] : leaf,
    );
    forEachAlternative(code, { ...value, leaves }, at, write);
  });
}

/** Both have the same type. */
export function store(code: Builder, target: Value, source: Value, at: Position): void {
  if (target.leaves.length === 1) return code.assign(target.leaves[0], source.leaves[0], at);
  const written = variablesIn(target.leaves);
  const overlaps = [...variablesIn(source.leaves)].some((variable) => written.has(variable));
  const { leaves } = overlaps ? snapshot(code, source, at) : source;
  forEachAlternative(code, target, at, (each) => copyLeaves(code, each.leaves, leaves, at));
}

/** The IR header behind a value of a header type, unless it is a literal or chosen at run time. */
export function headerOf({ leaves }: Value): Header | undefined {
  const variable = leaves[0].kind === 'read' ? leaves[0].variable : undefined;
  return variable?.header?.valid === variable ? variable?.header : undefined;
}

/** The number that a value is known to be. */
export function knownNumber(value: Value): bigint | undefined {
  if (typeof value.literal === 'bigint') return value.literal;
  const pattern = scalarWidth(value.type) === undefined ? undefined : valueOf(value.leaves[0]);
  return pattern !== undefined && isSigned(value.type)
    ? BigInt.asIntN(value.leaves[0].width, pattern)
    : pattern;
}

/** The leaf of a scalar; an `int` gets the width that it needs. */
export function leafOf(value: Value, at: Position): Expression {
  if (typeof value.literal === 'bigint') return constant(value.literal, value.literal.toString(2).length);
  if (value.computed) return value.computed;
  if (scalarWidth(value.type) === undefined)
    fail(`expected a number, not a value of type ${describe(value.type)}`, at);
  return value.leaves[0];
}

/** The name of a constant of an enum type. */
export function memberName(value: Value, at: Position): string {
  const number = valueOf(leafOf(value, at));
  const member = value.type.kind === 'enum' && [...value.type.members].find(([, each]) => each === number);
  return member ? member[0] : fail(`this ${describe(value.type)} must be known at compile time`, at);
}
