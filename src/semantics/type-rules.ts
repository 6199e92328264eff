/** Which types may stand where (specification, "Type nesting rules"), and how large they may be. */
import { LIMITS } from '../limits.js';
import { fail, plural } from '../syntax/diagnostics.js';
import type { Position } from '../syntax/source.js';
import { containsType, hasNoLeaves, partsOf, representationOf } from './layout.js';
import {
  componentsOf,
  describe,
  isAggregate,
  isObject,
  mentions,
  type AggregateType,
  type Type,
} from './types.js';

/** How deep a type nests, and how many types it is made of when each use counts. */
const measures = new WeakMap<Type, { depth: number; size: number }>();

function measure(type: Type): { depth: number; size: number } {
  if (measures.has(type)) return measures.get(type)!;
  const inner = type.kind === 'newtype' ? [type.underlying] : [...componentsOf(type)];
  if ('fields' in type) for (const field of type.fields) inner.push(field.type);
  const copies = type.kind === 'stack' ? type.size : 1;
  const total = { depth: 0, size: 0 };
  for (const { depth, size } of inner.map(measure)) {
    total.depth = Math.max(total.depth, 1 + depth);
    total.size += copies * (1 + size);
  }
  measures.set(type, total);
  return total;
}

export function checkedSize<T extends Type>(type: T, at: Position): T {
  const { depth, size } = measure(type);
  if (depth > LIMITS.nesting) fail(`this type nests more than ${LIMITS.nesting} deep`, at);
  if (size <= LIMITS.fieldsPerValue) return type;
  fail(`this type holds more than the limit of ${plural(LIMITS.fieldsPerValue, 'field')}`, at);
}

/** For the type of a variable, field or stack element. */
export function requireStorable(type: Type, at: Position): Type {
  const refuse = (hint?: string): never =>
    fail(`${describe(type)} cannot be stored in a variable or field`, at, hint);
  if (isObject(type)) refuse('instantiate it with ()');
  if (type.kind === 'int') refuse('give it a width, as in int<32>');
  if (hasNoLeaves(type) || ['void', 'dontCare', 'list'].includes(type.kind)) refuse();
  if (type.kind === 'tuple' && containsType(type, hasNoLeaves)) refuse();
  return type;
}

/** A tuple that is a constant may also hold an `int` or a match kind. */
export function checkTupleElement(type: Type, at: Position): void {
  if (isObject(type) || ['string', 'void', 'dontCare'].includes(type.kind))
    fail(`a tuple cannot hold ${describe(type)}`, at);
}

export const takesDirection = (type: Type): boolean =>
  !isObject(type) && type.kind !== 'int' && type.kind !== 'string';

function fitsHeader(type: Type): boolean {
  if (type.kind === 'stack') return fitsHeader(type.element);
  if (type.kind === 'struct')
    return partsOf(type).every((part) => part.type.kind !== 'varbit' && fitsHeader(part.type));
  return ['bits', 'bool', 'varbit', 'variable'].includes(representationOf(type).kind);
}

export function checkFieldType(owner: AggregateType['kind'], type: Type, at: Position): void {
  requireStorable(type, at);
  if (owner === 'header' && !fitsHeader(type))
    fail(`a header cannot have a field of type ${describe(type)}`, at);
  if (owner === 'union' && type.kind !== 'header' && type.kind !== 'variable') {
    fail(`a header union holds only headers, not ${describe(type)}`, at);
  }
}

/** Applies the rules again to a generic type that has been given its arguments. */
export function checkSpecialised(type: Type, at: Position): void {
  if (type.kind === 'stack') checkSpecialised(type.element, at);
  if (type.kind === 'tuple') for (const element of type.elements) checkTupleElement(element, at);
  if (!('definition' in type) || type.typeArguments.length === 0) return;
  const isSelf = (part: Type): boolean => 'definition' in part && part.definition === type.definition;
  if (type.typeArguments.some((argument) => mentions(argument, isSelf))) {
    fail(`'${type.name}' cannot be one of its own type arguments`, at);
  }
  if (!isAggregate(type)) return;
  for (const field of type.fields) {
    // A type that is still to be inferred breaks no rule yet.
    if (field.type.kind !== 'dontCare') checkFieldType(type.kind, field.type, at);
    checkSpecialised(field.type, at);
  }
}
