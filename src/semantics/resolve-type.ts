/** From the types that the source spells to the checker's. */
import { LIMITS } from '../limits.js';
import type * as Ast from '../syntax/ast.js';
import { fail, plural } from '../syntax/diagnostics.js';
import type { Position } from '../syntax/source.js';
import { annotationOf } from './annotations.js';
import type { Context } from './context.js';
import { coerce, evaluateLocalNumber } from './conversions.js';
import { bind, substitute } from './generics.js';
import {
  checkedSize,
  checkSpecialised,
  checkTupleElement,
  requireStorable,
  takesDirection,
} from './type-rules.js';
import { bits, describe, DONT_CARE, isUnspecialised, mentions, VOID } from './types.js';
import type { Parameter, Signature, Type, TypeVariable } from './types.js';

/** `allowGeneric` admits a generic type without its arguments, which are then inferred. */
export function resolveType(cx: Context, ref: Ast.TypeRef, allowGeneric = false): Type {
  switch (ref.kind) {
    case 'base':
      if (ref.name === 'bit') return bits(1);
      if (ref.name === 'error') return cx.session.errorType;
      return ref.name === '_' ? DONT_CARE : { kind: ref.name };
    case 'sized': {
      const width = checkedWidth(evaluateLocalNumber(cx, ref.width, 'a width'), ref.width.at);
      if (ref.name === 'int' && width === 0) fail('a signed type needs at least one bit', ref.at);
      return ref.name === 'varbit' ? { kind: 'varbit', width } : bits(width, ref.name === 'int');
    }
    case 'tuple': {
      const elements = ref.elements.map((each) => resolveType(cx, each));
      elements.forEach((element, index) => checkTupleElement(element, ref.elements[index].at));
      return checkedSize({ kind: 'tuple', elements }, ref.at);
    }
    case 'stack': {
      const size = evaluateLocalNumber(cx, ref.size, 'the size of a stack');
      if (size < 0n) fail(`a stack cannot have ${size} elements`, ref.size.at);
      return checkedSize(
        { kind: 'stack', element: resolveStorable(cx, ref.element), size: Number(size) },
        ref.at,
      );
    }
    case 'named': {
      if (ref.name.text === 'list' && ref.typeArguments?.length === 1) {
        return checkedSize({ kind: 'list', element: resolveType(cx, ref.typeArguments[0]) }, ref.at);
      }
      const [symbol] = cx.lookUp(ref.name, ref.global);
      if (symbol.kind !== 'type') fail(`'${ref.name.text}' is not a type`, ref.at);
      if (ref.typeArguments) return withTypeArguments(cx, symbol.type, ref.typeArguments, ref.at);
      if (isUnspecialised(symbol.type) && !allowGeneric)
        fail(`${describe(symbol.type)} needs type arguments`, ref.at);
      return symbol.type;
    }
  }
}

export function withTypeArguments(cx: Context, type: Type, typeArguments: Ast.TypeRef[], at: Position): Type {
  const parameters = 'definition' in type && isUnspecialised(type) ? type.definition.typeParameters : [];
  if (parameters.length !== typeArguments.length) {
    fail(
      `${describe(type)} takes ${plural(parameters.length, 'type argument')}, not ${typeArguments.length}`,
      at,
    );
  }
  const given = typeArguments.map((each) => resolveType(cx, each));
  const specialised = checkedSize(substitute(type, bind(parameters, given)), at);
  checkSpecialised(specialised, at);
  return specialised;
}

export function checkedWidth(width: bigint | number, at: Position): number {
  if (width < 0) fail(`a width cannot be negative (${width})`, at);
  if (width > LIMITS.bitWidth)
    fail(`a width of ${width} is past the limit of ${plural(LIMITS.bitWidth, 'bit')}`, at);
  return Number(width);
}

/** A type that a variable or field can have. */
export const resolveStorable = (cx: Context, ref: Ast.TypeRef): Type =>
  requireStorable(resolveType(cx, ref), ref.at);

/** Declares type parameters in the context's scope. */
export function declareTypeParameters(cx: Context, names: readonly Ast.Name[]): TypeVariable[] {
  return names.map((name) => {
    const type: TypeVariable = { kind: 'variable', name: name.text };
    cx.scope.declare(name, { kind: 'type', type });
    return type;
  });
}

export function requireDistinct(names: readonly Ast.Name[], what: string): void {
  const seen = new Set<string>();
  for (const { text, at } of names) {
    if (seen.has(text)) fail(`${what} '${text}' appears twice`, at);
    seen.add(text);
  }
}

export function resolveParameters(cx: Context, parameters: readonly Ast.Parameter[]): Parameter[] {
  requireDistinct(
    parameters.map((parameter) => parameter.name),
    'parameter',
  );
  return parameters.map((node) => {
    const { initializer, annotations, at } = node;
    const type = resolveType(cx, node.type);
    if (type.kind === 'void' || type.kind === 'dontCare')
      fail(`a parameter cannot have type ${describe(type)}`, node.type.at);
    const isOutdated = node.direction === 'in' && type.kind === 'extern';
    if (isOutdated) cx.session.warn("today's p4c allows no direction on an extern", at, "remove 'in'");
    const direction = isOutdated ? 'none' : node.direction;
    if (direction !== 'none' && !takesDirection(type))
      fail(`a parameter of type ${describe(type)} cannot have a direction`, at);
    const optional = annotationOf(node, 'optional') !== undefined;
    if (initializer) {
      if (direction.endsWith('out'))
        fail(`an ${direction} parameter cannot have a default value`, initializer.at);
      if (optional) fail('an optional parameter cannot have a default value', initializer.at);
      const value = cx.evaluate(initializer);
      if (!value.compileTime) fail('a default value must be known at compile time', initializer.at);
      if (!mentions(type, (part) => part.kind === 'variable')) coerce(cx, value, type, initializer.at);
      cx.session.defaults.set(initializer, value);
    }
    return { name: node.name.text, type, direction, optional, initializer, annotations, at };
  });
}

/** Declares the prototype's type parameters in the context's scope. */
export function resolveSignature(cx: Context, prototype: Ast.Prototype): Signature {
  return {
    name: prototype.name.text,
    typeParameters: declareTypeParameters(cx, prototype.typeParameters),
    parameters: resolveParameters(cx, prototype.parameters),
    result: prototype.result ? resolveType(cx, prototype.result) : VOID,
    annotations: prototype.annotations,
    at: prototype.name.at,
  };
}
