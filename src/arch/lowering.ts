/** What the extern libraries of all architectures share. */
import type { Builder } from '../ir/builder.js';
import { below, choose, concatenate, constant, read, resize, split, totalWidth } from '../ir/expressions.js';
import { hashWidth } from '../externs/hashes.js';
import type { Expression, HashInput } from '../ir/ir.js';
import { laneCount } from '../ir/lanes.js';
import type { HashUnit, NamedField, Register } from '../ir/resources.js';
import { LIMITS } from '../limits.js';
import { totalOf } from '../numbers.js';
import { leafWidths } from '../semantics/layout.js';
import type { Type } from '../semantics/types.js';
import {
  copyLeaves,
  flatten,
  knownNumber,
  leafOf,
  zeroOf,
  type Instance,
  type Value,
} from '../semantics/values.js';
import { fail, plural } from '../syntax/diagnostics.js';
import type { Position } from '../syntax/source.js';

/** The size of a register, counter or meter array whose cells take `cellBytes`. */
export function arraySize(instance: Instance, size: Value | undefined, cellBytes: number): number {
  const cells = Number((size && knownNumber(size)) ?? fail('this needs a size', instance.at));
  if (cells * cellBytes <= LIMITS.arrayBytes) return cells;
  fail(
    `'${instance.name}' needs ${plural(cells * cellBytes, 'byte')}, past the limit of ${plural(LIMITS.arrayBytes, 'byte')}`,
    instance.at,
  );
}

export const namedFields = (value: Value, at: Position): NamedField[] =>
  flatten(value).map((part) => ({ name: part.path, width: leafOf(part.value, at).width }));

export function declareRegister(
  code: Builder,
  instance: Instance,
  type: Type,
  size: Value | undefined,
  initial = 0n,
): Register {
  const { name, at } = instance;
  const width = totalOf(leafWidths(type));
  const fields = namedFields(zeroOf(type), at);
  return code.resource('register', {
    name,
    at,
    width,
    fields,
    initial,
    size: arraySize(instance, size, 4 * laneCount(width)),
  });
}

/** Runs `access` with a 32-bit index if it is in range, and otherwise only raises a notice. */
export function withIndex(
  code: Builder,
  array: { name: string; kind: string; size?: number },
  index: Expression,
  at: Position,
  access: (index: Expression) => void,
): void {
  const held = index.kind === 'read' ? index : code.hold(index, at);
  const text = `an index of ${array.kind} '${array.name}' was out of range (its size is ${array.size}), so the access did nothing`;
  code.when(
    below(held, array.size ?? 0),
    at,
    () => access(resize(held, 32)),
    () => code.call({ name: 'notice', text, at }),
  );
}

export function loadRegister(
  code: Builder,
  register: Register,
  index: Expression,
  target: Value,
  at: Position,
): void {
  const cell = code.temporary(register.width, register.name);
  code.emit({ kind: 'load', register, index, target: cell, at });
  copyLeaves(
    code,
    target.leaves,
    split(
      read(cell),
      target.leaves.map((leaf) => leaf.width),
    ),
    at,
  );
}

export function storeRegister(
  code: Builder,
  register: Register,
  index: Expression,
  value: Value,
  at: Position,
): void {
  code.emit({ kind: 'store', register, index, value: resize(concatenate(value.leaves), register.width), at });
}

/** `skipInvalid` leaves out the fields of invalid headers, as bmv2 does. */
export function hashInputs(values: readonly Value[], skipInvalid: boolean, at: Position): HashInput[] {
  return values
    .flatMap((whole) => flatten(whole))
    .map(({ value: part }) => {
      if (part.type.kind === 'int')
        fail('a number without a width cannot be hashed', at, 'give it one, as in 16w0');
      const [varbitLength, value] = part.type.kind === 'varbit' ? part.leaves : [undefined, leafOf(part, at)];
      const header = skipInvalid && value.kind === 'read' ? value.variable.header : undefined;
      if (!header || (value.kind === 'read' && value.variable === header.valid))
        return { value, length: varbitLength };
      return {
        value,
        length: choose(read(header.valid), varbitLength ?? constant(value.width, 32), constant(0, 32)),
      };
    });
}

export function computeHash(
  code: Builder,
  unit: HashUnit,
  inputs: readonly HashInput[],
  at: Position,
  withPayload = false,
): Expression {
  const bytes = Math.ceil(totalWidth(inputs.map((input) => input.value)) / 8);
  const isShortIdentity = unit.algorithm.kind === 'identity' && bytes <= 4 && !withPayload;
  const target = code.temporary(isShortIdentity ? 32 : hashWidth(unit.algorithm), unit.name);
  code.emit({ kind: 'hash', unit, inputs, withPayload, target, at });
  return read(target);
}
